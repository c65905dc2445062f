import { sameOctets } from '../codec/text/octets.ts';
import type { BaseSyntax, MibObject, MibValue, Range, Syntax } from './model.ts';
import { isOid, NULL_OID } from './oid.ts';

/** Why a value does not fit a syntax, by its SNMPv2 error name (RFC 3416 4.2.5). */
export interface Misfit {
  readonly status: 'wrongType' | 'wrongLength' | 'wrongValue';
  readonly reason: string;
}

const UNSIGNED_32: readonly Range[] = [[0, 0xffffffff]];
const SIGNED_32: readonly Range[] = [[-0x80000000, 0x7fffffff]];
const IP_ADDRESS_SIZE: readonly Range[] = [[4, 4]];
const ANY_SIZE: readonly Range[] = [[0, 65535]];

export function isNumeric(base: BaseSyntax): boolean {
  return base === 'INTEGER' || base === 'Counter' || base === 'Gauge' || base === 'TimeTicks';
}

export function rangesOf({ base, ranges }: Syntax): readonly Range[] {
  return ranges ?? (base === 'INTEGER' ? SIGNED_32 : UNSIGNED_32);
}

export function sizesOf({ base, sizes }: Syntax): readonly Range[] {
  return base === 'IpAddress' ? IP_ADDRESS_SIZE : (sizes ?? ANY_SIZE);
}

export function describeRanges(ranges: readonly Range[]): string {
  return ranges.map(([min, max]) => (min === max ? `${min}` : `${min}..${max}`)).join(' | ');
}

export function labelOf({ labels }: Syntax, value: number): string | undefined {
  for (const label in labels) if (labels[label] === value) return label;
  return undefined;
}

/** Checks a value against a syntax; undefined means that it fits. */
export function misfitOf(syntax: Syntax, value: unknown): Misfit | undefined {
  const { base } = syntax;
  if (isNumeric(base)) {
    if (typeof value === 'number' && Number.isInteger(value)) return numberMisfit(syntax, value);
    if (typeof value === 'bigint') return numberMisfit(syntax, Number(value));
  } else if (base === 'Counter64') {
    if (typeof value === 'bigint') {
      return BigInt.asUintN(64, value) === value ? undefined : wrongValue(`${value} does not fit a Counter64`);
    }
  } else if (base === 'OBJECT IDENTIFIER') {
    if (typeof value === 'string') return isOid(value) ? undefined : wrongValue('not an object identifier');
  } else if (value instanceof Uint8Array) {
    const sizes = sizesOf(syntax);
    if (within(sizes, value.length)) return undefined;
    return { status: 'wrongLength', reason: `${value.length} octets is outside the size ${describeRanges(sizes)}` };
  }
  return { status: 'wrongType', reason: `expected ${base}` };
}

/** What an object holds before anything is written: its DEFVAL, or else the lowest value of its syntax from 0 up. */
export function initialValue<V extends MibValue>(object: MibObject<V>): V {
  return object.defval ?? (lowestValue(object.syntax) as V);
}

export function sameValue(a: MibValue | undefined, b: MibValue | undefined): boolean {
  return a instanceof Uint8Array && b instanceof Uint8Array ? sameOctets(a, b) : a === b;
}

function lowestValue(syntax: Syntax): MibValue {
  if (syntax.base === 'OBJECT IDENTIFIER') return NULL_OID;
  if (syntax.base === 'Counter64') return 0n;
  if (!isNumeric(syntax.base)) return new Uint8Array(sizesOf(syntax)[0][0]);
  if (syntax.labels && !syntax.ranges) return Math.min(...Object.values(syntax.labels));
  return within(rangesOf(syntax), 0) ? 0 : rangesOf(syntax)[0][0];
}

function numberMisfit(syntax: Syntax, value: number): Misfit | undefined {
  if (syntax.labels && !syntax.ranges) {
    if (labelOf(syntax, value) !== undefined) return undefined;
    const choices = Object.entries(syntax.labels).map(([label, number]) => `${label}(${number})`);
    return wrongValue(`${value} is not one of ${choices.join(', ')}`);
  }
  const ranges = rangesOf(syntax);
  return within(ranges, value) ? undefined : wrongValue(`${value} is outside ${describeRanges(ranges)}`);
}

function within(ranges: readonly Range[], value: number): boolean {
  for (let i = 0; i < ranges.length; i++) if (value >= ranges[i][0] && value <= ranges[i][1]) return true;
  return false;
}

function wrongValue(reason: string): Misfit {
  return { status: 'wrongValue', reason };
}
