import { expect, it } from 'vitest';
import { serveSchedule } from '../../../../agent/services/global/scheduler.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import { grid } from '../../../../mibs/registry/index.ts';
import { bareDevice, refusal } from './bare-device.ts';

const action = { ...global.moduleNumber, name: 'action', oid: '1.3.9.1' };
const HOUR = 3_600_000;
const [EVERY_MONTH, EVERY_DAY, EVERY_DATE, WEEKDAYS] = [0x1ffe, 0xfe, 0xfffffffe, 0x7c];

const schedule = (row, month, day, date, plan) => [
  [global.timeBaseScheduleMonth, month, row],
  [global.timeBaseScheduleDay, day, row],
  [global.timeBaseScheduleDate, date, row],
  [global.timeBaseScheduleDayPlan, plan, row],
];
const event = (row, hour, minute, number) => [
  [global.dayPlanHour, hour, row],
  [global.dayPlanMinute, minute, row],
  [global.dayPlanActionNumberOID, `${action.oid}.${number}`, row],
];

/** Weekdays run action 1 from 06:30 and action 2 from 19:00. It starts on a Monday at noon. */
function commuterDevice() {
  const ran = [];
  const device = bareDevice({
    start: '2026-01-05T12:00:00Z',
    serve(registry) {
      registry.table(grid(4)).indexes(action);
      serveSchedule(registry, action, (_, row) => ran.push(row?.[0]));
    },
  });
  device.set(
    ...schedule(1, EVERY_MONTH, WEEKDAYS, EVERY_DATE, 1),
    ...event('1.1', 19, 0, 2),
    ...event('1.2', 6, 30, 1),
  );
  device.clock.advance(0);
  return { ...device, ran };
}

it('runs each event once, on the second', () => {
  const { clock, ran } = commuterDevice();
  clock.advance(7 * HOUR - 1000);
  expect(ran).toEqual([1]);
  clock.advance(1000);
  expect(ran).toEqual([1, 2]);
  clock.advance(12 * HOUR);
  expect(ran).toEqual([1, 2, 1]);
});

it("takes up Friday's last event when the clock is set to Sunday, and after a restart", () => {
  const { clock, ran, set, get, reboot } = commuterDevice();
  set([global.globalTime, Date.parse('2026-01-11T09:00Z') / 1000]);
  clock.advance(1000);
  reboot();
  clock.advance(0);
  expect([ran, get(global.dayPlanStatus)]).toEqual([[1, 2, 2], 0]);
});

it('follows local time', () => {
  const { clock, ran, set } = commuterDevice();
  set([global.controllerStandardTimeZone, -8 * 3600]);
  clock.advance(1000);
  expect(ran).toEqual([1, 2]);
});

it('prefers the schedule with the fewest months, then dates, then days, then the first', () => {
  const { set, get } = commuterDevice();
  const chosen = (...row) => (set(...schedule(...row)), get(global.timeBaseScheduleTableStatus));
  expect([
    chosen(2, EVERY_MONTH, WEEKDAYS, EVERY_DATE, 2),
    chosen(3, EVERY_MONTH, 1 << 2, EVERY_DATE, 3),
    chosen(4, EVERY_MONTH, EVERY_DAY, 1 << 5, 4),
    chosen(5, 1 << 1, EVERY_DAY, EVERY_DATE, 5),
    chosen(6, 1 << 2, 1 << 2, 1 << 5, 6),
  ]).toEqual([1, 3, 4, 5, 5]);
});

it('runs only the higher numbered of two events at one time', () => {
  const { clock, ran, set } = commuterDevice();
  set(...event('1.3', 19, 0, 3));
  clock.advance(8 * HOUR);
  expect(ran).toEqual([1, 3]);
});

it('lets go when the schedule is disabled', () => {
  const { clock, ran, set } = commuterDevice();
  set([global.timeBaseScheduleDayPlan, 0, 1]);
  clock.advance(0);
  expect(ran).toEqual([1, undefined]);
});

it.each([`${global.globalTime.oid}.0`, `${action.oid}.5`, action.oid])('answers genErr to the action %s', (oid) => {
  expect(commuterDevice().set([global.dayPlanActionNumberOID, oid, '2.1'])).toEqual(refusal('genErr', 1));
});
