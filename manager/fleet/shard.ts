import { createHash } from 'node:crypto';
import { InputError } from '../../codec/errors.ts';

/** One of `count` parts of an inventory. */
export interface Shard {
  /** From 1. */
  readonly number: number;
  readonly count: number;
}

export const WHOLE: Shard = { number: 1, count: 1 };

const MAX_SHARDS = 1024;

/** Reads `I/N`. 0 stands for N, so that shards numbered from 0 also cover the whole inventory. */
export function parseShard(text: string): Shard {
  const [, number, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).map(Number);
  if (count >= 1 && count <= MAX_SHARDS && number <= count) return { number: number || count, count };
  throw new InputError('bad-option', `write a shard as I/N, such as 2/3, with I from 1 to N and N up to ${MAX_SHARDS}`);
}

/**
 * Jump consistent hashing (Lamping and Veach, 2014): a new shard takes an even share from each of the others, and
 * nothing else moves. Shards of different releases have to agree, so this must never change.
 */
export function ownsLine({ number, count }: Shard, line: string): boolean {
  if (count === 1) return true;
  let key = createHash('sha256').update(line).digest().readBigUInt64BE();
  let owner = 0;
  for (let next = 0; next < count;) {
    owner = next;
    key = BigInt.asUintN(64, key * 2862933555777941757n + 1n);
    next = Math.floor(((owner + 1) * 2 ** 31) / (Number(key >> 33n) + 1));
  }
  return owner + 1 === number;
}
