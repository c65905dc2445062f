import type { Glyph } from '../../../codec/multi/font.ts';
import type { SignProfile } from '../../../codec/multi/profile.ts';

// A sign in the HTTP API, for the server and the page alike.

export type SignGlance = readonly [multi: string | null, errors: string | null];

type Hex<T extends { readonly bitmap: Uint8Array }> = Omit<T, 'bitmap'> & { readonly bitmap: string };

/** What `renderMulti` needs to draw a sign's face, with bitmaps in hexadecimal. */
export interface Face {
  /** With its fields filled in. */
  readonly multi: string;
  readonly approximate: boolean;
  readonly profile: Omit<SignProfile, 'fonts' | 'graphics'> & {
    readonly fonts: readonly (Omit<SignProfile['fonts'][number], 'glyphs'> & {
      readonly glyphs: readonly (readonly [code: number, glyph: Hex<Glyph>])[];
    })[];
    readonly graphics: readonly Hex<SignProfile['graphics'][number]>[];
  };
}
