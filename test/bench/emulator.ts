import { ok } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { DeviceModel } from '../../agent/devices/create.ts';
import { signalKind } from '../../agent/devices/signal/index.ts';
import { coordOperationalMode } from '../../mibs/generated/ntcip1202.ts';
import { SystemClock } from '../../mibs/time/clock.ts';
import { VirtualClock } from '../../mibs/time/virtual-clock.ts';

// CPU and memory of emulated signals with random traffic and no links.
//
//   npx tsx test/bench/emulator.ts

const DAY_MS = 86_400_000;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Seconds of CPU for a simulated day of one signal: the median of three. Pattern 0 is free. */
export function benchDay(pattern = 0) {
  const model = new DeviceModel(signalKind, { configure: (values) => values.put(coordOperationalMode, pattern) });
  const samples = [1, 2, 3].map((seed) => {
    const clock = new VirtualClock();
    const device = model.start({ clock, seed });
    const before = cpuSeconds();
    clock.advance(DAY_MS);
    const spent = cpuSeconds() - before;
    ok(device.monitorFault === undefined && device.controller.detectors.periods === 1440 % 256);
    return spent;
  });
  return samples.sort((a, b) => a - b)[1];
}

/** Runs signals on the real clock. `cores` is CPU time over the signal time covered, so a busy machine cannot flatter it. */
export async function benchCrowd(count = 10_000, seconds = 20) {
  const model = new DeviceModel(signalKind);
  const clock = new SystemClock();
  const devices = Array.from({ length: count }, (_, seed) => model.start({ clock, seed }));
  let ticks = 0;
  const stopCounting = clock.every(100, () => ticks++);
  // Past the first greens, which all end together.
  while (ticks < 100) await sleep(100);
  const [cpu, from, began] = [cpuSeconds(), ticks, performance.now()];
  await sleep(seconds * 1000);
  const covered = (ticks - from) / 10;
  const result = {
    cores: (cpuSeconds() - cpu) / covered,
    pace: covered / ((performance.now() - began) / 1000),
    rssMiB: process.memoryUsage().rss / 2 ** 20,
  };
  ok(devices.every((device) => device.monitorFault === undefined));
  ok(new Set(devices.map((device) => device.controller.display.greens)).size > 3);
  stopCounting();
  for (const device of devices) device.stop();
  return result;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log(`a simulated day: ${benchDay().toFixed(2)} s free, ${benchDay(1).toFixed(2)} s coordinated (target 2)`);
  const { cores, pace, rssMiB } = await benchCrowd();
  console.log(
    `10,000 signals: ${cores.toFixed(2)} cores (target 1), ${rssMiB.toFixed(0)} MiB (target 1024), at ${pace.toFixed(2)} × real time`,
  );
}
