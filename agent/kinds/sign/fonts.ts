import { type Font, fontVersionId } from '../../../codec/multi/font.ts';
import { builtInFonts } from '../../../codec/multi/fonts/built-in.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import { Draft, grid, Refusal, type Registry, type Values } from '../../../mibs/registry/index.ts';
import type { DeviceContext } from '../../device/device.ts';
import { type AssetTable, checkEditable, checkNumberFree, editable, statusHandler } from './assets.ts';
import { FONT_LAYOUT_KEY, hasFirstFontLayout } from './memory.ts';
import { FONT_CHARACTERS, FONT_ROWS, readFont, rowsUpTo, STATE } from './profile.ts';
import type { Sign } from './sign.ts';

const NO_OCTETS = new Uint8Array();

/**
 * IRIS stores its fonts from row 3 upwards, and its older versions from the last row downwards. Neither passes over a
 * permanent row, so built-in fonts 3 and 4 stand between. These are the pairs of rows that have changed numbers.
 */
const SWAPS = [
  [3, 21],
  [4, 22],
] as const;

/** The number that a row has at the factory, and the row that a number has. */
function swapped(n: number): number {
  return SWAPS.find((pair) => pair.some((each) => each === n))?.find((each) => each !== n) ?? n;
}

const fontRows = (sign: Sign): number => sign.fontRows;

const FONTS: AssetTable = {
  noun: 'font',
  rows: FONT_ROWS,
  status: dms.fontStatus,
  number: dms.fontNumber,
  inUse: (sign) => sign.player.rendered?.fonts,
  erase: ({ storage }, values, row) => eraseFont(values, row, hasFirstFontLayout(storage) ? row : swapped(row)),
};

/** NTCIP 1203 5.4. */
export function serveFonts(registry: Registry<Sign>): void {
  registry
    .scalar(dms.numFonts, fontRows)
    .scalar(dms.maxFontCharacters, () => FONT_CHARACTERS)
    .scalar(dms.fontMaxCharacterSize, maxCharacterOctets)
    .rule(({ storage }, change) => {
      if (change.positionOf(dms.fontStatus) > 0 && !hasFirstFontLayout(storage)) change.save(FONT_LAYOUT_KEY, 2);
    });

  registry
    .table(grid(fontRows))
    .indexes(dms.fontIndex)
    .stored(
      dms.fontNumber,
      editable(FONTS, (_, number, [row], { values }) => checkNumberFree(FONTS, values, row, number)),
    )
    .stored(dms.fontName, editable(FONTS))
    .stored(
      dms.fontHeight,
      editable(FONTS, ({ face }, height, [row], { values }) => {
        checkSize('height', height, face.characterHeight, face.height);
        // 5.4.2.4
        if (height !== values.get(dms.fontHeight, [row])) eraseCharacters(values, row);
      }),
    )
    .stored(
      dms.fontCharSpacing,
      editable(FONTS, ({ face }, spacing) => checkSize('spacing', spacing, 0, face.width)),
    )
    .stored(
      dms.fontLineSpacing,
      editable(FONTS, ({ face }, spacing) => checkSize('spacing', spacing, 0, face.height)),
    )
    .column(dms.fontVersionID, ({ values }, [row]) =>
      values.get(dms.fontStatus, [row]) === STATE.notUsed ? 0 : fontVersionId(readFont(values, row)),
    )
    .column(dms.fontStatus, statusHandler(FONTS));

  serveCharacters(registry);
}

