import { BLACK } from '../../../../codec/multi/color.ts';
import { filledFrame, type Frame } from '../../../../codec/multi/paint.ts';
import type { Matrix } from '../../../../codec/multi/profile.ts';

// A line or character matrix has blank panel between its modules, which its pixels do not count.

export function columnWithGaps({ characterWidth }: Matrix, x: number): number {
  return characterWidth ? x + 2 * Math.floor(x / characterWidth) : x;
}

export function rowWithGaps({ characterHeight }: Matrix, y: number): number {
  return characterHeight ? y + 3 * Math.floor(y / characterHeight) : y;
}

export function frameWithGaps(sign: Matrix, { width, height, rgb }: Frame): Frame {
  const size = { width: columnWithGaps(sign, width - 1) + 1, height: rowWithGaps(sign, height - 1) + 1 };
  const spread = filledFrame(size, BLACK);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const at = rowWithGaps(sign, Math.floor(pixel / width)) * size.width + columnWithGaps(sign, pixel % width);
    spread.rgb.set(rgb.subarray(3 * pixel, 3 * pixel + 3), 3 * at);
  }
  return spread;
}
