import { InputError, messageOf, type Place } from '../../codec/errors.ts';
import type { Settings } from './schema.ts';

export type KeyPath = readonly (string | number)[];

/** The settings of a configuration file, with a way back to where each was written. */
export interface Config {
  readonly settings: Settings;
  placeOf(path: KeyPath): Place;
}

export const NO_CONFIG: Config = { settings: {}, placeOf: () => ({}) };

export function configError(config: Pick<Config, 'placeOf'>, path: KeyPath, reason: string): InputError {
  return new InputError('bad-config', reason, config.placeOf(path));
}

/** Runs `work`, and lays its failure to a place in the file. */
export function locating<T>(config: Config, path: KeyPath, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw configError(config, path, messageOf(error));
  }
}
