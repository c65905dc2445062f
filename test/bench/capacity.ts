import { runCity } from './city.ts';
import { amount, printRow } from './report.ts';
import { hasTools } from './rig.ts';

// The largest fleet held at one poll a second. The signals and the broker compete with the manager for the cores.

const FIRST = 12_500;
const STEP = 2500;
/** Each signal needs a port below those that Linux hands out. */
const MAX = 22_500;

async function holds(devices: number, seconds: number) {
  const { lostPercent, dropped, lateP99Ms, cores, agentCores, peakMiB } = await runCity(devices, seconds);
  const held = lostPercent < 0.1 && dropped === 0 && lateP99Ms < 100;
  const figures = [
    `${amount(lostPercent, '%')} failed or shed`,
    `p99 ${amount(lateP99Ms, 'ms')}`,
    amount(100 * cores, '% of a core'),
    amount(peakMiB, 'MiB'),
    `the signals took ${amount(100 * agentCores, '%')}`,
  ];
  printRow(`Fleet of ${amount(devices)} for ${seconds} s`, held ? 'held' : 'not held', '', figures.join(', '));
  return held;
}

export async function run(_: unknown, { seconds = 60 }) {
  if (!hasTools('Largest fleet', 'mosquitto')) return;
  let devices = FIRST;
  if (await holds(devices, seconds)) while (devices < MAX && (await holds(devices + STEP, seconds))) devices += STEP;
  else
    do devices -= STEP;
    while (devices > 0 && !(await holds(devices, seconds)));
  printRow('Largest fleet held at one poll a second', amount(devices), '', `in steps of ${amount(STEP)}`);
}
