import { encodeJ2735Spat, type SpatMovement } from '../../../../codec/spat/j2735.ts';
import {
  MARKS_IN_HOUR,
  MOVEMENT_STATES,
  type MovementPhaseState,
  PUSHED_STATUS,
} from '../../../../codec/spat/terms.ts';
import { encodeTscbm, TSCBM_BLOCKS } from '../../../../codec/spat/tscbm.ts';
import { CHANNELS, MINUTE, OVERLAPS, SECOND, STEP_MS } from '../capacity.ts';
import type { Controller } from '../control/controller.ts';
import type { SignalDevice } from '../device.ts';
import { upTo } from '../masks.ts';
import type { Destination } from './destination.ts';
import { FIRST_SLOT } from './forecast/spans.ts';
import { indicationOf, isRedArrow, movementsOf } from './movements.ts';
import { ENABLE, intersectionStatus, invalidity, markAfter, spatOf, timeOfDay } from './state.ts';
import type { Forecast } from './time-to-change.ts';

/** Makes the message of one step. */
export type Composer = (times: Forecast) => Uint8Array;

const VERSION = 2;

/** `port` is the destination's row of spatPortTable. */
export function composerFor(device: SignalDevice, destination: Destination, port: number): Composer {
  return destination.format === 'tscbm' ? tscbmComposer(device, destination) : j2735Composer(device, destination, port);
}

/** Every signal fills these in and encodes them at once, which costs far less than making them anew. */
const BLOCKS = upTo(TSCBM_BLOCKS).map((number) => ({
  number,
  phase: { least: 0, most: 0 },
  crossing: { least: 0, most: 0 },
  overlap: { least: 0, most: 0 },
}));

function copyTimes(times: Forecast, slot: number, into: { least: number; most: number }): void {
  into.least = times.least(slot);
  into.most = times.most(slot);
}

function tscbmComposer(device: SignalDevice, { short }: Destination): Composer {
  let sequence = 0;
  return (times) => {
    const { controller } = device;
    for (let i = 0; i < TSCBM_BLOCKS; i++) {
      copyTimes(times, FIRST_SLOT.phases + i, BLOCKS[i].phase);
      copyTimes(times, FIRST_SLOT.crossings + i, BLOCKS[i].crossing);
      if (i < OVERLAPS) copyTimes(times, FIRST_SLOT.overlaps + i, BLOCKS[i].overlap);
    }
    const [phase, crossing, overlap] = (controller.flasher.isTiming ? timingLamps : flashingLamps)(controller);
    const time = timeOfDay(device, times.tick);
    return encodeTscbm({
      blocks: BLOCKS,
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

/** As with `BLOCKS`, one for each channel. */
const MOVEMENTS = upTo(CHANNELS).map((signalGroup) => {
  const timing: { minEndTime: number; maxEndTime?: number } = { minEndTime: 0, maxEndTime: undefined };
  const event = { eventState: 'unavailable' as MovementPhaseState, timing };
  return { signalGroup, 'state-time-speed': [event] };
});

/** The list may not be empty, and group 0 means none. */
const NO_MOVEMENTS: SpatMovement[] = [{ signalGroup: 0, 'state-time-speed': [{ eventState: 'unavailable' }] }];

/** The revision of J2735's IntersectionState, which counts the messages that say something new. */
class Revision {
  #count = -1;
  #changed = false;
  #at = 0;
  readonly #said: number[] = [];

  /** Takes the next item of what this message says. */
  note(item: number): void {
    if (this.#said[this.#at] !== item) {
      this.#said[this.#at] = item;
      this.#changed = true;
    }
    this.#at++;
  }

  /** Ends the message. */
  take(): number {
    if (this.#changed) this.#count = (this.#count + 1) % 128;
    this.#changed = false;
    this.#at = 0;
    return this.#count;
  }
}

function j2735Composer(device: SignalDevice, { intersection, region }: Destination, port: number): Composer {
  const id = region === undefined ? { id: intersection } : { region, id: intersection };
  const revision = new Revision();
  let year = { from: 0, until: 0 };
  return (times) => {
    const { tick } = times;
    if (tick < year.from || tick >= year.until) year = yearOf(tick);
    // Unlike the tick, this fits 32 bits and so is quick to divide. A year begins on the hour.
    const ofYear = (tick - year.from) | 0;
    const status = intersectionStatus(device) | invalidity(device, port);
    const movements = movementsOf(device, times);
    revision.note((status << 8) | movements.length);
    const states = movements.map(({ channel, state, least, most }): SpatMovement => {
      const movement = MOVEMENTS[channel - 1];
      const event = movement['state-time-speed'][0];
      const { timing } = event;
      event.eventState = state;
      timing.minEndTime = markAfter(ofYear, Math.min(least, 30 * MINUTE)) ?? 0;
      // A most with no bound is left out, since the editions disagree on the mark for "unknown".
      timing.maxEndTime = markAfter(ofYear, most);
      revision.note((channel << 8) | MOVEMENT_STATES.indexOf(state));
      revision.note((timing.minEndTime << 16) | (timing.maxEndTime ?? MARKS_IN_HOUR));
      return movement;
    });
    return encodeJ2735Spat({
      intersections: [
        {
          id,
          revision: revision.take(),
          status: { bytes: firstBitUppermost(status), length: 16 },
          moy: Math.floor(ofYear / MINUTE),
          timeStamp: (ofYear % MINUTE) * STEP_MS,
          states: states.length > 0 ? states : NO_MOVEMENTS,
        },
      ],
    });
  };
}

function yearOf(tick: number): { from: number; until: number } {
  const year = new Date(tick * STEP_MS).getUTCFullYear();
  return { from: Date.UTC(year, 0) / STEP_MS, until: Date.UTC(year + 1, 0) / STEP_MS };
}

function firstBitUppermost(mask: number): Uint8Array {
  const bytes = new Uint8Array(2);
  for (let i = 0; i < 16; i++) if ((mask >> i) & 1) bytes[i >> 3] |= 0x80 >> (i & 7);
  return bytes;
}
