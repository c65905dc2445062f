import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { glyphToRows } from '../../../../codec/multi/font.ts';
import { decodeImage, parseBdf } from '../../../../manager/kinds/sign/formats/index.ts';
import { describeNeeding } from '../../../support/needs.ts';
import { scratchFolder } from '../../../support/programs.ts';

const MAGICK = '/usr/bin/convert';
const X_FONT = '/usr/share/fonts/X11/misc/5x7.pcf.gz';

const BDF = `STARTFONT 2.1
FONTBOUNDINGBOX 3 4 -1 -1
CHARS 3
STARTCHAR j
ENCODING 106
DWIDTH 3 0
BBX 3 3 -1 -1
BITMAP
20
20
C0
ENDCHAR
STARTCHAR space
ENCODING 32
DWIDTH 2 0
BBX 0 0 0 0
BITMAP
ENDCHAR
STARTCHAR arrow
ENCODING 8594
ENDCHAR
ENDFONT
`;

const drawn = (font, code) => glyphToRows(font.glyphs.get(code), font.height);

it('sets BDF characters on their baseline, however the file is spaced', async () => {
  const font = await parseBdf(BDF, { number: 9 });
  expect([...font.glyphs.keys()]).toEqual([32, 106]);
  expect(drawn(font, 106)).toEqual(['....', '..@.', '..@.', '@@..']);
  const untidy = BDF.toLowerCase().replaceAll(' ', ' \t').replaceAll('\n', ' \r\n\r\n');
  expect(await parseBdf(untidy, { number: 9 })).toEqual(font);
});

it.each([
  ['ENDFONT', '', 'cut short'],
  ['C0\n', '', 'must have 3 rows'],
  ['C0', 'G0', 'hexadecimal'],
  ['BBX 3 3', 'BBX 3 99999', 'at most 255'],
  ['ENCODING 32', 'ENCODING 106', 'drawn twice'],
])('refuses a BDF font with %j changed to %j', async (from, to, reason) => {
  await expect(parseBdf(BDF.replace(from, to), { number: 9 })).rejects.toThrow(reason);
});

it('refuses a GIF that is huge, or whose first code refers to itself', async () => {
  const gif = (size, codes) =>
    Buffer.from(`474946383961${size}800000000000ffffff2c00000000${size}000202${codes}003b`, 'hex');
  expect([...(await decodeImage(gif('01000100', '4c01'))).data]).toEqual([255, 255, 255, 255]);
  await expect(decodeImage(gif('ffffffff', '4c01'))).rejects.toThrow('65535 by 65535');
  await expect(decodeImage(gif('08000100', 'b40d'))).rejects.toThrow('damaged');
});

describeNeeding([MAGICK], 'images that ImageMagick wrote', () => {
  const magick = (args, input) => execFileSync(MAGICK, args.split(' '), { input });
  const hole = '-alpha set -region 4x3+2+1 -alpha transparent +region';
  const visible = (data) => [...data].map((value, i) => (data[i | 3] ? value : 0));

  it.each([
    'bmp:-',
    '-monochrome bmp3:-',
    '-colors 12 -type palette bmp3:-',
    '-colors 99 -type palette -compress rle bmp3:-',
    `${hole} bmp:-`,
    `${hole} -define bmp3:alpha=true bmp3:-`,
    `${hole} -interlace gif gif:-`,
    'gif87:-',
  ])('reads %s as it does, and refuses half of the file', async (how) => {
    const file = magick(`rose: -resize 37x23! ${how}`);
    expect(visible((await decodeImage(file)).data)).toEqual(visible(magick('- -depth 8 rgba:-', file)));
    await expect(decodeImage(file.subarray(0, file.length >> 1))).rejects.toThrow('damaged');
  });
});

describeNeeding(['pcf2bdf', 'pbmtext', X_FONT], "one of X11's fonts", () => {
  it('sets text as Netpbm does', async () => {
    const bdf = execFileSync('pcf2bdf', [X_FONT]);
    const font = await parseBdf(bdf.toString('latin1'), { number: 9 });
    const glyphs = Array.from('Qgj 7', (character) => drawn(font, character.charCodeAt(0)));
    const rows = glyphs[0].map((_, y) => glyphs.map((glyph) => glyph[y]).join(''));
    const file = join(scratchFolder(), '5x7.bdf');
    writeFileSync(file, bdf);
    const pbm = execFileSync('pbmtext', ['-plain', '-nomargins', '-font', file, 'Qgj 7'], { encoding: 'latin1' });
    expect(rows).toEqual(pbm.trim().replaceAll('0', '.').replaceAll('1', '@').split('\n').slice(2));
  });
});
