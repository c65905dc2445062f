import { type Font, fontVersionId } from '../../../codec/multi/font.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import { type Draft, grid, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import { type AssetTable, checkEditable, checkNumberFree, editable, statusHandler } from './assets.ts';
import { FONT_CHARACTERS, FONT_ROWS, readFont, rowsUpTo, STATE } from './profile.ts';
import type { Sign } from './sign.ts';

const NO_OCTETS = new Uint8Array();

const FONTS: AssetTable = {
  noun: 'font',
  rows: FONT_ROWS,
  status: dms.fontStatus,
  number: dms.fontNumber,
  inUse: (sign) => sign.player.rendered?.fonts,
  erase(_, values, row) {
    eraseCharacters(values, row);
    putFont(values, row, { number: row, name: '', height: 0, characterSpacing: 0, lineSpacing: 0, glyphs: new Map() });
  },
};

/** NTCIP 1203 5.4. */
export function serveFonts(registry: Registry<Sign>): void {
  registry
    .scalar(dms.numFonts, () => FONT_ROWS)
    .scalar(dms.maxFontCharacters, () => FONT_CHARACTERS)
    .scalar(dms.fontMaxCharacterSize, maxCharacterOctets);

  registry
    .table(grid(FONT_ROWS))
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
    .table(grid(FONT_ROWS, FONT_CHARACTERS))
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

/** Gives a sign a font that managers cannot change, in a row from 1 to 20. */
export function putPermanentFont(values: Draft, row: number, font: Font): void {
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
