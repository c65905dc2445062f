import type { MibObject, Oid } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import { classOf } from '../backup/classes.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Reading } from '../client/values.ts';
import type { Sample, Survey } from '../conformance/survey.ts';
import { sweep } from '../dialogs/sweep.ts';
import { clearsOnReading, findKinds, foreignNodes, LATCHES } from '../kinds/rules.ts';
import { type DeviceError, isDeviceError } from '../links/errors.ts';
import type { Frames } from '../conformance/evidence.ts';
import type { CheckOptions } from '../conformance/model.ts';
import { TestRun } from '../conformance/test-run.ts';

export const DEFAULT_ROWS = 16;

/** These are read by get alone, as a get-next from them might land on a latch. */
const NEAR_CLEARED = LATCHES.flatMap(({ before }) => before);

/** The loss of a line is a finding, and should not end the check. */
const SURVEY_RETRIES = 5;

export function mayLeadToCleared(oid: Oid): boolean {
  return LATCHES.some((latch) => isUnder(oid, latch.oid.slice(0, latch.oid.lastIndexOf('.'))));
}

export async function surveyDevice(device: Client, options: CheckOptions): Promise<Survey> {
  const exchanges = new Set<Frames>();
  const testRun = new TestRun(device, options, (exchange) => exchanges.add(exchange));
  const faults: Survey['faults'][number][] = [];
  const onFault = (error: DeviceError): void => void faults.push({ error, frames: testRun.latest });
  const samples = new Map<Oid, Sample[]>();
  const onReading = ({ object, ...reading }: Reading): void => {
    if (!object) return;
    if (!samples.has(object.oid)) samples.set(object.oid, []);
    samples.get(object.oid)?.push({ ...reading, object, frames: testRun.latest });
  };
  const discardedBefore = device.statistics().line.discarded;

  const kinds = await findKinds(testRun.client, onFault);
  const client = testRun.client.with({ retries: Math.max(SURVEY_RETRIES, internalsOf(device).session.timing.retries) });
  const objects = objectsToRead(device, kinds);
  const roots = objects.map(({ oid }) => oid).filter((oid) => !NEAR_CLEARED.includes(oid));
  await sweep(client, roots, {
    rows: options.rows ?? DEFAULT_ROWS,
    onReading,
    onFault,
    onProgress: options.onProgress,
  });
  for (const { oid } of objects.filter((object) => NEAR_CLEARED.includes(object.oid))) {
    const [outcome] = await testRun.client.read([`${oid}.0`]);
    if (!outcome.error) onReading(outcome);
    else if (isDeviceError(outcome.error, 'refused') && !outcome.error.absent) onFault(outcome.error);
  }
  const discarded = device.statistics().line.discarded - discardedBefore;
  return { kinds, objects, samples, faults, exchanges: [...exchanges], discarded };
}

function objectsToRead(client: Client, kinds: readonly string[]): MibObject[] {
  const { names, session } = internalsOf(client);
  const foreign = foreignNodes(kinds);
  return names.catalog
    .definitions()
    .flatMap(({ object }) => object ?? [])
    .filter(({ access }) => access === 'read-only' || access === 'read-write')
    .filter(
      ({ oid }) => !clearsOnReading(oid) && ![...foreign, ...session.peer.skip].some((node) => isUnder(oid, node)),
    )
    .filter((object) => classOf(object) !== 'secret')
    .sort((a, b) => compareOids(a.oid, b.oid));
}
