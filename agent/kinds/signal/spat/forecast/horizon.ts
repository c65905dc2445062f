import type { Values } from '../../../../../mibs/registry/index.ts';
import { Timetable } from '../../../../services/global/timetable.ts';
import { MINUTE, SECOND } from '../../capacity.ts';
import type { SignalDevice } from '../../device.ts';
import { lowest } from '../../masks.ts';
import { modulo } from '../../plan/cycle.ts';
import { FREE } from '../../plan/pattern.ts';
import type { Bounds, Outlook } from './outlook.ts';

const DAY = 24 * 60 * MINUTE;

/** The schedule is read once a second, so an event may take effect a little after its time. */
const SCHEDULE_LAG = 2 * SECOND;

const timetableOf = (values: Values): Timetable => new Timetable(values);

/** The least time until the signal may be called to run in another way: by its schedule, or by going to backup. */
export function untilOtherOrders(device: SignalDevice): number {
  const { plan, untilBackup } = device.controller;
  const timetable = plan.values.derive(timetableOf);
  if (timetable.isEmpty) return untilBackup;
  const now = device.localTime;
  const event = timetable.nextEventAt(Math.floor((now - SCHEDULE_LAG) / SECOND)) * SECOND;
  return Math.min(untilBackup, Math.max(1, event - now - 1));
}

/** The least time until coordination may begin, end or lose its place. `floor` is what the running timers allow. */
export function untilOtherCycle(device: SignalDevice, { timer }: Outlook, floor: Bounds): number {
  const { called, plan, coordinator, diagnostics, display, favour } = device.controller;
  const pattern = called < FREE ? plan.pattern(called) : undefined;
  const running = coordinator.pattern;
  if (!pattern?.cycle) return running?.cycle ? 1 : Infinity;
  if (pattern !== running) {
    if (running?.cycle || diagnostics.callsForFree || display.greens & pattern.coordinated) return 1;
    // A cycle begins in a coordinated green.
    let begins = Infinity;
    for (let rest = pattern.coordinated; rest !== 0; rest &= rest - 1) {
      begins = Math.min(begins, floor.green[lowest(rest) - 1]);
    }
    return coordinator.isRejoining ? 1 : begins + 1;
  }
  const { length } = pattern.cycle;
  if (diagnostics.callsForFree) return 1;
  const { ticks, steps } = diagnostics.untilOverdue(length);
  const fault = Math.min(steps, favour.phases === 0 && timer ? timer.soonest(ticks) : Math.floor(ticks / 2));
  // The system's cycle is counted afresh each day.
  const resync = DAY % length === 0 ? Infinity : DAY - modulo(device.systemTime(), DAY);
  return Math.max(1, Math.min(fault, resync));
}
