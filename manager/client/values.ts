import { InputError } from '../../codec/errors.ts';
import { SNMP_TAG, type SnmpValue, tagName, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import type { BaseSyntax, MibValue, Syntax } from '../../mibs/model.ts';
import { isNumeric, misfitOf, rangesOf } from '../../mibs/syntax.ts';
import { DeviceError } from '../links/errors.ts';
import { formatQuantity, isScaled, scaleOf } from './notation/units.ts';
import type { Instance } from './objects.ts';
import type { Peer } from './session.ts';

/** An object with the value that the device gave, whether or not that is of the kind that the MIB promises. */
export interface Reading extends Instance {
  readonly value: MibValue;
  /** The SNMP tag that it came with. STMP and SFMP have none. */
  readonly tag?: number;
  readonly error?: undefined;
}

/** An object that could not be read, and why. */
export interface Missing extends Instance {
  readonly value?: undefined;
  readonly error: DeviceError;
}

export type Outcome = Reading | Missing;

/** A value that is checked and ready to send. */
export interface Write extends Instance {
  readonly value: MibValue;
  readonly tag: number;
}

const EXPLANATIONS: Readonly<Record<string, string>> = {
  noSuchName: 'the device has no such object',
  noSuchObject: 'the device has no such object',
  noSuchInstance: 'the device has no such row or instance',
  tooBig: 'the reply would be too large for the device',
  badValue: 'the device refused the value',
  wrongValue: 'the device refused the value',
  wrongLength: 'the device refused the length of the value',
  wrongType: 'the device expects another type',
  inconsistentValue: 'the device cannot take the value in its present state',
  readOnly: 'the object cannot be written',
  notWritable: 'the object cannot be written',
  noCreation: 'the device has no such row',
  noAccess: 'the community or user has no access',
  authorizationError: 'the community or user has no access',
};

export function refusal(status: string, at: Instance | undefined, index?: number, writing = false): DeviceError {
  // SNMPv1 has one word for all three (RFC 1157 4.1.5).
  const ambiguous = writing && status === 'noSuchName';
  const reason = ambiguous
    ? 'the object is absent or read-only, or the community may not write'
    : (EXPLANATIONS[status] ?? 'the device refused the request');
  return new DeviceError('refused', `${reason} (${status})`, { status, index, object: at?.name, oid: at?.oid });
}

export function missing({ name, oid, object }: Instance, error: DeviceError): Missing {
  return { name, oid, object, error };
}

export function outcomeOf(instance: Instance, { tag, value, unreadable }: Varbind, peer: Peer): Outcome {
  const { name, oid, object } = instance;
  if (value !== null) return { name, oid, object, value: object ? mend(object.syntax, value, peer) : value, tag };
  if (tag !== SNMP_TAG.NULL) return missing(instance, refusal(tagName(tag), instance));
  const reason = unreadable ? `the device sent a value that cannot be read: ${unreadable}` : 'the device sent no value';
  return missing(instance, new DeviceError('bad-reply', reason, { object: name, oid }));
}

/** Undefined unless the value is of the kind that the MIB promises. It may still lie outside the MIB's range. */
export function typedValue({ object, value }: Outcome): MibValue | undefined {
  if (!object) return value;
  const { base } = object.syntax;
  if (typeof value === 'number') return isNumeric(base) ? value : undefined;
  if (typeof value === 'bigint') return base === 'Counter64' ? value : undefined;
  if (typeof value === 'string') return base === 'OBJECT IDENTIFIER' ? value : undefined;
  return isNumeric(base) || base === 'Counter64' || base === 'OBJECT IDENTIFIER' ? undefined : value;
}

export function requiredValue(outcome: Outcome): MibValue {
  if (outcome.error) throw outcome.error;
  const value = typedValue(outcome);
  if (value !== undefined) return value;
  const { name, oid, object, tag = SNMP_TAG.NULL } = outcome;
  const reason = `the device sent ${tagName(tag)} where the MIB has ${object?.syntax.base}`;
  throw new DeviceError('bad-reply', reason, { object: name, oid });
}

export function requiredValues(outcomes: readonly Outcome[]): MibValue[] {
  return outcomes.map(requiredValue);
}

/** The value that a binding must hold. An INTEGER that is not negative needs no mending. */
export function valueOf(instance: Instance, varbind: Varbind, peer: Peer): MibValue {
  const { value } = varbind;
  const isPlain = typeof value === 'number' && value >= 0 && instance.object?.syntax.base === 'INTEGER';
  return isPlain ? value : requiredValue(outcomeOf(instance, varbind, peer));
}

/** Reads what devices get wrong without leaving any doubt of what they mean. */
function mend(syntax: Syntax, value: Exclude<SnmpValue, null>, { quirks }: Peer): MibValue {
  if (typeof value === 'number') {
    if (syntax.base === 'Counter64' && value >= 0) return BigInt(value);
    return value < 0 ? withoutSign(syntax, value) : value;
  }
  if (!isNumeric(syntax.base) || typeof value === 'string') return value;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  const short = quirks.numbersAsOctets && value.length > 0 && value.length <= 4;
  return short ? value.reduce((sum, octet) => sum * 256 + octet, 0) : value;
}

/** An unsigned number sent without its leading zero octet looks negative, and fills the whole width of its range. */
function withoutSign(syntax: Syntax, value: number): number {
  const ranges = rangesOf(syntax);
  if (ranges.some(([min]) => min < 0)) return value;
  const max = Math.max(...ranges.map((range) => range[1]));
  let span = 256;
  while (value < -span / 2) span *= 256;
  return max < span && value + span <= max ? value + span : value;
}

/** Turns a label or text into the value that it stands for, and checks it against the MIB unless told not to. */
export function writeOf(instance: Instance, given: unknown, peer: Peer, check: boolean, as?: BaseSyntax): Write {
  const { name, oid, object } = instance;
  const syntax = as ? { base: as } : (object?.syntax ?? { base: baseOf(given) });
  const value = fromShorthand(syntax, given, name);
  const misfit = misfitOf(syntax, value);
  if (misfit && (check || misfit.status === 'wrongType')) {
    throw new InputError('bad-value', misfit.reason + rangeInUnits(instance, value), { object: name });
  }
  const base = peer.setAsInteger.includes(object?.oid ?? oid) && isNumeric(syntax.base) ? 'INTEGER' : syntax.base;
  return { name, oid, object, value: value as MibValue, tag: snmpTagOf({ base }) };
}

function rangeInUnits({ object }: Instance, value: unknown): string {
  const scale = object && typeof value === 'number' ? scaleOf(object) : undefined;
  const ranges = object?.syntax.ranges;
  if (!scale || !isScaled(scale) || ranges?.length !== 1) return '';
  return ` (${ranges[0].map((end) => formatQuantity(end, scale)).join(' to ')})`;
}

function baseOf(value: unknown): BaseSyntax {
  if (typeof value === 'number') return 'INTEGER';
  return typeof value === 'bigint' ? 'Counter64' : 'OCTET STRING';
}

function fromShorthand({ base, labels }: Syntax, value: unknown, name: string): unknown {
  if (typeof value !== 'string' || base === 'OBJECT IDENTIFIER') return value;
  if (base === 'OCTET STRING') return toOctets(value);
  if (!labels || !isNumeric(base)) return value;
  if (Object.hasOwn(labels, value)) return labels[value];
  throw new InputError('bad-value', `"${value}" is not one of ${Object.keys(labels).join(', ')}`, { object: name });
}
