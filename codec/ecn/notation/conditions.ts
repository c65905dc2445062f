import type { Bounds } from '../../asn1/effective.ts';
import { failAt } from '../../asn1/text/cursor.ts';
import type { Integer } from '../../asn1/values.ts';
import { readProperties } from './defined-syntax.ts';
import type { Condition, Properties } from './properties.ts';

type Conditional = 'conditional-int' | 'conditional-repetition';

/** The first of an object's conditional encodings that fits the bounds (X.692 23.6.3, 23.13.3). */
export function chooseConditional({ at, conditionals }: Properties, category: Conditional, bounds: Bounds): Properties {
  if (!conditionals)
    failAt(at, `this object needs ${category === 'conditional-int' ? 'an ' : 'a REPETITION-'}ENCODING`);
  return (
    conditionals
      .map((object) => readProperties(object, category))
      .find(({ conditions = [] }) => conditions.every((condition) => holds(condition, category, bounds))) ??
    failAt(at, `no encoding here has a condition that fits the bounds ${bounds.min}..${bounds.max}`)
  );
}

/** X.692 21.11 to 21.13. */
function holds(condition: Condition, category: Conditional, { min, max }: Bounds): boolean {
  const [low, high] = [min !== -Infinity, max !== Infinity];
  const tests: Record<string, boolean> =
    category === 'conditional-int'
      ? {
          'unbounded-or-no-lower-bound': !low,
          'semi-bounded-with-negatives': low && !high && min < 0,
          'bounded-with-negatives': low && high && min < 0,
          'semi-bounded-without-negatives': !high && min >= 0,
          'bounded-without-negatives': high && min >= 0,
        }
      : {
          'no-ub-with-zero-lb': !high && min === 0,
          'ub-with-zero-lb': high && min === 0,
          'no-ub-with-non-zero-lb': !high && min > 0,
          'ub-with-non-zero-lb': high && min > 0,
          'fixed-size': min === max,
        };
  const { at, name } = condition;
  if (Object.hasOwn(tests, name)) return tests[name];
  if (name === 'test-lower-bound') return compare(min, condition);
  if (name === 'test-upper-bound') return compare(max, condition);
  // The range is the count of values, as in X.691 11.5.3.
  if (name === 'test-range') return compare(low && high ? BigInt(max) - BigInt(min) + 1n : Infinity, condition);
  return failAt(at, `expected ${Object.keys(tests).join(', ')}, test-lower-bound, test-upper-bound or test-range`);
}

function compare(value: Integer, { at, name, comparison = '', comparator }: Condition): boolean {
  if (comparator === undefined) failAt(at, `${name} needs a comparison and a number`);
  const [less, greater] = [value < comparator, value > comparator];
  const results = new Map([
    ['equal-to', !less && !greater],
    ['not-equal-to', less || greater],
    ['greater-than', greater],
    ['less-than', less],
    ['greater-than-or-equal-to', !less],
    ['less-than-or-equal-to', !greater],
  ]);
  return results.get(comparison) ?? failAt(at, `${name} needs one of ${[...results.keys()].join(', ')}`);
}
