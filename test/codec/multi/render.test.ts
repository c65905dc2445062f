import { describe, expect, it } from 'vitest';
import { glyphFromRows } from '../../../codec/multi/font.ts';
import { builtInFonts, renderMulti, signProfile } from '../../../codec/multi/index.ts';

const font = (number, characterSpacing, lineSpacing, drawings) => ({
  number,
  name: '',
  height: Object.values(drawings)[0].length,
  characterSpacing,
  lineSpacing,
  glyphs: new Map(Object.entries(drawings).map(([letter, rows]) => [letter.charCodeAt(0), glyphFromRows(rows)])),
});
const fonts = [font(1, 1, 1, { A: ['##'], B: ['#'], C: ['#.'] }), font(2, 2, 2, { A: ['#', '#'] })];
const arrow = {
  number: 1,
  name: '',
  width: 2,
  height: 1,
  type: 'monochrome1bit',
  transparent: true,
  transparentColor: [0],
  bitmap: Uint8Array.of(0x40),
};
const sign = (options = {}) =>
  signProfile({
    width: 9,
    height: 5,
    fonts,
    graphics: [arrow],
    defaults: { lineJustification: 'left', pageJustification: 'top' },
    ...options,
  });

const LETTERS = { '0,0,0': '.', '255,180,0': '#', '255,0,0': 'r', '0,0,255': 'b' };
function picture({ width, height, rgb }) {
  const pixel = (i) => LETTERS[rgb.subarray(3 * i, 3 * i + 3).join()] ?? '?';
  return Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => pixel(y * width + x)).join(''),
  ).join(' ');
}
const draw = (text, options) => picture(renderMulti(text, sign(options)).pages[0].draw());
const line = (text, options) => draw(text, { height: 1, ...options });

describe('a line', () => {
  it.each([
    ['AB', '##.#.....'],
    ['[jl3]AB', '..##.#...'],
    ['[jl4]AB', '.....##.#'],
    ['[jl5]BBB', '#...#...#'],
    ['B[jl3]B[jl4]B', '#...#...#'],
    ['[sc3]BB[/sc]B', '#...#..#.'],
    ['B[sc4]B', '#...#....'],
    ['[sc0]BB', '##.......'],
    ['[hc41]', '##.......'],
    ['[cf1]B[cf0,0,255]B[cf]B', 'r.b.#....'],
    ['[pb5]C', '#bbbbbbbb'],
    ['C[cr1,1,3,1,1]', '#rr......'],
    ['[cr7,1,0,0,5][cf1][g1,7,1]', '......brb'],
    ['[tr4,1,4,1][jl4]B', '......#..'],
  ])('draws %s', (text, expected) => {
    expect(line(text)).toBe(expected);
  });
});

describe('a page', () => {
  it.each([
    ['B[nl]B', '#. .. #. .. ..'],
    ['[jp3]B[nl0]B', '.. #. #. .. ..'],
    ['[jp4]B', '.. .. .. .. #.'],
    ['[nl]B', '.. .. #. .. ..'],
    ['B[nl][jp3]B[nl][jp4]B', '#. .. #. .. #.'],
    ['B[nl][fo2]A', '#. .. .. #. #.'],
    ['[jp4]B[nl]', '.. .. .. .. #.'],
  ])('draws %s', (text, expected) => {
    expect(draw(text, { width: 2 })).toBe(expected);
  });

  it('sets two fonts on one baseline, apart by the mean of their spacings rounded up', () => {
    expect(draw('B[fo2]A', { width: 5, height: 2 })).toBe('...#. #..#.');
  });

  it('keeps to the modules of a character matrix', () => {
    const modules = { width: 8, height: 4, characterWidth: 2, characterHeight: 2 };
    expect(draw('[jl3]C[nl]CA', modules)).toBe('........ ..#..... ........ ..#.##..');
    for (const text of ['[sc1]', 'A[nl1]', '[tr2,1,2,2]']) {
      expect(() => draw(text, modules)).toThrow(expect.objectContaining({ fault: 'unsupportedTagValue' }));
    }
  });

  it('carries colour and justification to the next page, but not the text rectangle', () => {
    const { pages } = renderMulti('[tr1,1,4,1][jl4][cf1]B[np]B', sign({ height: 1 }));
    expect(pages.map((page) => picture(page.draw()))).toEqual(['...r.....', '........r']);
  });
});

