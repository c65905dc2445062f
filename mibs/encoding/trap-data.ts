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

/** Outside these years, a time is an unset clock's or no time at all. */
const LIKELY_SECONDS = [Date.UTC(2000, 0) / 1000, Date.UTC(2070, 0) / 1000];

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
  /** Says that `unread` is not in the layout that is known here. With no events, the two numbers are in doubt too. */
  readonly misfit?: string;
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
  const data = { sequence: octets[0], channel: octets[1], events };
  while (reader.remaining > 0) {
    const unread = octets.subarray(reader.position);
    const unfit = (why: string): TrapData => ({
      ...data,
      unread: events.length === 0 ? octets : unread,
      misfit: `trapData does not fit the layout of NTCIP 1103 as it is known here: ${why}`,
    });
    if (unread.length < EVENT_HEAD_OCTETS) return unfit('too few octets are left for an event');
    const [id, seconds, ms] = [WORD.read(reader), LONG.read(reader), WORD.read(reader)];
    const unlikely = events.length === 0 && (ms > 999 || seconds < LIKELY_SECONDS[0] || seconds > LIKELY_SECONDS[1]);
    if (unlikely && isDelimited(octets)) return unfit('its fields seem to have lengths of their own');
    if (id === 0) return unfit('an event would have the number 0');
    if (ms > 999) return unfit(`a time would have ${ms} milliseconds`);
    const time = new Date(seconds * 1000 + ms);
    const syntax = reader.remaining === 0 ? null : syntaxOf(id);
    const value = syntax ? readValue(reader, syntax) : undefined;
    events.push(value === undefined ? { id, time } : { id, time, value });
    if (value === undefined && syntax !== null) break;
  }
  return reader.remaining > 0 ? { ...data, unread: reader.octets(reader.remaining) } : data;
}

/** Whether the octets, with or without the head, are exactly fields that each have a length, or a tag and a length. */
function isDelimited(octets: Uint8Array): boolean {
  const fills = (start: number, tagOctets: number): boolean => {
    let at = start;
    while (at + tagOctets < octets.length && octets[at] !== 0) at += tagOctets + 1 + octets[at + tagOctets];
    return at === octets.length;
  };
  return [0, TRAP_HEAD_OCTETS].some((start) => fills(start, 0) || fills(start, 1));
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
