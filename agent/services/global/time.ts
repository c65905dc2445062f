import { messageOf } from '../../../codec/errors.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';
import { type Draft, grid, Refusal, type Registry, type Values } from '../../../mibs/registry/index.ts';
import { type Device, perDevice } from '../../device/device.ts';
import { DST_ENTRIES, isSupportedMode, type LocalOffset, localOffsetAt } from './daylight-saving.ts';

/** The device's clock less the host's, in milliseconds. The agent never sets the host's own clock. */
const SKEW_KEY = 'time/skew';

/** A smaller difference is an adjustment, and a skew this small hides no wrong date. */
const LEAP_MS = 60_000;

interface TimeOfDay {
  skewMs: number;
  /** The host's time of day less its monotonic time, when last seen. It changes when the host's clock is set. */
  hostMs: number;
  offset?: LocalOffset;
  /** The values that `offset` was worked out from. */
  basis?: Values;
}

const timeOfDay = perDevice((device): TimeOfDay => {
  const saved = device.storage.records.get(SKEW_KEY);
  return { skewMs: typeof saved === 'number' ? saved : 0, hostMs: device.clock.wall() - device.clock.now() };
});

/** globalTime, in milliseconds. It jumps when it is set: never time an interval with it. */
export function utcMillis(device: Device): number {
  const time = timeOfDay(device);
  const wall = device.clock.wall();
  if (Math.abs(time.skewMs) > LEAP_MS) allowForLeap(device, time, wall - device.clock.now());
  return wall + time.skewMs;
}

/**
 * A host with no battery starts in the past, a manager sets globalTime, and then NTP sets the host. The skew has
 * already made that correction, and keeping it would make it twice. Any other leap of the host is followed.
 */
function allowForLeap(device: Device, time: TimeOfDay, hostMs: number): void {
  const remainder = Math.round(time.skewMs - (hostMs - time.hostMs));
  time.hostMs = hostMs;
  if (Math.abs(remainder) >= Math.abs(time.skewMs) / 2) return;
  time.skewMs = remainder;
  try {
    device.storage.write(new Map([[SKEW_KEY, remainder]]));
  } catch (error) {
    device.log.error(`globalTime will be wrong after a restart, as it could not be saved: ${messageOf(error)}`);
  }
}

/** The zone and daylight saving at a moment of `utcMillis`. */
export function localOffset(device: Device, utcMs: number): LocalOffset {
  const time = timeOfDay(device);
  const utc = Math.floor(utcMs / 1000);
  if (!time.offset || time.basis !== device.values || utc < time.offset.from || utc >= time.offset.until) {
    time.offset = localOffsetAt(device.values, utc);
    time.basis = device.values;
  }
  return time.offset;
}

/** controllerLocalTime: whole seconds since 1970 on the local clock, with zone and daylight saving. */
export function localSeconds(device: Device): number {
  const utc = utcMillis(device);
  return Math.floor(utc / 1000) + localOffset(device, utc).seconds;
}

/** NTCIP 1201 2.4, apart from the scheduler. */
export function serveTime(registry: Registry<Device>, factory: Draft): void {
  // A device may run without reading the time, so a leap is also looked for as it stops.
  registry.onStart((device) => {
    timeOfDay(device);
    device.onStop(() => void utcMillis(device));
  });

  registry
    .scalar(global.globalTime, {
      get: (device) => Math.floor(utcMillis(device) / 1000) >>> 0,
      check(device, seconds, _, change) {
        const time = timeOfDay(device);
        const before = { skewMs: time.skewMs, hostMs: time.hostMs };
        const skewMs = seconds * 1000 - device.clock.wall();
        change.save(SKEW_KEY, skewMs);
        change.onCommit(
          () => Object.assign(time, { skewMs, hostMs: device.clock.wall() - device.clock.now() }),
          () => Object.assign(time, before),
        );
      },
    })
    .scalar(global.controllerLocalTime, (device) => localSeconds(device) >>> 0)
    .stored(global.controllerStandardTimeZone)
    .stored(global.globalDaylightSaving, {
      check(_, mode) {
        if (!isSupportedMode(mode)) throw Refusal.badValue(`daylight saving mode ${mode} is not supported`);
      },
    })
    .scalar(global.maxDaylightSavingEntries, () => DST_ENTRIES);

  registry
    .table(grid(DST_ENTRIES))
    .indexes(global.dstEntryNumber)
    .stored([
      global.dstBeginMonth,
      global.dstBeginOccurrences,
      global.dstBeginDayOfWeek,
      global.dstBeginDayOfMonth,
      global.dstBeginSecondsToTransition,
      global.dstEndMonth,
      global.dstEndOccurrences,
      global.dstEndDayOfWeek,
      global.dstEndDayOfMonth,
      global.dstEndSecondsToTransition,
      global.dstSecondsToAdjust,
    ]);

  // Row 1 keeps the standard's defaults, which are the rule of the United States.
  for (let row = 2; row <= DST_ENTRIES; row++) {
    factory.put(global.dstBeginMonth, global.dstBeginMonth.syntax.labels.disabled, [row]);
  }
}
