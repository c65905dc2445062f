import type { EnumeratedItem, Type } from '../model.ts';
import { universal } from '../tags.ts';
import { failAt, type Span } from '../text/cursor.ts';
import type { Integer } from '../values.ts';
import { valueIn, type Scope } from './scope.ts';
import { INTEGER } from './subtypes.ts';
import type { NamedNumber, NumberedSyntax } from './syntax.ts';

const MAX_NAMED_BIT = 65535;

export function numberIn(span: Span, scope: Scope, min: number, max: number): number {
  const value = valueIn(span, INTEGER, scope) as Integer;
  return value >= min && value <= max ? Number(value) : failAt(span, `expected a number from ${min} to ${max}`);
}

export function refuseRepeats<T extends { readonly at: Span }>(
  items: readonly T[],
  keyOf: (item: T, index: number) => string,
): void {
  const seen = new Set<string>();
  items.forEach((item, index) => {
    const key = keyOf(item, index);
    if (seen.has(key)) failAt(item.at, `${key} is used twice`);
    seen.add(key);
  });
}

/** INTEGER and BIT STRING with names, and ENUMERATED (X.680 19, 20, 22). */
export function buildNumbered({ kind, names, extensible }: NumberedSyntax, scope: Scope): Type {
  refuseRepeats(names, ({ name }) => `the name ${name}`);
  if (kind === 'enumerated') {
    const items = enumerate(names, scope);
    refuseRepeats(names, (_, index) => `the number ${items[index].number}`);
    return { kind, tags: universal(10), items, extensible: extensible || scope.module.extensibilityImplied };
  }
  const numbered = <N>(read: (span: Span) => N): Map<string, N> =>
    new Map(names.map(({ name, at, number = at }) => [name, read(number)]));
  if (kind === 'integer')
    return { kind, tags: universal(2), names: numbered((span) => valueIn(span, INTEGER, scope) as Integer) };
  return { kind, tags: universal(3), names: numbered((span) => numberIn(span, scope, 0, MAX_NAMED_BIT)) };
}

/** An item with no number takes the lowest that the root has not used; additions ascend (X.680 20.3 to 20.6). */
function enumerate(names: readonly NamedNumber[], scope: Scope): EnumeratedItem[] {
  const given = names.map(
    ({ number }) => number && numberIn(number, scope, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  );
  const used = new Set(given.filter((_, index) => !names[index].addition));
  let next = 0;
  let lastAddition = -Infinity;
  return names.map(({ name, addition, at }, index) => {
    if (addition) next = Math.max(0, lastAddition + 1);
    while (given[index] === undefined && used.has(next)) next++;
    const number = given[index] ?? next;
    if (addition && number <= lastAddition) failAt(at, `${name} must have a higher number than the addition before it`);
    if (addition) lastAddition = number;
    used.add(number);
    return { name, number, addition };
  });
}
