import type { MibObject } from '../../mibs/model.ts';
import { labelOf } from '../../mibs/syntax.ts';
import { nameOf } from './notation/names.ts';
import { amountOf, scaleOf } from './notation/units.ts';
import { meaningIn, plainValue, type Presentable } from './present.ts';

/** The symbol of the unit that `cellOf` gives amounts in. */
export function cellUnit(object: MibObject | undefined): string | undefined {
  return (object && !object.notation?.epoch && scaleOf(object)?.unit[0]) || undefined;
}

/** A value for a table whose heading has the unit: `4.5`, `free` or `phases 2, 6`. */
export function cellOf(reading: Presentable): string | number | bigint {
  const { object, value } = reading;
  if (object && typeof value === 'number') {
    const { words, bits, members, epoch } = object.notation ?? {};
    const word = bits ? undefined : (labelOf(object.syntax, value) ?? nameOf(words, value));
    const scale = (bits ?? members ?? epoch) ? undefined : scaleOf(object);
    if (word ?? scale) return word ?? (scale ? amountOf(value, scale) : value);
  }
  return meaningIn(reading) ?? plainValue(reading);
}
