import type { MibValue, Syntax } from '../../mibs/model.ts';
import { isNumeric, misfitOf, rangesOf, sizesOf } from '../../mibs/syntax.ts';
import type { Instance } from '../client/objects.ts';
import type { Item } from './exchanges.ts';

/** What an object that no MIB knows is taken to be, if no value says otherwise. */
const UNKNOWN: Syntax = { base: 'INTEGER' };

/** An object with the value that was given for it, if that fits its syntax, or else with one that is assumed. */
export function itemOf(
  instance: Instance,
  given: MibValue | undefined,
  stringOctets: number,
): Item & { assumed: boolean } {
  const { name, oid, object } = instance;
  const syntax = object?.syntax ?? syntaxOf(given);
  const value = given !== undefined && !misfitOf(syntax, given) ? given : assumedValue(syntax, oid, stringOctets);
  return { name, oid, object, syntax, value, assumed: value !== given };
}

/** Whether the syntax leaves the length of a value wide open. */
export function varies(syntax: Syntax): boolean {
  if (isNumeric(syntax.base) || syntax.base === 'Counter64') return false;
  return syntax.base === 'OBJECT IDENTIFIER' || new Set(sizesOf(syntax).flat()).size > 1;
}

function syntaxOf(value: MibValue | undefined): Syntax {
  if (value instanceof Uint8Array) return { base: 'OCTET STRING' };
  if (typeof value === 'string') return { base: 'OBJECT IDENTIFIER' };
  return typeof value === 'bigint' ? { base: 'Counter64' } : UNKNOWN;
}

/** A number is taken at its largest, which costs the most. An OID is taken to be as long as the object's own. */
function assumedValue(syntax: Syntax, oid: string, stringOctets: number): MibValue {
  const { base, labels, ranges } = syntax;
  if (base === 'OBJECT IDENTIFIER') return oid;
  if (base === 'Counter64') return 2n ** 64n - 1n;
  if (isNumeric(base)) return Math.max(...(labels && !ranges ? Object.values(labels) : rangesOf(syntax).flat()));
  const sizes = sizesOf(syntax);
  const [min, max] = sizes.find(([, longest]) => longest >= stringOctets) ?? sizes[sizes.length - 1];
  return new Uint8Array(Math.min(max, Math.max(min, stringOctets)));
}
