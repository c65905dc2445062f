import { type SignalOutputs, within } from '../backend.ts';
import { bit, lowest, upTo } from '../masks.ts';
import type { Random } from '../../../emulator/random.ts';
import { Lane } from './lane.ts';

/** Vehicles an hour in lanes 1 to 8. Lane n has detector n and obeys channel n. */
const VOLUMES = [90, 480, 70, 220, 100, 450, 60, 240];
export const LANES = VOLUMES.length;
const ALL_LANES = 0xff;

/** People an hour at each of the buttons 2, 4, 6 and 8. */
const PEDESTRIANS = 6;

/** Each intersection's volumes differ from those above by up to this part. */
const SPREAD = 0.2;

/** The main street starts empty for this many steps while others wait, so that the signal is soon seen to cycle. */
const LULL = 80;

/** In flash, how many steps each pair of lanes moves for. */
const TURN = 40;

/** The vehicles and people at an intersection. Most lanes stand still at most steps, and those cost nothing. */
export class Traffic {
  steps = 0;
  // Masks of the detectors and buttons that are on in this step.
  occupied = 0;
  pressed = 0;
  readonly #lanes: Lane[];
  readonly #crossings: Lane[];
  #nextArrival = 0;
  // Masks of lanes.
  #greens = 0;
  #moving = 0;

  constructor(random: Random, empty: boolean) {
    this.#lanes = VOLUMES.map(() => new Lane(random));
    this.#crossings = upTo(4).map(() => new Lane(random));
    if (empty) return;
    this.#lanes.forEach((lane, i) => {
      lane.setVolume(VOLUMES[i] * (1 + SPREAD * (2 * random.next() - 1)), LULL);
      lane.queue = i % 4 === 1 ? 0 : random.integer(i % 4 === 3 ? 1 : 0, 2);
    });
    for (const crossing of this.#crossings) crossing.setVolume(PEDESTRIANS, LULL);
  }

  queue(lane: number): number {
    return this.#lane(lane).queue;
  }

  setVolume(lane: number, perHour: number): void {
    this.#lane(lane).setVolume(perHour, this.steps);
    this.#nextArrival = 0;
  }

  step({ greens, flash }: SignalOutputs): void {
    const now = ++this.steps;
    // In flash the intersection is an all-way stop, where each lane gets its turn.
    const allowed = flash ? bit(1 + (Math.floor(now / TURN) % 4)) * 0x11 : greens & ALL_LANES;
    const arriving = now >= this.#nextArrival;
    this.#stepLanes(arriving ? ALL_LANES : this.#moving | (allowed ^ this.#greens), allowed);
    this.#greens = allowed;
    this.pressed = 0;
    if (!arriving) return;
    this.#stepCrossings();
    this.#nextArrival = earliest(this.#crossings, earliest(this.#lanes, Infinity));
  }

  #stepCrossings(): void {
    this.#crossings.forEach((crossing, i) => {
      if (crossing.arrives(this.steps)) this.pressed |= bit(2 * i + 2);
    });
  }

  #stepLanes(lanes: number, greens: number): void {
    this.occupied &= ~lanes;
    this.#moving = 0;
    for (let rest = lanes; rest !== 0; rest &= rest - 1) {
      const mask = rest & -rest;
      const lane = this.#lanes[lowest(mask) - 1];
      const green = (greens & mask) !== 0;
      if (lane.step(this.steps, green)) this.occupied |= mask;
      if (lane.isMoving(green)) this.#moving |= mask;
    }
  }

  #lane(number: number): Lane {
    return this.#lanes[within('lane', number, LANES) - 1];
  }
}

function earliest(lanes: readonly Lane[], latest: number): number {
  return lanes.reduce((first, { arrival }) => (arrival > 0 && arrival < first ? arrival : first), latest);
}
