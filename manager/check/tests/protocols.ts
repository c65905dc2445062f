import { errorName } from '../../../codec/ntcip/snmp/message.ts';
import { type StmpMessage, stmpTypeOf } from '../../../codec/ntcip/stmp.ts';
import { sameOctets } from '../../../codec/text/octets.ts';
import { encodeValues } from '../../../mibs/encoding/oer.ts';
import { dynObjConfigStatus } from '../../../mibs/generated/ntcip1103.ts';
import type { MibValue, Syntax } from '../../../mibs/model.ts';
import { misfitOf, sameValue } from '../../../mibs/syntax.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { internalsOf } from '../../client/internals.ts';
import type { Instance } from '../../client/objects.ts';
import { describeValue } from '../../client/present.ts';
import { exchangeStmp, stmpExchange } from '../../client/raw.ts';
import { extentOf, readSfmp } from '../../client/sfmp.ts';
import type { Outcome } from '../../client/values.ts';
import { samplesOf } from '../../conformance/survey.ts';
import { readMembers, readSlots, STATUS } from '../../poll/table.ts';
import type { Frames } from '../../conformance/evidence.ts';
import { clearsOnReading } from '../../kinds/rules.ts';
import { ABSENT_OID, Skip, type Test, type TestRun } from '../../conformance/test-run.ts';
import { unlessSilent, variedSamples } from './samples.ts';

const SFMP_SAMPLES = 24;
const STMP_ERROR_OCTETS = 3;
/** A live value may change and change back between two reads, but hardly every time. */
const COMPARISONS = 3;

const STMP_SILENT = 'the device does not answer STMP; it may be switched off, or not allowed from this host';

const sfmp: Test = {
  id: 'protocols.sfmp',
  title: 'SFMP agrees with SNMP',
  source: 'NTCIP 1103 4',
  async run(testRun, survey) {
    const samples = variedSamples(survey, SFMP_SAMPLES);
    for (const sample of samples) {
      const outcome = await getSfmp(testRun, sample);
      if (!outcome || outcome.error?.code === 'timeout') {
        if (sample === samples[0]) testRun.warn('the device does not answer SFMP, which is optional');
        else testRun.fail(`an SFMP get of ${sample.name} drew no reply`);
        return undefined;
      }
      const frames = testRun.latest;
      if (outcome.error) testRun.fail(`by SFMP, ${outcome.error.message}`);
      else if (
        !sameValue(outcome.value, sample.value) &&
        !sameValue(outcome.value, await testRun.client.getOptional(sample))
      ) {
        testRun.fail(
          `${sample.name} is ${describeValue(outcome)} by SFMP and ${describeValue(sample)} by SNMP`,
          frames,
        );
      }
    }
    const unknown = { name: ABSENT_OID, oid: ABSENT_OID, object: samples[0].object };
    const outcome = await getSfmp(testRun, unknown);
    if (outcome?.error?.status !== 'noSuchName')
      testRun.fail('an SFMP get of an unknown object did not draw noSuchName');
    return `${samples.length} objects of different syntax`;
  },
};

const stmp: Test = {
  id: 'protocols.stmp',
  title: 'STMP agrees with SNMP, for the dynamic objects that are defined',
  source: 'NTCIP 1103 5',
  async run(testRun, survey) {
    if (testRun.client.quirks.stmp === false) throw new Skip('the quirk stmp=no was given');
    if (samplesOf(survey, dynObjConfigStatus).length === 0) throw new Skip('the device has no dynamic objects');
    const slots = await readSlots(testRun.client);
    const free = slots.findLast(({ status }) => status === STATUS.invalid);
    if (free && !(await checkUndefined(testRun, free.number))) return undefined;
    let compared = 0;
    for (const { number } of slots.filter(({ status }) => status === STATUS.valid)) {
      const members = (await readMembers(testRun.client, number)).map((oid) => testRun.client.resolve(oid));
      if (members.some(({ oid, object }) => !object || clearsOnReading(oid))) continue;
      if (await compareStmp(testRun, number, members)) compared++;
    }
    return `${compared} compared${compared === 0 ? '; a check that may write defines one of its own' : ''}`;
  },
};

/** False if the device does not answer. */
export async function checkUndefined(testRun: TestRun, number: number): Promise<boolean> {
  const reply = await getStmp(testRun, number, []);
  const what = `an STMP get of the undefined object ${number}`;
  if (!reply) testRun.warn(STMP_SILENT);
  else if (reply.type !== 'error') testRun.fail(`${what} drew data`);
  else if (errorName(reply.status) !== 'noSuchName')
    testRun.fail(`${what} drew ${errorName(reply.status)}, where noSuchName is due`);
  else if (reply.object !== number)
    testRun.fail(`${what} drew an error without the object's number, as before NTCIP 1103`);
  return reply !== undefined;
}

/** False if no verdict could be had, as the members would not hold still or could not be read. */
export async function compareStmp(testRun: TestRun, number: number, members: readonly Instance[]): Promise<boolean> {
  const syntaxes = members.flatMap(({ object }) => object?.syntax ?? []);
  const bySnmp = async (): Promise<Uint8Array | undefined> => {
    const values = await testRun.client.getOptional(members);
    return values.some((value, i) => misfitOf(syntaxes[i], value))
      ? undefined
      : encodeValues(syntaxes, values as MibValue[]);
  };
  let mismatch: [text: string, frames: Frames] | undefined;
  for (let round = 0; round < COMPARISONS; round++) {
    const due = await bySnmp();
    if (!due) return false;
    const reply = await getStmp(testRun, number, syntaxes);
    const frames = testRun.latest;
    if (!reply) testRun.warn(STMP_SILENT);
    if (!reply || (reply.type === 'get-response' && sameOctets(reply.data, due))) return reply !== undefined;
    if (!sameValue(due, await bySnmp())) return false;
    const got =
      reply.type === 'error' ? errorName(reply.status) : 'data' in reply ? toHex(reply.data, ' ') : reply.type;
    mismatch = [`dynamic object ${number} gives ${got}, where SNMP's values make ${toHex(due, ' ')}`, frames];
  }
  if (mismatch) testRun.fail(...mismatch);
  return true;
}

async function getSfmp({ client }: TestRun, instance: Instance): Promise<Outcome | undefined> {
  return (await unlessSilent(readSfmp(internalsOf(client).session, [instance], { all: false, probe: false })))?.[0];
}

function getStmp(testRun: TestRun, object: number, syntaxes: readonly Syntax[]): Promise<StmpMessage | undefined> {
  const measure = (pending: Uint8Array): number | undefined =>
    stmpTypeOf(pending[0]) === 'error' ? STMP_ERROR_OCTETS : extentOf(syntaxes, pending, 1);
  const exchange = stmpExchange({ type: 'get', object }, true, undefined, measure);
  return unlessSilent(exchangeStmp(internalsOf(testRun.client).session, exchange));
}

export const PROTOCOL_TESTS: readonly Test[] = [sfmp, stmp];
