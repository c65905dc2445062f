import { InputError } from '../../../../codec/errors.ts';
import { toHex } from '../../../../codec/text/hex.ts';
import * as blocks from '../../../../mibs/encoding/asc-blocks.ts';
import type { AscBlock, BlockRow, Selection, Span } from '../../../../mibs/encoding/asc-blocks.ts';
import { ascBlockData, ascBlockErrorStatus, ascBlockGetControl } from '../../../../mibs/generated/ntcip1202.ts';
import { instanceOid, toRecord } from '../../../../mibs/registry/records.ts';
import { isNumeric, sameValue } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { internalsOf } from '../../../client/internals.ts';
import type { Reading } from '../../../client/values.ts';
import { DeviceError, isDeviceError } from '../../../links/errors.ts';

// Uploading blocks (NTCIP 1202 v02 Annex C.2): set ascBlockGetControl, then get ascBlockData.

/** What is left for a block of the 484 octets that every agent takes (RFC 1157 4). */
export const BLOCK_OCTETS = 380;
/** This crosses a 1200 bit/s line within the default timeout. */
const FIRST_OCTETS = 95;
const BITS_PER_OCTET = 10;
/** A share of the timeout. A block of twice the size takes less than twice as long. */
const QUICK = 0.4;
/** The value of ascBlockErrorStatus for a selection that the device cannot send in one response. */
const TOO_LONG = 14;

/** Reads rows in as many blocks as the device and the line need. */
export class Uploader {
  readonly #client: Client;
  #octets = FIRST_OCTETS;
  #mostOctets = BLOCK_OCTETS;

  constructor(client: Client) {
    this.#client = client;
  }

  async read(selection: Selection): Promise<BlockRow[]> {
    const { clock, address } = this.#client;
    const baud = 'baud' in address ? address.baud : undefined;
    const sendingMs = baud ? (1000 * BITS_PER_OCTET * BLOCK_OCTETS) / baud : 0;
    const { timeoutMs } = internalsOf(this.#client).session.timing;
    const total = blocks.indexesOf(selection).length;
    const rowOctets = usualOctets(selection.block);
    const rows: BlockRow[] = [];
    while (rows.length < total) {
      const piece = pieceOf(selection, rows.length, Math.max(1, Math.floor(this.#octets / rowOctets)));
      try {
        await this.#client.set([[ascBlockGetControl, blocks.encodeHeader(piece)]], { idempotent: true, check: false });
        const askedAt = clock.now();
        rows.push(...rowsIn(await this.#client.get(ascBlockData, { timeoutMs: timeoutMs + sendingMs }), piece));
        const quick = baud !== undefined || clock.now() - askedAt < QUICK * timeoutMs;
        if (quick) this.#octets = Math.min(2 * this.#octets, this.#mostOctets);
      } catch (error) {
        const count = blocks.indexesOf(piece).length;
        if (count === 1 || !(await this.#wasTooLong(error))) throw error;
        this.#octets = this.#mostOctets = (count * rowOctets) / 2;
      }
    }
    return rows;
  }

  async #wasTooLong(error: unknown): Promise<boolean> {
    if (!isDeviceError(error, 'refused')) return false;
    return (
      error.status === 'tooBig' || (isBadValue(error) && (await this.#client.get(ascBlockErrorStatus)) === TOO_LONG)
    );
  }
}

export function isBadValue({ status }: DeviceError): boolean {
  return status === 'badValue' || status === 'wrongValue' || status === 'inconsistentValue';
}

function usualOctets({ fields }: AscBlock): number {
  const sizes = fields.map(({ syntax: { base } }) => (isNumeric(base) ? 1.25 : base === 'OCTET STRING' ? 5 : 16));
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** As many rows after the first `done` as one header can name, up to `most`. */
function pieceOf({ block, spans }: Selection, done: number, most: number): Selection {
  const part = ([first, count]: Span, skip: number, take: number): Span => [first + skip, Math.min(take, count - skip)];
  if (spans.length < 2) return { block, spans: spans.map((span) => part(span, done, most)) };
  const [outer, inner] = spans;
  const [whole, begun] = [Math.floor(done / inner[1]), done % inner[1]];
  if (begun === 0 && most >= inner[1])
    return { block, spans: [part(outer, whole, Math.floor(most / inner[1])), inner] };
  return { block, spans: [part(outer, whole, 1), part(inner, begun, most)] };
}

/** The header is compared, as another manager may have chosen another block in between. */
export function rowsIn(data: Uint8Array, selection: Selection): BlockRow[] {
  const header = blocks.encodeHeader(selection);
  const sent = toHex(data.subarray(0, header.length));
  if (sent !== toHex(header)) throw badBlock(selection.block, `its header is ${sent}, not ${toHex(header)}`);
  try {
    return blocks.decodeRows(selection, data);
  } catch (error) {
    throw error instanceof InputError ? badBlock(selection.block, error.message) : error;
  }
}

export function badBlock({ name }: AscBlock, reason: string): DeviceError {
  return new DeviceError('bad-reply', `the device's ${name} block is not as NTCIP 1202 defines it: ${reason}`);
}

/** The rows as the instances that they stand for, under the names of the client's MIBs. */
export function readingsOf(client: Client, selection: Selection, rows: readonly BlockRow[]): Reading[][] {
  const { names } = internalsOf(client);
  return blocks
    .indexesOf(selection)
    .map((index, r) =>
      selection.block.fields.map((field, f) => ({ ...names.describe(instanceOid(field, index)), value: rows[r][f] })),
    );
}

/** The cell most likely to show fields or rows out of place: unlike the rest of its row, and rare in its column. */
export function tellingCell(cells: readonly (readonly Reading[])[], field: number): Reading {
  const keys = cells.map((row) => toRecord(row[field].value));
  const counts = new Map<unknown, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const scores = cells.map((row, r) => {
    const unlike = row.filter(({ value }) => !sameValue(value, row[field].value)).length;
    return unlike + 1 / (1 + (counts.get(keys[r]) ?? 0));
  });
  return cells[scores.lastIndexOf(scores.reduce((most, score) => Math.max(most, score)))][field];
}
