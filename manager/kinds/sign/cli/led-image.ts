import { InputError } from '../../../../codec/errors.ts';
import type { Image } from '../../../../codec/multi/image.ts';
import type { Matrix } from '../../../../codec/multi/profile.ts';
import type { RenderedPage } from '../../../../codec/multi/render.ts';
import { columnWithGaps, rowWithGaps } from './module-gaps.ts';

const MAX_IMAGE_PIXELS = 1 << 24;

/** In pixels of the sign. */
const BORDER = 3;

/** The grey of an unlit LED. */
const UNLIT = 34;

/** Draws pages as round LEDs on a black panel, with the gaps that a sign has between its modules. */
export function ledImage(pages: readonly Pick<RenderedPage, 'draw'>[], sign: Matrix, scale: number): Image {
  const bare = scale === 1;
  const border = bare ? 0 : BORDER;
  const left = (x: number): number => (bare ? x : border + columnWithGaps(sign, x));
  const top = (y: number): number => (bare ? y : border + rowWithGaps(sign, y));
  const width = (left(sign.width - 1) + 1 + border) * scale;
  const pageHeight = (top(sign.height - 1) + 1 + border) * scale;
  const height = pageHeight * pages.length;
  if (width * height > MAX_IMAGE_PIXELS) {
    throw new InputError('too-large', `the image would be ${width} by ${height} pixels; use a smaller --scale`);
  }

  const data = new Uint8Array(4 * width * height).map((_, at) => (at % 4 === 3 ? 255 : 0));
  const led = ledShape(scale);
  pages.forEach((page, number) => {
    const { rgb } = page.draw();
    for (let pixel = 0; pixel < sign.width * sign.height; pixel++) {
      const color = rgb.subarray(3 * pixel, 3 * pixel + 3);
      const lit = bare || color.some((part) => part > 0);
      const corner =
        (number * pageHeight + top(Math.floor(pixel / sign.width)) * scale) * width + left(pixel % sign.width) * scale;
      led.forEach((cover, i) => {
        const at = 4 * (corner + Math.floor(i / scale) * width + (i % scale));
        for (let part = 0; part < 3; part++) data[at + part] = (lit ? color[part] : UNLIT) * cover;
      });
    }
  });
  return { width, height, data };
}

/** How much of each image pixel a round LED covers. Too small to look round, it is square. */
function ledShape(scale: number): number[] {
  const centre = (scale - 1) / 2;
  return Array.from({ length: scale * scale }, (_, i) => {
    const distance = Math.hypot((i % scale) - centre, Math.floor(i / scale) - centre);
    return scale < 3 ? 1 : Math.min(1, Math.max(0, 0.46 * scale + 0.5 - distance));
  });
}
