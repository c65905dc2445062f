import { InputError } from '../../../../codec/errors.ts';
import * as blocks from '../../../../mibs/encoding/asc-blocks.ts';
import type { BlockRow, Selection } from '../../../../mibs/encoding/asc-blocks.ts';
import { dbCreateTransaction } from '../../../../mibs/generated/ntcip1201.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { dynObjMgmt } from '../../../../mibs/generated/ntcip8004.ts';
import type { MibValue, Scalar } from '../../../../mibs/model.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import { type Change, LOCAL, Refusal, type Registry, type Requester } from '../../../../mibs/registry/index.ts';
import { instanceOid } from '../../../../mibs/registry/records.ts';
import { perDevice } from '../../../device/device.ts';
import { engineOf } from '../../../protocols/engine.ts';
import type { SignalDevice } from '../device.ts';

/** Values of ascBlockErrorStatus (NTCIP 1202 v02 2.12). Those of a second index are 2 higher than the first's. */
const ERROR = { dataType: 1, dataId: 2, index: 3, quantity: 4, length: 13, rowCount: 14, tooLong: 14 } as const;

/** What an SNMPv1 response needs around its one value. */
const ENVELOPE_OCTETS = 64;

/** Until a manager chooses, ascBlockData holds the first phase, so that a walk passes through it. */
const blockState = perDevice(() => ({ control: Uint8Array.of(0, 0, 1, 1) as Uint8Array, error: 0 }));

/** A wrong length has to reach the handler, since it too sets ascBlockErrorStatus. */
function ofAnyLength(object: Scalar<Uint8Array>): Scalar<Uint8Array> {
  return { ...object, syntax: { base: object.syntax.base } };
}

export function serveBlocks(registry: Registry<SignalDevice>): void {
  registry
    .scalar(asc.ascBlockErrorStatus, (device) => blockState(device).error)
    .scalar(ofAnyLength(asc.ascBlockGetControl), {
      get: (device) => blockState(device).control,
      check: checkControl,
      set(device, control) {
        const before = { ...blockState(device) };
        Object.assign(blockState(device), { control, error: 0 });
        return () => Object.assign(blockState(device), before);
      },
    })
    .scalar(ofAnyLength(asc.ascBlockData), {
      get: (device, _, requester) => upload(device, select(device, blockState(device).control), requester),
      check: (device, data, _, change) => download(device, data, change),
      set: (device) => (blockState(device).error = 0),
    });
}

function refuse(device: SignalDevice, error: number, reason: string): never {
  blockState(device).error = error;
  throw Refusal.badValue(`the block is refused (error ${error}): ${reason}`);
}

function checkControl(device: SignalDevice, control: Uint8Array): void {
  const selection = select(device, control);
  if (control.length > blocks.headerLength(selection.block)) refuse(device, ERROR.length, 'it is too long');
  const room = (engineOf(device)?.policy.maxPacketSize ?? Infinity) - ENVELOPE_OCTETS;
  const size = upload(device, selection, LOCAL)?.length ?? 0;
  if (size > room) refuse(device, ERROR.tooLong, `it has ${size} octets, and a response has room for ${room}`);
}

function select(device: SignalDevice, header: Uint8Array): Selection {
  const tooShort = (): never => refuse(device, ERROR.length, 'its header is too short');
  if (header.length < 2) tooShort();
  if (!blocks.ASC_BLOCKS.some(({ type }) => type === header[0])) {
    refuse(device, ERROR.dataType, `there is no data type ${header[0]}`);
  }
  const block = blocks.blockOf(header) ?? refuse(device, ERROR.dataId, `there is no data ID ${header[1]}`);
  if (header.length < blocks.headerLength(block)) tooShort();
  const selection = blocks.decodeHeader(block, header);
  const extents = block.extents.map((each) => (typeof each === 'number' ? each : scalarOf(device, each))).reverse();
  selection.spans.toReversed().forEach(([first, count], i) => {
    const extent = extents[i];
    if (first < 1 || first > extent) refuse(device, ERROR.index + 2 * i, `there is no row ${first}`);
    if (count < 1 || first + count - 1 > extent) refuse(device, ERROR.quantity + 2 * i, `there are ${extent} rows`);
  });
  return selection;
}

function scalarOf(device: SignalDevice, object: Scalar<number>): number {
  return Number(device.registry.get(device, instanceOid(object, [0])));
}

/** The note to the table of 3.1. Only STMP has no principal. */
function barStmp({ block }: Selection, { principal, internal }: Requester): void {
  if (principal === undefined && !internal && isUnder(block.fields[0].oid, dynObjMgmt)) {
    throw Refusal.genErr('STMP cannot carry the blocks of dynamic objects');
  }
}

/** Undefined if the requester may not read all of it. */
function upload(device: SignalDevice, selection: Selection, requester: Requester): Uint8Array | undefined {
  barStmp(selection, requester);
  const { registry } = device;
  const fields = selection.block.fields.map(({ oid }) => registry.resolve(oid));
  const rows: MibValue[][] = [];
  for (const index of blocks.indexesOf(selection)) {
    const row = fields.map((field) => field && registry.read(device, { ...field, index }, requester));
    if (!row.every((value) => value !== undefined)) return undefined;
    rows.push(row);
  }
  return blocks.encodeBlock(selection, rows);
}

function download(device: SignalDevice, data: Uint8Array, change: Change): void {
  if (scalarOf(device, dbCreateTransaction) !== dbCreateTransaction.syntax.labels.transaction) {
    throw Refusal.genErr('ascBlockData can be set only in a transaction');
  }
  const selection = select(device, data);
  const { type, fields } = selection.block;
  if (type !== blocks.STANDARD_TYPE) refuse(device, ERROR.dataType, `data type ${type} is for upload only`);
  barStmp(selection, change.requester);
  const rows = rowsOf(device, selection, data);
  blocks.indexesOf(selection).forEach((index, r) => {
    fields.forEach((field, f) => {
      try {
        change.write(instanceOid(field, index), rows[r][f]);
      } catch (error) {
        if (!(error instanceof Refusal) || error.status === 'noAccess' || error.status === 'noSuchName') throw error;
        refuse(device, 100 * (r + 1) + f + 1, error.message);
      }
    });
  });
}

function rowsOf(device: SignalDevice, selection: Selection, data: Uint8Array): BlockRow[] {
  try {
    const [count, selected] = [blocks.rowCountOf(selection.block, data), blocks.indexesOf(selection).length];
    if (count !== selected) refuse(device, ERROR.rowCount, `it has ${count} rows and its header ${selected}`);
    return blocks.decodeRows(selection, data);
  } catch (error) {
    if (error instanceof InputError) refuse(device, ERROR.length, error.message);
    throw error;
  }
}
