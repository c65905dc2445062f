import { COLOR_SCHEMES, type ColorScheme } from '../../../../codec/multi/color.ts';
import { bitmapLength, canShow, type Graphic, graphicVersionId } from '../../../../codec/multi/graphic.ts';
import { checkFaceSize } from '../../../../codec/multi/render.ts';
import { fromOctets, toOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { DeviceError } from '../../../links/errors.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import {
  type Asset,
  checkChangeable,
  type Inventory,
  requireAsset,
  rewriteRow,
  type UploadResult,
  writeSomeRow,
} from './assets.ts';
import { nameOf, SignError } from './errors.ts';
import { moveRow, ROW_DATA } from './row-state.ts';
import { checkRange } from './store.ts';

const MAX_BLOCKS = 255;

/** A row of the graphic table, without its bitmap. */
export interface GraphicEntry extends Asset {
  readonly width: number;
  readonly height: number;
  readonly type: ColorScheme;
}

export async function listGraphics(client: Client): Promise<GraphicEntry[]> {
  return (await graphicInventory(client)).stored;
}

export async function graphicInventory(client: Client): Promise<Inventory<GraphicEntry>> {
  const count = await client.getOptional(dms.dmsGraphicMaxEntries);
  if (count === undefined)
    throw new SignError('not-found', 'the device has no graphic table; signs have one from NTCIP 1203 v02 on');
  const rows = rowsUpTo(count, 255);
  const statuses = await client.getOptional(rows.map((row) => at(dms.dmsGraphicStatus, row)));
  const inventory: Inventory<GraphicEntry> = { noun: 'graphic', stored: [], free: [] };
  const unlisted: number[] = [];
  for (const row of rows) {
    const status = nameOf(dms.dmsGraphicStatus, statuses[row - 1]);
    if (status === 'notUsed') inventory.free.push(row);
    else if (status) inventory.stored.push(await readEntry(client, row, status));
    else unlisted.push(row);
  }
  // Some signs have no instances in a row that is not used.
  inventory.free.push(...unlisted);
  return inventory;
}

async function readEntry(client: Client, row: number, status: string): Promise<GraphicEntry> {
  const [name, number = row, width = 0, height = 0, type = 1, versionId] = await client.getOptional([
    at(dms.dmsGraphicName, row),
    at(dms.dmsGraphicNumber, row),
    at(dms.dmsGraphicWidth, row),
    at(dms.dmsGraphicHeight, row),
    at(dms.dmsGraphicType, row),
    at(dms.dmsGraphicID, row),
  ]);
  const shape = { width, height, type: COLOR_SCHEMES[type - 1] ?? 'monochrome1bit' };
  return { row, number, name: name ? fromOctets(name) : '', status, versionId: versionId ?? null, ...shape };
}

export async function downloadGraphic(client: Client, number: number): Promise<Graphic> {
  return readGraphic(client, requireAsset(await graphicInventory(client), number));
}

export async function readGraphic(
  client: Client,
  { row, number, name, width, height, type }: GraphicEntry,
): Promise<Graphic> {
  checkFaceSize({ width, height });
  const bitmap = new Uint8Array(bitmapLength({ width, height, type }));
  const blockSize = await readBlockSize(client);
  for (const block of rowsUpTo(Math.ceil(bitmap.length / blockSize), MAX_BLOCKS)) {
    const start = (block - 1) * blockSize;
    const octets = await client.get(at(dms.dmsGraphicBlockBitmap, row, block));
    bitmap.set(octets.subarray(0, Math.min(blockSize, bitmap.length - start)), start);
  }
  const [enabled, color = [0]] = await client.getOptional([
    at(dms.dmsGraphicTransparentEnabled, row),
    at(dms.dmsGraphicTransparentColor, row),
  ]);
  return { number, name, width, height, type, bitmap, transparent: enabled === 1, transparentColor: [...color] };
}

/** Replaces the graphic that has this number, or else takes a free row. */
export async function uploadGraphic(client: Client, graphic: Graphic): Promise<UploadResult> {
  checkRange('the graphic number', graphic.number, 1, 255);
  checkRange("the graphic's height", graphic.height, 1, 255);
  checkRange("the length of the graphic's name", toOctets(graphic.name).length, 0, 64);
  const inventory = await graphicInventory(client);
  const blockSize = await readBlockSize(client);
  await checkFits(client, graphic, blockSize);
  const row = await writeSomeRow(client, inventory, graphic.number, (each) =>
    rewriteRow(client, at(dms.dmsGraphicStatus, each), () => writeGraphic(client, each, graphic, blockSize)),
  );
  const versionId = (await client.getOptional(at(dms.dmsGraphicID, row))) ?? null;
  return { row, versionId, expectedVersionId: graphicVersionId(graphic) };
}

export async function deleteGraphic(client: Client, number: number): Promise<void> {
  const inventory = await graphicInventory(client);
  const graphic = requireAsset(inventory, number);
  checkChangeable(inventory, graphic);
  await moveRow(client, at(dms.dmsGraphicStatus, graphic.row), 'notUsedReq', 'notUsed');
}

async function readBlockSize(client: Client): Promise<number> {
  const size = await client.get(dms.dmsGraphicBlockSize);
  if (size >= 1) return size;
  throw new DeviceError('bad-reply', `the sign gives a block size of ${size}`, { object: 'dmsGraphicBlockSize.0' });
}

/** Before anything is erased. */
async function checkFits(client: Client, graphic: Graphic, blockSize: number): Promise<void> {
  const [width, height, size, scheme = 0] = await client.getOptional([
    dms.vmsSignWidthPixels,
    dms.vmsSignHeightPixels,
    dms.dmsGraphicMaxSize,
    dms.dmsColorScheme,
  ]);
  if (width && height && (graphic.width > width || graphic.height > height)) {
    throw new SignError(
      'no-room',
      `the graphic is ${graphic.width} by ${graphic.height} pixels, and the face ${width} by ${height}`,
    );
  }
  const colorScheme = COLOR_SCHEMES[scheme - 1] ?? graphic.type;
  if (!canShow(colorScheme, graphic.type)) {
    throw new SignError('no-room', `a ${colorScheme} sign cannot show a ${graphic.type} graphic`);
  }
  const most = Math.min(size || Infinity, MAX_BLOCKS * blockSize);
  if (bitmapLength(graphic) > most) {
    throw new SignError('no-room', `the graphic takes ${bitmapLength(graphic)} octets, and the sign allows ${most}`);
  }
}

async function writeGraphic(client: Client, row: number, graphic: Graphic, blockSize: number): Promise<void> {
  await client.set(
    [
      [at(dms.dmsGraphicNumber, row), graphic.number],
      [at(dms.dmsGraphicName, row), graphic.name],
      [at(dms.dmsGraphicHeight, row), graphic.height],
      [at(dms.dmsGraphicWidth, row), graphic.width],
      [at(dms.dmsGraphicType, row), graphic.type],
      [at(dms.dmsGraphicTransparentEnabled, row), Number(graphic.transparent)],
      [at(dms.dmsGraphicTransparentColor, row), Uint8Array.from(graphic.transparentColor)],
    ],
    ROW_DATA,
  );
  for (const block of rowsUpTo(Math.ceil(bitmapLength(graphic) / blockSize), MAX_BLOCKS)) {
    const octets = graphic.bitmap.subarray((block - 1) * blockSize, block * blockSize);
    await client.set([[at(dms.dmsGraphicBlockBitmap, row, block), octets]], ROW_DATA);
  }
}
