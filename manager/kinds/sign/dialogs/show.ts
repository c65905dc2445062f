import { isIPv4 } from 'node:net';
import { InputError } from '../../../../codec/errors.ts';
import { type Activation, encodeActivation, encodeMessageId, FOR_EVER } from '../../../../codec/multi/codes.ts';
import { sameOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { blamingMode, SignError, whyInactive } from './errors.ts';
import { ATTEMPTS, failureOf, settledState } from './row-state.ts';
import { DEFAULT_OWNER, findSlot, formatSlot, indexOf, MEMORY, multiOf, type Slot, slotOf } from './slots.ts';
import { checkRange, storeMessage, type StoreOptions, type StoreResult } from './store.ts';

export interface ActivateOptions {
  /** It must reach the run-time priority of what the sign shows. 255 unless told, which always does. */
  readonly priority?: number;
  /** From 1 to 65534. For ever unless told. */
  readonly minutes?: number;
  /** The IPv4 address that the sign records as the requester; 0.0.0.0 unless told. */
  readonly source?: string;
}

export interface ShowOptions extends StoreOptions, ActivateOptions {}

type Terms = Pick<Activation, 'minutes' | 'priority' | 'source'>;

const STATE = dms.dmsActivateMessageState.syntax.labels;

/** Defines, validates and activates a message. A refusal is a `SignError` that says why. */
export async function showMessage(client: Client, multi: string, options: ShowOptions = {}): Promise<StoreResult> {
  const terms = termsOf(options);
  const stored = await storeMessage(client, multi, options);
  await activate(client, terms, stored.slot, stored.crc, multi);
  return stored;
}

/** Shows a message that the sign already has, or hands the sign to its schedule. */
export async function activateMessage(client: Client, slot: Slot, options: ActivateOptions = {}): Promise<void> {
  const terms = termsOf(options);
  if (slot.memory === 'blank' && slot.number <= 255)
    return void (await blankSign(client, { ...options, runTimePriority: slot.number }));
  if (slot.memory === 'blank' || slot.memory === 'schedule') return activate(client, terms, slot, 0);
  const index = indexOf(slot);
  const [crc, multi] = await client.getOptional([
    at(dms.dmsMessageCRC, ...index),
    at(dms.dmsMessageMultiString, ...index),
  ]);
  if (crc === undefined) throw new SignError('not-found', `the device has no message row ${formatSlot(slot)}`);
  return activate(client, terms, slot, crc & 0xffff, multi && multiOf(multi));
}

/**
 * `runTimePriority` is what a later message must reach to replace the blank; 1 unless told. The first edition of NTCIP
 * 1203 had no blank memory type, so such a sign is shown an empty message. It returns the row that was activated.
 */
export async function blankSign(
  client: Client,
  options: ActivateOptions & { runTimePriority?: number } = {},
): Promise<Slot> {
  const { runTimePriority = 1 } = options;
  checkRange('the run-time priority', runTimePriority, 1, 255);
  const terms = termsOf(options);
  const blank = { memory: 'blank', number: runTimePriority } as const;
  try {
    await activate(client, terms, blank, 0);
    return blank;
  } catch (error) {
    if (!(error instanceof SignError) || /^priority$|Mode$/.test(error.fault ?? '')) throw error;
    const { slot, crc } = await storeMessage(client, '', { slot: await slotForBlank(client, error), runTimePriority });
    await activate(client, terms, slot, crc, '');
    return slot;
  }
}

/** Where the table is full, the message that is being taken down gives up its row. */
async function slotForBlank(client: Client, refusal: SignError): Promise<Slot> {
  try {
    return await findSlot(client, DEFAULT_OWNER);
  } catch (error) {
    if (!(error instanceof SignError)) throw error;
    const shown = slotOf(await client.getOptional(dms.dmsMsgTableSource));
    if (shown?.memory === 'changeable' || shown?.memory === 'volatile') return shown;
    throw new SignError('no-room', `${refusal.message}, and no row is free for an empty message`, { cause: refusal });
  }
}

function termsOf({ priority = 255, minutes = FOR_EVER, source = '0.0.0.0' }: ActivateOptions): Terms {
  checkRange('the priority', priority, 0, 255);
  checkRange('the duration in minutes', minutes, 1, FOR_EVER);
  if (!isIPv4(source)) throw new InputError('bad-option', 'the source must be an IPv4 address');
  return { priority, minutes, source: source.split('.').map(Number) };
}

/** NTCIP 1203 4.2.3.1. An activation whose answer is lost goes again only once the sign shows that it never came. */
async function activate(client: Client, terms: Terms, slot: Slot, crc: number, multi?: string): Promise<void> {
  const activation = { ...terms, memoryType: MEMORY[slot.memory], number: slot.number, crc };
  const code = encodeActivation(activation);
  for (let attempt = 1; ; attempt++) {
    const failure = await failureOf(client.set([[dms.dmsActivateMessage, code]]));
    if (!failure) break;
    if (failure.code === 'refused')
      throw failure.absent ? await blamingMode(client, failure) : await whyInactive(client, multi, failure);
    if (sameOctets(await client.get(dms.dmsActivateMessage), code)) break;
    if (attempt === ATTEMPTS) throw failure;
  }
  await confirm(client, activation, multi);
  if (multi) await keepDuration(client, terms.minutes);
}

/** Some signs ignore the duration in an activation, and go by dmsMessageTimeRemaining alone. */
async function keepDuration(client: Client, minutes: number): Promise<void> {
  const left = await client.getOptional(dms.dmsMessageTimeRemaining);
  if (left === undefined || left === minutes || left === minutes - 1) return;
  const failure = await failureOf(client.set([[dms.dmsMessageTimeRemaining, minutes]], { idempotent: true }));
  if (!failure || minutes === FOR_EVER) return;
  const reason = `the sign shows the message, but with ${left} minutes left, and not ${minutes}`;
  throw new SignError('mismatch', reason, { cause: failure });
}

/** A sign may accept the set and fail afterwards. An error beside the right message is left over from earlier. */
async function confirm(client: Client, activation: Activation, multi: string | undefined): Promise<void> {
  const state = await client.getOptional(dms.dmsActivateMessageState);
  const slow = state === STATE.slowActivating || state === STATE.slowActivatedError;
  const outcome = slow
    ? await settledState(client, {
        ...client.resolve(dms.dmsActivateMessageState),
        object: dms.dmsActivateMessageState,
      })
    : undefined;
  if (outcome === 'slowActivating')
    throw new SignError('not-activated', 'the sign has still not finished changing its face');
  if (outcome === 'slowActivatedError') throw await whyInactive(client, multi);
  const [error = 0, mode] = await client.getOptional([dms.dmsActivateMsgError, dms.dmsControlMode]);
  const failed = error > dms.dmsActivateMsgError.syntax.labels.none;
  // Under local control, one sign ignores the order without a word, and another obeys it.
  if (!failed && mode !== dms.dmsControlMode.syntax.labels.local) return;
  const source = await client.getOptional(dms.dmsMsgTableSource);
  if (!failed && !source) return;
  if ((multi === '' || activation.memoryType === MEMORY.blank) && source?.[0] === 0) return;
  if (!source || !sameOctets(source.subarray(0, 5), encodeMessageId(activation)))
    throw await whyInactive(client, multi);
}
