import { bitmapLength } from '../../../codec/multi/graphic.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Column, Index, MibObject, Oid } from '../../../mibs/model.ts';
import { arcsOf } from '../../../mibs/oid.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import type { Client } from '../../client/client.ts';
import { at } from '../../client/objects.ts';
import type { Reading } from '../../client/values.ts';
import { rewriteRow } from './dialogs/assets.ts';
import { whyInvalid } from './dialogs/errors.ts';
import { listFonts } from './dialogs/fonts.ts';
import { listGraphics } from './dialogs/graphics.ts';
import { moveRow, ROW_DATA } from './dialogs/row-state.ts';
import { MEMORY, multiOf } from './dialogs/slots.ts';
import { sweep } from '../../dialogs/sweep.ts';
import { indexOf, type Setting } from '../../backup/model.ts';

// The tables of a sign that stand behind a state machine (NTCIP 1203 4.3). A backup holds their finished rows.

type Row = [number, ...number[]];

export interface SignTable {
  readonly status: Column<number>;
  readonly columns: readonly Column[];
  /** The columns of the table of characters or blocks that belong to a row. */
  readonly parts: readonly Column[];
  read(client: Client): Promise<Reading[]>;
  /** Empties the row and, if given a way to fill it, brings it back to its finished state. */
  rewrite(client: Client, row: Row, fill?: () => Promise<void>): Promise<void>;
}

/** A sign of v01 has no status. Permanent rows cannot be written, so they are left out. */
const FINISHED = [null, 'readyForUse', 'inUse', 'unmanaged'];

export const FONTS: SignTable = {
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
  async rewrite(client, row, fill) {
    if (await has(client, dms.fontStatus)) return rewriteAsset(client, FONTS, row, fill);
    await client.set([[at(dms.fontHeight, ...row), 0]], ROW_DATA);
    await fill?.();
  },
};

export const GRAPHICS: SignTable = {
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

export const MESSAGES: SignTable = {
  status: dms.dmsMessageStatus,
  columns: [
    dms.dmsMessageMultiString,
    dms.dmsMessageOwner,
    dms.dmsMessageBeacon,
    dms.dmsMessagePixelService,
    dms.dmsMessageRunTimePriority,
  ],
  parts: [],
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

export const SIGN_TABLES: readonly SignTable[] = [FONTS, GRAPHICS, MESSAGES];

const BY_COLUMN = new Map(
  SIGN_TABLES.flatMap((table) => [...table.columns, ...table.parts].map(({ oid }) => [oid, table] as const)),
);

export function signTableOf({ oid }: MibObject): SignTable | undefined {
  return BY_COLUMN.get(oid);
}

/** The index of the font, graphic or message that a setting is part of. */
export function signRowOf(setting: Setting): Row {
  const [first, ...rest] = indexOf(setting);
  return signTableOf(setting.object) === MESSAGES ? [first, ...rest] : [first];
}

async function rewriteAsset(client: Client, table: SignTable, row: Row, fill?: () => Promise<void>): Promise<void> {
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
async function readRows(client: Client, table: SignTable, rows: readonly (number | Index)[]): Promise<Reading[]> {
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
