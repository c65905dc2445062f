import { integer } from '../../codec/asn1/builder.ts';
import { Reader } from '../../codec/asn1/reader.ts';
import { Writer } from '../../codec/asn1/writer.ts';
import { InputError } from '../../codec/errors.ts';
import { oerCoder } from '../../codec/oer/coder.ts';
import type { MibValue, Syntax } from '../model.ts';
import { valueCoderOf } from './oer.ts';

// The inside of trapData. NTCIP 1201 v04 gives the order of the fields. Their widths are inferred from the objects
// that they come from, and no other implementation has confirmed them, so the whole layout is in this file.

const WORD = /* @__PURE__ */ oerCoder(/* @__PURE__ */ integer([0, 0xffff]));
const LONG = /* @__PURE__ */ oerCoder(/* @__PURE__ */ integer([0, 0xffffffff]));

/** The sequence number and the channel. */
export const TRAP_HEAD_OCTETS = 2;

/** An event's ID, seconds and milliseconds. */
export const EVENT_HEAD_OCTETS = 8;

export interface TrapEvent {
  /** Its eventConfigID. */
  readonly id: number;
  /** By the device's clock. */
  readonly time: Date;
  /** The value of its eventConfigLogOID. */
  readonly value?: MibValue;
}

export interface TrapData {
  readonly sequence: number;
  readonly channel: number;
  readonly events: readonly TrapEvent[];
  /** What could not be read. A value has no tag or length, so reading stops at the first of unknown syntax. */
  readonly unread?: Uint8Array;
}

/** `value` is already in OER. */
export function encodeTrapEvent(id: number, timeMs: number, value?: Uint8Array): Uint8Array {
  const writer = new Writer();
  WORD.write(writer, id);
  LONG.write(writer, Math.floor(timeMs / 1000) >>> 0);
  WORD.write(writer, ((timeMs % 1000) + 1000) % 1000);
  if (value) writer.octets(value);
  return writer.finish();
}

export function encodeTrapData(sequence: number, channel: number, events: readonly Uint8Array[]): Uint8Array {
  return Uint8Array.from([sequence, channel, ...events.flatMap((event) => [...event])]);
}

/**
 * `syntaxOf` gives the syntax of an event's value: null if the event has none, undefined if that is not known.
 * Undefined is returned only for octets too few to hold a sequence number and a channel.
 */
export function decodeTrapData(
  octets: Uint8Array,
  syntaxOf: (id: number) => Syntax | null | undefined,
): TrapData | undefined {
  if (octets.length < TRAP_HEAD_OCTETS) return undefined;
  const reader = new Reader(octets, TRAP_HEAD_OCTETS);
  const events: TrapEvent[] = [];
  while (reader.remaining >= EVENT_HEAD_OCTETS) {
    const id = WORD.read(reader);
    const time = new Date(LONG.read(reader) * 1000 + WORD.read(reader));
    const syntax = reader.remaining === 0 ? null : syntaxOf(id);
    const value = syntax ? readValue(reader, syntax) : undefined;
    events.push(value === undefined ? { id, time } : { id, time, value });
    if (value === undefined && syntax !== null) break;
  }
  const data = { sequence: octets[0], channel: octets[1], events };
  return reader.remaining > 0 ? { ...data, unread: reader.octets(reader.remaining) } : data;
}

function readValue(reader: Reader, syntax: Syntax): MibValue | undefined {
  const { position } = reader;
  try {
    return valueCoderOf(syntax).read(reader);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reader.position = position;
    return undefined;
  }
}
