import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pointAt } from '../../../codec/multi/errors.ts';
import { MultiError, parseMulti, plainText, renderMulti, signProfile } from '../../../codec/multi/index.ts';

it.each([
  ['[CF255,0,9]', { tag: 'cf', color: [255, 0, 9] }],
  ['[pb]', { tag: 'pb', color: undefined }],
  ['[cr1,2,3,0,9]', { tag: 'cr', rectangle: { x: 1, y: 2, width: 3, height: 0 }, color: [9] }],
  ['[f12,8]', { tag: 'f', field: 12, width: 8 }],
  ['[flt3o7]', { tag: 'fl', on: 3, off: 7, offFirst: false }],
  ['[flo3t7]', { tag: 'fl', on: 7, off: 3, offFirst: true }],
  ['[flto]', { tag: 'fl', on: undefined, off: undefined }],
  ['[fo220,b62F]', { tag: 'fo', font: 220, versionId: 0xb62f }],
  ['[g4]', { tag: 'g', graphic: 4, x: 1, y: 1 }],
  ['[g4,5,6,00FF]', { tag: 'g', x: 5, y: 6, versionId: 255 }],
  ['[hc0100]', { tag: 'hc', code: 256 }],
  ['[jl5]', { tag: 'jl', justification: 'full' }],
  ['[jp4]', { tag: 'jp', justification: 'bottom' }],
  ['[mvl5r40,2,3,A,B]', { tag: 'mv', text: 'A,B', motion: { circular: false, pause: 5, leftward: false, width: 40 } }],
  ['[nl4]', { tag: 'nl', spacing: 4 }],
  ['[pto5]', { tag: 'pt', on: undefined, off: 5 }],
  ['[/ms1,x]', { tag: '/ms', argument: '1,x' }],
])('reads %s', (text, token) => {
  expect(parseMulti(text)).toMatchObject([token]);
});

it('reads doubled brackets as text, and keeps every position', () => {
  expect(parseMulti('[[A]][nl]B')).toMatchObject([
    { text: '[', position: 0 },
    { text: 'A', position: 2 },
    { text: ']', position: 3 },
    { tag: 'nl', position: 5 },
    { text: 'B', position: 9 },
  ]);
});

it.each([
  ['AB[xy]', 'unsupportedTag', 2],
  ['AB[nl', 'unsupportedTag', 2],
  ['A]B', 'unsupportedTag', 1],
  ['[]', 'unsupportedTag', 0],
  ['[green]', 'unsupportedTag', 0],
  ['A[jl1]', 'unsupportedTagValue', 1],
  ['[cf256]', 'unsupportedTagValue', 0],
  ['[cf1,2]', 'unsupportedTagValue', 0],
  ['[fo0]', 'unsupportedTagValue', 0],
  ['[fo1,ABC]', 'unsupportedTagValue', 0],
  ['[tr0,1,5,5]', 'unsupportedTagValue', 0],
  ['[hc0]', 'unsupportedTagValue', 0],
  ['[np2]', 'unsupportedTagValue', 0],
])('refuses %s as %s at %i', (text, fault, position) => {
  expect(() => parseMulti(text)).toThrow(expect.objectContaining({ fault, position }));
});

it('refuses a string longer than any sign takes', () => {
  expect(() => parseMulti('A'.repeat(65536))).toThrow('at most 65535');
});

it('gives the words of a message', () => {
  expect(plainText('[fo2][jl2]I-35[jl4]9 MIN[nl][nl][fl]SLOW[/fl][np]30[hcB0]')).toBe('I-35 9 MIN / SLOW // 30°');
  expect(plainText('A[oops')).toBe('A[oops');
});

it('points at a place past escaped characters, and shortens a long message', () => {
  expect(pointAt('A\nB', 2)).toBe('  A\\nB\n     ^');
  const [line, caret] = pointAt(`${'a'.repeat(500)}X${'b'.repeat(500)}`, 500).split('\n');
  expect([line[caret.length - 1], line.length < 100]).toEqual(['X', true]);
});

it('draws any mixture of tags, or refuses it at a place within it', () => {
  const names = [
    'cf',
    'pb',
    'cr',
    'f',
    'flt',
    'fo',
    'g',
    'hc',
    'jl',
    'jp',
    'mvcl',
    'mvlr',
    'nl',
    'np',
    'pt',
    'sc',
    'tr',
    '/fl',
  ];
  const tag = fc
    .tuple(fc.constantFrom(...names), fc.array(fc.oneof(fc.nat(5), fc.nat(160)), { maxLength: 5 }))
    .map(([name, values]) => `[${name}${values.join()}]`);
  const sign = signProfile();
  fc.assert(
    fc.property(fc.array(fc.oneof(tag, fc.string({ maxLength: 6 })), { maxLength: 5 }), fc.nat(), (parts, ms) => {
      const text = parts.join('');
      try {
        const { frame, steadyMs } = renderMulti(text, sign, { localSeconds: 0 }).frameAt(ms);
        return frame.rgb.length === 145 * 27 * 3 && steadyMs > 0;
      } catch (error) {
        return error instanceof MultiError && error.position < text.length;
      }
    }),
    { numRuns: 1000 },
  );
});
