import { InputError } from '../errors.ts';

/** The error for a message that does not parse. */
export function malformed(reason: string, offset: number): InputError {
  return new InputError('malformed-message', reason, { offset });
}

/** The error for a message that ends early. On a stream, the rest may yet come. */
export function truncated(what: string, offset: number): InputError {
  return new InputError('truncated-message', `the message ends inside ${what}`, { offset });
}

/** Refuses a field that a message has no room for. */
export function checkField(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError('bad-value', `${name} ${value} is outside ${min}..${max}`);
}
