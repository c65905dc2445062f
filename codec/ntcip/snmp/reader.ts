import type { InputError } from '../../errors.ts';
import { toHex } from '../../text/hex.ts';
import { malformed, truncated } from '../malformed.ts';

export const SEQUENCE = 0x30;
const INTEGER = 0x02;
const OCTET_STRING = 0x04;

/** Room for a Counter64 with any padding that has been seen. */
const MAX_INTEGER_OCTETS = 32;

/** OCTET STRING, IpAddress, Opaque and NsapAddress, which devices put in each other's place. */
const STRING_TAGS = [OCTET_STRING, 0x40, 0x44, 0x45];

/** Told of each fault that leaves a message's meaning clear. A reader that has none refuses the message instead. */
export type OnFault = (fault: InputError) => void;

/** Reads the subset of BER that SNMP uses (RFC 3417 8): one-octet tags and definite lengths, padded or not. */
export class SnmpReader {
  readonly bytes: Uint8Array;
  readonly skipsBindings: boolean;
  readonly onFault: OnFault | undefined;
  at = 0;

  constructor(bytes: Uint8Array, skipsBindings = false, onFault?: OnFault) {
    this.bytes = bytes;
    this.skipsBindings = skipsBindings;
    this.onFault = onFault;
  }

  forgive(fault: InputError): void {
    if (!this.onFault) throw fault;
    this.onFault(fault);
  }

  /** Reads a tag and a length that must lie before `limit`, and returns where the contents end. */
  enter(tag: number, limit: number, what: string, alike?: readonly number[]): number {
    if (this.at < limit && this.bytes[this.at] !== tag) this.#otherTag(what, alike);
    return this.enterAny(limit, what);
  }

  #otherTag(what: string, alike?: readonly number[]): void {
    const fault = malformed(`expected ${what}, found tag ${toHex(this.bytes.subarray(this.at, this.at + 1))}`, this.at);
    if (!alike?.includes(this.bytes[this.at])) throw fault;
    this.forgive(fault);
  }

  enterAny(limit: number, what: string): number {
    const { bytes, at: start } = this;
    let at = start + 2;
    if (at > limit) throw truncated(what, start);
    let length = bytes[start + 1];
    if (length >= 0x80) {
      if (length === 0x80 || length === 0xff) throw malformed(`${what} has no definite length`, start + 1);
      const stop = at + (length & 0x7f);
      if (stop > limit) throw truncated(what, start);
      for (length = 0; at < stop; at++) length = length * 256 + bytes[at];
    }
    if (length > limit - at) throw truncated(what, start);
    this.at = at;
    return at + length;
  }

  /** Stray octets that begin with the tag `next` are the next field, which a length that is too great has taken in. */
  leave(end: number, what: string, next?: number): void {
    if (this.at === end) return;
    this.forgive(malformed(`${end - this.at} stray octets end ${what}`, this.at));
    if (this.bytes[this.at] !== next) this.at = end;
  }

  /** A header field. The range applies to the value, however many octets carry it. */
  integer(limit: number, what: string, min = -0x80000000, max = 0x7fffffff): number {
    const start = this.at;
    const value = this.integerContents(this.enter(INTEGER, limit, what), true);
    if (value >= min && value <= max) return Number(value);
    const fault = malformed(`${what} ${value} is outside ${min}..${max}`, start);
    // A field has 32 bits, so whatever stands before them is padding.
    const low = Number(BigInt.asIntN(32, BigInt(value)));
    if (low < min || low > max) throw fault;
    this.forgive(fault);
    return low;
  }

  octets(limit: number, what: string, tag = OCTET_STRING): Uint8Array {
    return this.contents(this.enter(tag, limit, what, STRING_TAGS));
  }

  /** A view of the input, not a copy. */
  contents(end: number): Uint8Array {
    const view = this.bytes.subarray(this.at, end);
    this.at = end;
    return view;
  }

  /** Unsigned types are read as unsigned even where the leading zero octet is missing. */
  integerContents(end: number, signed: boolean): number | bigint {
    const { bytes, at: start } = this;
    if (end === start) throw malformed('an integer is empty', start);
    if (end - start > MAX_INTEGER_OCTETS) throw malformed(`an integer is over ${MAX_INTEGER_OCTETS} octets`, start);
    let value = signed ? (bytes[start] << 24) >> 24 : bytes[start];
    for (let at = start + 1; at < end; at++) value = value * 256 + bytes[at];
    this.at = end;
    if (end - start < 7) return value;
    const whole = BigInt(`0x${toHex(bytes.subarray(start, end))}`);
    const exact = signed ? BigInt.asIntN(8 * (end - start), whole) : whole;
    return Number.isSafeInteger(Number(exact)) ? Number(exact) : exact;
  }

  /** Only zeros may follow a message: some links pad short frames. */
  finish(): void {
    for (let at = this.at; at < this.bytes.length; at++) {
      if (this.bytes[at] === 0) continue;
      return this.forgive(malformed(`${this.bytes.length - this.at} stray octets follow the message`, at));
    }
  }
}

/** For reading leniently where the faults are of no interest. */
export const OVERLOOK: OnFault = () => undefined;
