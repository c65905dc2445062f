import { type MessageId, messageCrc, multiFromOctets } from '../../../codec/multi/codes.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { ValueReader } from '../../../mibs/registry/index.ts';

export const MEMORY = dms.dmsMessageMemoryType.syntax.labels;
export const MESSAGE_STATUS = dms.dmsMessageStatus.syntax.labels;

export const CHANGEABLE_MESSAGES = 100;
export const VOLATILE_MESSAGES = 50;
export const MAX_MULTI_OCTETS = 1024;

/** A row of dmsMessageTable. Its strings have a character for each octet. */
export type Message = Readonly<{
  multi: string;
  owner: string;
  beacon: number;
  pixelService: number;
  priority: number;
  crc: number;
  status: number;
}>;

export const BLANK_ID: MessageId = { memoryType: MEMORY.blank, number: 1, crc: 0 };

/** How many rows a kind of memory has. */
export function rowCount(values: ValueReader, memoryType: number): number {
  switch (memoryType) {
    case MEMORY.permanent:
      return permanentCount(values);
    case MEMORY.changeable:
      return CHANGEABLE_MESSAGES;
    case MEMORY.volatile:
      return VOLATILE_MESSAGES;
    case MEMORY.currentBuffer:
    case MEMORY.schedule:
      return 1;
    case MEMORY.blank:
      return 255;
    default:
      return 0;
  }
}

function permanentCount(values: ValueReader): number {
  let count = 0;
  while (values.get(dms.dmsMessageStatus, [MEMORY.permanent, count + 1]) === MESSAGE_STATUS.valid) count++;
  return count;
}

/** A permanent, changeable, volatile or blank message. A blank's priority is its number, and its CRC 0 (5.6.8.1). */
export function storedMessage(values: ValueReader, memoryType: number, number: number): Message {
  if (memoryType === MEMORY.blank) {
    return { multi: '', owner: '', beacon: 0, pixelService: 0, priority: number, crc: 0, status: MESSAGE_STATUS.valid };
  }
  const index = [memoryType, number];
  const multi = multiFromOctets(values.get(dms.dmsMessageMultiString, index));
  const beacon = values.get(dms.dmsMessageBeacon, index);
  const pixelService = values.get(dms.dmsMessagePixelService, index);
  const status = values.get(dms.dmsMessageStatus, index);
  const flags = { beacon: beacon === 1, pixelService: pixelService === 1 };
  return {
    multi,
    owner: multiFromOctets(values.get(dms.dmsMessageOwner, index)),
    beacon,
    pixelService,
    priority: values.get(dms.dmsMessageRunTimePriority, index),
    crc: status === MESSAGE_STATUS.notUsed ? 0 : messageCrc(multi, flags),
    status,
  };
}
