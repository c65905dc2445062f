import type { SignalOutputs } from '../backend.ts';
import { PHASES, VEHICLE_DETECTORS } from '../capacity.ts';
import { maskOf } from '../masks.ts';
import type { NemaProgram } from './program.ts';
import type { Link } from './scenario.ts';

// The field wiring: which lanes reach which detector inputs, and which channels light which links.

/** Channels 9 to 16 stay with the crossings and overlaps, as from the factory. */
export function channelOf(phase: number): number {
  return phase <= 8 ? phase : phase + 8;
}

export interface DetectorInput {
  readonly number: number;
  readonly phase: number;
  /** A lane that is never protected calls its phase, so that it cannot be stranded, and does not extend it. */
  readonly extends: boolean;
  readonly lanes: string[];
}

/** The first lane of phase n is detector n. Further lanes count on from 17, and past the last input they share one. */
export function wireDetectors({ phases }: NemaProgram, links: readonly Link[]): DetectorInput[] {
  const lanesShowing = (state: string, character: string): string[] => [
    ...new Set(links.filter(({ index }) => state[index] === character).map(({ lane }) => lane)),
  ];
  const protectedLanes = new Set(phases.flatMap(({ state }) => lanesShowing(state, 'G')));
  const inputs: DetectorInput[] = [];
  let spare = PHASES + 1;
  for (const { number: phase, state } of phases) {
    const permitted = lanesShowing(state, 'g').filter((lane) => !protectedLanes.has(lane));
    let first: DetectorInput | undefined;
    for (const lane of [...lanesShowing(state, 'G'), ...permitted]) {
      if (first && spare > VEHICLE_DETECTORS) first.lanes.push(lane);
      else inputs.push({ number: first ? spare++ : phase, phase, extends: protectedLanes.has(lane), lanes: [lane] });
      first ??= inputs.at(-1);
    }
  }
  return inputs;
}

/** The signal head of one link. Each number is a mask of channels. */
interface Head {
  readonly protectedBy: number;
  readonly permittedBy: number;
  /** SUMO's other indications, such as s for a turn on red, with the channels whose phases show them. */
  readonly others: readonly (readonly [character: string, channels: number])[];
  /** What it shows when nothing else applies. */
  readonly atRest: string;
}

/** Turns the controller's channels into SUMO's state, which has a character for each link. */
export class Heads {
  readonly #heads: readonly Head[];

  constructor({ phases }: NemaProgram) {
    this.#heads = Array.from(phases[0].state, (_, index) => {
      const showing = (character: string): number =>
        maskOf(phases.filter(({ state }) => state[index] === character).map(({ number }) => channelOf(number)));
      const stopped = new Set(phases.map(({ state }) => state[index]).filter((each) => each !== 'G' && each !== 'g'));
      const others = [...'Oos'].filter((each) => stopped.has(each)).map((each) => [each, showing(each)] as const);
      const atRest = stopped.size === 1 && others.length === 1 ? others[0][0] : 'r';
      return { protectedBy: showing('G'), permittedBy: showing('g'), others, atRest };
    });
  }

  /** `clearing` is the channels in their red clearance. */
  show({ greens, yellows }: Pick<SignalOutputs, 'greens' | 'yellows'>, clearing = 0): string {
    let state = '';
    for (const { protectedBy, permittedBy, others, atRest } of this.#heads) {
      if (greens & protectedBy) state += 'G';
      // A protected turn clears before it goes on as a permitted one.
      else if (yellows & protectedBy) state += 'y';
      else if (clearing & protectedBy) state += atRest;
      else if (greens & permittedBy) state += 'g';
      else if (yellows & permittedBy) state += 'y';
      else state += others.find(([, channels]) => channels & (greens | yellows))?.[0] ?? atRest;
    }
    return state;
  }

  /** Drivers stop and go at a flashing red, and give way where they must at a flashing yellow. */
  flash(yellows: number): string {
    return this.#heads
      .map(({ protectedBy, permittedBy }) => ((protectedBy | permittedBy) & yellows ? 'o' : 's'))
      .join('');
  }
}
