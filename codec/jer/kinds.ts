import { constraintCheck } from '../asn1/checks.ts';
import { realBase } from '../asn1/effective.ts';
import type { RealType, Type } from '../asn1/model.ts';
import { InputError } from '../errors.ts';
import { instruction, refuse } from './instructions.ts';
import type { JsonKind } from './json-reader.ts';
import { fixedBitCount, SPECIAL_REALS } from './simple.ts';

/** `any` stands for whatever a later version or an open type may bring. */
export function kindsOf(type: Type, enclosing: readonly object[] = []): (JsonKind | 'any')[] {
  switch (type.kind) {
    case 'null':
    case 'boolean':
      return [type.kind];
    case 'integer':
      return ['number'];
    case 'real':
      return realKinds(type);
    case 'bit-string':
      return [fixedBitCount(type) === undefined ? 'object' : 'string'];
    case 'containing':
      return kindsOf(type.carrier);
    case 'sequence':
    case 'set':
      return [instruction(type, 'ARRAY') ? 'array' : 'object'];
    case 'sequence-of':
    case 'set-of':
      return [instruction(type, 'OBJECT') ? 'object' : 'array'];
    case 'choice': {
      const { alternatives, extensible } = type;
      if (!instruction(type, 'UNWRAPPED')) return ['object'];
      if (enclosing.includes(alternatives)) refuse('UNWRAPPED', 'is on a CHOICE that is an alternative of itself');
      const kinds = alternatives.flatMap((alternative) => kindsOf(alternative.type, [...enclosing, alternatives]));
      return [...new Set(extensible ? [...kinds, 'any' as const] : kinds)];
    }
    case 'open':
      return ['any'];
    default:
      return ['string'];
  }
}

/** Whether `null` could be a value, and so cannot stand for an absent component (X.697 27.3.4). */
export function mayBeNull(type: Type): boolean {
  return kindsOf(type).some((kind) => kind === 'null' || kind === 'any');
}

function realKinds(type: RealType): JsonKind[] {
  const check = constraintCheck(type);
  const admits = (value: number): boolean => {
    try {
      check?.(value);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const kinds: JsonKind[] = ['number'];
  if ([...SPECIAL_REALS.values()].some((value) => value !== 0 && admits(value))) kinds.push('string');
  if (realBase(type) === undefined) kinds.push('object');
  return kinds;
}
