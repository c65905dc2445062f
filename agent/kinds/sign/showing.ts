import { type Activation, decodeMessageId, type MessageId } from '../../../codec/multi/codes.ts';
import { MultiError } from '../../../codec/multi/errors.ts';
import type { FieldSources } from '../../../codec/multi/fields.ts';
import type { MultiDefaults, SignProfile } from '../../../codec/multi/profile.ts';
import { type RenderedMessage, renderMulti } from '../../../codec/multi/render.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Index } from '../../../mibs/model.ts';
import type { ValueReader } from '../../../mibs/registry/index.ts';
import { ActivationRefusal } from './diagnosis.ts';
import { BLANK_ID, MEMORY, type Message, MESSAGE_STATUS, rowCount, storedMessage } from './library.ts';

export type SourceMode = keyof typeof dms.dmsMsgSourceMode.syntax.labels;

/** A message with the row that it came from. */
export interface Choice {
  readonly message: Message;
  readonly id: MessageId;
}

/** The current buffer, and how it came to be. */
export interface Showing extends Choice {
  readonly activation: Activation;
  readonly sourceMode: SourceMode;
  /** As they stood at the activation. */
  readonly defaults: MultiDefaults;
  /** The schedule row was activated, so day plans change the message. */
  readonly scheduled: boolean;
}

export function blankChoice(values: ValueReader): Choice {
  return { id: BLANK_ID, message: storedMessage(values, BLANK_ID.memoryType, BLANK_ID.number) };
}

/** Finds a stored message that may be shown. Without a CRC, any will do. */
export function choose(values: ValueReader, id: Omit<MessageId, 'crc'> & { readonly crc?: number }): Choice {
  const { memoryType, number, crc } = id;
  const isCopy = memoryType === MEMORY.currentBuffer || memoryType === MEMORY.schedule;
  const rows = isCopy ? 0 : rowCount(values, memoryType);
  if (rows === 0) throw new ActivationRefusal('messageMemoryType');
  if (number < 1 || number > rows) throw new ActivationRefusal('messageNumber');
  const message = storedMessage(values, memoryType, number);
  if (message.status !== MESSAGE_STATUS.valid) throw new ActivationRefusal('messageStatus');
  if (crc !== undefined && crc !== message.crc) throw new ActivationRefusal('messageCRC');
  return { message, id: { memoryType, number, crc: message.crc } };
}

/** What a row of the action table calls for; a blank when no row is in force. A CRC of 0 is not checked (5.9.2.2). */
export function chooseAction(values: ValueReader, action: Index | undefined): Choice {
  if (!action) return blankChoice(values);
  const id = decodeMessageId(values.get(dms.dmsActionMsgCode, action));
  return choose(values, { ...id, crc: id.crc || undefined });
}

/** 5.6.8.8: the priority of row 6.1 overrides that of whatever is scheduled. */
export function withSchedulePriority(values: ValueReader, { id, message }: Choice): Choice {
  return { id, message: { ...message, priority: values.get(dms.dmsMessageRunTimePriority, [MEMORY.schedule, 1]) } };
}

export function layOut(multi: string, profile: SignProfile, sources: FieldSources): RenderedMessage | MultiError {
  try {
    return renderMulti(multi, profile, sources);
  } catch (error) {
    if (error instanceof MultiError) return error;
    throw error;
  }
}
