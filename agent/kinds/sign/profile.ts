import { type Color, COLOR_SCHEMES, toRgb, USUAL_COLORS } from '../../../codec/multi/color.ts';
import type { Font, Glyph } from '../../../codec/multi/font.ts';
import { bitmapLength, type Graphic } from '../../../codec/multi/graphic.ts';
import { LINE_JUSTIFICATIONS, PAGE_JUSTIFICATIONS } from '../../../codec/multi/parse.ts';
import { type Matrix, type MultiDefaults, type SignProfile, USUAL_MAX_PAGES } from '../../../codec/multi/profile.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Column } from '../../../mibs/model.ts';
import type { ValueReader, Values } from '../../../mibs/registry/index.ts';

// Reads fonts, graphics and defaults out of a sign's stored values, in the form that the renderer takes.

export const FONT_ROWS = 32;
export const FIRST_FONT_ROWS = 20;
export const FONT_CHARACTERS = 255;
export const GRAPHIC_ROWS = 20;
export const BLOCK_OCTETS = 512;

/** The states of a font. A graphic has the same ones, with the same numbers, apart from unmanaged. */
export const STATE = dms.fontStatus.syntax.labels;

export function isUsable(status: number): boolean {
  return status === STATE.readyForUse || status === STATE.permanent || status === STATE.unmanaged;
}

export function rowsUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}

export function readFont(values: ValueReader, row: number): Font {
  const glyphs = new Map<number, Glyph>();
  for (let code = 1; code <= FONT_CHARACTERS; code++) {
    const width = values.get(dms.characterWidth, [row, code]);
    if (width > 0) glyphs.set(code, { width, bitmap: values.get(dms.characterBitmap, [row, code]) });
  }
  return {
    number: values.get(dms.fontNumber, [row]),
    name: fromOctets(values.get(dms.fontName, [row])),
    height: values.get(dms.fontHeight, [row]),
    characterSpacing: values.get(dms.fontCharSpacing, [row]),
    lineSpacing: values.get(dms.fontLineSpacing, [row]),
    glyphs,
  };
}

export function readGraphicShape(values: ValueReader, row: number): Pick<Graphic, 'width' | 'height' | 'type'> {
  return {
    width: values.get(dms.dmsGraphicWidth, [row]),
    height: values.get(dms.dmsGraphicHeight, [row]),
    type: COLOR_SCHEMES[values.get(dms.dmsGraphicType, [row]) - 1],
  };
}

/** 5.12.7: whatever was never written is zeros. */
export function readGraphic(values: ValueReader, row: number): Graphic {
  const shape = readGraphicShape(values, row);
  const bitmap = new Uint8Array(bitmapLength(shape));
  for (let at = 0, block = 1; at < bitmap.length; at += BLOCK_OCTETS, block++) {
    bitmap.set(values.get(dms.dmsGraphicBlockBitmap, [row, block]).subarray(0, bitmap.length - at), at);
  }
  return {
    ...shape,
    bitmap,
    number: values.get(dms.dmsGraphicNumber, [row]),
    name: fromOctets(values.get(dms.dmsGraphicName, [row])),
    transparent: values.get(dms.dmsGraphicTransparentEnabled, [row]) === 1,
    transparentColor: [...values.get(dms.dmsGraphicTransparentColor, [row])],
  };
}

/** The stored colour, unless this face cannot make it, as when nothing was stored or the panel was changed. */
export function defaultColor(face: Matrix, stored: Uint8Array, role: 'foreground' | 'background'): Color {
  const fits = (stored.length === 3) === (face.colorScheme === 'color24bit') && toRgb([...stored], face);
  return fits ? [...stored] : USUAL_COLORS[face.colorScheme][role];
}

export function readDefaults(values: ValueReader, face: Matrix): MultiDefaults {
  return {
    font: values.get(dms.defaultFont),
    foreground: defaultColor(face, values.get(dms.defaultForegroundRGB), 'foreground'),
    background: defaultColor(face, values.get(dms.defaultBackgroundRGB), 'background'),
    lineJustification: LINE_JUSTIFICATIONS[values.get(dms.defaultJustificationLine) - 2],
    pageJustification: PAGE_JUSTIFICATIONS[values.get(dms.defaultJustificationPage) - 2],
    flashOn: values.get(dms.defaultFlashOn),
    flashOff: values.get(dms.defaultFlashOff),
    pageOn: values.get(dms.defaultPageOnTime),
    pageOff: values.get(dms.defaultPageOffTime),
  };
}

function readAssets(values: Values): Pick<SignProfile, 'fonts' | 'graphics'> {
  const usable = (status: Column<number>, count: number): number[] =>
    rowsUpTo(count).filter((row) => isUsable(values.get(status, [row])));
  return {
    fonts: usable(dms.fontStatus, FONT_ROWS).map((row) => readFont(values, row)),
    graphics: usable(dms.dmsGraphicStatus, GRAPHIC_ROWS).map((row) => readGraphic(values, row)),
  };
}

export function readProfile(values: Values, face: Matrix, defaults = readDefaults(values, face)): SignProfile {
  const { width, height, characterWidth, characterHeight, colorScheme, monochrome } = face;
  const matrix = { width, height, characterWidth, characterHeight, colorScheme, monochrome };
  return { ...matrix, ...values.derive(readAssets), maxPages: USUAL_MAX_PAGES, defaults };
}
