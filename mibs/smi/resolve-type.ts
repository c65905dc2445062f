import { InputError } from '../../codec/errors.ts';
import type { BaseSyntax, Range, Syntax } from '../model.ts';
import { isNumeric, rangesOf, sizesOf } from '../syntax.ts';
import type { Assignment, WrittenRange, WrittenType } from './notation.ts';
import type { Scope } from './scope.ts';
import type { Token } from './tokens.ts';

const MAX_DEPTH = 64;

const PRIMITIVES = new Map<string, BaseSyntax>([
  ['INTEGER', 'INTEGER'],
  ['Integer', 'INTEGER'],
  ['OCTET STRING', 'OCTET STRING'],
  ['OBJECT IDENTIFIER', 'OBJECT IDENTIFIER'],
  ['BITS', 'BITS'],
  ['BIT STRING', 'BITS'],
]);

/** By the number of the APPLICATION tag (RFC 2578 2). */
const TAGGED: readonly (BaseSyntax | undefined)[] = [
  'IpAddress',
  'Counter',
  'Gauge',
  'TimeTicks',
  'Opaque',
  undefined,
  'Counter64',
];

/** The syntax of an object or a type assignment. Throws an `InputError` when a type in the chain is unknown. */
export function syntaxOf(scope: Scope, assignment: Assignment, depth = 0): Syntax {
  if (!assignment.syntax) throw new InputError('bad-mib', `${assignment.name} has no SYNTAX that can be read`);
  const syntax = resolveType(scope, assignment.syntax, depth);
  return assignment.displayHint ? { ...syntax, displayHint: assignment.displayHint } : syntax;
}

export function resolveType(scope: Scope, type: WrittenType, depth = 0): Syntax {
  const tagged = type.application === undefined ? undefined : TAGGED.at(type.application);
  if (tagged) return { base: tagged };
  const primitive = PRIMITIVES.get(type.name);
  return refine(scope, primitive ? { base: primitive } : namedType(scope, type, depth), type);
}

function namedType(scope: Scope, { name, line }: WrittenType, depth: number): Syntax {
  if (depth > MAX_DEPTH) throw new InputError('bad-mib', `the type ${name} is defined in terms of itself`);
  const meaning = scope.findType(name, line);
  const syntax = meaning.scope ? syntaxOf(meaning.scope, meaning.assignment, depth + 1) : meaning.syntax;
  if (!syntax) throw new InputError('bad-mib', `${name} is not a type`);
  return name === syntax.base ? syntax : { ...syntax, convention: name };
}

function refine(scope: Scope, parent: Syntax, type: WrittenType): Syntax {
  const { base } = parent;
  let syntax = parent;
  if (type.labels) {
    // An enumeration of Integer32 takes its labels' values and no others.
    const { ranges: _, ...rest } = parent;
    syntax = { ...(parent.convention === 'Integer32' ? rest : parent), labels: type.labels };
  }
  const written = type.sizes ?? type.ranges;
  if (!written || base === 'Counter64' || base === 'IpAddress' || base === 'OBJECT IDENTIFIER') return syntax;
  if (isNumeric(base) && type.sizes) {
    scope.warnOnce(type.line, `SIZE does not apply to ${type.name}; it is read as a range of values`);
  } else if (!isNumeric(base) && !type.sizes) {
    scope.warnOnce(type.line, `a range on ${type.name} is read as its SIZE`);
  }
  return isNumeric(base)
    ? { ...syntax, ranges: resolveRanges(scope, written, rangesOf(parent)) }
    : { ...syntax, sizes: resolveRanges(scope, written, sizesOf(parent)) };
}

function resolveRanges(scope: Scope, written: readonly WrittenRange[], outer: readonly Range[]): Range[] {
  const bound = (token: Token): number => {
    if (token.text === 'MIN') return outer[0][0];
    return token.text === 'MAX' ? outer[outer.length - 1][1] : numberOf(scope, token);
  };
  const ranges = written.map(([low, high]): Range => {
    const [min, max] = [bound(low), bound(high)];
    if (min > max) scope.warnOnce(low.line, `the range ${min}..${max} is read as ${max}..${min}`);
    return min > max ? [max, min] : [min, max];
  });
  return ranges.sort((a, b) => a[0] - b[0]);
}

/** A number in any notation, or the name of one. */
export function numberOf(scope: Scope, token: Token): number {
  const meaning = token.kind === 'word' ? scope.find(token.text, token.line) : undefined;
  const { kind, text } = (meaning?.scope && meaning.assignment.constant) ?? token;
  const number = Number({ hex: `0x${text}`, binary: `0b${text}`, number: text }[kind as string]);
  if (!Number.isInteger(number)) throw new InputError('bad-mib', `${token.text.slice(0, 40)} is not a number`);
  return number;
}
