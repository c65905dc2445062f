import { MARKS_IN_HOUR } from '../../../../codec/spat/terms.ts';
import { NO_BOUND } from '../../../../codec/spat/tscbm.ts';
import { spatOptions, spatPortOptions } from '../../../../mibs/generated/ntcip1202-spat.ts';
import { perDevice } from '../../../device/device.ts';
import { localOffset, utcMillis } from '../../../services/global/time.ts';
import { MINUTE, SECOND, STEP_MS } from '../capacity.ts';
import { FLASH_STATUS } from '../control/flasher.ts';
import type { SignalDevice } from '../device.ts';
import { flags } from '../masks.ts';
import { modulo } from '../plan/cycle.ts';
import type { Destination } from './destination.ts';

/** The values of asc3ViiMessageEnable. */
export const ENABLE = { off: 0, on: 2, withCalls: 6 } as const;

/** The bits of spatOptions and of spatPortOptions. */
export const SPAT_OPTION = { enabled: 1, validSpat: 2, validMap: 4 } as const;

/** Bits 12 and 13 of an intersection's status. */
const NO_MAP = 1 << 12;
export const NO_SPAT = 1 << 13;

export interface SpatState {
  destinations: readonly Destination[];
  enable: number;
  /** The channels whose latest green was permissive, which their yellow then is too. */
  yielding: number;
  /** Whether `yielding` is being kept up at every step. */
  followed: boolean;
  /** The step that was last given a time, and that time. */
  steppedAt: number;
  tick: number;
}

export const spatOf = perDevice((): SpatState => ({
  destinations: [],
  enable: ENABLE.off,
  yielding: 0,
  followed: false,
  steppedAt: 0,
  tick: 0,
}));

export function givesSpat({ values }: SignalDevice): boolean {
  return (values.get(spatOptions) & SPAT_OPTION.enabled) !== 0;
}

/** `port` counts from 1. */
export function sendsTo(device: SignalDevice, port: number): boolean {
  const { destinations, enable } = spatOf(device);
  if (enable === ENABLE.off || port > destinations.length) return false;
  return givesSpat(device) && (device.values.get(spatPortOptions, [port]) & SPAT_OPTION.enabled) !== 0;
}

/** NTCIP 1202 v03B 7.2.10: the bits of the status by which the options mark one port's data as not to be used. */
export function invalidity({ values }: SignalDevice, port: number): number {
  const options = values.get(spatOptions) & values.get(spatPortOptions, [port]);
  return (options & SPAT_OPTION.validMap ? 0 : NO_MAP) | (options & SPAT_OPTION.validSpat ? 0 : NO_SPAT);
}

/** The time of the latest step, in steps since 1970 UTC. Each step is one more, until the clock is set or drifts. */
export function tickOf(device: SignalDevice): number {
  const state = spatOf(device);
  const { steppedAt } = device;
  const measured = (utcMillis(device) - (device.clock.now() - steppedAt)) / STEP_MS;
  const counted = state.tick + Math.round((steppedAt - state.steppedAt) / STEP_MS);
  state.steppedAt = steppedAt;
  // Rounding alone would repeat and skip ticks whenever the steps fall half way between two.
  return (state.tick = Math.abs(measured - counted) < 0.9 ? counted : Math.round(measured));
}

/** A tick as steps since local midnight. */
export function timeOfDay(device: SignalDevice, tick: number): number {
  return modulo(tick + localOffset(device, tick * STEP_MS).seconds * SECOND, 24 * 60 * MINUTE);
}

/** The time mark so many steps after a tick, if that can be told from the marks of the hour before. */
export function markAfter(tick: number, steps: number): number | undefined {
  return steps === NO_BOUND || steps >= MARKS_IN_HOUR - MINUTE ? undefined : (tick + steps) % MARKS_IN_HOUR;
}

/** Bits 0 to 8 of spatStatus, which are those of an intersection's status in J2735. */
export function intersectionStatus(device: SignalDevice): number {
  const { orders, flasher, preemptor, plan } = device.controller;
  const { status } = flasher;
  const { notFlash, automatic, startup, preempt, faultMonitor } = FLASH_STATUS;
  const planned = status === automatic || status === startup || status === preempt;
  const running = status === notFlash;
  const fixed = (plan.having.enabled & ~orders.maximumRecall) === 0;
  return flags(
    device.controller.manual.enabled,
    orders.stopTime !== 0,
    !running && !planned,
    preemptor.active !== 0,
    device.controller.favour.wish !== undefined,
    running && fixed,
    running && !fixed,
    planned,
    device.blind || status === faultMonitor,
  );
}
