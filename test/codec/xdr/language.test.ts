import { expect, it } from 'vitest';
import { toHex } from '../../../codec/text/hex.ts';
import { parseXdr } from '../../../codec/xdr/index.ts';
import { refusal } from '../other-encodings/support.ts';

const hexOf = (text: string, value, options = {}) => toHex(parseXdr(text, options).compile('t').encode(value));

it('reads definitions in any order, and inside one another', () => {
  const text = `struct t { struct { enum { A = N, B } e; } inner; union switch (u k) { case N: void; } choice; };
    typedef unsigned u; const N = M; const M = 010;`;
  expect(hexOf(text, { inner: { e: 'B' }, choice: { k: 8 } })).toBe('0000000900000008');
});

it('reads what rpcgen adds to the language', () => {
  const text = `%#include <rpc/types.h>\r\n%#define SIZE 2 /* octets */\r\n#include "base.x"
    #ifdef RPC_HDR\n it's skipped \n#if 1\n so is this \n#endif\n#else
    namespace n { struct t { struct base b; opaque o[SIZE]; u_int u[COUNT]; }; } // the type
    #endif
    program P { version V { void PING(void) = 0; } = 1; } = 0x20000001;`;
  const include = (file: string) => ({ file, text: 'struct base { unsigned long n; };' });
  expect(hexOf(text, { b: { n: 1 }, o: 'ABCD', u: [2] }, { include, constants: { COUNT: 1 } })).toBe(
    '00000001ABCD000000000002',
  );
});

it('follows a long chain of names', () => {
  const chain = Array.from({ length: 4000 }, (_, i) => `struct s${i} { s${i + 1} *next; };`).join('');
  expect(hexOf(`typedef s0 t; ${chain} typedef int s4000;`, { next: null })).toBe('00000000');
});

it.each([
  ['struct t {\n  int a\n};', 'a.x:3:1: expected ";", found "}"'],
  ['struct t { missing a; };', 'a.x:1:12: the type missing is not defined'],
  ['typedef int t[N];', 'the constant N is not defined'],
  ['typedef int t[-1];', 'lies outside 0..4294967295'],
  ['typedef int t[09];', '09 is no integer'],
  ['const t = 1; typedef int t;', 't is defined twice'],
  ['struct t { int a; int a; };', 'the name a is used twice'],
  ['typedef u t; typedef t u;', 'is defined as itself'],
  ['const A = B; const B = A; typedef int t[A];', 'is defined as itself'],
  ['union t switch (float f) { case 1: void; };', 'a discriminant is'],
  ['union t switch (t f) { case 1: void; };', 'a discriminant is'],
  ['union t switch (int k) { case 1: case 1: void; };', 'given twice'],
  ['enum e { A = 1 }; union t switch (e k) { case 2: void; };', 'no value of the discriminant'],
  ['typedef string t[3];', 'expected "<"'],
  ['struct t { int __proto__; };', 'expected a name'],
  ['/* open', 'never closed'],
  ['#ifdef A', 'no #endif'],
  ['#if A && B\n#endif', 'through cpp first'],
  ['#include "b.x"', 'cannot include'],
  ['typedef int u;', 'there is no type "t"; there are u'],
  [`typedef ${'struct { '.repeat(101)}`, 'nest deeper than 100'],
])('refuses a faulty specification (%#)', (text, reason) => {
  expect(refusal(() => parseXdr(text, { file: 'a.x' }).compile('t')).message).toContain(reason);
});

it('refuses a file that includes itself', () => {
  const text = '#include "a.x"';
  expect(refusal(() => parseXdr(text, { include: (file) => ({ file, text }) })).code).toBe('limit');
});
