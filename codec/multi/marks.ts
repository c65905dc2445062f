import type { Rgb } from './color.ts';
import type { Glyph } from './font.ts';
import type { Graphic } from './graphic.ts';
import type { Motion, Rectangle } from './parse.ts';

// A message after layout. Positions count from 0 and times are in milliseconds.

export interface Flash {
  readonly onMs: number;
  readonly offMs: number;
  readonly offFirst: boolean;
}

export interface MovingText {
  readonly kind: 'moving';
  readonly motion: Motion;
  readonly glyphs: readonly { readonly offset: number; readonly glyph: Glyph }[];
  /** Of the text, in pixels. */
  readonly length: number;
  /** Between the end of circular text and its next start. */
  readonly gap: number;
}

export type Shape =
  | { readonly kind: 'fill' }
  | { readonly kind: 'glyph'; readonly glyph: Glyph }
  | { readonly kind: 'graphic'; readonly graphic: Graphic }
  | MovingText;

export interface Ink {
  readonly color: Rgb;
  readonly flash: Flash | undefined;
}

/** One thing to draw, clipped to its box. */
export interface Mark {
  readonly shape: Shape;
  readonly box: Rectangle;
  readonly ink: Ink;
}

export interface Page {
  readonly onMs: number;
  readonly offMs: number;
  readonly background: Rgb;
  /** Later ones cover earlier ones. */
  readonly marks: readonly Mark[];
}
