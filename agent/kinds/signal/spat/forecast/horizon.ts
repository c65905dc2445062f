import { nextScheduledAt } from '../../../../services/global/scheduler.ts';
import { localOffset } from '../../../../services/global/time.ts';
import { MINUTE, SECOND, STEP_MS } from '../../capacity.ts';
import type { SignalDevice } from '../../device.ts';
import { lowest } from '../../masks.ts';
import { modulo } from '../../plan/cycle.ts';
import { FREE } from '../../plan/pattern.ts';
import { tickOf } from '../state.ts';
import type { Bounds, Outlook } from './outlook.ts';

const DAY = 24 * 60 * MINUTE;

/** The least time until the signal may be called to run in another way: by its schedule, or by going to backup. */
export function untilOtherOrders(device: SignalDevice): number {
  if (device.actionIsNew) return 1;
  const { untilBackup } = device.controller;
  const event = nextScheduledAt(device) * SECOND;
  if (event === Infinity) return untilBackup;
  return Math.max(1, Math.min(untilBackup, event - device.localTime - 1, untilClockJumps(device)));
}

/** The least time until daylight saving may move the local clock, and with it the schedule and the system's cycle. */
function untilClockJumps(device: SignalDevice): number {
  const tick = tickOf(device);
  return localOffset(device, tick * STEP_MS).until * SECOND - tick - 2;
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
  return Math.max(1, Math.min(fault, resync, untilClockJumps(device)));
}
