import type { Font as BdfFont } from 'bdfparser';
import { InputError } from '../../../../codec/errors.ts';
import { type Font, type Glyph, packBits } from '../../../../codec/multi/font.ts';

// Adobe's Glyph Bitmap Distribution Format 2.1, which X11 and most bitmap font editors write.

export const MAX_BDF_BYTES = 16 * 1024 * 1024;
export const BDF_START = /^[ \t]*STARTFONT\b/im;

const MAX_PIXELS = 255;
const HEADINGS = /^(FONT|DWIDTH|FONTBOUNDINGBOX) /;
const PROPERTIES = /^(FONT_ASCENT|FONT_DESCENT|FAMILY_NAME|CHARSET_REGISTRY|CHARSET_ENCODING) /;

/** A character's box, from its origin on the baseline, with y upwards. */
interface Outline {
  readonly code: number;
  readonly advance: number;
  readonly width: number;
  readonly height: number;
  readonly left: number;
  readonly bottom: number;
  readonly rows: readonly string[];
}

function fault(reason: string, line?: number): InputError {
  return new InputError('bad-font', reason, { line });
}

/**
 * Takes characters 1 to 255, which are those that MULTI text can hold. Each keeps its whole cell, gaps included, so the
 * font's own spacings are 0 and a sign sets the text as X11 does. A cell grows where the character overhangs it.
 */
export async function parseBdf(
  text: string,
  { number, warn }: { number: number; warn?: (message: string) => void },
): Promise<Font> {
  if (text.length > MAX_BDF_BYTES) throw new InputError('too-large', 'a BDF font may have 16 MiB');
  const lines = tidy(text);
  const { Font: Parser } = await import('bdfparser');
  const { Readable } = await import('node:stream');
  const bdf = await new Parser().load_filelines(Readable.from(lines)[Symbol.asyncIterator]());
  const { props, headers } = bdf;
  const outlines = [...bdf.glyphs.keys()].sort((a, b) => a - b).map((code) => outlineOf(bdf, code));
  const inked = outlines.filter(({ width, height }) => width > 0 && height > 0);
  const boxBottom = headers?.fbbyoff ?? 0;
  const ascent = Number(props.font_ascent ?? (headers?.fbby ?? 0) + boxBottom);
  const descent = Number(props.font_descent ?? -boxBottom);
  const top = Math.max(ascent, ...inked.map(({ bottom, height }) => bottom + height));
  const height = top - Math.min(-descent, ...inked.map(({ bottom }) => bottom));
  if (!Number.isInteger(height)) throw fault('FONT_ASCENT, FONT_DESCENT and FONTBOUNDINGBOX must be whole numbers');
  if (height < 1 || height > MAX_PIXELS) throw fault(`the font is ${height} pixels high, and a sign's has 1 to 255`);
  const cells = outlines.map((outline) => [outline.code, cellOf(outline, top, height)] as const);
  const glyphs = new Map(cells.filter(([, { width }]) => width > 0));
  if (glyphs.size === 0) throw fault('none of the characters from 1 to 255 has any width');
  const charset = `${props.charset_registry}-${props.charset_encoding}`;
  if (props.charset_registry && !/^ISO(8859-1|10646-1|646.*)$/i.test(charset))
    warn?.(`the font is in ${charset}, and MULTI text in Latin-1, so some characters will show as others`);
  const family = props.family_name ? `${props.family_name} ${height}` : (headers?.fontname ?? '');
  const name = family.replace(/[^ -~]/gu, '_').slice(0, 64);
  return { number, name, height, characterSpacing: 0, lineSpacing: 0, glyphs };
}

/** The parser wants single spaces, capitals and a whole file, and writes to the console otherwise. */
function tidy(text: string): string[] {
  const head: string[] = [];
  const characters = new Map<number, string[]>();
  let open: { code: number; lines: string[] } | undefined;
  let ended = false;
  if (!BDF_START.test(text)) throw fault('this is not a BDF font, which starts with STARTFONT');
  for (const [i, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw
      .slice(0, 512)
      .trim()
      .replace(/\s+/g, ' ')
      .replace(/^\S+/, (word) => word.toUpperCase());
    const [key, value] = line.split(' ', 2);
    if (key === '' || key === 'COMMENT') continue;
    if (key === 'ENDFONT') {
      ended = !open;
      break;
    }
    if (key === 'STARTCHAR') {
      if (open) throw fault('the character before this one has no ENDCHAR', i + 1);
      open = { code: NaN, lines: ['STARTCHAR _'] };
    } else if (!open) {
      if (key === 'ENDCHAR') throw fault('this character has no STARTCHAR', i + 1);
      if (HEADINGS.test(line) || PROPERTIES.test(line)) head.push(line);
    } else if (key === 'ENDCHAR') {
      if (!Number.isInteger(open.code)) throw fault('this character has no number in an ENCODING line', i + 1);
      if (characters.has(open.code)) throw fault(`character ${open.code} is drawn twice`, i + 1);
      if (open.code >= 1 && open.code <= 255) characters.set(open.code, [...open.lines, key]);
      open = undefined;
    } else if (key === 'ENCODING') {
      open.code = /^-?\d+$/.test(value) ? Number(value) : NaN;
      open.lines.push(line);
    } else if (key !== 'VVECTOR') open.lines.push(line);
  }
  if (!ended) throw fault('the font is cut short: it does not end with ENDCHAR and ENDFONT');
  if (characters.size === 0) throw fault('the font has no characters numbered from 1 to 255');
  return [
    ...head.filter((line) => HEADINGS.test(line)),
    'STARTPROPERTIES 0',
    ...head.filter((line) => PROPERTIES.test(line)),
    'ENDPROPERTIES',
    `CHARS ${characters.size}`,
    ...[...characters.values()].flat(),
    'ENDFONT',
  ];
}

function outlineOf(bdf: BdfFont, code: number): Outline {
  const { bbw, bbh, bbxoff, bbyoff, dwx0, hexdata: rows = [] } = bdf.glyphbycp(code)?.meta ?? {};
  const sizes = [bbw, bbh, bbxoff, bbyoff, dwx0 ?? bdf.headers?.dwx0].map((size) => size ?? NaN);
  const [width, height, left, bottom, advance] = sizes;
  if (!sizes.every((size) => Math.abs(size) <= MAX_PIXELS) || width < 0 || height < 0)
    throw fault(`character ${code} needs a BBX and a DWIDTH, of at most 255 pixels`);
  const whole = rows.length === height && rows.every((row) => /^[\dA-F]+$/.test(row) && 4 * row.length >= width);
  if (width > 0 && height > 0 && !whole)
    throw fault(`the BITMAP of character ${code} must have ${height} rows of ${width} bits, in hexadecimal`);
  return { code, advance, width, height, left, bottom, rows };
}

function cellOf({ code, advance, width, height, left, bottom, rows }: Outline, top: number, cellHeight: number): Glyph {
  const inked = width > 0 && height > 0;
  const start = inked ? Math.min(0, left) : 0;
  const cellWidth = Math.max(advance, inked ? left + width : 0) - start;
  if (cellWidth > MAX_PIXELS) throw fault(`character ${code} is ${cellWidth} pixels wide, and a sign's has up to 255`);
  const bits = new Array<boolean>(cellWidth * cellHeight).fill(false);
  for (let y = 0; y < height; y++) {
    const corner = (top - bottom - height + y) * cellWidth + left - start;
    for (let x = 0; x < width; x++) bits[corner + x] = (parseInt(rows[y][x >> 2], 16) & (8 >> (x & 3))) !== 0;
  }
  return { width: cellWidth, bitmap: packBits(bits) };
}
