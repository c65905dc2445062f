import { InputError } from '../errors.ts';

const MILLISECONDS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 };

/** Milliseconds in `250ms`, `1.5s`, `5m`, `2h` or `30d`. A bare number means seconds. */
export function parseDuration(text: string): number {
  const match = /^(\d+(?:\.\d+)?|\.\d+)\s*(ms|s|min|m|h|d)?$/.exec(text.trim().toLowerCase());
  if (!match) throw new InputError('bad-duration', `"${text}" is not a duration; write it like 500ms, 2s, 5m or 1h`);
  return Math.round(Number(match[1]) * MILLISECONDS[match[2] ?? 's']);
}
