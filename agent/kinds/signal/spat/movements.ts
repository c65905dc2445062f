import type { MovementPhaseState } from '../../../../codec/spat/terms.ts';
import { NO_BOUND, type TimeToChange } from '../../../../codec/spat/tscbm.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Values } from '../../../../mibs/registry/index.ts';
import { CHANNELS } from '../capacity.ts';
import { darkInFlash } from '../control/channels.ts';
import type { Controller } from '../control/controller.ts';
import type { SignalDevice } from '../device.ts';
import { bit, lowest, maskOf, upTo } from '../masks.ts';
import { type Channel, OVERLAP_TYPE, type Overlap } from '../plan/outputs.ts';
import { FIRST_SLOT } from './forecast/spans.ts';
import { spatOf } from './state.ts';
import type { Forecast } from './time-to-change.ts';

// A signal group is a channel. Its state follows the table under signalState in NTCIP 1202 v03 7.2.7.1.

const GREEN = asc.channelGreenType.syntax.labels;

export type Indication = 'dark' | 'red' | 'yellow' | 'green' | 'flashingRed' | 'flashingYellow';

export interface Movement extends TimeToChange {
  readonly channel: number;
  readonly state: MovementPhaseState;
}

interface GreenRule {
  readonly type: number;
  /** The mask of channelGreenIncluded. */
  readonly rivals: number;
}

const readRules = (values: Values): readonly GreenRule[] =>
  upTo(CHANNELS).map((channel) => {
    const type = values.get(asc.channelGreenType, [channel]);
    return { type, rivals: type === GREEN.protected ? maskOf(values.get(asc.channelGreenIncluded, [channel])) : 0 };
  });

/** Whether any green can be now protected and now permissive. */
export const hasRivals = (values: Values): boolean => values.derive(readRules).some(({ rivals }) => rivals !== 0);

/** What a channel's traffic is told. Green is any leave to go, such as Walk or a flashing arrow. */
export function indicationOf(controller: Controller, channel: Channel): Indication {
  const { display, flasher } = controller;
  if (!flasher.isTiming) return indicationInFlash(controller, channel);
  const { source, overlap, crossing } = channel;
  if (source & (overlap ? display.overlapGreens : crossing ? display.walks : display.greens)) return 'green';
  const yellows = overlap ? display.overlapYellows : crossing ? display.pedestrianClears : display.yellows;
  return source & yellows ? 'yellow' : 'red';
}

function indicationInFlash({ flasher }: Controller, channel: Channel): Indication {
  const yellow = flasher.yellows & bit(channel.number);
  if (flasher.stage !== 'flashing') return yellow && flasher.stage === 'exitYellow' ? 'yellow' : 'red';
  if (yellow) return 'flashingYellow';
  return darkInFlash(channel, flasher) ? 'dark' : 'flashingRed';
}

export function isRedArrow({ type }: Overlap): boolean {
  return type === OVERLAP_TYPE.fRAThreeSection || type === OVERLAP_TYPE.fRAFourSection;
}

/** Notes which greens are permissive. Where `hasRivals`, it must see every step. */
export function followGreens(device: SignalDevice): void {
  const { controller } = device;
  const { channels, values } = controller.plan;
  const rules = values.derive(readRules);
  const state = spatOf(device);
  let stopped = 0;
  let greens = 0;
  for (const channel of channels) {
    const indication = indicationOf(controller, channel);
    if (indication === 'red') stopped |= bit(channel.number);
    else if (indication === 'green') greens |= bit(channel.number);
  }
  state.yielding &= ~greens & ~stopped;
  for (let rest = greens; rest !== 0; rest &= rest - 1) {
    if (rules[lowest(rest) - 1].rivals & ~stopped) state.yielding |= rest & -rest;
  }
}

/** The channels that are in use, in order. */
export function movementsOf(device: SignalDevice, times: Forecast): Movement[] {
  const { controller } = device;
  const { channels, values } = controller.plan;
  const rules = values.derive(readRules);
  if (values.derive(hasRivals)) followGreens(device);
  const { yielding } = spatOf(device);
  return channels.map((channel) => {
    const { number, overlap } = channel;
    const { type, rivals } = rules[number - 1];
    const indication = indicationOf(controller, channel);
    const arrow = overlap && controller.display.overlapYielding & overlap.bit ? overlap : undefined;
    const yields = !!arrow || (rivals !== 0 && (yielding & bit(number)) !== 0) || !controller.flasher.isTiming;
    const slot = slotOf(channel);
    // A crossing may be wired though its phase has no Walk.
    let least = times.least(slot) || 1;
    // The state ends too when the green turns from protected to permissive, or back.
    if (rivals !== 0 && indication === 'green') {
      for (const other of channels)
        if (rivals & bit(other.number)) least = Math.min(least, times.least(slotOf(other)) || 1);
    }
    const state = stateOf(indication, arrow && isRedArrow(arrow) ? GREEN.flashRed : type, yields);
    return { channel: number, state, least, most: times.most(slot) || NO_BOUND };
  });
}

/** The state that must follow, where only one can. */
export function nextState(device: SignalDevice, { channel, state }: Movement): MovementPhaseState {
  const { flasher, plan } = device.controller;
  const { type, rivals } = plan.values.derive(readRules)[channel - 1];
  if (!flasher.isTiming) return 'unavailable';
  if (state === 'protected-clearance' || state === 'permissive-clearance') return 'stop-And-Remain';
  const wired = plan.channels.find(({ number }) => number === channel);
  if (rivals !== 0 || wired?.overlap) return 'unavailable';
  return stateOf(state === 'stop-And-Remain' ? 'green' : 'yellow', type, false);
}

function slotOf({ overlap, crossing, source }: Channel): number {
  return (overlap ? FIRST_SLOT.overlaps : crossing ? FIRST_SLOT.crossings : FIRST_SLOT.phases) + lowest(source) - 1;
}

function stateOf(indication: Indication, type: number, yields: boolean): MovementPhaseState {
  const isProtected = type === GREEN.protected && !yields;
  switch (indication) {
    case 'dark':
      return 'dark';
    case 'red':
      return 'stop-And-Remain';
    case 'flashingRed':
      return 'stop-Then-Proceed';
    case 'flashingYellow':
      return 'caution-Conflicting-Traffic';
    case 'yellow':
      return isProtected ? 'protected-clearance' : 'permissive-clearance';
    case 'green':
      if (type === GREEN.flashYellow) return 'caution-Conflicting-Traffic';
      if (type === GREEN.flashRed) return 'stop-Then-Proceed';
      return isProtected ? 'protected-Movement-Allowed' : 'permissive-Movement-Allowed';
  }
}
