import { encodeJ2735Spat, type SpatMovement } from '../../../../codec/spat/j2735.ts';
import { PUSHED_STATUS } from '../../../../codec/spat/terms.ts';
import { encodeTscbm, TSCBM_BLOCKS, type TscbmBlock } from '../../../../codec/spat/tscbm.ts';
import { MINUTE, SECOND, STEP_MS } from '../capacity.ts';
import type { Controller } from '../control/controller.ts';
import type { SignalDevice } from '../device.ts';
import { bit } from '../masks.ts';
import type { Destination } from './destination.ts';
import { indicationOf, isRedArrow, movementsOf } from './movements.ts';
import { ENABLE, intersectionStatus, invalidity, markAfter, spatOf, timeOfDay } from './state.ts';
import { type Forecast, UNUSED } from './time-to-change.ts';

/** Makes the message of one step. */
export type Composer = (times: Forecast, tick: number) => Uint8Array;

const VERSION = 2;

/** `port` is the destination's row of spatPortTable. */
export function composerFor(device: SignalDevice, destination: Destination, port: number): Composer {
  return destination.format === 'tscbm' ? tscbmComposer(device, destination) : j2735Composer(device, destination, port);
}

function tscbmComposer(device: SignalDevice, { short }: Destination): Composer {
  let sequence = 0;
  return ({ phases, crossings, overlaps }, tick) => {
    const { controller } = device;
    const blocks: TscbmBlock[] = [];
    for (let i = 0; i < TSCBM_BLOCKS; i++) {
      const overlap = i < overlaps.length ? overlaps[i] : UNUSED;
      blocks.push({ number: i + 1, phase: phases[i], crossing: crossings[i], overlap });
    }
    const [phase, crossing, overlap] = (controller.flasher.isTiming ? timingLamps : flashingLamps)(controller);
    const time = timeOfDay(device, tick);
    return encodeTscbm({
      blocks,
      reds: phase.reds,
      yellows: phase.yellows,
      greens: phase.greens,
      dontWalks: crossing.reds,
      pedestrianClears: crossing.yellows,
      walks: crossing.greens,
      overlapReds: overlap.reds,
      overlapYellows: overlap.yellows,
      overlapGreens: overlap.greens,
      flashingPhases: phase.flashing,
      flashingOverlaps: overlap.flashing,
      status: intersectionStatus(device) & PUSHED_STATUS,
      action: device.action.number,
      version: VERSION,
      discontinuity: 0,
      sequence: sequence++ & 0xff,
      secondOfDay: Math.floor(time / SECOND),
      millisecond: (time % SECOND) * STEP_MS,
      pedestrianCalls: short ? undefined : pedestrianCalls(device),
    });
  };
}

interface Lamps {
  reds: number;
  yellows: number;
  greens: number;
  flashing: number;
}

/** Of the phases, the crossings and the overlaps. */
type AllLamps = readonly [Lamps, Lamps, Lamps];

function lamps(inUse: number, yellows: number, greens: number, flashing = 0): Lamps {
  return { reds: inUse & ~yellows & ~greens, yellows, greens, flashing };
}

function timingLamps({ plan, display }: Controller): AllLamps {
  // An arrow is given as drivers see it, whichever output drives it.
  const { overlapPermissives: flashing, overlapDarks, overlapGreens, overlapYellows } = display;
  let lit = 0;
  let yellows = overlapYellows;
  for (const overlap of plan.overlaps) {
    lit |= overlap.bit & ~overlapDarks;
    if (!isRedArrow(overlap)) yellows |= overlap.bit & flashing;
  }
  return [
    lamps(plan.having.enabled, display.yellows, display.greens),
    lamps(plan.having.enabled, display.pedestrianClears, display.walks),
    lamps(lit, yellows, overlapGreens & lit & ~flashing, flashing),
  ];
}

/** Flash is set up by channel, so each phase or overlap shows what its channel does. */
function flashingLamps(controller: Controller): AllLamps {
  const all = [lamps(0, 0, 0), lamps(0, 0, 0), lamps(0, 0, 0)] as const;
  for (const channel of controller.plan.channels) {
    const { source, overlap, crossing } = channel;
    const into = all[overlap ? 2 : crossing ? 1 : 0];
    const indication = indicationOf(controller, channel);
    if (indication === 'red' || indication === 'flashingRed') into.reds |= source;
    if (indication === 'yellow' || indication === 'flashingYellow') into.yellows |= source;
    if (indication === 'flashingRed' || indication === 'flashingYellow') into.flashing |= source;
  }
  return all;
}

function pedestrianCalls(device: SignalDevice): { direct: number; latched: number } {
  if (spatOf(device).enable !== ENABLE.withCalls) return { direct: 0, latched: 0 };
  const { detectors, sequencer } = device.controller;
  let direct = 0;
  for (const { on, settings } of detectors.buttons) if (on) direct |= settings.phase;
  return { direct, latched: sequencer.pedestrianCalls };
}

function j2735Composer(device: SignalDevice, { intersection, region }: Destination, port: number): Composer {
  const id = region === undefined ? { id: intersection } : { region, id: intersection };
  let revision = 0;
  let last: { status: number; states: SpatMovement[] } | undefined;
  let year = { from: 0, until: 0 };
  return (times, tick) => {
    const states = movementsOf(device, times).map(({ channel, state, least, most }): SpatMovement => {
      // A most with no bound is left out, since the editions disagree on the mark for "unknown".
      const timing = {
        minEndTime: markAfter(tick, Math.min(least, 30 * MINUTE)) ?? 0,
        maxEndTime: markAfter(tick, most),
      };
      return { signalGroup: channel, 'state-time-speed': [{ eventState: state, timing }] };
    });
    // The list may not be empty, and group 0 means none.
    if (states.length === 0) states.push({ signalGroup: 0, 'state-time-speed': [{ eventState: 'unavailable' }] });
    const status = intersectionStatus(device) | invalidity(device, port);
    if (last && (status !== last.status || !sameStates(states, last.states))) revision = (revision + 1) % 128;
    last = { status, states };
    if (tick < year.from || tick >= year.until) year = yearOf(tick);
    return encodeJ2735Spat({
      intersections: [
        {
          id,
          revision,
          status: { bytes: firstBitUppermost(status), length: 16 },
          moy: Math.floor((tick - year.from) / MINUTE),
          timeStamp: (tick % MINUTE) * STEP_MS,
          states,
        },
      ],
    });
  };
}

function sameStates(these: readonly SpatMovement[], those: readonly SpatMovement[]): boolean {
  return (
    these.length === those.length &&
    these.every(({ signalGroup, 'state-time-speed': [one] }, i) => {
      const other = those[i]['state-time-speed'][0];
      const sameTimes =
        one.timing?.minEndTime === other.timing?.minEndTime && one.timing?.maxEndTime === other.timing?.maxEndTime;
      return sameTimes && one.eventState === other.eventState && signalGroup === those[i].signalGroup;
    })
  );
}

function yearOf(tick: number): { from: number; until: number } {
  const year = new Date(tick * STEP_MS).getUTCFullYear();
  return { from: Date.UTC(year, 0) / STEP_MS, until: Date.UTC(year + 1, 0) / STEP_MS };
}

function firstBitUppermost(mask: number): Uint8Array {
  const bytes = new Uint8Array(2);
  for (let i = 0; i < 16; i++) if (mask & bit(i + 1)) bytes[i >> 3] |= 0x80 >> (i & 7);
  return bytes;
}
