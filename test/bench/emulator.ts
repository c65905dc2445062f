import { ok, strictEqual } from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as Testing from '../../agent/testing/index.ts';
import { coresOf, cpuOf, inTurn, usageOf } from './measure.ts';
import { amount, report } from './report.ts';
import { codec, exchange, NAMES, SNMP_GET } from './requests.ts';
import { built, Rig } from './rig.ts';
import { watchSteps, worstStep } from './steps.ts';

// Emulated signals with random traffic: one for a day, and a crowd in real time.

const DAY_MS = 86_400_000;
const CROWD = 10_000;
/** Past the first greens, which all end together. */
const SETTLE_MS = 15_000;
const WATCH_MS = 20_000;
/** Below the range from which Linux hands out source ports. */
export const FIRST_PORT = 10_000;

async function measureDay() {
  const { emulate } = await built<typeof Testing>('agent/testing');
  let seed = 0;
  const dayIn = (pattern: number) => async () => {
    const objects = { coordOperationalMode: pattern };
    const signal = await emulate('signal', { inMemory: true, traffic: 'random', seed: ++seed, objects });
    const micros = await cpuOf(() => signal.clock.advance(DAY_MS));
    strictEqual(signal.get('volumeOccupancySequence'), 1440 % 256, 'a period of counts for each minute');
    strictEqual(signal.get('unitFlashStatus'), 2, 'not in flash');
    await signal.close();
    return micros / 1e6;
  };
  const { free, coordinated } = await inTurn(5, { free: dayIn(0), coordinated: dayIn(1) }, 0);
  report('Emulator, a day of one signal, running free', free, 's', 2);
  report('Emulator, a day of one signal, coordinated', coordinated, 's', 2);
}

async function measureCrowd(work: string, prepare: (rig: Rig) => string[]) {
  await Rig.use(async (rig) => {
    const options = prepare(rig);
    const agent = await rig.signals(CROWD, 'random', FIRST_PORT, options);
    await sleep(SETTLE_MS);
    const cores = await coresOf(agent, () => sleep(WATCH_MS));
    const greens = new Set();
    for (let i = 0; i < 100; i++) {
      const { varbinds } = codec.decode(await exchange(FIRST_PORT + i, SNMP_GET)).pdu;
      greens.add(varbinds[NAMES.indexOf('phaseStatusGroupGreens.1')].value);
    }
    ok(greens.size > 3, 'the signals are in different phases');
    const { peakMiB } = usageOf(agent);
    const late = options.length > 0 ? (await worstStep(agent, WATCH_MS - 1000)).lateMs : undefined;
    ok(late !== Infinity, 'the signals keep up with real time');
    report(
      work,
      100 * cores,
      '% of a core',
      100,
      late === undefined ? '' : `the worst step ${amount(late, 'ms')} late`,
    );
    report('The same, peak RSS', peakMiB, 'MiB', 1024);
  });
}

export async function run() {
  await measureDay();
  await measureCrowd('Emulator, 10,000 signals in real time, each with a UDP port', () => []);
  await measureCrowd('The same behind a backend, so that each step is taken when due', (rig) =>
    watchSteps(rig, CROWD, SETTLE_MS),
  );
}
