import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JsonWriter } from '../../../manager/fleet/json-writer.ts';

const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', 'x'.repeat(70_000)));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.nat(0xffffffff),
    fc.double(),
    fc.constantFrom(null, true, -0, -1, 2 ** 32, new Date(0)),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.string(), fc.option(tie('value'), { nil: undefined }), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

it('writes what JSON.stringify would, and leaves alone what has been taken', () => {
  const writer = new JsonWriter();
  const values = fc.sample(value, { seed: 1, numRuns: 500 });
  const taken = values.map((each) => writer.value(each).take());
  expect(taken.map(String)).toEqual(values.map((each) => JSON.stringify(each)));
});
