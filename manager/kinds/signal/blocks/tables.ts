import { fromOctets } from '../../../../codec/text/octets.ts';
import * as blocks from '../../../../mibs/encoding/asc-blocks.ts';
import type { AscBlock, BlockRow, Selection, Span } from '../../../../mibs/encoding/asc-blocks.ts';
import { moduleMake } from '../../../../mibs/generated/ntcip1201.ts';
import { ascBlockErrorStatus } from '../../../../mibs/generated/ntcip1202.ts';
import { isDatabaseObject, type MibObject, type Oid } from '../../../../mibs/model.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import { misfitOf, sameValue } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import type { Reading } from '../../../client/values.ts';
import { type Progress, sweep } from '../../../dialogs/sweep.ts';
import { isDeviceError } from '../../../links/errors.ts';
import type { Download } from '../../rule-model.ts';
import { BLOCK_OCTETS, isBadValue, readingsOf, tellingCell, Uploader } from './transfer.ts';

// Whole tables by block, for backup and restore. A block is used only once it has agreed with the objects themselves.

/** A block's own requests cost about as much as this many values that go by name. */
const OVERHEAD = 12;
/** About this many values in a block cost as much as one by name. */
const DENSITY = 30;

interface Table {
  readonly selection: Selection;
  /** Row by row, with a cell for each field of the block. */
  readonly cells: readonly (readonly Reading[])[];
  /** The positions of the fields that were asked for, and that the device has. */
  readonly fields: readonly number[];
}

export async function uploadObjects(
  client: Client,
  objects: readonly MibObject[],
  onProgress?: (progress: Progress) => void,
): Promise<Reading[]> {
  const tables = await uploadTables(client, objects, onProgress);
  return tables.flatMap(({ cells, fields }) => cells.flatMap((row) => fields.map((f) => row[f])));
}

/** A download costs two uploads of its table, to learn the rest of each row and to read back, so it takes many changes. */
export async function planDownloads(client: Client, changes: readonly Reading[]): Promise<Download[]> {
  const worthwhile = blocks.ASC_BLOCKS.filter(({ fields }) => {
    const count = changes.filter(({ oid }) => fields.some((field) => isUnder(oid, field.oid))).length;
    return fields.every(isDatabaseObject) && count > 2 * (fields.length + OVERHEAD);
  });
  const wanted = new Map(changes.map(({ oid, value }) => [oid, value]));
  const tables = await uploadTables(
    client,
    worthwhile.flatMap(({ fields }) => fields),
  );
  return tables.flatMap(({ selection, cells, fields }) => {
    const indexes = blocks.indexesOf(selection);
    const rows = cells.map((row) => row.map((cell) => ({ ...cell, value: wanted.get(cell.oid) ?? cell.value })));
    // A value outside the MIB's range may have no encoding in a block.
    if (rows.some((row) => misfits(selection.block, row, fields))) return [];
    const changed = cells.map((row) => row.some(({ oid }) => wanted.has(oid)));

    /** For the changed rows among these, which differ in their last index alone. */
    const downloadsOf = (start: number, end: number): Download[] => {
      const [first, last] = [changed.indexOf(true, start), changed.lastIndexOf(true, end - 1)];
      if (first < 0 || first >= end) return [];
      const count = last - first + 1;
      const spans = indexes[first].map((row, i, all): Span => [row, i === all.length - 1 ? count : 1]);
      const part = rows.slice(first, last + 1);
      const values = part.map((row): BlockRow => row.map(({ value }) => value));
      const data = blocks.encodeBlock({ block: selection.block, spans }, values);
      if (data.length <= BLOCK_OCTETS) return [{ data, cells: part.flatMap((row) => fields.map((f) => row[f])) }];
      const middle = first + (count >> 1);
      return count === 1 ? [] : [...downloadsOf(first, middle), ...downloadsOf(middle, last + 1)];
    };
    const [, width] = selection.spans[selection.spans.length - 1];
    return rows.flatMap((_, r) => (r % width === 0 ? downloadsOf(r, r + width) : []));
  });
}

