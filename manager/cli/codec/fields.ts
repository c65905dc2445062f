import { formatBits, isBits } from '../../../codec/asn1/contents/bits.ts';
import { leavesOf, typeAt, valueAt } from '../../../codec/asn1/fields.ts';
import type { Type } from '../../../codec/asn1/model.ts';
import type { Schema } from '../../../codec/asn1/notation/schema.ts';
import { isFields, type Value } from '../../../codec/asn1/values.ts';
import { InputError } from '../../../codec/errors.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import type { Caveat } from '../../terminal/buffered.ts';
import { printJson, printLine } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { showValue } from './show.ts';

/** Reads `FIELD=VALUE`. The value is in value notation, but simple ones may be typed as for `ntcip set`. */
export function parseChange(text: string, type: Type, schema: Schema): [path: string, value: Value] {
  const split = text.indexOf('=');
  if (split < 0) throw new InputError('bad-assignment', `write "${text}" as FIELD=VALUE`);
  const [path, given] = [text.slice(0, split).trim(), text.slice(split + 1)];
  const fieldType = typeAt(type, path);
  try {
    return [path, plainValue(given, fieldType) ?? schema.parseValue(fieldType, given)];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.code, error.reason, { path: [path, error.place.path].filter((part) => part).join('.') });
  }
}

function plainValue(text: string, { kind }: Type): Value | undefined {
  if (kind === 'boolean' && /^(true|false)$/i.test(text)) return /^t/i.test(text);
  if (kind === 'string' || kind === 'time') return /^(".*"|\{.*\})$/s.test(text) ? undefined : text;
  if (kind !== 'octet-string' || /^'.*'[HB]$/is.test(text)) return undefined;
  return /^(hex:|0x)/i.test(text) ? fromHex(text.replace(/^hex:/i, '')) : toOctets(text.replace(/^string:/, ''));
}

/** A line for each simple field under these paths, or under the whole value. */
export function printFields(
  terminal: Terminal,
  type: Type,
  whole: Value,
  paths: readonly string[],
  json = false,
  caveat: Caveat = {},
): void {
  for (const path of paths.length > 0 ? paths : ['']) {
    const value = path ? valueAt(whole, path) : whole;
    if (value === undefined) {
      if (json) printJson(terminal, { name: path, absent: true, ...caveat });
      else printLine(terminal, `${path} is absent`);
      continue;
    }
    for (const leaf of leavesOf(path ? typeAt(type, path) : type, value, path)) {
      const name = leaf.path || (type.name ?? 'value');
      if (json) printJson(terminal, { name, value: jsonOf(leaf.value), ...caveat });
      else printLine(terminal, `${name} = ${showValue(leaf.type, leaf.value)}`);
    }
  }
}

function jsonOf(value: Value): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  if (isBits(value)) return formatBits(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  return isFields(value) && value.encoded instanceof Uint8Array ? toHex(value.encoded) : value;
}
