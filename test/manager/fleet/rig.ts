import { onTestFinished } from 'vitest';
import { type EmulateOptions, emulateMany, MemoryNetwork } from '../../../agent/testing/index.ts';
import { type DeviceSettings, Fleet, type FleetOptions } from '../../../manager/fleet/index.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

export function memoryLog() {
  const lines: Record<string, unknown>[] = [];
  const at = (level: string) => (fields: object, msg: string) => void lines.push({ level, msg, ...fields });
  return { lines, debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

/** Emulated devices and a fleet, with no sockets and on one virtual clock. */
export function town(clock = new VirtualClock()) {
  const transport = new MemoryNetwork();
  const log = memoryLog();
  return {
    clock,
    transport,
    log,
    async devices<K extends DeviceSettings['kind']>(kind: K, count = 1, options: EmulateOptions = {}) {
      const devices = await emulateMany(kind, count, { clock, inMemory: transport, ...options });
      onTestFinished(() => devices[0].close());
      const settings = devices.map(({ address }, i): DeviceSettings => ({ name: `${kind}${i + 1}`, address, kind }));
      return { devices, settings };
    },
    fleet(settings: DeviceSettings[], options: FleetOptions = {}) {
      const fleet = new Fleet(settings, { clock, transport, log, ...options });
      onTestFinished(() => fleet.close());
      return fleet;
    },
  };
}

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export const jsonLines = (text: string) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
