import { InputError } from '../errors.ts';
import { fault, type Context, type DumpedField } from './coding-state.ts';

// Lenience is consulted only where a check has failed already, so it costs a sound value nothing.

/** A constraint that a decoded value breaks. */
export interface Violation {
  /** As in errors: `lanes[2].speed`. Empty for the whole value. */
  readonly path: string;
  readonly reason: string;
  /** In octets, or characters, from the start of the input. */
  readonly offset?: number;
}

const MAX_BROKEN_FIELDS = 1000;

/** Throws the error, unless the coding is lenient. It is then noted, if it is the first fault of its field. */
export function tolerate(context: Context, ...errors: readonly unknown[]): void {
  const { broken, dump } = context.coding;
  if (!broken) throw errors[0];
  for (const error of errors) if (!(error instanceof InputError)) throw error;
  if (!broken.has(dump)) broken.set(dump, errors as InputError[]);
  if (broken.size > MAX_BROKEN_FIELDS) {
    throw fault('limit', `more fields break their constraints than the limit of ${MAX_BROKEN_FIELDS}`);
  }
}

/** For a reader that has met a value outside the constraints, and can go on past it. */
export function breach(context: Context, reason: string, offset?: number): void {
  tolerate(context, fault('constraint', reason, offset));
}

/** Runs `work` leniently, whatever the rest of the coding is, and forgets what it breaks. */
export function overlooking<T>({ coding }: Context, work: () => T): T {
  const { broken } = coding;
  coding.broken = new Map();
  try {
    return work();
  } finally {
    coding.broken = broken;
  }
}

/** What was noted while these fields were dumped, in the order of the fields. */
export function violationsIn(root: DumpedField | undefined, { coding: { broken } }: Context): Violation[] {
  const violations: Violation[] = [];
  const visit = ({ fields }: DumpedField, path: string): void => {
    for (const { reason, place } of broken?.get(fields) ?? []) {
      violations.push({ path: joined(path, place.path ?? ''), reason, offset: place.offset });
    }
    for (const field of fields) visit(field, joined(path, field.name));
  };
  if (root && broken?.size) visit(root, '');
  return violations;
}

function joined(outer: string, inner: string): string {
  return outer && inner && !inner.startsWith('[') ? `${outer}.${inner}` : outer + inner;
}
