import { SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import { toHex } from '../../codec/text/hex.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import { printable } from '../../codec/text/printable.ts';
import type { MibValue } from '../../mibs/model.ts';
import { labelOf } from '../../mibs/syntax.ts';
import { meaningOf } from './notation/meaning.ts';
import type { Instance } from './objects.ts';

/** A value with what is known of its type. */
export interface Presentable extends Instance {
  readonly value: MibValue;
  readonly tag?: number;
}

/** A reading as `ntcip get --json` prints it. */
export interface ReadingRecord {
  readonly name: string;
  readonly oid: string;
  /** Octets are given as text if they read as text, as a dotted address for an IpAddress, and otherwise in hexadecimal. */
  readonly value: number | bigint | string;
  readonly label?: string;
  /** The exact octets of any octet string. */
  readonly hex?: string;
  readonly units?: string;
}

const TEXT_CONVENTIONS = /DisplayString|OwnerString|AdminString/;
const CONTROLS = /[^\P{Cc}\t\r\n]/u;
const PLAIN_ASCII = /^[ -~]*$/;
/** Words in any alphabet, which a bitmap or a list of numbers seldom looks like. */
const WORDS = /[A-Za-z]{3}/;

export function recordOf(reading: Presentable): ReadingRecord {
  const { name, oid, object, value } = reading;
  const label = object && typeof value === 'number' ? labelOf(object.syntax, value) : undefined;
  const hex = value instanceof Uint8Array ? toHex(value) : undefined;
  return { name, oid, value: plainValue(reading), label, hex, units: object?.units };
}

/** The `value` of a record. */
export function plainValue(reading: Presentable): number | bigint | string {
  const { value } = reading;
  if (!(value instanceof Uint8Array)) return value;
  return addressOf(reading, value) ?? textOf(reading, value) ?? toHex(value);
}

/** For people, with its label, units or meaning. It is safe to print. */
export function describeValue(reading: Presentable): string {
  const { object, value, tag } = reading;
  if (typeof value === 'string') return value;
  const meaning = meaningIn(reading);
  if (value instanceof Uint8Array) {
    const wrapped = tag === SNMP_TAG.Opaque ? numberInOpaque(value) : undefined;
    if (wrapped !== undefined) return `0x${toHex(value, ' ')} (${wrapped})`;
    if (meaning !== undefined && value.length > 0) return `0x${toHex(value, ' ')} (${meaning})`;
    const text = textOf(reading, value);
    const quoted = text === undefined ? undefined : `"${printable(text.replace(/["\\]/g, '\\$&'))}"`;
    return addressOf(reading, value) ?? quoted ?? `0x${toHex(value, ' ')}`;
  }
  const label = object && labelOf(object.syntax, Number(value));
  if (label !== undefined) return `${printable(label)} (${value})`;
  if (tag === SNMP_TAG.TimeTicks || object?.syntax.base === 'TimeTicks') return `${value} (${span(Number(value))})`;
  if (meaning !== undefined) return `${value} (${meaning})`;
  return object?.units ? `${value} ${printable(object.units)}` : `${value}`;
}

/** Such as `4.5 s` or `phases 2, 6`. It is safe to print. */
export function meaningIn({ oid, object, value }: Presentable): string | undefined {
  const meaning = object && meaningOf({ oid, object }, value);
  return meaning && printable(meaning);
}

export function holdsText({ object }: Instance): boolean {
  const { convention = '', displayHint = '' } = object?.syntax ?? {};
  return TEXT_CONVENTIONS.test(convention) || /^\d+[at]$/.test(displayHint);
}

/** Net-SNMP's agents send floats and 64-bit integers inside an Opaque (draft-perkins-opaque-01). */
function numberInOpaque(octets: Uint8Array): number | bigint | undefined {
  const [mark, type, length] = octets;
  if (mark !== 0x9f || length === 0 || length !== octets.length - 3 || length > 9) return undefined;
  const view = new DataView(octets.buffer, octets.byteOffset + 3, length);
  if (type === 0x78 && length === 4) return Number(view.getFloat32(0).toPrecision(7));
  if (type === 0x79 && length === 8) return view.getFloat64(0);
  const whole = BigInt(`0x${toHex(octets.subarray(3))}`);
  if (type === 0x7a) return BigInt.asIntN(8 * length, whole);
  return type === 0x76 || type === 0x7b ? whole : undefined;
}

function addressOf({ object, tag }: Presentable, octets: Uint8Array): string | undefined {
  const isAddress = tag === SNMP_TAG.IpAddress || object?.syntax.base === 'IpAddress';
  return isAddress && octets.length === 4 ? octets.join('.') : undefined;
}

function textOf(reading: Presentable, octets: Uint8Array): string | undefined {
  const text = fromOctets(octets);
  if (holdsText(reading) || octets.length === 0) return text;
  const { base = 'OCTET STRING' } = reading.object?.syntax ?? {};
  if (base === 'BITS' || base === 'Opaque' || reading.tag === SNMP_TAG.Opaque) return undefined;
  return PLAIN_ASCII.test(text) || (WORDS.test(text) && !CONTROLS.test(text)) ? text : undefined;
}

function span(hundredths: number): string {
  const days = Math.floor(hundredths / 8_640_000);
  const time = new Date((hundredths % 8_640_000) * 10).toISOString().slice(11, 22);
  return days > 0 ? `${days} d ${time}` : time;
}