async function uploadTables(
  client: Client,
  objects: readonly MibObject[],
  onProgress?: (progress: Progress) => void,
): Promise<Table[]> {
  const oids = new Set(objects.map(({ oid }) => oid));
  const askedOf = ({ fields }: AscBlock): MibObject[] => fields.filter(({ oid, column }) => column && oids.has(oid));
  const candidates = blocks.ASC_BLOCKS.filter((block) => askedOf(block).length > 0);
  const selections = (await wholeTables(client, candidates)).filter((selection) => {
    const [rows, asked] = [blocks.indexesOf(selection).length, askedOf(selection.block).length];
    // A value of each column is read by name as well.
    return asked * (rows - 1) > OVERHEAD + (rows * selection.block.fields.length) / DENSITY;
  });
  const uploader = new Uploader(client);
  const tables: Table[] = [];
  for (const [done, selection] of selections.entries()) {
    onProgress?.({ stage: 'reading blocks', done, total: selections.length });
    try {
      const cells = readingsOf(client, selection, await uploader.read(selection));
      const fields = await confirm(client, selection.block, cells, askedOf(selection.block));
      if (fields) tables.push({ selection, cells, fields });
    } catch (error) {
      if (!isDeviceError(error) || !['refused', 'bad-reply', 'timeout'].includes(error.code)) throw error;
      // A device that is silent, or will not let this community choose a block, would be so for every other.
      const barred =
        error.code === 'refused' && error.place.object?.startsWith('ascBlockGetControl') && !isBadValue(error);
      if (barred || error.code === 'timeout') break;
    }
  }
  return tables;
}

/** Every row of those of the blocks that the device may have. */
async function wholeTables(client: Client, candidates: readonly AscBlock[]): Promise<Selection[]> {
  const quietly = { onFault: () => undefined };
  if (candidates.length === 0 || (await sweep(client, [ascBlockErrorStatus.oid], quietly)).length === 0) return [];
  const sizes = candidates.flatMap(({ extents }) => extents.filter((extent) => typeof extent !== 'number'));
  const found = await sweep(client, [moduleMake.oid, ...new Set(sizes.map(({ oid }) => oid))], quietly);
  const isKit = found.some(({ value }) => value instanceof Uint8Array && fromOctets(value) === 'ntcip-kit');
  return candidates.flatMap((block) => {
    const spans = block.extents.map((extent): Span => {
      const rows = typeof extent === 'number' ? extent : found.find(({ oid }) => isUnder(oid, extent.oid))?.value;
      return [1, typeof rows === 'number' ? rows : 0];
    });
    const fits = spans.every(([, count]) => count >= 1 && count <= blocks.LAST_ROW);
    return fits && (block.type === blocks.STANDARD_TYPE || isKit) ? { block, spans } : [];
  });
}

/**
 * Compares a table with the objects: the most telling cell of each column, and where the table begins and ends. It
 * gives the positions of the columns that the device has, or undefined if anything disagrees.
 */
async function confirm(
  client: Client,
  block: AscBlock,
  cells: Table['cells'],
  asked: readonly MibObject[],
): Promise<number[] | undefined> {
  // By get-next, since some devices are silent when asked for a column that they lack.
  const following = (fields: readonly number[], after: readonly Oid[]): Promise<Reading[]> =>
    sweep(
      client,
      fields.map((f) => block.fields[f].oid),
      { rows: 1, after },
    );
  const before = ({ oid }: Reading): Oid => oid.replace(/\d+$/, (row) => `${Number(row) - 1}`);
  const agree = (found: readonly Reading[], expected: readonly Reading[]): boolean =>
    found.every(({ oid, value }) => expected.some((cell) => cell.oid === oid && sameValue(cell.value, value)));

  const positions = asked.map((field) => block.fields.indexOf(field));
  const samples = positions.map((f) => tellingCell(cells, f));
  const found = await following(positions, samples.map(before));
  const fields = positions.filter((_, i) => found.some(({ oid }) => oid === samples[i].oid));
  if (fields.length === 0 || !agree(found, samples) || cells.some((row) => misfits(block, row, fields)))
    return undefined;

  const [f] = fields;
  const [first, last] = [cells[0][f], cells[cells.length - 1][f]];
  const ends = await following([f, f, f], [block.fields[f].oid, before(last), last.oid]);
  return ends.length === 2 && agree(ends, [first, last]) ? fields : undefined;
}

function misfits(block: AscBlock, row: readonly Reading[], fields: readonly number[]): boolean {
  return fields.some((f) => misfitOf(block.fields[f].syntax, row[f].value));
}
