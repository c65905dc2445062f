import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../../codec/errors.ts';
import { grid, Refusal, type Registry, sortedRows } from '../../mibs/registry/index.ts';
import type { Clock } from '../../host/time/clock.ts';
import { type Device, type Module, perDevice } from '../device/device.ts';
import type { Log } from '../log.ts';

/** What a backend module's default export is given, once for each device. */
export interface BackendContext<B = unknown> {
  /** The kind's name, as given to `--device`. */
  readonly kind: string;
  /** Which of the devices under `--count`, from 0. */
  readonly index: number;
  /** `backendOptions` from the configuration. Every scalar in it is text. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly clock: Clock;
  readonly log: Log;
  /** The kind's emulator, for a backend that replaces only part of it. */
  emulate(): B;
}

/** Handed to `extend`, because a module beside the single-file agent has no package to import them from. */
export const HANDLER_KIT = { Refusal, grid, sortedRows, perDevice } as const;

/** The exports of a module for `--backend`. It needs `default`, `extend` or both. */
export interface BackendModule<D extends Device = Device, B = unknown> {
  /** Makes the hardware, which outlasts restarts of the device. If that has a `close` method, shutdown calls it. */
  readonly default?: (context: BackendContext<B>) => B | Promise<B>;
  /** Adds a vendor's objects. */
  readonly extend?: (registry: Registry<D>, kit: typeof HANDLER_KIT) => void;
  /** Rows for the module table. */
  readonly modules?: readonly Module[];
}

export async function loadBackend(file: string): Promise<BackendModule> {
  if (!existsSync(file)) throw backendError(file, 'no such file');
  let module: BackendModule;
  try {
    module = (await import(pathToFileURL(resolve(file)).href)) as BackendModule;
  } catch (error) {
    throw backendError(file, `the module cannot be loaded: ${messageOf(error)}`);
  }
  const given = [module.default, module.extend].filter((each) => each !== undefined);
  if (given.length === 0 || given.some((each) => typeof each !== 'function')) {
    throw backendError(
      file,
      'the module must export a default function that makes the hardware, or a function "extend"',
    );
  }
  return module;
}

export async function makeBackend(module: BackendModule | undefined, context: BackendContext): Promise<unknown> {
  if (!module?.default) return context.emulate();
  let backend: unknown;
  try {
    backend = await module.default(context);
  } catch (cause) {
    throw new Error(`the backend could not start: ${messageOf(cause)}`, { cause });
  }
  // With nothing here the emulator would stand in, and pass for hardware.
  if (typeof backend === 'object' && backend !== null) return backend;
  throw new InputError('bad-backend', "the backend module's default function returned no object");
}

export async function closeBackend(backend: unknown): Promise<void> {
  await (backend as { close?: () => unknown }).close?.();
}

function backendError(file: string, reason: string): InputError {
  return new InputError('bad-backend', reason, { file });
}
