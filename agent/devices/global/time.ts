import * as global from '../../../mibs/generated/ntcip1201.ts';
import { type Draft, grid, Refusal, type Registry, type Values } from '../../../mibs/registry/index.ts';
import { type Device, perDevice } from '../device.ts';
import { DST_ENTRIES, isSupportedMode, type LocalOffset, localOffsetAt } from './daylight-saving.ts';

/** The device's clock less the host's, in milliseconds. The agent never sets the host's own clock. */
const SKEW_KEY = 'time/skew';

interface TimeOfDay {
  skewMs: number;
  offset?: LocalOffset;
  /** The values that `offset` was worked out from. */
  basis?: Values;
}

const timeOfDay = perDevice((device): TimeOfDay => {
  const saved = device.storage.records.get(SKEW_KEY);
  return { skewMs: typeof saved === 'number' ? saved : 0 };
});

/** globalTime, in milliseconds. It jumps when it is set: never time an interval with it. */
export function utcMillis(device: Device): number {
  return device.clock.wall() + timeOfDay(device).skewMs;
}

/** controllerLocalTime: whole seconds since 1970 on the local clock, with zone and daylight saving. */
export function localSeconds(device: Device): number {
  const time = timeOfDay(device);
  const utc = Math.floor(utcMillis(device) / 1000);
  if (!time.offset || time.basis !== device.values || utc < time.offset.from || utc >= time.offset.until) {
    time.offset = localOffsetAt(device.values, utc);
    time.basis = device.values;
  }
  return utc + time.offset.seconds;
}

/** NTCIP 1201 2.4, apart from the scheduler. */
export function serveTime(registry: Registry<Device>, factory: Draft): void {
  registry
    .scalar(global.globalTime, {
      get: (device) => Math.floor(utcMillis(device) / 1000) >>> 0,
      check(device, seconds, _, change) {
        const time = timeOfDay(device);
        const before = time.skewMs;
        const skewMs = seconds * 1000 - device.clock.wall();
        change.save(SKEW_KEY, skewMs);
        change.onCommit(
          () => (time.skewMs = skewMs),
          () => (time.skewMs = before),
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
