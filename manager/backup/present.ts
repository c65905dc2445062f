import { describeValue, plainValue } from '../client/present.ts';
import { classOf } from './classes.ts';
import type { Difference } from './compare.ts';
import type { TakenBackup } from './take.ts';

const HIDDEN = '(secret)';

/** For people. Secrets are hidden. */
export function describeDifference(difference: Difference): string {
  const [from, to] = [difference.from, difference.to].map((value) => {
    if (value === undefined) return '(absent)';
    return classOf(difference.object) === 'secret' ? HIDDEN : describeValue({ ...difference, value });
  });
  return `${difference.name}: ${from} -> ${to}`;
}

/** What the person who takes a backup should know of it. */
export function remarksOn({ assumed, doubtful, mistyped }: TakenBackup): string[] {
  return Object.entries({
    'taken for configuration, though their MIB does not say (see --exclude)': assumed,
    'left out, as they look like commands (see --include)': doubtful,
    "left out, as the device gave them in another type than the MIB's": mistyped,
  }).flatMap(([what, names]) => (names.length > 0 ? `${what}: ${names.join(', ')}` : []));
}

/** For JSON, with null for a side that lacks the instance. Secrets are hidden. */
export function differenceRecord(difference: Difference): object {
  const [from, to] = [difference.from, difference.to].map((value) => {
    if (value === undefined) return null;
    return classOf(difference.object) === 'secret' ? HIDDEN : plainValue({ ...difference, value });
  });
  return { name: difference.name, oid: difference.oid, from, to };
}
