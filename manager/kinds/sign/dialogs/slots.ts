import { InputError } from '../../../../codec/errors.ts';
import { decodeMessageId, multiFromOctets } from '../../../../codec/multi/codes.ts';
import { fromOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import { arcsOf } from '../../../../mibs/oid.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { nameOf, SignError } from './errors.ts';

export const MEMORY = dms.dmsMessageMemoryType.syntax.labels;
export const DEFAULT_OWNER = 'ntcip-kit';

/** The objects that name what a sign shows of its own accord (NTCIP 1203 5.7). */
export const FALLBACK_MESSAGES = {
  commLoss: dms.dmsCommunicationsLossMessage,
  powerLoss: dms.dmsPowerLossMessage,
  shortPowerRecovery: dms.dmsShortPowerRecoveryMessage,
  longPowerRecovery: dms.dmsLongPowerRecoveryMessage,
  reset: dms.dmsResetMessage,
  endDuration: dms.dmsEndDurationMessage,
} as const;

const STATUS = dms.dmsMessageStatus.syntax.labels;
const MEMORIES = ['permanent', 'changeable', 'volatile', 'schedule', 'blank'] as const;
const MAX_ROWS = 65535;
const BATCH = 8;

/** A row of the message table. */
export interface Slot {
  readonly memory: (typeof MEMORIES)[number];
  readonly number: number;
}

export interface StoredMessage {
  readonly slot: Slot;
  /** `valid`, `modifying` or `error`. */
  readonly status: string;
  readonly multi: string | null;
  readonly owner: string | null;
  readonly runTimePriority: number | null;
  readonly beacon: boolean;
  readonly pixelService: boolean;
  readonly crc: number | null;
}

/** Reads `changeable.3`, `volatile:1`, `schedule`, or the index itself, `3.3`. */
export function parseSlot(text: string): Slot {
  const [, name = '', digits] = /^([a-z]+|\d(?=\D))[\s.:-]?(\d+)?$/.exec(text.trim().toLowerCase()) ?? [];
  const memory = MEMORIES.find((each) => each === name || String(MEMORY[each]) === name);
  const number = Number(digits ?? (memory === 'schedule' || memory === 'blank' ? 1 : NaN));
  if (memory && number >= 1 && number <= MAX_ROWS) return { memory, number };
  throw new InputError(
    'bad-slot',
    `"${text}" is not a message slot; write it like changeable.3, volatile.1, permanent.2 or schedule`,
  );
}

export function formatSlot({ memory, number }: Slot): string {
  return `${memory}.${number}`;
}

export function indexOf({ memory, number }: Slot): [number, number] {
  return [MEMORY[memory], number];
}

/** Whether a MessageIDCode names no memory, as an old Skyline sign's source does after a long outage. */
export function isInvalidSource(code: Uint8Array | undefined): boolean {
  return (
    code !== undefined && code.length > 0 && code[0] !== 0 && (code[0] < MEMORY.permanent || code[0] > MEMORY.blank)
  );
}

/** The slot that a MessageIDCode names. */
export function slotOf(code: Uint8Array | undefined): Slot | undefined {
  if (!code || code.length < 5) return undefined;
  const { memoryType, number } = decodeMessageId(code.subarray(0, 5));
  const memory = MEMORIES.find((each) => MEMORY[each] === memoryType);
  return memory && { memory, number };
}

/** Whether dmsMsgTableSource says that the sign is blank. Some of v01 give memory type 0, and keep the old text. */
export function isBlankSource(code: Uint8Array | undefined): boolean {
  return code !== undefined && code.length >= 5 && (code[0] === 0 || code[0] === MEMORY.blank);
}

/** Some signs pad their strings with zeros. */
export function multiOf(octets: Uint8Array): string {
  return multiFromOctets(octets.subarray(0, octets.findLastIndex((octet) => octet !== 0) + 1));
}

/** The rows that are in use, as they are found. */
export async function* listMessages(client: Client): AsyncGenerator<StoredMessage, void> {
  const sizes = await client.getOptional([dms.dmsNumPermanentMsg, dms.dmsMaxChangeableMsg, dms.dmsMaxVolatileMsg]);
  let answered = sizes.some((size) => size !== undefined);
  for (const [i, size] of sizes.entries()) {
    for await (const { slot, status } of statuses(client, MEMORIES[i], size ?? MAX_ROWS)) {
      answered = true;
      if (status !== STATUS.notUsed) yield await readMessage(client, slot, status);
    }
  }
  if (!answered) throw new SignError('not-a-sign', 'the device has no message table (NTCIP 1203)');
}

/**
 * A row that can be written without losing anybody's message: one that is free, or that an earlier call wrote and no
 * fallback names.
 * Volatile memory comes first, to spare the flash, and the row on display last, as some signs will not edit it.
 */
export async function findSlot(client: Client, owner: string): Promise<Slot> {
  const [volatile, changeable, source] = await client.getOptional([
    dms.dmsMaxVolatileMsg,
    dms.dmsMaxChangeableMsg,
    dms.dmsMsgTableSource,
  ]);
  if (volatile === undefined && changeable === undefined) return { memory: 'changeable', number: 1 };
  const shown = slotOf(source);
  let fallbacks: (Slot | undefined)[] | undefined;
  let lastResort: Slot | undefined;
  let unlisted: Slot | undefined;
  for (const [memory, size = 0] of [
    ['volatile', volatile],
    ['changeable', changeable],
  ] as const) {
    let gap = 1;
    for await (const { slot, status } of statuses(client, memory, size)) {
      if (slot.number === gap) gap++;
      if (status !== STATUS.notUsed) {
        if (!(await isOurs(client, slot, owner))) continue;
        fallbacks ??= (await client.getOptional(Object.values(FALLBACK_MESSAGES))).map(slotOf);
        if (fallbacks.some((each) => each?.memory === memory && each.number === slot.number)) continue;
      }
      if (shown?.memory !== memory || shown.number !== slot.number) return slot;
      lastResort = slot;
    }
    // Some signs have no instances in a row that is not used.
    if (gap <= size) unlisted ??= { memory, number: gap };
    if (lastResort) return lastResort;
  }
  if (unlisted) return unlisted;
  throw new SignError('no-room', "every row of the sign's message table is in use; name a slot to overwrite");
}

async function isOurs(client: Client, slot: Slot, owner: string): Promise<boolean> {
  const held = await client.getOptional(at(dms.dmsMessageOwner, ...indexOf(slot)));
  const name = held && fromOctets(held);
  return name === DEFAULT_OWNER || (slot.memory === 'volatile' && (name === owner || !name));
}

/** Where rows are absent, the table may be shorter than the sign said or hide those not in use. Get-next tells. */
async function* statuses(
  client: Client,
  memory: Slot['memory'],
  size: number,
): AsyncGenerator<{ slot: Slot; status: number }, void> {
  const count = Math.min(size, MAX_ROWS);
  for (let done = 0; done < count; done += BATCH) {
    const slots = rowsUpTo(count - done, BATCH).map((row) => ({ memory, number: done + row }));
    const values = await client.getOptional(slots.map((slot) => at(dms.dmsMessageStatus, ...indexOf(slot))));
    if (values.every((status) => status === undefined)) return yield* statusesAfter(client, memory, done, count);
    for (const [i, status] of values.entries()) if (status !== undefined) yield { slot: slots[i], status };
  }
}

async function* statusesAfter(
  client: Client,
  memory: Slot['memory'],
  after: number,
  count: number,
): AsyncGenerator<{ slot: Slot; status: number }, void> {
  try {
    for await (const { oid, value } of client.walk(`${dms.dmsMessageStatus.oid}.${MEMORY[memory]}`)) {
      const [number] = arcsOf(oid).slice(-1);
      if (number > count) return;
      if (number > after && typeof value === 'number') yield { slot: { memory, number }, status: value };
    }
  } catch (error) {
    if (!isDeviceError(error, 'refused')) throw error;
  }
}

async function readMessage(client: Client, slot: Slot, status: number): Promise<StoredMessage> {
  const index = indexOf(slot);
  const [multi, owner, priority, beacon, pixelService, crc] = await client.getOptional([
    at(dms.dmsMessageMultiString, ...index),
    at(dms.dmsMessageOwner, ...index),
    at(dms.dmsMessageRunTimePriority, ...index),
    at(dms.dmsMessageBeacon, ...index),
    at(dms.dmsMessagePixelService, ...index),
    at(dms.dmsMessageCRC, ...index),
  ]);
  return {
    slot,
    status: nameOf(dms.dmsMessageStatus, status) ?? '',
    multi: multi ? multiOf(multi) : null,
    owner: owner ? fromOctets(owner) : null,
    runTimePriority: priority ?? null,
    beacon: Boolean(beacon),
    pixelService: Boolean(pixelService),
    crc: crc ?? null,
  };
}
