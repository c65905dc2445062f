import { messageOf } from '../../../codec/errors.ts';
import { fontStatus } from '../../../mibs/generated/ntcip1203.ts';
import type { Json } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';
import type { Storage } from '../../state/storage.ts';
import { FONT_ROWS, rowsUpTo } from './profile.ts';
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

/** `fontLayout` is absent from state that release 0.1.0 began. */
type Saved = Memory & { readonly version: number; readonly fontLayout?: 2 };

/** Saved with each change of a font's state, since that can come before the first current message is. */
export const FONT_LAYOUT_KEY = 'sign/fontLayout';

/** Whether the state was begun when the built-in fonts stood in rows 1 to 4. */
export function hasFirstFontLayout({ records }: Storage): boolean {
  const record = records.get(KEY) as Saved | undefined;
  if (record) return record.fontLayout === undefined;
  return !records.has(FONT_LAYOUT_KEY) && rowsUpTo(FONT_ROWS).some((row) => records.has(`${fontStatus.oid}.${row}`));
}

export function recall({ storage }: Device): Memory | undefined {
  const record = storage.records.get(KEY) as Saved | undefined;
  return record?.version === VERSION ? record : undefined;
}

/** A full disk must not stop a sign from changing its message, so a failure is only logged. */
export function remember({ storage, log }: Device, memory: Memory): void {
  try {
    const record: Saved = { ...memory, version: VERSION, ...(hasFirstFontLayout(storage) ? {} : { fontLayout: 2 }) };
    storage.write(new Map([[KEY, record as unknown as Json]]));
  } catch (error) {
    log.warn(`the current message could not be saved for a restart: ${messageOf(error)}`);
  }
}
