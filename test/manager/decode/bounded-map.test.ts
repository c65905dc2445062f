import { expect, it } from 'vitest';
import { BoundedMap } from '../../../manager/decode/bounded-map.ts';

it('keeps what is in use, stays within its bound, and hands over all that it drops', () => {
  const dropped: number[] = [];
  const map = new BoundedMap<number, number>(10, (value) => dropped.push(value));
  for (let key = 0; key < 100; key++) {
    map.set(key, key);
    expect(map.get(0)).toBe(0);
    expect(map.values().length).toBeLessThanOrEqual(20);
  }
  expect([map.take(91), map.take(91), map.get(50)]).toEqual([91, undefined, undefined]);
  expect([...dropped, ...map.values(), 91].sort((a, b) => a - b)).toEqual([...Array(100).keys()]);
});
