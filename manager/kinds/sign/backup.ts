import type { Font, Glyph } from '../../../codec/multi/font.ts';
import { bitmapLength } from '../../../codec/multi/graphic.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Column, Index, MibObject, Oid } from '../../../mibs/model.ts';
import { arcsOf } from '../../../mibs/oid.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import type { Client } from '../../client/client.ts';
import { at } from '../../client/objects.ts';
import type { Reading } from '../../client/values.ts';
import { isDeviceError } from '../../links/errors.ts';
import type { BackupRules, RowIndex, SheetValue, StagedTable } from '../rule-model.ts';
import { rewriteRow } from './dialogs/assets.ts';
import { SignError, whyInvalid } from './dialogs/errors.ts';
import { emptyUnmanaged, refreshId, writeManaged, writeUnmanaged } from './dialogs/font-rows.ts';
import { checkMaker, listFonts } from './dialogs/fonts.ts';
import { listGraphics } from './dialogs/graphics.ts';
import { moveRow } from './dialogs/row-state.ts';
import { MEMORY, multiOf } from './dialogs/slots.ts';
import { sweep } from '../../dialogs/sweep.ts';

// The tables of a sign that stand behind a state machine (NTCIP 1203 4.3). A backup holds their finished rows.

/** A sign of v01 has no status. Permanent rows cannot be written, so they are left out. */
const FINISHED = [null, 'readyForUse', 'inUse', 'unmanaged'];

const ASSET = { rowOf: ([row]: Index): RowIndex => [row], isRefusal };

const FONTS: StagedTable = {
  ...ASSET,
  status: dms.fontStatus,
  columns: [dms.fontNumber, dms.fontName, dms.fontHeight, dms.fontCharSpacing, dms.fontLineSpacing],
  parts: [dms.characterWidth, dms.characterBitmap],
  async read(client) {
    if (!(await has(client, dms.numFonts))) return [];
    const rows = (await listFonts(client)).filter(({ status }) => FINISHED.includes(status)).map(({ row }) => row);
    const widths = await sweep(client, instancesOf([dms.characterWidth], rows));
    const drawn = widths.filter(({ value }) => value !== 0);
    const codes = drawn.map(({ oid }) => arcsOf(oid).slice(-2));
    return [
      ...drawn,
      ...(await readCells(client, [dms.characterBitmap], codes)),
      ...(await readRows(client, FONTS, rows)),
    ];
  },
  async rewrite(client, row, fill, cells = []) {
    const font = fontOf(cells);
    await checkMaker(client, font?.number);
    const managed = await has(client, dms.fontStatus);
    try {
      if (managed) return await rewriteAsset(client, FONTS, row, fill);
      await emptyUnmanaged(client, row[0]);
      await fill?.();
      if (font) await refreshId(client, row[0], font);
    } catch (error) {
      if (!font || !isDeviceError(error, 'refused')) throw error;
      // An upload is slower, but does without the columns that some makes refuse.
      const omitted = await (managed ? writeManaged : writeUnmanaged)(client, row[0], font);
      if (omitted.length > 0) throw new SignError('no-room', 'the sign has no place for this character');
    }
  },
};

const GRAPHICS: StagedTable = {
  ...ASSET,
  status: dms.dmsGraphicStatus,
  columns: [
    dms.dmsGraphicNumber,
    dms.dmsGraphicName,
    dms.dmsGraphicHeight,
    dms.dmsGraphicWidth,
    dms.dmsGraphicType,
    dms.dmsGraphicTransparentEnabled,
    dms.dmsGraphicTransparentColor,
  ],
  parts: [dms.dmsGraphicBlockBitmap],
  async read(client) {
    if (!(await has(client, dms.dmsGraphicMaxEntries))) return [];
    const graphics = (await listGraphics(client)).filter(({ status }) => FINISHED.includes(status));
    const rows = graphics.map(({ row }) => row);
    const readings = await readRows(client, GRAPHICS, rows);
    for (const graphic of graphics) {
      const blocks = Math.ceil(bitmapLength(graphic) / Math.max(1, await client.get(dms.dmsGraphicBlockSize)));
      const root = `${dms.dmsGraphicBlockBitmap.oid}.${graphic.row}`;
      readings.push(...(await sweep(client, [root], { rows: blocks })));
    }
    return readings;
  },
  rewrite: (client, row, fill) => rewriteAsset(client, GRAPHICS, row, fill),
};

