import { expect, it } from 'vitest';
import { builtInFonts, formatTfon, graphicFromImage, imageFromGraphic, parseTfon } from '../../../codec/multi/index.ts';

const HEAD = 'font_name: Tiny\nfont_number: 9\nchar_spacing: 1\nline_spacing: 2\n\n';

it('reads back every built-in font from its .tfon text', () => {
  for (const font of builtInFonts()) expect(parseTfon(formatTfon(font))).toEqual(font);
});

it('reads a font with other line ends, case and spacing', () => {
  const clean = `${HEAD}ch: 58 :\n@.\n.@\n`;
  expect(parseTfon(clean.toUpperCase().replace('TINY', 'Tiny').replaceAll('\n', '  \r\n'))).toEqual(parseTfon(clean));
});

it.each([
  [`${HEAD}ch: 65\n@@\n@\n`, 'line 8: this row has 1 pixels'],
  [`${HEAD}ch: 65\n@\nch: 66\n@\n@\n`, 'line 8: character 66 has 2 rows'],
  [`${HEAD}ch: 65\n@\nch: 65\n@\n`, 'line 8: character 65 is drawn twice'],
  [`${HEAD}ch: A\n@\n`, 'line 6: a character number must be'],
  [`${HEAD}ch: 65\n#\n`, 'line 7: expected'],
  [HEAD, 'no characters'],
  ['ch: 65\n@\n', 'no "char_spacing:" line'],
])('names the fault in a font file: %#', (text, message) => {
  expect(() => parseTfon(text)).toThrow(message);
});

it.each(['colorClassic', 'color24bit'])('keeps black apart from transparency in a %s graphic', (type) => {
  const image = { width: 3, height: 1, data: Uint8Array.of(0, 0, 0, 255, 0, 0, 0, 0, 255, 0, 0, 255) };
  expect(imageFromGraphic(graphicFromImage(image, { number: 1, name: '', type }))).toEqual(image);
});

it('lights the bright pixels of a 1-bit graphic', () => {
  const image = { width: 3, height: 1, data: Uint8Array.of(20, 20, 20, 255, 0, 0, 255, 255, 255, 255, 255, 0) };
  const graphic = graphicFromImage(image, { number: 1, name: '', type: 'monochrome1bit' });
  expect(graphic).toMatchObject({ bitmap: Uint8Array.of(0x40), transparent: true, transparentColor: [0] });
});