it.each([
  ['AAAA', 'textTooBig', 3],
  ['B[nl]B[nl]B[nl]B', 'textTooBig', 15],
  ['AB[jl3]AB', 'textTooBig', 7],
  ['B[nl]B[jp3]B', 'textTooBig', 11],
  ['[tr1,1,9,1][fo2]A', 'textTooBig', 16],
  ['[g1,9,1]', 'textTooBig', 0],
  ['[jl4]B[jl2]B', 'tagConflict', 11],
  ['[jp4]B[jp2]B', 'tagConflict', 11],
  ['B[jl5]B', 'tagConflict', 6],
  ['B[fo9]', 'fontNotDefined', 1],
  ['[fo1,0000]', 'fontVersionID', 0],
  ['AZ[oops]', 'characterNotDefined', 1],
  ['[g2]', 'graphicNotDefined', 0],
  ['[g1,1,1,0000]', 'graphicID', 0],
  ['[tr5,1,6,1]', 'unsupportedTagValue', 0],
  ['[cf10]', 'unsupportedTagValue', 0],
  ['[f14]', 'unsupportedTagValue', 0],
  ['[ms1,1]', 'unsupportedTag', 0],
  ['[f3]', 'fieldDeviceNotExist', 0],
  ['[f5]', 'fieldDeviceError', 0],
  ['[np]'.repeat(6), 'tooManyPages', 20],
])('refuses %s as %s at %i', (text, fault, position) => {
  expect(() => renderMulti(text, sign(), { kph: null })).toThrow(expect.objectContaining({ fault, position }));
});

it('takes only the colours of its scheme', () => {
  expect(line('[pb1][cf0]B', { colorScheme: 'monochrome1bit', monochrome: [255, 0, 0] })).toBe('.rrrrrrrr');
  expect(() => line('[cf2]', { colorScheme: 'monochrome1bit' })).toThrow('no colour 2');
  expect(() => line('[cf1,2,3]', { colorScheme: 'colorClassic' })).toThrow('no colour 1,2,3');
});

it('reads a 24-bit graphic as blue, green, red', () => {
  const graphics = [{ ...arrow, type: 'color24bit', transparent: false, bitmap: Uint8Array.of(0, 0, 255, 255, 0, 0) }];
  expect(line('[g1]', { graphics })).toBe('rb.......');
});

describe('in time', () => {
  const film = (text, ...times) => {
    const message = renderMulti(text, sign({ width: 4, height: 1 }));
    return times.map((ms) => message.frameAt(ms)).map(({ frame, steadyMs }) => `${picture(frame)} ${steadyMs}`);
  };

  it('holds a single page for ever', () => {
    expect(film('[pt5o5]B', 700)).toEqual(['#... Infinity']);
  });

  it('turns pages with a dark gap', () => {
    expect(film('[pt20o5]B[np][pt10o0]A', 0, 2000, 2500, 3600)).toEqual([
      '#... 2000',
      '.... 500',
      '##.. 1000',
      '#... 1900',
    ]);
  });

  it('flashes only what is between the tags', () => {
    expect(film('[flt3o7]B[/fl]B', 0, 300, 1000)).toEqual(['#.#. 300', '..#. 700', '#.#. 300']);
    expect(film('[flo2t4]B', 0, 200)).toEqual(['.... 200', '#... 400']);
    expect(film('[flt0o5]B', 0)).toEqual(['#... Infinity']);
  });

  it('moves text round, or to its end and back to the start', () => {
    expect(film('[mvcl4,1,2,AB]', 0, 200, 400, 1000)).toEqual(['##.# 200', '#.#. 200', '.#.# 200', '##.# 200']);
    expect(film('[mvcr4,1,2,AB]', 0, 200)).toEqual(['##.# 200', '.##. 200']);
    expect(film('[mvl1l3,1,1,AB]', 0, 100, 200, 300)).toEqual(['##.. 100', '#.#. 100', '#.#. 100', '##.. 100']);
  });
});

it('fills in every field', () => {
  const sources = { localSeconds: Date.UTC(2026, 2, 8, 9, 5) / 1000, celsius: -5, kph: 100 };
  const text = (tag) => renderMulti(tag, signProfile(), sources).fields[0].text;
  expect(Array.from({ length: 13 }, (_, i) => text(`[f${i + 1}]`)).join('|')).toBe(
    ' 9:05|09:05| -5| 23|100|62|SUN|08|03|26|2026| 9:05 AM| 9:05 am',
  );
  expect(text('[f6,4]')).toBe('  62');
});

it('has all of printable ASCII in font 1, and capitals and digits in the others', () => {
  const lacking = (font, characters) =>
    [...characters].filter((character) => !font.glyphs.has(character.charCodeAt(0)));
  const [standard, ...others] = builtInFonts();
  expect(lacking(standard, String.fromCharCode(...Array.from({ length: 95 }, (_, i) => 32 + i)))).toEqual([]);
  expect(others.flatMap((font) => lacking(font, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 .,-/:'))).toEqual([]);
});

it('refuses an absurd face before allocating for it', () => {
  expect(() => renderMulti('', sign({ width: 65535, height: 65535 }))).toThrow('cannot draw a face');
});

it('refuses to paint a face over and over', () => {
  expect(() => renderMulti('[cr1,1,0,0,1]'.repeat(99), sign({ width: 1000, height: 500 }))).toThrow(
    'can paint at most',
  );
});
