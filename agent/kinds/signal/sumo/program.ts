import { InputError, type Place } from '../../../../codec/errors.ts';
import { PHASES } from '../capacity.ts';
import type { Logic, TrafficLight } from './scenario.ts';
import type { Element } from './xml.ts';

// What a tlLogic of type NEMA means. The defaults are SUMO's. Times are in seconds.

export interface NemaPhase {
  readonly number: number;
  /** A character for each link, while the phase is green. */
  readonly state: string;
  readonly minimum: number;
  readonly maximum: number;
  readonly passage: number;
  readonly yellow: number;
  readonly red: number;
}

/** The phases between two barriers: those of ring 1, then those of ring 2. A phase may stand in both. */
export type Side = readonly [readonly number[], readonly number[]];

export interface Coordination {
  readonly cycle: number;
  readonly offset: number;
  /** The offset is to the end of the coordinated phase's red clearance, as in SUMO's Type 170, and not to its start. */
  readonly fromEnd: boolean;
  readonly fixedForceOff: boolean;
}

export interface NemaProgram extends Pick<Logic, 'id' | 'programId' | 'parameters' | 'place'> {
  readonly phases: readonly NemaPhase[];
  readonly sides: readonly Side[];
  /** For each ring, the phase of the main street, which is the coordinated one. */
  readonly main: readonly number[];
  readonly minimumRecall: readonly number[];
  readonly maximumRecall: readonly number[];
  readonly latching: readonly number[];
  readonly coordination: Coordination | undefined;
}

export function refusal(id: string, reason: string, place: Place): InputError {
  return new InputError('bad-sumo', `signal ${id}: ${reason}`, place);
}

export function readProgram({ logic, switchedAt }: TrafficLight): NemaProgram {
  const { id, programId, parameters, place } = logic;
  if (switchedAt) throw refusal(id, 'a WAUT switches its programs, which would override the controller', switchedAt);
  const listed = (key: string, fallback = ''): number[] =>
    (parameters.get(key) ?? fallback).match(/\d+/g)?.map(Number) ?? [];
  const main = listed('coordinatePhases', parameters.get('barrier2Phases'));
  const barriers = [...listed('barrierPhases'), ...listed('barrier2Phases'), ...main];
  const rings = ['ring1', 'ring2'].map((key) => {
    const halves = halvesOf(listed(key), barriers);
    if (halves.flat().length > 0) return halves;
    throw refusal(id, `its parameter ${key} lists no phase`, place);
  });
  const sides = [0, 1].map((side): Side => [rings[0][side], rings[1][side]]);
  const numbers = [...new Set(rings.flat(2))].sort((a, b) => a - b);
  const astride = numbers.find((number) => sides.every((side) => side.flat().includes(number)));
  if (astride) throw refusal(id, `phase ${astride} is on both sides of the barrier`, place);
  if (!sides.some((side) => main.length > 0 && main.every((number) => side.flat().includes(number)))) {
    throw refusal(id, 'barrier2Phases must name a phase of each ring, on one side of the barrier', place);
  }
  return {
    id,
    programId,
    parameters,
    place,
    phases: numbers.map((number) => readPhase(logic, number)),
    sides,
    main,
    minimumRecall: listed('minRecall', '1,2,3,4,5,6,7,8'),
    maximumRecall: listed('maxRecall'),
    latching: listed('latchingDetectors'),
    coordination: readCoordination(logic),
  };
}

/** A ring of four places has its barrier in the middle, and 0 where it has no phase. */
function halvesOf(ring: readonly number[], barriers: readonly number[]): number[][] {
  const cut = ring.length === 4 ? 2 : ring.findIndex((number) => number !== 0 && barriers.includes(number)) + 1;
  return [ring.slice(0, cut), ring.slice(cut)].map((half) => [...new Set(half)].filter((number) => number !== 0));
}

function readPhase({ id, phases, place }: Logic, number: number): NemaPhase {
  if (number > PHASES) throw refusal(id, `it has a phase ${number}, and the controller's end at ${PHASES}`, place);
  const element = phases.find(({ attributes }) => Number(attributes.name) === number);
  if (!element) throw refusal(id, `a ring lists phase ${number}, but no phase has that name`, place);
  const { duration, minDur, maxDur, vehext, yellow, red, state = '' } = element.attributes;
  const time = (name: string, text: string | undefined): number => timeOf(id, name, text, element);
  return {
    number,
    state,
    minimum: time('minDur', minDur ?? duration),
    maximum: time('maxDur', maxDur ?? duration),
    passage: time('vehext', vehext ?? '0'),
    yellow: time('yellow', yellow ?? '0'),
    red: time('red', red ?? '0'),
  };
}

function readCoordination(logic: Logic): Coordination | undefined {
  const { id, parameters } = logic;
  const isOn = (key: string): boolean => /^(1|yes|true|on|x|t)$/i.test(parameters.get(key) ?? '');
  if (!isOn('coordinate-mode')) return undefined;
  const cycle = parameters.get('total-cycle-length') ?? parameters.get('cycle-length') ?? parameters.get('cycleTime');
  return {
    cycle: timeOf(id, 'total-cycle-length', cycle ?? '60', logic),
    offset: timeOf(id, 'offset', logic.offset, logic),
    fromEnd: /170/.test(parameters.get('controllerType') ?? ''),
    fixedForceOff: isOn('fixForceOff'),
  };
}

/** Seconds, or hours:minutes:seconds. */
function timeOf(id: string, name: string, text = '', { place }: Pick<Element, 'place'>): number {
  const seconds = text.split(':').reduce((sum, part) => 60 * sum + (part.trim() === '' ? NaN : Number(part)), 0);
  if (Number.isFinite(seconds)) return seconds;
  throw refusal(id, `${name} must be a time in seconds, not "${text}"`, place);
}
