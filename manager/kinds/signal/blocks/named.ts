import { InputError } from '../../../../codec/errors.ts';
import * as blocks from '../../../../mibs/encoding/asc-blocks.ts';
import type { AscBlock, Selection, Span } from '../../../../mibs/encoding/asc-blocks.ts';
import { ascBlockData, ascBlockErrorStatus } from '../../../../mibs/generated/ntcip1202.ts';
import { arcsOf, isUnder } from '../../../../mibs/oid.ts';
import { misfitOf, sameValue } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import type { Reading } from '../../../client/values.ts';
import { inTransaction } from '../../../dialogs/transaction.ts';
import { DeviceError, isDeviceError } from '../../../links/errors.ts';
import { badBlock, isBadValue, readingsOf, rowsIn, tellingCell, Uploader } from './transfer.ts';

// Blocks as people name them: `phase` or AscPhaseBlock, `split.1` for some rows, and ascBlockData for any block.

const STANDARD = blocks.ASC_BLOCKS.filter(({ type }) => type === blocks.STANDARD_TYPE);

export const BLOCK_NAMES = STANDARD.map(({ name }) => name);

const ERRORS = [
  'it has no such data type',
  'it has no such block',
  ...Array.from({ length: 10 }, () => 'it has no such row'),
  'the length is wrong',
  'the number of rows is wrong',
];

interface Named {
  /** Undefined for ascBlockData itself. */
  readonly block?: AscBlock;
  readonly index: readonly number[];
}

function parseName(text: string): Named | undefined {
  if (/^ascBlockData(\.0)?$/i.test(text) || isUnder(text, ascBlockData.oid)) return { index: [] };
  const [, stem, rows] = /^(?:asc)?(\w+?)(?:block)?((?:\.\d+)*)$/i.exec(text) ?? [];
  const block = STANDARD.find(({ name }) => name.toLowerCase() === stem?.toLowerCase());
  return block && { block, index: rows.split('.').slice(1).map(Number) };
}

export function isBlockName(text: string): boolean {
  return parseName(text) !== undefined;
}

function spansOf(block: AscBlock, index: readonly number[], name: string): Span[] {
  if (index.length > block.extents.length || index.some((row) => row < 1 || row > blocks.LAST_ROW)) {
    throw new InputError('bad-object', `the ${block.name} block has no such row`, { object: name });
  }
  return index.map((row) => [row, 1]);
}

export async function getBlock(client: Client, name: string): Promise<Reading[]> {
  const { block, index = [] } = parseName(name) ?? {};
  if (!block) return decode(client, await client.get(ascBlockData));
  const spans = spansOf(block, index, name);
  for (const extent of block.extents.slice(index.length)) {
    spans.push([1, Math.min(typeof extent === 'number' ? extent : await client.get(extent), blocks.LAST_ROW)]);
  }
  return (await readChecked(client, { block, spans })).flat();
}

/** A block of another layout may still decode, so a cell of each field is compared with its object. */
async function readChecked(client: Client, selection: Selection): Promise<Reading[][]> {
  const cells = readingsOf(client, selection, await explained(client, () => new Uploader(client).read(selection)));
  const samples = selection.block.fields.map((_, f) => tellingCell(cells, f));
  const held = await client.getOptional(samples);
  const misread = samples.find(({ value }, f) => held[f] !== undefined && !sameValue(value, held[f]));
  if (misread) throw badBlock(selection.block, `it disagrees with ${misread.name}`);
  return cells;
}

function decode(client: Client, data: Uint8Array): Reading[] {
  const block = blocks.blockOf(data);
  if (!block || data.length < blocks.headerLength(block)) {
    throw new DeviceError(
      'bad-reply',
      'the block that is selected is not a standard one; give its --schema and --type',
    );
  }
  const selection = blocks.decodeHeader(block, data);
  return readingsOf(client, selection, rowsIn(data, selection)).flat();
}

/** Reads the rows of these cells, and writes them back changed, all in one transaction. */
export async function setCells(client: Client, name: string, cells: readonly Reading[]): Promise<void> {
  const selections = new Map(
    cells.map((cell) => selectionOf(cell, name)).map((each) => [blocks.encodeHeader(each).join(), each]),
  );
  const wanted = new Map(cells.map(({ oid, value }) => [oid, value]));
  const downloads: Uint8Array[] = [];
  for (const selection of selections.values()) {
    const [row] = await readChecked(client, selection);
    downloads.push(blocks.encodeBlock(selection, [row.map(({ oid, value }) => wanted.get(oid) ?? value)]));
  }
  await inTransaction(client, async () => {
    for (const data of downloads) await download(client, data);
  });
}

function selectionOf({ name, oid, value }: Reading, blockName: string): Selection {
  const named = parseName(blockName);
  for (const block of named?.block ? [named.block] : STANDARD) {
    const field = block.fields.find((each) => isUnder(oid, each.oid));
    const index = field?.column ? arcsOf(oid).slice(arcsOf(field.oid).length) : [];
    if (!field || index.length < block.extents.length || named?.index.some((row, i) => row !== index[i])) continue;
    const misfit = misfitOf(field.syntax, value);
    if (misfit) throw new InputError('bad-value', misfit.reason, { object: name });
    return { block, spans: spansOf(block, index, name) };
  }
  throw new InputError('bad-object', `it is not a field of ${blockName}`, { object: name });
}

/** One set of ascBlockData, for which a transaction must be open. */
export function download(client: Client, data: Uint8Array): Promise<void> {
  return explained(client, () => client.set([[ascBlockData, data]], { idempotent: true }), blocks.blockOf(data));
}

/** Adds to a refusal what ascBlockErrorStatus says of it. */
async function explained<T>(client: Client, work: () => Promise<T>, block?: AscBlock): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!isDeviceError(error, 'refused') || !isBadValue(error)) throw error;
    const code = await client.getOptional(ascBlockErrorStatus);
    if (!code) throw error;
    const field = block?.fields[(code % 100) - 1]?.name ?? `field ${code % 100}`;
    const why =
      code > 100 ? `it does not take the ${field} of row ${Math.floor(code / 100)} of the block` : ERRORS[code - 1];
    const reason = `the device refused the block: ${why ?? 'its reason is not a standard one'} (ascBlockErrorStatus ${code})`;
    throw new DeviceError('refused', reason, { status: error.status, cause: error });
  }
}
