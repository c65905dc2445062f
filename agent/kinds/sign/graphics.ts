import { COLOR_SCHEMES } from '../../../codec/multi/color.ts';
import { bitmapLength, canShow, graphicVersionId } from '../../../codec/multi/graphic.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Column } from '../../../mibs/model.ts';
import { grid, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import { initialValue } from '../../../mibs/syntax.ts';
import { type AssetTable, checkEditable, checkNumberFree, editable, statusHandler } from './assets.ts';
import { BLOCK_OCTETS, GRAPHIC_ROWS, isUsable, readGraphic, readGraphicShape, rowsUpTo, STATE } from './profile.ts';
import type { Sign } from './sign.ts';

/** As many as dmsGraphicMaxSize can count. */
const MAX_BLOCKS = Math.floor(65535 / BLOCK_OCTETS);

const DESCRIPTION_COLUMNS: readonly Column[] = [
  dms.dmsGraphicName,
  dms.dmsGraphicHeight,
  dms.dmsGraphicWidth,
  dms.dmsGraphicType,
  dms.dmsGraphicTransparentEnabled,
  dms.dmsGraphicTransparentColor,
];

const GRAPHICS: AssetTable = {
  noun: 'graphic',
  rows: GRAPHIC_ROWS,
  status: dms.dmsGraphicStatus,
  number: dms.dmsGraphicNumber,
  inUse: (sign) => sign.player.rendered?.graphics,
  erase(sign, values, row) {
    values.put(dms.dmsGraphicNumber, row, [row]);
    for (const column of DESCRIPTION_COLUMNS) values.put(column, initialValue(column), [row]);
    for (const block of rowsUpTo(blockCount(sign)))
      values.put(dms.dmsGraphicBlockBitmap, new Uint8Array(), [row, block]);
  },
  checkComplete(sign, values, row) {
    if (bitmapLength(readGraphicShape(values, row)) <= maxOctets(sign)) return;
    throw new Refusal('inconsistentValue', `a graphic can have at most ${maxOctets(sign)} octets`);
  },
};

/** NTCIP 1203 5.12. */
export function serveGraphics(registry: Registry<Sign>): void {
  registry
    .scalar(dms.dmsGraphicMaxEntries, () => GRAPHIC_ROWS)
    .scalar(dms.dmsGraphicNumEntries, (sign) => usedRows(sign).length)
    .scalar(dms.dmsGraphicMaxSize, maxOctets)
    .scalar(dms.availableGraphicMemory, (sign) => (GRAPHIC_ROWS - usedRows(sign).length) * maxOctets(sign))
    .scalar(dms.dmsGraphicBlockSize, () => BLOCK_OCTETS);

  registry
    .table(grid(GRAPHIC_ROWS))
    .indexes(dms.dmsGraphicIndex)
    .stored(
      dms.dmsGraphicNumber,
      editable(GRAPHICS, (_, number, [row], { values }) => checkNumberFree(GRAPHICS, values, row, number)),
    )
    .stored([dms.dmsGraphicName, dms.dmsGraphicTransparentColor], editable(GRAPHICS))
    .stored(dms.dmsGraphicTransparentEnabled, editable(GRAPHICS))
    .stored(
      dms.dmsGraphicHeight,
      editable(GRAPHICS, ({ face }, height) => checkFits(height, face.height)),
    )
    .stored(
      dms.dmsGraphicWidth,
      editable(GRAPHICS, ({ face }, width) => checkFits(width, face.width)),
    )
    .stored(dms.dmsGraphicType, editable(GRAPHICS, checkType))
    .column(dms.dmsGraphicID, ({ values }, [row]) =>
      isUsable(values.get(dms.dmsGraphicStatus, [row])) ? graphicVersionId(readGraphic(values, row)) : 0,
    )
    .column(dms.dmsGraphicStatus, statusHandler(GRAPHICS));

  registry
    .table(grid(GRAPHIC_ROWS, blockCount))
    .indexes(dms.dmsGraphicBitmapIndex, dms.dmsGraphicBlockNumber)
    .column(dms.dmsGraphicBlockBitmap, {
      get({ values }, index) {
        const block = new Uint8Array(BLOCK_OCTETS);
        block.set(values.get(dms.dmsGraphicBlockBitmap, index));
        return block;
      },
      check(_, block, index, change) {
        checkEditable(GRAPHICS, index, change);
        if (block.length > BLOCK_OCTETS) throw Refusal.badValue(`a block has at most ${BLOCK_OCTETS} octets`);
        change.values.put(dms.dmsGraphicBlockBitmap, block, index);
      },
      durable: () => true,
    });
}

function checkFits(pixels: number, face: number): void {
  if (pixels > face) throw Refusal.badValue(`the face has only ${face} pixels that way`);
}

function checkType({ face }: Sign, code: number): void {
  const type = COLOR_SCHEMES[code - 1];
  if (canShow(face.colorScheme, type)) return;
  throw Refusal.badValue(`a ${face.colorScheme} sign cannot show a ${type} graphic`);
}

/** Enough for a graphic that covers the face. */
function blockCount({ face }: Sign): number {
  const octets = bitmapLength({ width: face.width, height: face.height, type: face.colorScheme });
  return Math.min(MAX_BLOCKS, Math.ceil(octets / BLOCK_OCTETS));
}

function maxOctets(sign: Sign): number {
  return blockCount(sign) * BLOCK_OCTETS;
}

function usedRows({ values }: Sign): number[] {
  return rowsUpTo(GRAPHIC_ROWS).filter((row) => values.get(dms.dmsGraphicStatus, [row]) !== STATE.notUsed);
}
