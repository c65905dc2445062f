import QuickLRU from 'quick-lru';
import { DYNAMIC_OBJECTS } from '../../codec/ntcip/protocol.ts';
import { dynObjConfigStatus, dynObjVariable, eventConfigLogOID } from '../../mibs/generated/ntcip1103.ts';
import type { Oid } from '../../mibs/model.ts';
import { arcsOf, isUnder, NULL_OID } from '../../mibs/oid.ts';
import type { Endpoint, Sighting } from './model.ts';

const MAX_DEVICES = 20_000;
const MAX_REQUESTS = 64;
const MAX_EVENTS = 1024;
export const MAX_MEMBERS = 255;

/** SNMP, its traps, and STMP with SFMP. One device serves them all. */
export const NTCIP_PORTS: readonly number[] = [161, 162, 501];

const STATUS = dynObjConfigStatus.syntax.labels;

export interface Binding {
  readonly oid: Oid;
  readonly value: unknown;
}

export interface Request {
  readonly number: number;
  readonly time?: number;
  /** What an SFMP request named, which its reply does not repeat. */
  readonly oid?: Oid;
  /** What a set would teach, once it has succeeded. */
  readonly writes?: readonly Binding[];
}

export interface KnownDefinition {
  readonly members: readonly Oid[];
  /** No member can follow these. */
  readonly complete: boolean;
  /** It rests on a set whose reply was not seen. */
  readonly unconfirmed?: boolean;
}

interface Slot {
  readonly members: Map<number, Oid>;
  status?: number;
  /** It was seen empty, so every member that it has now was seen too. */
  readonly watched?: boolean;
}

type Slots = Map<number, Slot>;
type Given = ReadonlyMap<number, readonly Oid[]>;

/** Whether a value would tell how to read later messages. */
export function teaches({ oid }: Binding): boolean {
  return [dynObjVariable, dynObjConfigStatus, eventConfigLogOID].some((column) => isUnder(oid, column.oid));
}

/** What the traffic has shown of one device. */
export class KnownDevice {
  /** Those that await a reply. */
  readonly requests = new QuickLRU<string, Request>({ maxSize: MAX_REQUESTS });
  /** What each event records, by its ID. */
  readonly events = new QuickLRU<number, Oid>({ maxSize: MAX_EVENTS });
  readonly #slots: Slots = new Map();
  readonly #given: Given;

  constructor(given: Given) {
    this.#given = given;
  }

  /** Takes in values that the device has given or accepted. */
  learn(bindings: readonly Binding[]): void {
    learnSlots(this.#slots, bindings);
    for (const { oid, value } of bindings) {
      const [id] = indexIn(oid, eventConfigLogOID.oid);
      if (id !== undefined && typeof value === 'string') this.events.set(id, value);
    }
  }

  definition(number: number): KnownDefinition | undefined {
    const slot = this.#slots.get(number);
    const given = this.#given.get(number);
    if (given && (!slot || agrees(slot, given))) return { members: given, complete: true };
    if (slot?.members.has(1)) return definitionIn(slot);
    const asked: Slots = new Map();
    for (const [, { writes = [] }] of this.requests.entriesAscending()) learnSlots(asked, writes);
    const wanted = asked.get(number);
    return wanted?.members.has(1) ? { ...definitionIn(wanted), unconfirmed: true } : undefined;
  }
}

/** Tells devices apart by host, port and drop. */
export class KnownDevices {
  readonly #devices = new QuickLRU<string, KnownDevice>({ maxSize: MAX_DEVICES });
  readonly #lastAsked = new QuickLRU<string, KnownDevice>({ maxSize: MAX_DEVICES });
  readonly #given: Given;

  constructor(given: Given) {
    this.#given = given;
  }

  /** The device that a request goes to. */
  asked({ destination }: Sighting, station: string): KnownDevice {
    const key = keyOf(destination, station);
    const device = this.#devices.get(key) ?? this.#add(key);
    this.#lastAsked.set(`${destination?.host} ${station}`, device);
    return device;
  }

  /** The device that a reply or a trap comes from. It may use a port that nobody has asked. */
  speaking({ source }: Sighting, station: string): KnownDevice {
    const key = keyOf(source, station);
    const known = this.#devices.get(key) ?? this.#lastAsked.get(`${source?.host} ${station}`);
    return known ?? this.#add(key);
  }

  #add(key: string): KnownDevice {
    const device = new KnownDevice(this.#given);
    this.#devices.set(key, device);
    return device;
  }
}

function keyOf(endpoint: Endpoint | undefined, station: string): string {
  return `${endpoint?.host} ${!endpoint || NTCIP_PORTS.includes(endpoint.port) ? '' : endpoint.port} ${station}`;
}

/** NTCIP 1103 5.2.4.1. States come first, as one set may both open a definition and fill it. */
function learnSlots(slots: Slots, bindings: readonly Binding[]): void {
  for (const { oid, value: status } of bindings) {
    const [number] = indexIn(oid, dynObjConfigStatus.oid);
    if (!isDynamicObject(number) || typeof status !== 'number') continue;
    const slot: Slot = slots.get(number) ?? { members: new Map() };
    // Only an empty definition can be put under creation.
    const emptied = status === STATUS.invalid || (status === STATUS.underCreation && slot.status === STATUS.valid);
    slots.set(number, emptied ? { members: new Map(), status, watched: true } : { ...slot, status });
  }
  for (const { oid, value } of bindings) {
    const [number, position] = indexIn(oid, dynObjVariable.oid);
    if (!isDynamicObject(number) || !(position >= 1 && position <= MAX_MEMBERS) || typeof value !== 'string') continue;
    const slot: Slot = slots.get(number) ?? { members: new Map() };
    slot.members.set(position, value);
    slots.set(number, slot);
  }
}

export function isDynamicObject(number: number): boolean {
  return Number.isInteger(number) && number >= 1 && number <= DYNAMIC_OBJECTS;
}

function indexIn(oid: Oid, column: Oid): number[] {
  return oid !== column && isUnder(oid, column) ? arcsOf(oid.slice(column.length + 1)) : [];
}

function agrees({ members, watched }: Slot, given: readonly Oid[]): boolean {
  if (watched && members.size > 0) return false;
  return [...members].every(([position, oid]) => oid === (given[position - 1] ?? NULL_OID));
}

function definitionIn(slot: Slot): KnownDefinition {
  const members: Oid[] = [];
  for (;;) {
    const next = slot.members.get(members.length + 1);
    if (next === undefined) return { members, complete: slot.watched === true && slot.members.size === members.length };
    if (next === NULL_OID) return { members, complete: true };
    members.push(next);
  }
}
