import { type Font, type Glyph, glyphFromRows } from '../font.ts';
import { BOLD } from './bold.ts';
import { LARGE } from './large.ts';
import { NARROW } from './narrow.ts';
import type { Drawing } from './drawing.ts';
import { STANDARD } from './standard.ts';

let fonts: readonly Font[] | undefined;

/** Fonts 1 to 4. Three lines of any of the first three fill a face 27 pixels high, as do two lines of the fourth. */
export function builtInFonts(): readonly Font[] {
  return (fonts ??= [STANDARD, NARROW, BOLD, LARGE].map((drawing, i) => fontOf(drawing, i + 1)));
}

function fontOf({ strips, ...measures }: Drawing, number: number): Font {
  const glyphs = new Map<number, Glyph>();
  let height = 0;
  for (const [characters, picture] of strips) {
    const rows = picture
      .trim()
      .split('\n')
      .map((row) => row.trim().split(' '));
    height = rows.length;
    [...characters].forEach((character, i) =>
      glyphs.set(character.charCodeAt(0), glyphFromRows(rows.map((row) => row[i]))),
    );
  }
  return { ...measures, number, height, glyphs: new Map([...glyphs].sort(([a], [b]) => a - b)) };
}
