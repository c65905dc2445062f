import { InputError } from '../../codec/errors.ts';
import { errorName } from '../../codec/ntcip/snmp/message.ts';
import { DeviceError, isDeviceError } from '../links/errors.ts';
import type { Response, Session } from './session.ts';
import { snmpSet } from './snmp.ts';
import { refusal, type Write } from './values.ts';

export interface WriteOptions {
  /**
   * Whether the set may be sent again when no answer comes. By default it may only if the MIB marks every object as
   * configuration; a command, or an object of unknown role, is sent once.
   */
  readonly idempotent?: boolean;
  /** Lets a set go as several requests where the device or protocol needs that, giving up all-or-nothing. */
  readonly split?: boolean;
  /** Set it to false to send a value that lies outside the MIB's range. */
  readonly check?: boolean;
}

export function isRepeatable(writes: readonly Write[], { idempotent }: WriteOptions): boolean {
  return idempotent ?? writes.every(({ object }) => object?.role !== undefined && object.role !== 'command');
}

export function writeSnmp(session: Session, writes: readonly Write[], options: WriteOptions): Promise<void> {
  return inParts(writes, session.peer.quirks.maxVarbinds ?? Infinity, options, async (part) => {
    const response: Response | undefined = await snmpSet(session, part, isRepeatable(part, options));
    if (!response || response.errorStatus === 0) return;
    const { errorStatus, errorIndex } = response;
    throw refusal(errorName(errorStatus), part.length === 1 ? part[0] : part[errorIndex - 1], errorIndex, true);
  });
}

/** Sends the writes `limit` at a time, or fewer after tooBig. An error after the first part says what had been written. */
export async function inParts(
  writes: readonly Write[],
  limit: number,
  { split }: WriteOptions,
  send: (part: readonly Write[]) => Promise<void>,
): Promise<void> {
  if (writes.length > limit && !split) {
    const reason = `${writes.length} objects do not fit one request, which takes ${limit} here`;
    throw new InputError('would-split', `${reason}; allow a split if they need not change all together`);
  }
  for (let done = 0, size = limit; done < writes.length;) {
    const part = writes.slice(done, done + size);
    try {
      await send(part);
      done += part.length;
    } catch (error) {
      if (!isDeviceError(error)) throw error;
      // Nothing is written when a set is too big (RFC 1157 4.1.5).
      if (split && error.status === 'tooBig' && part.length > 1) {
        size = Math.ceil(part.length / 2);
        continue;
      }
      if (done === 0) throw error;
      const written = writes.slice(0, done).map(({ name }) => name);
      const { status, index, object, oid } = error;
      const details = { status, index, object, oid, cause: error };
      throw new DeviceError(error.code, `${error.reason}; already written: ${written.join(', ')}`, details);
    }
  }
}
