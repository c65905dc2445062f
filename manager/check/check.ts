import { NtcipError } from '../../codec/errors.ts';
import { formatAddress } from '../../codec/ntcip/address.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import { sysDescr } from '../../mibs/generated/system.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { samplesOf, type Survey } from '../conformance/survey.ts';
import { CHECK_RULES, kindName } from '../kinds/rules.ts';
import { DeviceError } from '../links/errors.ts';
import type { CheckOptions, CheckReport, TestResult, TestStatus } from '../conformance/model.ts';
import { surveyDevice } from './survey.ts';
import { dynamicObjects } from './tests/dynamic-objects.ts';
import { health } from './tests/health.ts';
import { LINK_TESTS } from './tests/link.ts';
import { OBJECT_TESTS } from './tests/objects.ts';
import { openTransaction } from './tests/open-transaction.ts';
import { PROTOCOL_TESTS } from './tests/protocols.ts';
import { SET_TESTS } from './tests/sets.ts';
import { SNMP_TESTS } from './tests/snmp.ts';
import { timeWindow } from './tests/time-window.ts';
import { transactions } from './tests/transactions.ts';
import { Skip, type Test, TestRun } from '../conformance/test-run.ts';

const TESTS: readonly Test[] = [
  ...LINK_TESTS,
  ...OBJECT_TESTS,
  ...SNMP_TESTS,
  timeWindow,
  ...PROTOCOL_TESTS,
  health,
  openTransaction,
  ...SET_TESTS,
  transactions,
  dynamicObjects,
  ...CHECK_RULES.flatMap(({ tests = [] }) => tests),
];

/** Tests a device against the standards. It throws only if the device cannot be read at all, or the caller aborts. */
export async function checkDevice(client: Client, options: CheckOptions = {}): Promise<CheckReport> {
  // A mistyped name should not wait for a slow line.
  for (const name of options.require ?? []) internalsOf(client).names.node(name);
  const time = new Date(client.clock.wall()).toISOString();
  const survey = await surveyDevice(client, options);
  const tests: TestResult[] = [];
  for (const test of TESTS) {
    options.onProgress?.({ stage: test.id, done: tests.length, total: TESTS.length });
    tests.push(await runTest(test, new TestRun(client, options), survey));
  }
  const count = (status: TestStatus): number => tests.filter((test) => test.status === status).length;
  const description = samplesOf(survey, sysDescr).at(0)?.value;
  return {
    version: 1,
    address: formatAddress(client.address),
    kind: kindName(survey.kinds),
    description: description instanceof Uint8Array ? fromOctets(description) : '',
    time,
    wrote: options.write ?? false,
    ok: count('fail') === 0,
    counts: { pass: count('pass'), warn: count('warn'), fail: count('fail'), skip: count('skip') },
    tests,
  };
}

async function runTest(test: Test, testRun: TestRun, survey: Survey): Promise<TestResult> {
  const { client, options } = testRun;
  const { signal } = internalsOf(client).session.timing;
  const started = client.clock.now();
  let note: string | undefined;
  let skipped = false;
  try {
    if (test.writes && !options.write) throw new Skip('it needs --write');
    note = await test.run(testRun, survey);
  } catch (error) {
    if (error instanceof Skip) [skipped, note] = [true, error.message];
    else if (error instanceof NtcipError) testRun.fail(error.message);
    else if (!signal?.aborted) throw error;
  }
  // After an abort there is no report to say it in.
  if (signal?.aborted && testRun.leftBehind) throw new DeviceError('unconfirmed', testRun.leftBehind);
  signal?.throwIfAborted();
  const { id, title, source } = test;
  const { findings, omitted, failed } = testRun;
  const flawed = failed || options.strict ? 'fail' : 'warn';
  const status = findings.length > 0 ? flawed : skipped ? 'skip' : 'pass';
  return { id, title, source, status, note, findings, omitted, durationMs: Math.round(client.clock.now() - started) };
}
