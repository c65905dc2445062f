import { messageOf } from '../../../codec/errors.ts';
import type { Json } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';
import type { Showing } from './showing.ts';

const KEY = 'sign/current';
const VERSION = 1;

/** What a sign keeps of its current message, to choose the right one at its next start. Times are the host's. */
export interface Memory {
  readonly showing: Showing;
  /** Null for a message with no end. */
  readonly endsAt: number | null;
  /** The last moment at which the sign is known to have had power. */
  readonly poweredAt: number;
  /** The restart was commanded. */
  readonly reset: boolean;
}

export function recall({ storage }: Device): Memory | undefined {
  const record = storage.records.get(KEY) as (Memory & { version: number }) | undefined;
  return record?.version === VERSION ? record : undefined;
}

/** A full disk must not stop a sign from changing its message, so a failure is only logged. */
export function remember({ storage, log }: Device, memory: Memory): void {
  try {
    storage.write(new Map([[KEY, { ...memory, version: VERSION } as unknown as Json]]));
  } catch (error) {
    log.warn(`the current message could not be saved for a restart: ${messageOf(error)}`);
  }
}
