import { InputError } from '../errors.ts';
import { BLACK } from './color.ts';
import { compose } from './compose.ts';
import type { FieldSources } from './fields.ts';
import type { Page } from './marks.ts';
import { filledFrame, type Frame, paintPage, steadyFor } from './paint.ts';
import type { SignProfile } from './profile.ts';

/** Several times the largest highway sign. */
export const MAX_FACE_PIXELS = 1 << 19;

export interface RenderedPage {
  /** How long it shows, and the dark gap after it. Neither applies to a message of one page. */
  readonly onMs: number;
  readonly offMs: number;
  /** The page as a still picture: flashing text lit, moving text at its start. */
  draw(): Frame;
}

/** A message laid out for one sign. Pixels are drawn only when asked for. */
export interface RenderedMessage {
  readonly pages: readonly RenderedPage[];
  /** The numbers of the fonts and graphics that it uses. */
  readonly fonts: ReadonlySet<number>;
  readonly graphics: ReadonlySet<number>;
  /** Its [f] tags in order, with what each shows. */
  readonly fields: readonly { readonly field: number; readonly text: string }[];
  /** The face `ms` after activation, and how long it stays so: for ever if nothing flashes, moves or turns. */
  frameAt(ms: number): { frame: Frame; steadyMs: number };
}

/** Lays a message out, or throws the `MultiError` that a sign would report for it (NTCIP 1203 section 6). */
export function renderMulti(multi: string, sign: SignProfile, sources: FieldSources = {}): RenderedMessage {
  checkFaceSize(sign);
  const { pages, ...uses } = compose(multi, sign, sources);
  return {
    ...uses,
    pages: pages.map((page) => ({ onMs: page.onMs, offMs: page.offMs, draw: () => paintPage(page, sign) })),
    frameAt: (ms) => frameAt(pages, sign, ms),
  };
}

export function checkFaceSize({ width, height }: Omit<Frame, 'rgb'>): void {
  if ([width, height].every((side) => Number.isInteger(side) && side > 0) && width * height <= MAX_FACE_PIXELS) return;
  const reason = `cannot draw a face of ${width} by ${height} pixels; it needs from 1 to ${MAX_FACE_PIXELS} of them`;
  throw new InputError('bad-face', reason);
}

function frameAt(pages: readonly Page[], sign: SignProfile, ms: number): { frame: Frame; steadyMs: number } {
  if (pages.length === 1) return { frame: paintPage(pages[0], sign, ms), steadyMs: steadyFor(pages[0], ms) };
  let at = ms % pages.reduce((sum, page) => sum + page.onMs + page.offMs, 0);
  let page = pages[0];
  for (page of pages) {
    if (at < page.onMs + page.offMs) break;
    at -= page.onMs + page.offMs;
  }
  if (at >= page.onMs) return { frame: filledFrame(sign, BLACK), steadyMs: page.onMs + page.offMs - at };
  return { frame: paintPage(page, sign, at), steadyMs: Math.min(steadyFor(page, at), page.onMs - at) };
}
