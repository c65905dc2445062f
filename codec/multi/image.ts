import { AMBER, type Color, type ColorScheme, nearestClassicColor, type Rgb } from './color.ts';
import { packBits } from './font.ts';
import { type Graphic, graphicPixel } from './graphic.ts';

/** Red, green, blue and alpha for each pixel, as PNG decoders and a canvas have them. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** How each type stores a colour, and the colours that may be borrowed to stand for transparency. */
const TYPES: Readonly<Record<ColorScheme, { code: (rgb: Rgb) => number; spares: number }>> = {
  monochrome1bit: { code: (rgb) => Number(Math.max(...rgb) >= 128), spares: 0 },
  monochrome8bit: { code: (rgb) => Math.max(...rgb), spares: 256 },
  colorClassic: { code: nearestClassicColor, spares: 10 },
  color24bit: { code: ([red, green, blue]) => (red << 16) | (green << 8) | blue, spares: 1 << 24 },
};

/** Pixels that are more than half clear become transparent. If the image uses every colour, so do the black ones. */
export function graphicFromImage(image: Image, about: Pick<Graphic, 'number' | 'name' | 'type'>): Graphic {
  const { width, height, data } = image;
  const { code, spares } = TYPES[about.type];
  const opaque = Array.from({ length: width * height }, (_, i) =>
    data[4 * i + 3] < 128 ? undefined : code([data[4 * i], data[4 * i + 1], data[4 * i + 2]]),
  );
  const used = new Set(opaque);
  const transparent = used.has(undefined);
  let spare = 0;
  while (transparent && spare < spares && used.has(spare)) spare++;
  if (spare === spares) spare = 0;

  const codes = opaque.map((value) => value ?? spare);
  const split = (value: number): Color =>
    about.type === 'color24bit' ? [value >> 16, (value >> 8) & 255, value & 255] : [value];
  const bitmap =
    about.type === 'monochrome1bit'
      ? packBits(codes.map(Boolean))
      : Uint8Array.from(codes.flatMap((value) => split(value).toReversed()));
  return { ...about, width, height, bitmap, transparent, transparentColor: split(spare) };
}

/** A monochrome graphic comes out amber. */
export function imageFromGraphic(graphic: Graphic): Image {
  const { width, height, type } = graphic;
  const data = new Uint8Array(4 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const color = graphicPixel(graphic, pixel, AMBER, { colorScheme: type });
    if (color) data.set([...color, 255], 4 * pixel);
  }
  return { width, height, data };
}
