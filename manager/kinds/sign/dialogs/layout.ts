import { type Color, COLOR_SCHEMES, type Rgb, toRgb, USUAL_COLORS } from '../../../../codec/multi/color.ts';
import { LINE_JUSTIFICATIONS, PAGE_JUSTIFICATIONS } from '../../../../codec/multi/parse.ts';
import { type Matrix, type MultiDefaults, signProfile } from '../../../../codec/multi/profile.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { nameOf, SignError } from './errors.ts';
import { listFonts } from './fonts.ts';

/** Bounds for guessing the lines of a sign that does not give their height. */
const MOST_LINES = 6;
const LEAST_LINE_HEIGHT = 7;

const DEFAULTS = [
  dms.defaultFont,
  dms.defaultJustificationLine,
  dms.defaultJustificationPage,
  dms.defaultFlashOn,
  dms.defaultFlashOff,
  dms.defaultPageOnTime,
  dms.defaultPageOffTime,
  dms.defaultForegroundRGB,
  dms.defaultBackgroundRGB,
] as const;

const DEFAULTS_AT_ACTIVATION = [
  dms.defaultFontActivate,
  dms.defaultJustificationLineActivate,
  dms.defaultJustificationPageActivate,
  dms.defaultFlashOnActivate,
  dms.defaultFlashOffActivate,
  dms.defaultPageOnTimeActivate,
  dms.defaultPageOffTimeActivate,
  dms.defaultForegroundRGBActivate,
  dms.defaultBackgroundRGBActivate,
] as const;

/** A sign of v01 has no colour scheme, and uses the classic colours. */
export async function readMatrix(client: Client): Promise<Matrix & { readonly maxPages: number }> {
  const [width, height, characterWidth = 0, characterHeight = 0, scheme = 0, lit, maxPages, type] =
    await client.getOptional([
      dms.vmsSignWidthPixels,
      dms.vmsSignHeightPixels,
      dms.vmsCharacterWidthPixels,
      dms.vmsCharacterHeightPixels,
      dms.dmsColorScheme,
      dms.monochromeColor,
      dms.dmsMaxNumberPages,
      dms.dmsSignType,
    ]);
  if (!width || !height) throw new SignError('not-a-sign', 'the device gives no size in pixels; is it a matrix sign?');
  const colorScheme = COLOR_SCHEMES[scheme - 1] ?? 'colorClassic';
  const monochrome: Rgb | undefined =
    lit && (lit[0] || lit[1] || lit[2]) && lit.length >= 3 ? [lit[0], lit[1], lit[2]] : undefined;
  const modules = { characterWidth: Math.max(0, characterWidth), characterHeight: Math.max(0, characterHeight) };
  const inLines = /vms(Char|Line)/i.test(nameOf(dms.dmsSignType, type) ?? '');
  if (inLines && modules.characterHeight === 0) modules.characterHeight = await lineHeight(client, height);
  return { width, height, ...modules, colorScheme, monochrome, maxPages: maxPages || 255 };
}

/** Some makers give 0 for a sign that is built of lines. Lines divide the face evenly, and the default font fits one. */
async function lineHeight(client: Client, faceHeight: number): Promise<number> {
  const [number, count] = await client.getOptional([dms.defaultFont, dms.numFonts]);
  const font = count ? (await listFonts(client)).find((each) => each.number === number) : undefined;
  for (let lines = MOST_LINES; lines > 1; lines--) {
    const height = faceHeight / lines;
    if (Number.isInteger(height) && height >= (font?.height || LEAST_LINE_HEIGHT)) return height;
  }
  return faceHeight;
}

/** With `active`, those that the current message was activated with, where the sign keeps them. */
export async function readDefaults(client: Client, matrix: Matrix, active: boolean): Promise<MultiDefaults> {
  const kept = active && (await client.getOptional(dms.defaultFontActivate)) !== undefined;
  const [font, line = 0, page = 0, flashOn, flashOff, pageOn, pageOff, foreground, background] =
    await client.getOptional(kept ? DEFAULTS_AT_ACTIVATION : DEFAULTS);
  const usual = signProfile({ fonts: [] }).defaults;
  const colors = USUAL_COLORS[matrix.colorScheme];
  const color = (octets: Uint8Array | undefined, otherwise: Color): Color =>
    octets && toRgb([...octets], matrix) ? [...octets] : otherwise;
  const tenths = (time: number | undefined, least: number, otherwise: number): number =>
    time !== undefined && time >= least ? time : otherwise;
  return {
    font: font ?? usual.font,
    lineJustification: LINE_JUSTIFICATIONS[line - 2] ?? usual.lineJustification,
    pageJustification: PAGE_JUSTIFICATIONS[page - 2] ?? usual.pageJustification,
    flashOn: tenths(flashOn, 0, usual.flashOn),
    flashOff: tenths(flashOff, 0, usual.flashOff),
    pageOn: tenths(pageOn, 1, usual.pageOn),
    pageOff: tenths(pageOff, 0, usual.pageOff),
    foreground: color(foreground, colors.foreground),
    background: color(background, colors.background),
  };
}
