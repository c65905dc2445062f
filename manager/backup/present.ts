import { describeValue, plainValue } from '../client/present.ts';
import { classOf } from './classes.ts';
import type { Difference } from './compare.ts';

const HIDDEN = '(secret)';

/** For people. Secrets are hidden. */
export function describeDifference(difference: Difference): string {
  const [from, to] = [difference.from, difference.to].map((value) => {
    if (value === undefined) return '(absent)';
    return classOf(difference.object) === 'secret' ? HIDDEN : describeValue({ ...difference, value });
  });
  return `${difference.name}: ${from} -> ${to}`;
}

/** For JSON, with null for a side that lacks the instance. Secrets are hidden. */
export function differenceRecord(difference: Difference): object {
  const [from, to] = [difference.from, difference.to].map((value) => {
    if (value === undefined) return null;
    return classOf(difference.object) === 'secret' ? HIDDEN : plainValue({ ...difference, value });
  });
  return { name: difference.name, oid: difference.oid, from, to };
}
