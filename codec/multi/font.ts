import { signCrc, twoOctets } from './codes.ts';

/** One character. Its bitmap has a bit for each pixel, row by row, high bit first, with no padding between rows. */
export interface Glyph {
  readonly width: number;
  readonly bitmap: Uint8Array;
}

/** A row of fontTable with its characters (NTCIP 1203 5.4). */
export interface Font {
  readonly number: number;
  readonly name: string;
  readonly height: number;
  readonly characterSpacing: number;
  readonly lineSpacing: number;
  /** By character number. */
  readonly glyphs: ReadonlyMap<number, Glyph>;
  /** What the sign gives as fontVersionID. Where absent, it is computed. */
  readonly versionId?: number;
}

/** fontVersionID (5.4.2.7): the CRC of the OER encoding of FontVersionByteStream. */
export function fontVersionId(font: Font): number {
  const glyphs = [...font.glyphs].filter(([, { width }]) => width > 0).sort(([a], [b]) => a - b);
  const count = unsigned(glyphs.length);
  const head = [font.number, font.height, font.characterSpacing, font.lineSpacing, count.length, ...count];
  const characters = glyphs.flatMap(([code, { width, bitmap }]) => {
    const length = unsigned(bitmap.length);
    return [...twoOctets(code), width, ...(bitmap.length < 128 ? [] : [0x80 | length.length]), ...length, ...bitmap];
  });
  return signCrc(Uint8Array.from([...head, ...characters]));
}

function unsigned(value: number): number[] {
  return value < 256 ? [value] : twoOctets(value);
}

/** Bits past the end read as dark. */
export function bitAt(bitmap: Uint8Array, bit: number): number {
  return (bitmap[bit >> 3] >> (7 - (bit & 7))) & 1;
}

export function packBits(bits: readonly boolean[]): Uint8Array {
  const bitmap = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((lit, bit) => (bitmap[bit >> 3] |= lit ? 0x80 >> (bit & 7) : 0));
  return bitmap;
}

/** From rows of equal length in which `.` is dark and anything else is lit. */
export function glyphFromRows(rows: readonly string[]): Glyph {
  return { width: rows[0].length, bitmap: packBits(Array.from(rows.join(''), (pixel) => pixel !== '.')) };
}

export function glyphToRows({ width, bitmap }: Glyph, height: number): string[] {
  const pixel = (x: number, y: number): string => (bitAt(bitmap, y * width + x) ? '@' : '.');
  return Array.from({ length: height }, (_, y) => Array.from({ length: width }, (_, x) => pixel(x, y)).join(''));
}
