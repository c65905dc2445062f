import { type Color, type Palette, USUAL_COLORS } from './color.ts';
import type { Font } from './font.ts';
import { builtInFonts } from './fonts/built-in.ts';
import type { Graphic } from './graphic.ts';
import type { LineJustification, PageJustification } from './parse.ts';

/** The face of a sign, in pixels. */
export interface Matrix extends Palette {
  readonly width: number;
  readonly height: number;
  /** Of a module on a character matrix; otherwise 0. */
  readonly characterWidth: number;
  /** Of a module on a character or line matrix; otherwise 0. */
  readonly characterHeight: number;
}

/** What holds where a message has no tag to say otherwise (NTCIP 1203 5.5). Times are in tenths of a second. */
export interface MultiDefaults {
  readonly font: number;
  readonly foreground: Color;
  readonly background: Color;
  readonly lineJustification: LineJustification;
  readonly pageJustification: PageJustification;
  readonly flashOn: number;
  readonly flashOff: number;
  readonly pageOn: number;
  readonly pageOff: number;
}

/** All that decides how a sign draws a message. */
export interface SignProfile extends Matrix {
  readonly maxPages: number;
  readonly fonts: readonly Font[];
  readonly graphics: readonly Graphic[];
  readonly defaults: MultiDefaults;
}

/** A freeway sign of three lines. */
export const USUAL_MATRIX: Matrix = {
  width: 145,
  height: 27,
  characterWidth: 0,
  characterHeight: 0,
  colorScheme: 'color24bit',
};

export const USUAL_MAX_PAGES = 6;

export type ProfileOptions = Partial<Omit<SignProfile, 'defaults'>> & { readonly defaults?: Partial<MultiDefaults> };

/** A profile in which whatever is not given is as on the emulated sign. */
export function signProfile({ defaults, fonts = builtInFonts(), ...options }: ProfileOptions = {}): SignProfile {
  const sign = { ...USUAL_MATRIX, maxPages: USUAL_MAX_PAGES, graphics: [], ...options };
  const usual = { font: 1, flashOn: 5, flashOff: 5, pageOn: 30, pageOff: 0, ...USUAL_COLORS[sign.colorScheme] };
  return {
    ...sign,
    fonts,
    defaults: { ...usual, lineJustification: 'center', pageJustification: 'middle', ...defaults },
  };
}
