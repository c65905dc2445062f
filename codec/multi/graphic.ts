import { signCrc, twoOctets } from './codes.ts';
import { BLACK, type Color, COLOR_SCHEMES, type ColorScheme, type Palette, type Rgb, toRgb } from './color.ts';
import { bitAt } from './font.ts';

/** A row of dmsGraphicTable with its bitmap (NTCIP 1203 5.12). */
export interface Graphic {
  readonly number: number;
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly type: ColorScheme;
  readonly transparent: boolean;
  /** It counts towards the ID even when `transparent` is off. */
  readonly transparentColor: Color;
  /** Row by row. A 24-bit pixel is blue, green, red, in that order. */
  readonly bitmap: Uint8Array;
  /** What the sign gives as dmsGraphicID. Where absent, it is computed. */
  readonly versionId?: number;
}

const BITS_PER_PIXEL: Readonly<Record<ColorScheme, number>> = {
  monochrome1bit: 1,
  monochrome8bit: 8,
  colorClassic: 8,
  color24bit: 24,
};

export function bitmapLength({ width, height, type }: Pick<Graphic, 'width' | 'height' | 'type'>): number {
  return Math.ceil((width * height * BITS_PER_PIXEL[type]) / 8);
}

/** 5.12.6.6: every sign takes 1-bit graphics. A 24-bit sign knows the classic colours too. */
export function canShow(scheme: ColorScheme, type: ColorScheme): boolean {
  return type === 'monochrome1bit' || type === scheme || (type === 'colorClassic' && scheme === 'color24bit');
}

/** dmsGraphicID (5.12.6.7): the CRC of GraphicInfoList. */
export function graphicVersionId(graphic: Graphic): number {
  const { number, width, height, type, transparent, transparentColor } = graphic;
  const [first = 0, second = 0, third = 0] = type === 'color24bit' ? transparentColor : transparentColor.slice(0, 1);
  const size = [...twoOctets(height), ...twoOctets(width)];
  const head = [number, ...size, COLOR_SCHEMES.indexOf(type) + 1, transparent ? 1 : 0, first, second, third];
  const stream = new Uint8Array(head.length + bitmapLength(graphic));
  stream.set(head);
  stream.set(graphic.bitmap.subarray(0, bitmapLength(graphic)), head.length);
  const spareBits = -(width * height * BITS_PER_PIXEL[type]) & 7;
  stream[stream.length - 1] &= 0xff << spareBits;
  return signCrc(stream);
}

/** Undefined where the graphic is transparent. A 1-bit graphic takes the text colour (5.12.7). */
export function graphicPixel(graphic: Graphic, pixel: number, foreground: Rgb, palette: Palette): Rgb | undefined {
  const color = storedColor(graphic, pixel);
  if (graphic.transparent && color.every((part, i) => part === (graphic.transparentColor[i] ?? 0))) return undefined;
  if (graphic.type === 'monochrome1bit') return color[0] ? foreground : BLACK;
  return toRgb(color, { colorScheme: graphic.type, monochrome: palette.monochrome }) ?? BLACK;
}

function storedColor({ type, bitmap }: Graphic, pixel: number): Color {
  if (type === 'monochrome1bit') return [bitAt(bitmap, pixel)];
  if (type !== 'color24bit') return [bitmap[pixel] ?? 0];
  return [bitmap[3 * pixel + 2] ?? 0, bitmap[3 * pixel + 1] ?? 0, bitmap[3 * pixel] ?? 0];
}
