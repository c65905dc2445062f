import { isIPv4 } from 'node:net';
import { InputError } from '../../../../codec/errors.ts';
import { type Activation, encodeActivation, encodeMessageId, FOR_EVER } from '../../../../codec/multi/codes.ts';
import { sameOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { SignError, whyInactive } from './errors.ts';
import { ATTEMPTS, failureOf, settledState } from './row-state.ts';
import { formatSlot, indexOf, MEMORY, multiOf, type Slot } from './slots.ts';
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
  if (slot.memory === 'blank' || slot.memory === 'schedule') return activate(client, terms, slot, 0);
  const index = indexOf(slot);
  const [crc, multi] = await client.getOptional([
    at(dms.dmsMessageCRC, ...index),
    at(dms.dmsMessageMultiString, ...index),
  ]);
  if (crc === undefined) throw new SignError('not-found', `the device has no message row ${formatSlot(slot)}`);
  return activate(client, terms, slot, crc & 0xffff, multi && multiOf(multi));
}

/** `runTimePriority` is what a later message must reach to replace the blank; 1 unless told. */
export async function blankSign(
  client: Client,
  options: ActivateOptions & { runTimePriority?: number } = {},
): Promise<void> {
  const { runTimePriority = 1 } = options;
  checkRange('the run-time priority', runTimePriority, 1, 255);
  return activateMessage(client, { memory: 'blank', number: runTimePriority }, options);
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
    if (failure.code === 'refused') throw failure.absent ? failure : await whyInactive(client, multi, failure);
    if (sameOctets(await client.get(dms.dmsActivateMessage), code)) break;
    if (attempt === ATTEMPTS) throw failure;
  }
  await confirm(client, activation, multi);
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
  const error = await client.getOptional(dms.dmsActivateMsgError);
  if (error === undefined || error <= dms.dmsActivateMsgError.syntax.labels.none) return;
  const source = await client.getOptional(dms.dmsMsgTableSource);
  if (!source || !sameOctets(source, encodeMessageId(activation))) throw await whyInactive(client, multi);
}
