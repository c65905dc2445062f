import type { MibValue, Oid } from '../../mibs/model.ts';
import type { Instance } from '../client/objects.ts';

/** A variable binding of a trap. A NULL has no value. */
export interface TrapBinding extends Instance {
  readonly tag: number;
  readonly value?: MibValue;
  /** Why it has no value, if one was sent that cannot be read. */
  readonly unreadable?: string;
}

export interface ReportedEvent {
  /** Its eventConfigID. */
  readonly id: number;
  /** By the device's clock. */
  readonly time: Date;
  /** What the event records, where that is known. */
  readonly recorded?: Instance;
  readonly value?: MibValue;
}

/** What trapData holds. */
export interface TrapReport {
  readonly sequence: number;
  readonly channel: number;
  readonly events: readonly ReportedEvent[];
  /** The rest, from the first value whose syntax is not known. */
  readonly unread?: Uint8Array;
  /** A warning that `unread` is in another layout. With no events, the sequence and channel are in doubt too. */
  readonly misfit?: string;
}

/** A trap or an inform. Its community is left out, so it is safe to log. */
export interface Trap {
  readonly received: Date;
  /** The sender's IP address, or the address of the client by which it came. */
  readonly source: string;
  readonly protocol: 'v1' | 'v2c' | 'sfmp';
  readonly inform: boolean;
  /** An SNMPv1 trap has the OID that RFC 3584 3.1 gives it. */
  readonly oid: Oid;
  readonly name: string;
  /** In hundredths of a second. */
  readonly upTime?: number;
  /** What an SNMPv1 trap says of its own origin. */
  readonly agentAddress?: string;
  /** Without sysUpTime and snmpTrapOID, and without trapData once that is read into `report`. */
  readonly bindings: readonly TrapBinding[];
  readonly report?: TrapReport;
  /** The same NTCIP trap or inform has come before: its sender has seen no acknowledgement. */
  readonly repeat: boolean;
}

/** Nothing of it fits, so even its numbers mean nothing. */
export function isForeign({ misfit, events }: TrapReport): boolean {
  return misfit !== undefined && events.length === 0;
}
