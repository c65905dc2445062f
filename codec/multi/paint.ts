import type { Palette, Rgb } from './color.ts';
import { bitAt, type Glyph } from './font.ts';
import { graphicPixel } from './graphic.ts';
import type { Flash, Mark, MovingText, Page } from './marks.ts';

/** A picture of a sign's face. */
export interface Frame {
  readonly width: number;
  readonly height: number;
  /** Red, green and blue for each pixel, row by row from the top left. */
  readonly rgb: Uint8Array;
}

export function filledFrame({ width, height }: Omit<Frame, 'rgb'>, color: Rgb): Frame {
  const rgb = new Uint8Array(width * height * 3);
  if (color.some((part) => part > 0)) for (let at = 0; at < rgb.length; at++) rgb[at] = color[at % 3];
  return { width, height, rgb };
}

/** Draws a page as it looks `ms` after it came up. With no time, flashing text is lit and moving text at its start. */
export function paintPage(page: Page, sign: Omit<Frame, 'rgb'> & Palette, ms?: number): Frame {
  const frame = filledFrame(sign, page.background);
  for (const mark of page.marks) {
    const { flash } = mark.ink;
    if (!flash || ms === undefined || flashPhase(flash, ms).lit) paintMark(frame, mark, sign, ms ?? 0);
  }
  return frame;
}

/** How long a page keeps the look that it has at `ms`. */
export function steadyFor(page: Page, ms: number): number {
  let steady = Infinity;
  for (const { shape, ink } of page.marks) {
    if (ink.flash) steady = Math.min(steady, flashPhase(ink.flash, ms).leftMs);
    if (shape.kind === 'moving') steady = Math.min(steady, stepMs(shape) - (ms % stepMs(shape)));
  }
  return steady;
}

function flashPhase({ onMs, offMs, offFirst }: Flash, ms: number): { lit: boolean; leftMs: number } {
  const at = (ms + (offFirst ? onMs : 0)) % (onMs + offMs);
  return at < onMs ? { lit: true, leftMs: onMs - at } : { lit: false, leftMs: onMs + offMs - at };
}

function paintMark(frame: Frame, mark: Mark, palette: Palette, ms: number): void {
  const { shape, box, ink } = mark;
  if (shape.kind === 'glyph') return paintGlyph(frame, mark, shape.glyph, 0);
  if (shape.kind === 'moving') return paintMovingText(frame, mark, shape, ms);
  for (let y = 0; y < box.height; y++) {
    for (let x = 0; x < box.width; x++) {
      const color =
        shape.kind === 'fill' ? ink.color : graphicPixel(shape.graphic, y * box.width + x, ink.color, palette);
      if (color) setPixel(frame, box.x + x, box.y + y, color);
    }
  }
}

function paintGlyph(frame: Frame, { box, ink }: Mark, { width, bitmap }: Glyph, offset: number): void {
  for (let x = Math.max(0, -offset); x < Math.min(width, box.width - offset); x++) {
    for (let y = 0; y < box.height; y++) {
      if (bitAt(bitmap, y * width + x)) setPixel(frame, box.x + offset + x, box.y + y, ink.color);
    }
  }
}

function stepMs({ motion }: MovingText): number {
  return motion.interval * 100;
}

function paintMovingText(frame: Frame, mark: Mark, text: MovingText, ms: number): void {
  const { circular, leftward, width } = text.motion;
  const period = text.length + text.gap;
  const travelled = travelledAt(text, Math.floor(ms / stepMs(text)));
  const start = leftward ? -travelled : width - text.length + travelled;
  const paintAt = (left: number): void => {
    for (const { glyph, offset } of text.glyphs) paintGlyph(frame, mark, glyph, left + offset);
  };
  if (!circular) return paintAt(start);
  for (let left = (start % period) - period; left < width; left += period) paintAt(left);
}

function travelledAt({ motion, length, gap }: MovingText, steps: number): number {
  if (motion.circular) return (steps * motion.step) % (length + gap);
  const distance = Math.max(0, length - motion.width);
  const cycle = Math.ceil(distance / motion.step) + 1 + Math.ceil(motion.pause / motion.interval);
  return Math.min(distance, (steps % cycle) * motion.step);
}

function setPixel({ width, rgb }: Frame, x: number, y: number, color: Rgb): void {
  const at = 3 * (y * width + x);
  rgb[at] = color[0];
  rgb[at + 1] = color[1];
  rgb[at + 2] = color[2];
}
