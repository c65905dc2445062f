import fc from 'fast-check';

/** Every type that rpcgen can compile. */
export const SPECIFICATION = `
const NAME = 0x10;
const SLOTS = 03;
enum colour { RED = 2, YELLOW = 3, BLUE = -5 };
typedef opaque digest[5];
union paint switch (colour kind) { case RED: case YELLOW: unsigned hyper litres; default: void; };
union reply switch (int status) { case 0: string text<>; case -1: void; };
union maybe switch (bool known) { case TRUE: double level; case FALSE: void; };
struct link { int value; link *next; };
struct sample {
  int i; unsigned int u; hyper h; float f; double d; bool b; colour c; short s; unsigned char octet;
  digest fixed; opaque blob<>; string name<NAME>; int slots[SLOTS]; paint paints<4>; reply r; maybe m; link *list;
};
`;

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const double = fc.double({ noNaN: true });

export const samples = record({
  i: fc.integer(),
  u: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  h: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  f: fc.float({ noNaN: true }),
  d: double,
  b: fc.boolean(),
  c: fc.constantFrom('RED', 'YELLOW', 'BLUE'),
  s: fc.integer({ min: -32768, max: 32767 }),
  octet: fc.nat(255),
  fixed: fc.uint8Array({ minLength: 5, maxLength: 5 }),
  blob: fc.uint8Array(),
  name: fc.string({ maxLength: 16 }),
  slots: fc.array(fc.integer(), { minLength: 3, maxLength: 3 }),
  paints: fc.array(
    fc.oneof(
      record({ kind: fc.constantFrom('RED', 'YELLOW'), litres: fc.bigInt(0n, 2n ** 64n - 1n) }),
      fc.constant({ kind: 'BLUE' }),
    ),
    { maxLength: 4 },
  ),
  r: fc.oneof(record({ status: fc.constant(0), text: fc.string({ unit: 'grapheme' }) }), fc.constant({ status: -1 })),
  m: fc.oneof(record({ known: fc.constant(true), level: double }), fc.constant({ known: false })),
  list: fc.array(fc.integer()).map((values) => values.reduce((next, value) => ({ value, next }), null)),
});
