import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../codec/errors.ts';
import type { Trail } from '../api/shapes.ts';
import { devicePath, getJson, ServiceError } from './service.ts';

export interface Resource<T> {
  /** The latest that came. It stays when a later request fails. */
  readonly data?: T;
  readonly error?: string;
}

interface Timing {
  readonly everyMs?: number;
  /** Lets typing or scrolling settle first. */
  readonly delayMs?: number;
}

const RETRY_MS = 3000;

/** Loads something now and whenever `keys` change. A failure that may pass is tried again. */
export function useLoaded<T>(
  load: (previous: T | undefined) => Promise<T>,
  keys: readonly unknown[],
  { everyMs, delayMs = 0 }: Timing = {},
): Resource<T> {
  const [resource, setResource] = useState<Resource<T>>({});
  useEffect(() => {
    let wanted = true;
    let data: T | undefined;
    const turn = async (): Promise<void> => {
      let nextMs = everyMs;
      try {
        if (document.hidden) nextMs = 500;
        else data = await load(data);
        if (wanted && data !== undefined) setResource({ data });
      } catch (error) {
        if (wanted) setResource((old) => ({ data: old.data, error: messageOf(error) }));
        if (mayPass(error)) nextMs = RETRY_MS;
      }
      if (wanted && nextMs !== undefined) timer = setTimeout(() => void turn(), nextMs);
    };
    let timer = setTimeout(() => void turn(), delayMs);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [...keys, everyMs]);
  return resource;
}

export function useJson<T>(path: string, timing?: Timing & { readonly key?: unknown }): Resource<T> {
  return useLoaded(() => getJson<T>(path), [path, timing?.key], timing);
}

/** Asks only for what it does not have yet. */
export function useTrail(name: string, keepMs: number, everyMs: number): Resource<Trail> {
  const load = async (old: Trail | undefined): Promise<Trail> => {
    const since = String(old?.samples.at(-1)?.[0] ?? 0);
    const { names, samples } = await getJson<Trail>(devicePath(name, 'trail', { since }));
    const all = [...(old?.samples ?? []).filter(([time]) => time < samples[0]?.[0]), ...samples];
    const oldest = (all.at(-1)?.[0] ?? 0) - keepMs;
    return { names, samples: all.filter((_, i) => (all[i + 1]?.[0] ?? Infinity) > oldest) };
  };
  return useLoaded(load, [name], { everyMs });
}

function mayPass(error: unknown): boolean {
  return !(error instanceof ServiceError) || [0, 429, 503, 504].includes(error.status);
}
