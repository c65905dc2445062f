import { emulate } from '../../agent/testing/index.ts';
import { formatBackup } from '../../manager/backup/format.ts';
import { restoreBackup, takeBackup } from '../../manager/backup/index.ts';
import { connect } from '../../manager/client/manager.ts';
import { reportRatio } from './report.ts';

// A signal's backup and restore on a PMPP line, by block and by name. The time is that of the emulated line, on which
// the device answers at once, so it is the same on any machine.

const BAUD = 9600;

const rows = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

/** A day plan for each day of the week, and every split and detector in use. */
const PLAN = Object.fromEntries([
  ...rows(16).flatMap((split) => rows(8).map((phase) => [`splitTime.${split}.${phase}`, 20 + split + (phase % 4)])),
  ...rows(64).flatMap((n) => [
    [`vehicleDetectorCallPhase.${n}`, 1 + (n % 8)],
    [`vehicleDetectorOptions.${n}`, 0x90],
  ]),
  ...rows(7).flatMap((plan) =>
    rows(8).flatMap((event) => [
      [`dayPlanHour.${plan}.${event}`, 2 * event + 4],
      [`dayPlanActionNumberOID.${plan}.${event}`, `1.3.6.1.4.1.1206.4.2.1.5.3.1.1.${event}`],
    ]),
  ),
]);

async function timed(objects, work) {
  const address = `pmpp+tcp://127.0.0.1:4001?drop=1&baud=${BAUD}`;
  const device = await emulate('signal', { inMemory: true, address, objects, faults: { baud: BAUD } });
  const { clock, transport } = device;
  const client = connect(address, { clock, transport });
  const start = clock.now();
  const result = await clock.until(work(client));
  const seconds = (clock.now() - start) / 1000;
  await client.close();
  await device.close();
  return { result, seconds };
}

export async function run() {
  const backUp = (blocks: boolean) => timed(PLAN, (client) => takeBackup(client, { blocks }));
  const [quick, slow] = [await backUp(true), await backUp(false)];
  if (formatBackup(quick.result) !== formatBackup(slow.result)) throw new Error('the two backups differ');
  reportRatio("A signal's backup at 9600 bit/s, by block against by name", quick.seconds, slow.seconds, 's', 0.2);

  const restore = (blocks: boolean) => timed({}, (client) => restoreBackup(client, slow.result, { blocks }));
  const [byBlock, byName] = [await restore(true), await restore(false)];
  if (!byBlock.result.ok || !byName.result.ok) throw new Error('a restore failed');
  const work = `Restoring it to a new controller, with ${byName.result.changes.length} changes`;
  reportRatio(work, byBlock.seconds, byName.seconds, 's');
}