const MESSAGES: StagedTable = {
  status: dms.dmsMessageStatus,
  columns: [
    dms.dmsMessageMultiString,
    dms.dmsMessageOwner,
    dms.dmsMessageBeacon,
    dms.dmsMessagePixelService,
    dms.dmsMessageRunTimePriority,
  ],
  parts: [],
  // A message is validated against the fonts, graphics and defaults.
  late: true,
  isRefusal,
  rowOf: ([memory, ...rest]) => [memory, ...rest],
  faultOf: ([memory]) =>
    memory === MEMORY.changeable
      ? undefined
      : `a backup holds only changeable messages, whose index begins with ${MEMORY.changeable}`,
  async read(client) {
    const statuses = await sweep(client, [`${dms.dmsMessageStatus.oid}.${MEMORY.changeable}`]);
    const valid = statuses.filter(({ value }) => labelOf(dms.dmsMessageStatus.syntax, Number(value)) === 'valid');
    const rows = valid.map(({ oid }) => arcsOf(oid).slice(-2));
    return readRows(client, MESSAGES, rows);
  },
  async rewrite(client, row, fill) {
    const status = at(dms.dmsMessageStatus, ...row);
    await moveRow(client, status, 'notUsedReq', 'notUsed');
    if (!fill) return;
    await moveRow(client, status, 'modifyReq', 'modifying');
    await fill();
    if ((await moveRow(client, status, 'validateReq', 'valid', 'error')) === 'valid') return;
    throw await whyInvalid(client, multiOf(await client.get(at(dms.dmsMessageMultiString, ...row))));
  },
};

export const SIGN_BACKUP: BackupRules = {
  tables: [FONTS, GRAPHICS, MESSAGES],
  // A sign of v01 has no other default colours.
  mirrors: [dms.defaultBackgroundColor, dms.defaultForegroundColor].map((object) => ({
    object,
    of: dms.defaultBackgroundRGB,
  })),
  // Going to manual control takes over the present level (NTCIP 1203 5.8.1).
  companions: [{ object: dms.dmsIllumManLevel, of: dms.dmsIllumControl }],
};

/** The font in a row's cells, unless they lack a part of it. */
function fontOf(cells: readonly SheetValue[]): Font | undefined {
  const values = new Map(cells.map(({ oid, value }) => [oid, value]));
  const heading = FONTS.columns.map(({ oid }) => cells.find(({ object }) => object.oid === oid)?.value);
  const [number, name, height, characterSpacing, lineSpacing] = heading;
  if (typeof number !== 'number' || !(name instanceof Uint8Array) || typeof height !== 'number') return undefined;
  const glyphs = new Map<number, Glyph>();
  for (const { oid, object, value } of cells) {
    if (object.oid !== dms.characterWidth.oid) continue;
    const [row, code] = arcsOf(oid).slice(-2);
    const bitmap = values.get(`${dms.characterBitmap.oid}.${row}.${code}`);
    if (!(bitmap instanceof Uint8Array)) return undefined;
    glyphs.set(code, { width: Number(value), bitmap });
  }
  const spacings = { characterSpacing: Number(characterSpacing ?? 0), lineSpacing: Number(lineSpacing ?? 0) };
  return { number, name: fromOctets(name), height, ...spacings, glyphs };
}

function isRefusal(error: unknown): error is SignError {
  return error instanceof SignError;
}

async function rewriteAsset(
  client: Client,
  table: StagedTable,
  row: RowIndex,
  fill?: () => Promise<void>,
): Promise<void> {
  const status = at(table.status, ...row);
  if (fill) await rewriteRow(client, status, fill);
  else await moveRow(client, status, 'notUsedReq', 'notUsed');
}

async function has(client: Client, { oid }: MibObject): Promise<boolean> {
  return (await sweep(client, [oid], { rows: 1 })).length > 0;
}

function instancesOf(columns: readonly Column[], rows: readonly (number | Index)[]): Oid[] {
  return rows.flatMap((row) => columns.map(({ oid }) => [oid, row].flat().join('.')));
}

/** Of those columns that the sign has. */
async function readRows(client: Client, table: StagedTable, rows: readonly (number | Index)[]): Promise<Reading[]> {
  if (rows.length === 0) return [];
  const roots = table.columns.map(({ oid }) => oid);
  const found = new Set((await sweep(client, roots, { rows: 1 })).map(({ object }) => object?.oid));
  const columns = table.columns.filter(({ oid }) => found.has(oid));
  return readCells(client, columns, rows);
}

async function readCells(
  client: Client,
  columns: readonly Column[],
  rows: readonly (number | Index)[],
): Promise<Reading[]> {
  return (await client.read(instancesOf(columns, rows), { probe: false })).map((outcome) => {
    if (outcome.error) throw outcome.error;
    return outcome;
  });
}
