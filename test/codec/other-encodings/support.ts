import { readFileSync } from 'node:fs';
import { InputError } from '../../../codec/errors.ts';
import { shared } from '../../support/needs.ts';

export const readVectors = (name: string) => JSON.parse(readFileSync(shared('vectors', `${name}.json`), 'utf8'));

/** The code, message and place of the error that `work` must throw. */
export function refusal(work: () => unknown) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return { code: error.code, message: error.message, ...error.place };
    throw error;
  }
  throw new Error('nothing was refused');
}
