import { emulatedCity, mirroredCity, runBareSocket, runFleet } from './city.ts';
import { amount, printRow } from './report.ts';
import { hasTools, Rig } from './rig.ts';

// The largest fleet held at one poll a second. So many emulated signals would take more of this machine than the
// fleet does, so a cheaper program answers. One run against the emulated ones stands beside it.

const TARGET = 15_000;
const STEP = 2500;
/** Each device needs a port below those that Linux hands out, and a file descriptor of one process. */
const MAX = 17_500;

function holds(devices: number, seconds: number, emulated = false) {
  return Rig.use(async (rig) => {
    const city = await (emulated ? emulatedCity : mirroredCity)(rig, devices);
    const run = await runFleet(city, seconds);
    const held = run.lostPercent < 0.01 && run.dropped === 0 && run.lateP99Ms < 100;
    const figures = [
      `${amount(run.lostPercent, '%')} failed or shed`,
      `p99 ${amount(run.lateP99Ms, 'ms')}`,
      amount(100 * run.cores, '% of a core'),
      amount(run.peakMiB, 'MiB'),
      `the devices took ${amount(100 * run.theirCores, '%')}`,
    ];
    if (!Number.isNaN(run.steadyMicros)) {
      const bare = await runBareSocket(city, 10);
      figures.push(
        `when steady ${amount(run.steadyMicros, 'µs')} a poll against the socket's ${amount(bare.micros, 'µs')}`,
      );
    }
    const work = `Fleet of ${amount(devices)} ${emulated ? 'emulated' : 'mirrored'} signals for ${seconds} s`;
    printRow(work, held ? 'held' : 'not held', '', figures.join(', '));
    return held;
  });
}

export async function run(_: unknown, { seconds = 60, devices: first = TARGET }) {
  if (!hasTools('Largest fleet', 'mosquitto', 'cc')) return;
  await holds(first, seconds, true);
  let devices = first;
  if (await holds(devices, seconds)) {
    // A smaller run is only a check of the method.
    while (first >= TARGET && devices + STEP <= MAX && (await holds(devices + STEP, seconds))) devices += STEP;
  } else {
    do devices = Math.max(0, devices - STEP);
    while (devices > 0 && !(await holds(devices, seconds)));
  }
  const missed = first >= TARGET && devices < TARGET;
  if (missed) process.exitCode = 1;
  const target = first >= TARGET ? `${amount(TARGET)}${missed ? ', **missed**' : ''}` : '';
  printRow(
    'Largest fleet held at one poll a second',
    amount(devices),
    target,
    `in steps of ${amount(STEP)}, up to ${amount(MAX)}`,
  );
}
