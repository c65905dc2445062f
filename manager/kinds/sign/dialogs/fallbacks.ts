import { InputError } from '../../../../codec/errors.ts';
import { decodeMessageId, encodeMessageId } from '../../../../codec/multi/codes.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import { SignError } from './errors.ts';
import { checkHarmless } from './maker.ts';
import { inRange, isRejection, lacking, writeSetting } from './settings.ts';
import { FALLBACK_MESSAGES, formatSlot, indexOf, listMessages, MEMORY, multiOf, type Slot, slotOf } from './slots.ts';
import { checkRange, storeMessage } from './store.ts';

export type FallbackEvent = keyof typeof FALLBACK_MESSAGES;

const EVENTS = Object.keys(FALLBACK_MESSAGES) as FallbackEvent[];
const RESTARTS: readonly FallbackEvent[] = ['shortPowerRecovery', 'longPowerRecovery', 'reset'];
const TIMES = [
  ['commLossMinutes', dms.dmsTimeCommLoss],
  ['shortPowerLossSeconds', dms.dmsShortPowerLossTime],
] as const;

export interface FallbackMessage {
  /** Such as `changeable.3`, or `current` for the message that was showing. Null if the code names no row. */
  readonly slot: string | null;
  readonly multi: string | null;
  /** False once the row is empty or has been rewritten. The sign would then go blank. */
  readonly valid: boolean;
}

/** What a sign shows of its own accord. Whatever it lacks is null. */
export interface Fallbacks extends Readonly<Record<FallbackEvent, FallbackMessage | null>> {
  /** The silence that counts as a loss of communications; 0 for never. */
  readonly commLossMinutes: number | null;
  /** The longest outage that counts as short. */
  readonly shortPowerLossSeconds: number | null;
}

export interface FallbackChanges extends Readonly<Partial<Record<FallbackEvent, Slot | 'current'>>> {
  readonly commLossMinutes?: number;
  readonly shortPowerLossSeconds?: number;
}

export async function readFallbacks(client: Client): Promise<Fallbacks> {
  const codes = await client.getOptional(Object.values(FALLBACK_MESSAGES));
  if (codes.every((code) => code === undefined)) throw await lacking(client, 'fallback messages');
  const times = await client.getOptional(TIMES.map(([, object]) => object));
  const entries: [string, FallbackMessage | number | null][] = [];
  for (const [i, code] of codes.entries()) entries.push([EVENTS[i], code ? await describe(client, code) : null]);
  for (const [i, [name, object]] of TIMES.entries()) entries.push([name, inRange(object, times[i])]);
  return Object.fromEntries(entries) as unknown as Fallbacks;
}

async function describe(client: Client, code: Uint8Array): Promise<FallbackMessage> {
  if (code[0] === MEMORY.currentBuffer) return { slot: 'current', multi: null, valid: true };
  const slot = slotOf(code);
  if (!slot) return { slot: null, multi: null, valid: false };
  if (!hasText(slot)) return { slot: formatSlot(slot), multi: slot.memory === 'blank' ? '' : null, valid: true };
  const row = await readValidRow(client, slot);
  const valid = row?.crc === decodeMessageId(code.subarray(0, 5)).crc;
  return { slot: formatSlot(slot), multi: row?.multi ?? null, valid };
}

/** Nothing is written until all has been checked, and the messages go before the times that can set them off. */
export async function setFallbacks(client: Client, changes: FallbackChanges): Promise<Fallbacks> {
  const before = await readFallbacks(client);
  const messages: { event: FallbackEvent; code: Uint8Array }[] = [];
  for (const event of EVENTS) {
    const choice = changes[event];
    if (choice === undefined) continue;
    if (before[event] === null) throw await lacking(client, FALLBACK_MESSAGES[event].name);
    if (choice !== 'current' && choice.memory === 'volatile' && RESTARTS.includes(event))
      throw new InputError('bad-slot', `${formatSlot(choice)} is lost in a restart; use a changeable slot`);
    messages.push({ event, code: await codeFor(client, choice) });
  }
  const times = TIMES.flatMap(([name, object]) => {
    const value = changes[name];
    return value === undefined ? [] : { name, object, value };
  });
  for (const { name, object, value } of times) {
    checkRange(name, value, 0, 65535);
    if (before[name] === null) throw await lacking(client, object.name);
    await checkHarmless(client, object, value);
  }
  for (const { event, code } of messages) await writeMessage(client, event, code);
  for (const { object, value } of times) await writeSetting(client, object, value);
  return readFallbacks(client);
}

/** The first edition has no blank memory type, so such a sign is given an empty message. */
async function writeMessage(client: Client, event: FallbackEvent, code: Uint8Array): Promise<void> {
  try {
    await writeSetting(client, FALLBACK_MESSAGES[event], code);
  } catch (error) {
    if (code[0] !== MEMORY.blank || code[2] !== 1 || !isRejection(error)) throw error;
    await writeSetting(client, FALLBACK_MESSAGES[event], await codeFor(client, await emptyMessage(client)));
  }
}

async function emptyMessage(client: Client): Promise<Slot> {
  const taken = new Set<number>();
  for await (const { slot, status, multi } of listMessages(client)) {
    if (slot.memory !== 'volatile' && status === 'valid' && multi === '') return slot;
    if (slot.memory === 'changeable') taken.add(slot.number);
  }
  const rows = rowsUpTo((await client.getOptional(dms.dmsMaxChangeableMsg)) ?? 1, 65535);
  const number = rows.find((row) => !taken.has(row));
  if (!number) throw new SignError('no-room', 'the sign has no blank memory, and no free row for an empty message');
  return (await storeMessage(client, '', { slot: { memory: 'changeable', number } })).slot;
}

async function codeFor(client: Client, choice: Slot | 'current'): Promise<Uint8Array> {
  if (choice === 'current') return encodeMessageId({ memoryType: MEMORY.currentBuffer, number: 1, crc: 0 });
  checkRange(`the number of a ${choice.memory} row`, choice.number, 1, choice.memory === 'blank' ? 255 : 65535);
  const crc = hasText(choice) ? (await readValidRow(client, choice))?.crc : 0;
  if (crc === undefined) throw new SignError('not-found', `${formatSlot(choice)} holds no valid message`);
  return encodeMessageId({ memoryType: MEMORY[choice.memory], number: choice.number, crc });
}

function hasText({ memory }: Slot): boolean {
  return memory !== 'blank' && memory !== 'schedule';
}

async function readValidRow(client: Client, slot: Slot): Promise<{ crc: number; multi: string | null } | undefined> {
  const index = indexOf(slot);
  const [status, crc, multi] = await client.getOptional([
    at(dms.dmsMessageStatus, ...index),
    at(dms.dmsMessageCRC, ...index),
    at(dms.dmsMessageMultiString, ...index),
  ]);
  if (crc === undefined || status !== dms.dmsMessageStatus.syntax.labels.valid) return undefined;
  return { crc: crc & 0xffff, multi: multi ? multiOf(multi) : null };
}
