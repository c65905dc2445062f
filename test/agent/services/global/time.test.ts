import { expect, it } from 'vitest';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as system from '../../../../mibs/generated/system.ts';
import { bareDevice, refusal } from './bare-device.ts';

const seconds = (iso) => Date.parse(iso) / 1000;

function offsetAt(device, utc) {
  device.set([global.globalTime, utc]);
  return device.get(global.controllerLocalTime) - utc;
}

/** The offset that the IANA time zone database gives. */
function ianaOffset(timeZone) {
  const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  return (utc) => seconds(`${format.format(utc * 1000).replace(' ', 'T')}Z`) - utc;
}

const southern = [
  [global.dstBeginMonth, 10, 1],
  [global.dstBeginOccurrences, 1, 1],
  [global.dstEndMonth, 4, 1],
  [global.dstEndSecondsToTransition, 3 * 3600, 1],
];

it.each([
  ['America/Chicago', 2026, -6, []],
  ['America/New_York', 2005, -5, [[global.globalDaylightSaving, 3]]],
  ['Europe/Berlin', 2027, 1, [[global.globalDaylightSaving, 4]]],
  ['America/Phoenix', 2026, -7, [[global.globalDaylightSaving, 2]]],
  ['Australia/Sydney', 2026, 10, southern],
])('keeps the local time of %s through %i', (zone, year, hours, settings) => {
  const device = bareDevice({ start: `${year}-01-01T00:00:00Z` });
  expect(device.set([global.controllerStandardTimeZone, hours * 3600], ...settings)).toBe('ok');
  const expected = ianaOffset(zone);
  const wrong = [];
  // The last second of each hour and the first of the next.
  for (let step = 0; step < 2 * 366 * 24; step++) {
    device.clock.advance(step % 2 ? 1000 : 3599_000);
    const utc = device.get(global.globalTime);
    if (device.get(global.controllerLocalTime) - utc !== expected(utc)) wrong.push(new Date(utc * 1000));
  }
  expect(wrong).toEqual([]);
});

it('lets the row that began last govern, without adding adjustments up', () => {
  const device = bareDevice();
  const [begin, end] = [seconds('2026-06-01T00:00Z'), seconds('2026-07-01T00:00Z')];
  device.set(
    [global.dstBeginMonth, 13, 2],
    [global.dstBeginSecondsToTransition, begin, 2],
    [global.dstEndSecondsToTransition, end, 2],
    [global.dstSecondsToAdjust, 7200, 2],
  );
  expect([begin - 1, begin, end - 1, end].map((utc) => offsetAt(device, utc))).toEqual([3600, 7200, 7200, 3600]);
});

it('refuses a daylight saving mode that it would not follow', () => {
  expect(bareDevice().set([global.globalDaylightSaving, 1])).toEqual(refusal('wrongValue', 1));
});

it('runs on from the time that was set, through a restart, and leaves the uptime alone', () => {
  const device = bareDevice();
  device.set([global.globalTime, 4_000_000_000]);
  device.clock.advance(5000);
  expect(device.get(system.sysUpTime)).toBe(500);
  device.reboot();
  expect([device.get(global.globalTime), device.get(system.sysUpTime)]).toEqual([4_000_000_005, 0]);
});
