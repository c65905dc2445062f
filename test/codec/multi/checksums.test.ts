import { describe, expect, it } from 'vitest';
import { glyphFromRows } from '../../../codec/multi/font.ts';
import * as multi from '../../../codec/multi/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';

describe('the message CRC', () => {
  it.each([
    ['[jp3]TEST [fl]Flashing[/fl]', {}, 38393],
    ['[jp3]TEST [fl]Flashing[/fl]', { beacon: true }, 19936],
    ['[jp3]TEST [fl]Flashing[/fl]', { pixelService: true }, 7400],
    ['[pt30o0][pb][cf][jp3][jl3][fo220,B62F]TEST', {}, 7439],
  ])('of %s with %j has its low octet first', (text, flags, crc) => {
    expect(multi.messageCrc(text, flags)).toBe(crc);
  });

  it('refuses a character that needs more than one octet', () => {
    expect(() => multi.messageCrc('DON’T')).toThrow(
      expect.objectContaining({ fault: 'characterNotDefined', position: 3 }),
    );
  });
});

it("writes and reads the standard's example of an activation code", () => {
  const activation = { minutes: 267, priority: 55, memoryType: 4, number: 5, crc: 0x95f9, source: [103, 8, 9, 10] };
  expect(toHex(multi.encodeActivation(activation))).toBe('010B3704000595F96708090A');
  expect(multi.decodeActivation(fromHex('010B3704000595F96708090A'))).toEqual(activation);
});

it("gives the standard's example font its version ID, whatever the order of its characters", () => {
  const glyphs = new Map([
    [65, glyphFromRows(['.####.', '##..##', '##..##', '######', '##..##', '##..##', '##..##'])],
    [66, { width: 0, bitmap: new Uint8Array() }],
    [52, { width: 7, bitmap: fromHex('1C59346FE18300') }],
  ]);
  expect(toHex(glyphs.get(65)!.bitmap)).toBe('7B3CFFCF3CC0');
  expect(multi.fontVersionId({ number: 2, name: '', height: 7, characterSpacing: 1, lineSpacing: 3, glyphs })).toBe(
    0xed52,
  );
});

it.each([
  [3, 10, 6, 'monochrome1bit', false, [1], '84926308C248A170', 0xb95a],
  [4, 10, 6, 'monochrome1bit', false, [0], '84926308C248A170', 0xbff5],
  [4, 10, 6, 'monochrome1bit', false, [0], '84926308C248A17F00', 0xbff5],
  [5, 4, 4, 'colorClassic', true, [7], '01010101070701070701070701010101', 0x8fe0],
  [7, 2, 2, 'color24bit', true, [0, 255, 0], 'FFFFFFFF00FF00FF00FF00FF', 0x078d],
])(
  "gives the standard's example graphic %i its ID",
  (number, width, height, type, transparent, transparentColor, hex, id) => {
    const graphic = { number, name: '', width, height, type, transparent, transparentColor, bitmap: fromHex(hex) };
    expect(multi.graphicVersionId(graphic)).toBe(id);
  },
);

it('keeps the version IDs of the built-in fonts, which stored messages may name', () => {
  expect(multi.builtInFonts().map((font) => multi.fontVersionId(font).toString(16))).toMatchInlineSnapshot(`
    [
      "de7b",
      "c80c",
      "b93",
      "892e",
    ]
  `);
});
