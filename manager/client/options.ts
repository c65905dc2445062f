import { InputError } from '../../codec/errors.ts';
import type { SnmpVersion } from '../../codec/ntcip/snmp/message.ts';
import type { UsmCredentials } from '../../host/usm/user.ts';
import { PRIORITIES, type Priority, type Timing, type TraceEvent } from '../links/exchange.ts';
import type { Quirks } from './quirks.ts';
import type { Reading } from './values.ts';

export const DEFAULT_TIMEOUT_MS = 2000;
export const DEFAULT_RETRIES = 2;
export const MAX_RETRIES = 100;

/** For a client, a view of one, or a single call. */
export interface RequestOptions {
  /** The wait for each try, 2000 unless told. The time that the octets take on a line of known speed is added. */
  readonly timeoutMs?: number;
  /** Tries after the first, 2 unless told. */
  readonly retries?: number;
  /** The place in the queue of a shared line: `operator` (the default), then `poll`, then `background`. */
  readonly priority?: Priority;
  readonly signal?: AbortSignal;
  /** For gets and sets. SFMP carries one object a message, and only those below `nema`. */
  readonly protocol?: 'snmp' | 'sfmp';
  /** Gets every frame. Frames hold the community name, so do not log them as they are. */
  readonly trace?: (event: TraceEvent) => void;
}

export interface ClientOptions extends RequestOptions {
  /** `public` unless told. */
  readonly community?: string | Uint8Array;
  /** `v1`, which every NTCIP device speaks, unless told or unless there is a `user`. */
  readonly version?: SnmpVersion;
  readonly user?: UsmCredentials;
  /** The SNMPv3 context name. */
  readonly context?: string;
  /** Settings, or text such as `ledstar, max-varbinds=4`. */
  readonly quirks?: Quirks | string;
  /** Is told of each `set` of this client and its views once it has ended, well or badly. It is for an audit trail. */
  readonly onSet?: (writes: readonly Reading[], error?: unknown) => void;
}

export function timingFor(quirks: Quirks, options: RequestOptions): Timing {
  const { turnaroundMs = 0, replyPort = 'auto', replyAddress, pollFrame = 'bare' } = quirks;
  const [timeoutMs, retries, priority] = [DEFAULT_TIMEOUT_MS, DEFAULT_RETRIES, 'operator' as const];
  return applyOptions(
    {
      timeoutMs,
      retries,
      priority,
      turnaroundMs,
      replyPort,
      replyAddress,
      pollFrame,
      signal: undefined,
      trace: undefined,
    },
    options,
  );
}

/** It returns `base` itself if the options change nothing. */
export function applyOptions(base: Timing, options: RequestOptions): Timing {
  const { timeoutMs = base.timeoutMs, retries = base.retries, priority = base.priority } = options;
  if (!(timeoutMs > 0 && Number.isFinite(timeoutMs))) throw badOption('the timeout must be more than 0');
  if (!Number.isInteger(retries) || retries < 0 || retries > MAX_RETRIES) {
    throw badOption(`retries must be a whole number from 0 to ${MAX_RETRIES}`);
  }
  if (!PRIORITIES.includes(priority)) throw badOption(`the priority must be one of ${PRIORITIES.join(', ')}`);
  const { turnaroundMs, replyPort, replyAddress, pollFrame } = base;
  const { signal = base.signal, trace = base.trace } = options;
  const sameWait = timeoutMs === base.timeoutMs && retries === base.retries && priority === base.priority;
  if (sameWait && signal === base.signal && trace === base.trace) return base;
  return { timeoutMs, retries, priority, turnaroundMs, replyPort, replyAddress, pollFrame, signal, trace };
}

export function versionOf({ version, user }: ClientOptions): SnmpVersion {
  if (version !== undefined && !['v1', 'v2c', 'v3'].includes(version))
    throw badOption('the version must be v1, v2c or v3');
  if (version === 'v3' && !user) throw badOption('SNMPv3 needs a user');
  if (user && version !== undefined && version !== 'v3') throw badOption(`SNMP${version} has no users; use version 3`);
  return user ? 'v3' : (version ?? 'v1');
}

function badOption(reason: string): InputError {
  return new InputError('bad-option', reason);
}
