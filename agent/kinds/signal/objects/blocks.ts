import { Reader } from '../../../../codec/asn1/reader.ts';
import { Writer } from '../../../../codec/asn1/writer.ts';
import { InputError } from '../../../../codec/errors.ts';
import { readVariable, writeVariable } from '../../../../codec/oer/numbers.ts';
import { valueCoderOf } from '../../../../mibs/encoding/oer.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column, Index, MibValue } from '../../../../mibs/model.ts';
import { type Change, Refusal, type Registry, type Requester } from '../../../../mibs/registry/index.ts';
import { instanceOid } from '../../../../mibs/registry/records.ts';
import { perDevice } from '../../../device/device.ts';
import { DAY_PLAN_EVENTS, DAY_PLANS, SCHEDULE_ENTRIES } from '../../../services/global/timetable.ts';
import * as capacity from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import * as tables from './tables.ts';

// A block is a header (data type, data ID, then the first row and the count of each index) and a SEQUENCE OF rows.

interface Block {
  readonly columns: readonly Column[];
  /** The size of each index in the order of the header, where the index that changes fastest comes first. */
  readonly extents: readonly number[];
}

/** The standard blocks by data ID (NTCIP 1202 v02 3.1). */
const BLOCKS = new Map<number, Block>([
  [0x00, { columns: tables.PHASE_COLUMNS, extents: [capacity.PHASES] }],
  [0x01, { columns: tables.VEHICLE_DETECTOR_COLUMNS, extents: [capacity.VEHICLE_DETECTORS] }],
  [0x02, { columns: tables.PEDESTRIAN_DETECTOR_COLUMNS, extents: [capacity.PEDESTRIAN_DETECTORS] }],
  [0x03, { columns: tables.PATTERN_COLUMNS, extents: [capacity.PATTERNS] }],
  [0x04, { columns: tables.SPLIT_COLUMNS, extents: [capacity.PHASES, capacity.PATTERNS] }],
  [0x05, { columns: tables.ACTION_COLUMNS, extents: [capacity.ACTIONS] }],
  [0x06, { columns: tables.PREEMPT_COLUMNS, extents: [capacity.PREEMPTS] }],
  [0x07, { columns: [asc.sequenceData], extents: [capacity.RINGS, capacity.SEQUENCES] }],
  [0x08, { columns: [...tables.CHANNEL_COLUMNS, asc.channelDim], extents: [capacity.CHANNELS] }],
  [0x09, { columns: tables.OVERLAP_COLUMNS, extents: [capacity.OVERLAPS] }],
  [
    0x0b,
    {
      columns: [
        global.timeBaseScheduleMonth,
        global.timeBaseScheduleDay,
        global.timeBaseScheduleDate,
        global.timeBaseScheduleDayPlan,
      ],
      extents: [SCHEDULE_ENTRIES],
    },
  ],
  [
    0x0c,
    {
      columns: [global.dayPlanHour, global.dayPlanMinute, global.dayPlanActionNumberOID],
      extents: [DAY_PLAN_EVENTS, DAY_PLANS],
    },
  ],
]);

/** Its place in a block holds zero, as the description of ascBlockData asks for an object that is not supported. */
const UNSUPPORTED: Column = asc.channelDim;

/** Values of ascBlockErrorStatus. Those of a second index are 2 higher than those of the first. */
const ERROR = { dataType: 1, dataId: 2, index: 3, quantity: 4, length: 13, rowCount: 14 } as const;

/** Until a manager chooses, ascBlockData holds the first phase, so that a walk passes through it. */
const blockState = perDevice(() => ({ control: Uint8Array.of(0, 0, 1, 1) as Uint8Array, error: 0 }));

interface Selection {
  readonly columns: readonly Column[];
  readonly rows: readonly Index[];
  readonly headerLength: number;
}