/** A font that is not used shows no characters, which spares a walk some twelve thousand empty instances. */
function serveCharacters(registry: Registry<Sign>): void {
  const shown = <V>({ values }: Sign, row: number, value: V): V | undefined =>
    values.get(dms.fontStatus, [row]) === STATE.notUsed ? undefined : value;
  registry
    .table(grid(fontRows, FONT_CHARACTERS))
    .column(dms.characterNumber, (sign, [row, code]) => shown(sign, row, code))
    .column(dms.characterWidth, {
      get: (sign, index) => shown(sign, index[0], sign.values.get(dms.characterWidth, index)),
      check({ face }, width, index, change) {
        checkEditable(FONTS, index, change);
        checkSize('width', width, face.characterWidth, face.width);
        change.values.put(dms.characterWidth, width, index);
      },
      durable: () => true,
    })
    .column(dms.characterBitmap, {
      get: (sign, index) => shown(sign, index[0], sign.values.get(dms.characterBitmap, index)),
      check(sign, bitmap, index, change) {
        checkEditable(FONTS, index, change);
        const limit = maxCharacterOctets(sign);
        if (bitmap.length > limit) throw new Refusal('wrongLength', `a character can have at most ${limit} octets`);
        change.values.put(dms.characterBitmap, bitmap, index);
      },
      durable: () => true,
    });
}

export function putFactoryFonts(values: Draft): void {
  for (const row of rowsUpTo(FONT_ROWS)) values.put(dms.fontNumber, swapped(row), [row]);
  for (const font of builtInFonts()) putPermanentFont(values, swapped(font.number), font);
}

/** A sign's values, with each built-in font in the row that it had when the sign's state was begun. */
export function withFontRowsOf({ values, storage }: DeviceContext): Values {
  if (!hasFirstFontLayout(storage)) return values;
  const draft = new Draft(values);
  for (const [row, other] of SWAPS) {
    if (values.get(dms.fontStatus, [row]) === STATE.notUsed && values.get(dms.fontStatus, [other]) === STATE.permanent)
      putPermanentFont(draft, row, readFont(values, other));
  }
  return draft.toValues();
}

/** Gives a sign a font that managers cannot change, in a row from 1 to 32. It replaces a permanent font of that number. */
export function putPermanentFont(values: Draft, row: number, font: Font): void {
  for (const other of rowsUpTo(FONT_ROWS)) {
    if (values.get(dms.fontStatus, [other]) !== STATE.permanent || values.get(dms.fontNumber, [other]) !== font.number)
      continue;
    eraseFont(values, other, other);
    values.put(dms.fontStatus, STATE.notUsed, [other]);
  }
  eraseCharacters(values, row);
  putFont(values, row, font);
  values.put(dms.fontStatus, STATE.permanent, [row]);
}

function putFont(values: Draft, row: number, font: Font): void {
  values.put(dms.fontNumber, font.number, [row]);
  values.put(dms.fontName, toOctets(font.name), [row]);
  values.put(dms.fontHeight, font.height, [row]);
  values.put(dms.fontCharSpacing, font.characterSpacing, [row]);
  values.put(dms.fontLineSpacing, font.lineSpacing, [row]);
  for (const [code, { width, bitmap }] of font.glyphs) {
    values.put(dms.characterWidth, width, [row, code]);
    values.put(dms.characterBitmap, bitmap, [row, code]);
  }
}

function eraseFont(values: Draft, row: number, number: number): void {
  eraseCharacters(values, row);
  putFont(values, row, { number, name: '', height: 0, characterSpacing: 0, lineSpacing: 0, glyphs: new Map() });
}

function eraseCharacters(values: Draft, row: number): void {
  for (const code of rowsUpTo(FONT_CHARACTERS)) {
    const index = [row, code];
    if (values.get(dms.characterWidth, index) > 0) values.put(dms.characterWidth, 0, index);
    if (values.get(dms.characterBitmap, index).length > 0) values.put(dms.characterBitmap, NO_OCTETS, index);
  }
}

/** Where a sign is built of modules, only their size or 0 will do. */
function checkSize(what: string, pixels: number, module: number, face: number): void {
  if (module && pixels && pixels !== module) throw Refusal.badValue(`on this sign the ${what} must be ${module}`);
  if (pixels > face) throw Refusal.badValue(`on this sign the ${what} can be at most ${face}`);
}

function maxCharacterOctets({ face }: Sign): number {
  return Math.min(512, Math.ceil((face.width * face.height) / 8));
}
