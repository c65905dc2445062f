import { mirroredCity, runBareSocket, runFleet } from './city.ts';
import { amount, printRow } from './report.ts';
import { hasTools, Rig } from './rig.ts';

// The largest fleet held at one poll a second, on one thread and on as many as the fleet chooses. So many emulated
// signals would take more of this machine than the fleet does, so a cheaper program answers.

const TARGET = 15_000;
const STEP = 5000;
/** A larger fleet would take most of the run to start. */
const MAX = 40_000;

function holds(devices: number, seconds: number, how: string, flags: string[]) {
  return Rig.use(async (rig) => {
    const city = await mirroredCity(rig, devices);
    const run = await runFleet(city, seconds, flags);
    const held = run.lostPercent < 0.01 && run.dropped === 0 && run.lateP99Ms < 100 && run.readSeconds < Infinity;
    const figures = [
      `${amount(run.lostPercent, '%')} failed or shed`,
      `p99 ${amount(run.lateP99Ms, 'ms')}`,
      amount(100 * run.cores, '% of a core'),
      amount(run.peakMiB, 'MiB'),
      `the devices took ${amount(100 * run.theirCores, '%')}`,
    ];
    if (held && !Number.isNaN(run.steadyMicros)) {
      const bare = await runBareSocket(city, 5);
      figures.push(
        `when steady ${amount(run.steadyMicros, 'µs')} a poll against the socket's ${amount(bare.micros, 'µs')}`,
      );
    }
    const work = `Fleet of ${amount(devices)} mirrored signals for ${seconds} s, ${how}`;
    printRow(work, held ? 'held' : 'not held', '', figures.join(', '));
    return held;
  });
}

async function largest(first: number, seconds: number, how: string, flags: string[]) {
  let devices = first;
  if (await holds(devices, seconds, how, flags)) {
    // A smaller run is only a check of the method.
    while (first >= TARGET && devices < MAX && (await holds(devices + STEP, seconds, how, flags))) devices += STEP;
  } else {
    do devices = Math.max(0, devices - STEP);
    while (devices > 0 && !(await holds(devices, seconds, how, flags)));
  }
  return devices;
}

export async function run(_: unknown, { seconds = 60, devices: first = TARGET }) {
  if (!hasTools('Largest fleet', 'mosquitto', 'cc')) return;
  const alone = await largest(first, seconds, 'on one thread', ['--threads', '1']);
  const devices = await largest(Math.max(alone, first), seconds, 'on the threads that it chooses', []);
  const missed = first >= TARGET && devices < TARGET;
  if (missed) process.exitCode = 1;
  const target = first >= TARGET ? `${amount(TARGET)}${missed ? ', **missed**' : ''}` : '';
  const detail = `${amount(alone)} on one thread; in steps of ${amount(STEP)}`;
  printRow('Largest fleet held at one poll a second', amount(devices), target, detail);
}