export function serveBlocks(registry: Registry<SignalDevice>): void {
  registry
    .scalar(asc.ascBlockErrorStatus, (device) => blockState(device).error)
    .scalar(asc.ascBlockGetControl, {
      get: (device) => blockState(device).control,
      check(device, control) {
        if (select(device, control).headerLength !== control.length) refuse(device, ERROR.length, 'it is too long');
      },
      set(device, control) {
        const before = { ...blockState(device) };
        Object.assign(blockState(device), { control, error: 0 });
        return () => Object.assign(blockState(device), before);
      },
    })
    .scalar(asc.ascBlockData, {
      get: (device, _, requester) => upload(device, requester),
      check: (device, data, _, change) => download(device, data, change),
      set: (device) => (blockState(device).error = 0),
    });
}

function refuse(device: SignalDevice, error: number, reason: string): never {
  blockState(device).error = error;
  throw Refusal.badValue(`the block is refused (error ${error}): ${reason}`);
}

function select(device: SignalDevice, header: Uint8Array): Selection {
  if (header[0] !== 0) refuse(device, ERROR.dataType, `there is no data type ${header[0]}`);
  const { columns, extents } =
    BLOCKS.get(header[1]) ?? refuse(device, ERROR.dataId, `there is no data ID ${header[1]}`);
  const headerLength = 2 + 2 * extents.length;
  if (header.length < headerLength) refuse(device, ERROR.length, 'its header is too short');
  let rows: Index[] = [[]];
  extents.forEach((extent, i) => {
    const [first, count] = header.subarray(2 + 2 * i);
    if (first < 1 || first > extent) refuse(device, ERROR.index + 2 * i, `there is no row ${first}`);
    if (count < 1 || first + count - 1 > extent) refuse(device, ERROR.quantity + 2 * i, `there are ${extent} rows`);
    rows = Array.from({ length: count }, (_, n) => rows.map((inner) => [first + n, ...inner])).flat();
  });
  return { columns, rows, headerLength };
}

/** Undefined if the requester may not read all of it. */
function upload(device: SignalDevice, requester: Requester): Uint8Array | undefined {
  const { control } = blockState(device);
  const { columns, rows } = select(device, control);
  const writer = new Writer();
  writer.octets(control);
  writeVariable(writer, rows.length, false);
  for (const row of rows) {
    for (const column of columns) {
      const value = column === UNSUPPORTED ? 0 : device.registry.get(device, instanceOid(column, row), requester);
      if (value === undefined) return undefined;
      valueCoderOf(column.syntax).write(writer, value);
    }
  }
  return writer.finish();
}

function download(device: SignalDevice, data: Uint8Array, change: Change): void {
  const state = device.registry.get(device, instanceOid(global.dbCreateTransaction, [0]));
  if (state !== global.dbCreateTransaction.syntax.labels.transaction) {
    throw Refusal.genErr('ascBlockData can be set only in a transaction');
  }
  const selection = select(device, data);
  const values = decodeRows(device, selection, data);
  selection.rows.forEach((row, r) => {
    selection.columns.forEach((column, c) => {
      try {
        if (column !== UNSUPPORTED) change.write(instanceOid(column, row), values[r][c]);
        else if (values[r][c] !== 0) throw Refusal.badValue(`${column.name} is not supported`);
      } catch (error) {
        if (!(error instanceof Refusal) || error.status === 'noAccess' || error.status === 'noSuchName') throw error;
        refuse(device, 100 * (r + 1) + c + 1, error.message);
      }
    });
  });
}

function decodeRows(device: SignalDevice, { columns, rows, headerLength }: Selection, data: Uint8Array): MibValue[][] {
  const reader = new Reader(data, headerLength);
  try {
    const count = readVariable(reader, false, 'ntcip-oer');
    if (count !== rows.length) refuse(device, ERROR.rowCount, `it has ${count} rows and its header ${rows.length}`);
    const values = rows.map(() => columns.map((column) => valueCoderOf(column.syntax).read(reader)));
    reader.expectEnd();
    return values;
  } catch (error) {
    if (error instanceof InputError) refuse(device, ERROR.length, error.message);
    throw error;
  }
}
