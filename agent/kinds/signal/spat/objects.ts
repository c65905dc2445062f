import { MARKS_IN_HOUR, MOVEMENT_STATES, UNKNOWN_MARK } from '../../../../codec/spat/terms.ts';
import * as spat from '../../../../mibs/generated/ntcip1202-spat.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column, Index, MibObject } from '../../../../mibs/model.ts';
import { type Draft, grid, Refusal, type Registry, type Rows } from '../../../../mibs/registry/index.ts';
import { CHANNELS, MINUTE, SECOND, STEP_MS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { upTo } from '../masks.ts';
import { checked } from '../objects/handlers.ts';
import { RSU_PORTS } from './destination.ts';
import { followGreens, hasRivals, type Movement, movementsOf, nextState } from './movements.ts';
import { ENABLE, givesSpat, intersectionStatus, invalidity, markAfter, NO_SPAT, sendsTo } from './state.ts';
import { SPAT_OPTION, spatOf, tickOf, timeOfDay } from './state.ts';
import { forecast } from './time-to-change.ts';

const UNKNOWN_TICK_2 = 36111;
const CERTAIN = 15;
/** NTCIP 1202 v03B 7.2.10 */
const ALWAYS_SET = 0b11 << 10;
/** The present state and the next. */
const EVENTS = 2;

/** A walk shows only the proper instance of this scalar. */
const BOTH_INSTANCES: Rows<unknown> = {
  has: (_, index) => index.length === 1 && index[0] <= 1,
  after: (_, index) => (index.length === 0 ? [0] : undefined),
};

export function spatFactorySettings(values: Draft): void {
  const { protected: alone, permissive } = asc.channelGreenType.syntax.labels;
  const options = SPAT_OPTION.enabled | SPAT_OPTION.validSpat | SPAT_OPTION.validMap;
  values.put(spat.spatOptions, options);
  for (const port of upTo(RSU_PORTS)) values.put(spat.spatPortOptions, options, [port]);
  for (const channel of upTo(CHANNELS)) {
    // Traffic turns across a crossing while it shows Walk.
    const crossing =
      values.get(asc.channelControlType, [channel]) === asc.channelControlType.syntax.labels.phasePedestrian;
    values.put(asc.channelGreenType, crossing ? permissive : alone, [channel]);
  }
}

/** Everything here is worked out when it is asked for. */
export function serveSpat(registry: Registry<SignalDevice>): void {
  serveSwitches(registry);
  serveClock(registry);
  serveGreenTypes(registry);
  serveSignalStatus(registry);
  serveSignalStatus2(registry);
}

function serveSwitches(registry: Registry<SignalDevice>): void {
  const { normal, disabled } = spat.spatPortStatus.syntax.labels;
  const portOf = (device: SignalDevice, [row]: Index): number => spatOf(device).destinations[row - 1]?.port ?? 0;
  registry.scalar(spat.maxRsuPorts, () => RSU_PORTS).stored(spat.spatOptions, checked(spat.spatOptions));
  registry
    .table(grid(RSU_PORTS))
    .indexes(spat.rsuPortIndex)
    .stored(spat.rsuPortName)
    .column(spat.rsuPortNumber, {
      get: portOf,
      check(device, port, index) {
        if (port !== portOf(device, index))
          throw Refusal.badValue("only the agent's configuration says where SPaT goes");
      },
    })
    .stored(spat.spatPortOptions, checked(spat.spatPortOptions))
    .column(spat.spatPortStatus, (device, [row]) => (sendsTo(device, row) ? normal : disabled));

  registry.table(BOTH_INSTANCES).column(spat.asc3ViiMessageEnable as MibObject<number> as Column<number>, {
    get: (device) => spatOf(device).enable,
    check(_, value) {
      if (!Object.values<number>(ENABLE).includes(value)) throw Refusal.badValue('the values are 0, 2 and 6');
    },
    set(device, value) {
      const state = spatOf(device);
      const before = state.enable;
      state.enable = value;
      return () => (state.enable = before);
    },
  });
}

function serveClock(registry: Registry<SignalDevice>): void {
  const tick = (device: SignalDevice): number => tickOf(device) % MARKS_IN_HOUR;
  registry
    .scalar(spat.ascCurrentTick, tick)
    .scalar(spat.ascCurrentTick2, tick)
    .scalar(spat.ascCurrentTickMsOffset, ({ clock, steppedAt }) =>
      Math.max(0, Math.min(STEP_MS - 1, Math.floor(clock.now() - steppedAt))),
    )
    .scalar(spat.spatTimestamp, (device) => {
      if (!givesSpat(device)) return new Uint8Array(0);
      const time = timeOfDay(device, tickOf(device));
      const ms = (time % SECOND) * STEP_MS;
      return Uint8Array.of(time / (60 * MINUTE), (time / MINUTE) % 60, (time / SECOND) % 60, ms >> 8, ms);
    });
}

function serveGreenTypes(registry: Registry<SignalDevice>): void {
  registry
    .table(grid(CHANNELS))
    .stored(asc.channelGreenType, checked(asc.channelGreenType))
    .stored(asc.channelGreenIncluded, checked(asc.channelGreenIncluded));
  const follow = (device: SignalDevice): void => {
    if (!device.values.derive(hasRivals) || spatOf(device).followed) return;
    spatOf(device).followed = true;
    device.watch(() => followGreens(device));
  };
  registry.onStart(follow).onChange(follow);
}

function movementOf(device: SignalDevice, channel: number): Movement | undefined {
  if (!givesSpat(device)) return undefined;
  return movementsOf(device, forecast(device)).find((each) => each.channel === channel);
}

/** Reads a tick of a channel's movement, from its steps. */
function tickColumn(
  unknown: number,
  steps: (movement: Movement, event: number) => number | undefined,
): (device: SignalDevice, index: Index) => number {
  return (device, [channel, event = 1]) => {
    const movement = movementOf(device, channel);
    const after = movement && steps(movement, event);
    return (after === undefined ? undefined : markAfter(tickOf(device), after)) ?? unknown;
  };
}

const earliest = ({ least }: Movement, event: number): number | undefined => (event === 1 ? least : undefined);
const latest = ({ most }: Movement, event: number): number | undefined => (event === 1 ? most : undefined);
/** Nothing is called likely that is not certain. */
const likeliest = ({ least, most }: Movement, event: number): number | undefined =>
  event === 1 && least === most ? least : undefined;
const nextGo = (movement: Movement, event: number): number | undefined =>
  movement.state === 'stop-And-Remain' ? likeliest(movement, event) : undefined;

function confidence(device: SignalDevice, [channel, event = 1]: Index): number {
  const movement = movementOf(device, channel);
  return movement && likeliest(movement, event) !== undefined ? CERTAIN : 0;
}

function status(device: SignalDevice): number {
  const valid = givesSpat(device) && spatOf(device).destinations.every((_, i) => sendsTo(device, i + 1));
  return intersectionStatus(device) | (valid ? 0 : NO_SPAT);
}

/** The first port counts even with no address, for a roadside unit that asks. */
function status2(device: SignalDevice): number {
  const ports = upTo(Math.max(1, spatOf(device).destinations.length));
  return ports.reduce((bits, port) => bits | invalidity(device, port), status(device) | ALWAYS_SET);
}

/** NTCIP 1202 v03 7.2.7, by channel. */
function serveSignalStatus(registry: Registry<SignalDevice>): void {
  registry
    .scalar(spat.spatStatus, status)
    .table(grid(CHANNELS))
    .column(spat.signalState, (device, [channel]) =>
      MOVEMENT_STATES.indexOf(movementOf(device, channel)?.state ?? 'unavailable'),
    )
    .column(spat.signalStateMinEndTick, tickColumn(UNKNOWN_MARK, earliest))
    .column(spat.signalStateMaxEndTick, tickColumn(UNKNOWN_MARK, latest))
    .column(spat.signalStateLikelyEndTick, tickColumn(UNKNOWN_MARK, likeliest))
    .column(spat.signalStateTickConfidence, confidence)
    .column(spat.signalNextTick, tickColumn(UNKNOWN_MARK, nextGo));
}

/** NTCIP 1202 v03B 7.2.12, by signal group. */
function serveSignalStatus2(registry: Registry<SignalDevice>): void {
  registry
    .scalar(spat.spatStatus2, status2)
    .scalar(spat.maxSignalGroups, () => CHANNELS)
    .scalar(spat.maxMovementEvents, () => EVENTS)
    .table(grid(CHANNELS))
    .indexes(spat.signalGroupEntryNumber);
  registry
    .table(grid(CHANNELS, EVENTS))
    .column(spat.movementEventNumber, (_, [, event]) => event)
    .column(spat.signalState2, (device, [channel, event]) => {
      const movement = movementOf(device, channel);
      const state = movement && (event === 1 ? movement.state : nextState(device, movement));
      return MOVEMENT_STATES.indexOf(state ?? 'unavailable') + spat.signalState2.syntax.labels.unavailable;
    })
    .column(spat.signalStateMinEndTick2, tickColumn(UNKNOWN_TICK_2, earliest))
    .column(spat.signalStateMaxEndTick2, tickColumn(UNKNOWN_TICK_2, latest))
    .column(spat.signalStateLikelyEndTick2, tickColumn(UNKNOWN_TICK_2, likeliest))
    .column(spat.signalStateTickConfidence2, confidence)
    .column(spat.signalStateNextTick2, tickColumn(UNKNOWN_TICK_2, nextGo))
    .column(
      spat.signalStateStartTick,
      tickColumn(UNKNOWN_TICK_2, (movement, event) => (event === 1 ? undefined : likeliest(movement, 1))),
    );
}
