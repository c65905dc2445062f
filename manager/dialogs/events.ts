import { InputError } from '../../codec/errors.ts';
import { toHex } from '../../codec/text/hex.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import { unwrapOpaque } from '../../mibs/encoding/opaque.ts';
import * as tmp from '../../mibs/generated/ntcip1103.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { NULL_OID } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { at, type Instance } from '../client/objects.ts';
import { DeviceError } from '../links/errors.ts';

/** An entry of a device's event log. */
export interface LoggedEvent {
  /** By the device's clock. */
  readonly time: Date;
  readonly eventClass: number;
  readonly classDescription: string;
  /** Its eventConfigID. */
  readonly id: number;
  /** What the event watches and records now. It may have been configured otherwise when the entry was made. */
  readonly watched?: Instance;
  readonly recorded?: Instance;
  readonly value?: MibValue;
  /** The SNMP tag of the value. It is absent when the device gave octets that are not BER. */
  readonly tag?: number;
}

export interface EventQuery {
  /** All classes unless told. */
  readonly classes?: readonly number[];
  /** Only so many of the newest entries. */
  readonly last?: number;
}

type Entry = Pick<LoggedEvent, 'time' | 'id' | 'value' | 'tag'>;
type Subjects = Pick<LoggedEvent, 'watched' | 'recorded'>;

/** Classes and their rows are numbered by one octet, whatever a device may claim. */
const MAX_ROWS = 255;

/** Reads the event log, oldest first. It writes nothing. */
export async function readEvents(
  client: Client,
  { classes, last = Infinity }: EventQuery = {},
): Promise<LoggedEvent[]> {
  const events: LoggedEvent[] = [];
  const subjects = new Map<number, Subjects>();
  for (const eventClass of await classesToRead(client, classes)) {
    const entries = await readClass(client, eventClass, last);
    if (entries.length === 0) continue;
    const description = await client.getOptional(at(tmp.eventClassDescription, eventClass));
    const classDescription = description ? fromOctets(description) : '';
    for (const entry of entries) {
      if (!subjects.has(entry.id)) subjects.set(entry.id, await readSubjects(client, entry.id));
      events.push({ ...entry, eventClass, classDescription, ...subjects.get(entry.id) });
    }
  }
  events.sort((a, b) => a.time.getTime() - b.time.getTime());
  return events.slice(Math.max(0, events.length - last));
}

async function classesToRead(client: Client, wanted: readonly number[] | undefined): Promise<readonly number[]> {
  const count = await client.getOptional(tmp.maxEventClasses);
  if (count === undefined) {
    throw new DeviceError('refused', 'the device has no event log', {
      status: 'noSuchName',
      object: 'maxEventClasses.0',
    });
  }
  const absent = wanted?.find((eventClass) => eventClass > count);
  if (absent !== undefined) throw new InputError('bad-option', `there is no class ${absent}; the device has ${count}`);
  return wanted ? [...new Set(wanted)] : Array.from({ length: Math.min(count, MAX_ROWS) }, (_, i) => i + 1);
}

/**
 * A new event in a full class moves every entry down a row. Reading from the newest down, an entry can then be met
 * twice but never missed, and the class's count of events tells when to look for twins.
 */
async function readClass(client: Client, eventClass: number, last: number): Promise<Entry[]> {
  const counter = at(tmp.eventClassNumEvents, eventClass);
  const [rows = 0, countAtStart] = await client.getOptional([at(tmp.eventClassNumRowsInLog, eventClass), counter]);
  const entries: Entry[] = [];
  const seen = new Set<string>();
  let precise = true;
  for (let row = Math.min(rows, MAX_ROWS); row >= 1 && entries.length < last; row--) {
    const columns = [
      tmp.eventLogID,
      tmp.eventLogTime,
      tmp.eventLogValue,
      ...(precise ? [tmp.eventLogTimeMilliseconds] : []),
    ];
    const wanted = columns.map((column) => at(column, eventClass, row));
    const values: (MibValue | undefined)[] = await client.getOptional(
      countAtStart === undefined ? wanted : [...wanted, counter],
    );
    const [id, seconds, octets, milliseconds] = values.slice(0, wanted.length);
    if (typeof id !== 'number' || typeof seconds !== 'number') continue;
    // Devices before NTCIP 1103 v03 have no milliseconds.
    precise = milliseconds !== undefined;
    const time = new Date((seconds >>> 0) * 1000 + (Number(milliseconds ?? 0) % 1000));
    const identity = [id, time.getTime(), octets instanceof Uint8Array && toHex(octets)].join();
    const moved = countAtStart === undefined || values.at(-1) !== countAtStart;
    if (!moved || !seen.has(identity)) entries.push({ time, id, ...loggedValue(octets) });
    seen.add(identity);
  }
  return entries.reverse();
}

function loggedValue(octets: MibValue | undefined): Pick<Entry, 'value' | 'tag'> {
  if (!(octets instanceof Uint8Array) || octets.length === 0) return {};
  try {
    const { tag, value } = unwrapOpaque(octets);
    return value === null ? {} : { tag, value };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { value: octets };
  }
}

async function readSubjects(client: Client, id: number): Promise<Subjects> {
  if (id < 1 || id > 0xffff) return {};
  const [watched, recorded] = await client.getOptional([
    at(tmp.eventConfigCompareOID, id),
    at(tmp.eventConfigLogOID, id),
  ]);
  const name = (oid: Oid | undefined): Instance | undefined =>
    oid === undefined || oid === NULL_OID ? undefined : internalsOf(client).names.describe(oid);
  return { watched: name(watched), recorded: name(recorded) };
}
