import { InputError } from '../../codec/errors.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';

/** More than the longest column that anyone would name by hand. */
const MAX_INSTANCES = 10_000;
const ROWS = /^\d+(-\d+)?(,\d+(-\d+)?)*$/;

/** Turns `phaseWalk.1-8` or `splitTime.1-2.2,6` into a name for each instance. Other names stay as they are. */
export function expandRows(names: readonly string[], catalog: Catalog): string[] {
  return names.flatMap((name) => {
    const [head, ...parts] = name.trim().split('.');
    if (!parts.some((part) => /[-,]/.test(part)) || !parts.every((part) => ROWS.test(part))) return name;
    // A shell takes the quotes from an index of text, which may look like a range.
    const index = /^\d*$/.test(head) ? [] : catalog.resolve(head).object?.index;
    if (index?.some(({ syntax }) => syntax?.base === 'OCTET STRING')) return name;
    const refuse = (reason: string): InputError =>
      new InputError('bad-instance', reason, { object: name.slice(0, 120) });
    const spans = parts.map((part) => part.split(',').map((span) => span.split('-').map(Number)));
    if (spans.flat().some(([from, to = from]) => from > to)) throw refuse('a range of rows runs from low to high');
    const counts = spans.map((list) => list.reduce((sum, [from, to = from]) => sum + to - from + 1, 0));
    if (!(counts.reduce((a, b) => a * b) <= MAX_INSTANCES))
      throw refuse(`this names more than ${MAX_INSTANCES} instances; walk it instead`);
    const rows = spans.map((list) =>
      list.flatMap(([from, to = from]) => Array.from({ length: to - from + 1 }, (_, i) => from + i)),
    );
    return rows.reduce((stems, numbers) => stems.flatMap((stem) => numbers.map((row) => `${stem}.${row}`)), [head]);
  });
}
