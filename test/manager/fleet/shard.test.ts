import { expect, it } from 'vitest';
import { ownsLine, parseShard } from '../../../manager/fleet/shard.ts';
import { town } from './rig.ts';

const LINES = Array.from({ length: 2000 }, (_, i) => `udp://10.1.${i >> 8}.${i & 255}:161`);

function owner(line: string, count: number) {
  const owners = Array.from({ length: count }, (_, i) => i + 1).filter((number) => ownsLine({ number, count }, line));
  if (owners.length !== 1) throw new Error(`${line} has ${owners.length} owners`);
  return owners[0];
}

it('gives each line one owner, evenly, and moves lines only to a new shard', () => {
  const [three, four] = [3, 4].map((count) => LINES.map((line) => owner(line, count)));
  for (const number of [1, 2, 3, 4])
    expect(four.filter((each) => each === number).length / LINES.length).toBeCloseTo(0.25, 1);
  expect(new Set(four.filter((each, i) => each !== three[i]))).toEqual(new Set([4]));
});

it('divides lines as every release must', () => {
  // Worked out in Python, from SHA-256 and the published algorithm.
  expect(LINES.slice(0, 8).map((line) => owner(line, 10))).toEqual([4, 10, 5, 6, 5, 9, 10, 4]);
});

it('keeps the drops of a line together, however its address is spelt', () => {
  const { fleet } = town();
  const devices = [
    'pmpp+tcp://ts1:4001?drop=1',
    'PMPP+TCP://TS1:4001/?baud=9600&drop=2',
    'pmpp+tcp://ts1:4001?drop=3',
  ].map((address) => ({ name: address, address, kind: 'signal' }) as const);
  const sizes = [1, 2, 3, 4, 5].map((number) => fleet(devices, { shard: { number, count: 5 } }).devices.length);
  expect(sizes.sort()).toEqual([0, 0, 0, 0, 3]);
});

it('counts from 1, and takes 0 for the last', () => {
  expect(['1/3', '3/3', '0/3'].map((text) => parseShard(text).number)).toEqual([1, 3, 3]);
  for (const text of ['4/3', '0/0', '1', '-1/3', '1/9999']) expect(() => parseShard(text)).toThrow(/I\/N/);
});
