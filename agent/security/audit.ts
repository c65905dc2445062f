import { toHex } from '../../codec/text/hex.ts';
import type { MibValue } from '../../mibs/model.ts';
import type { Binding, Refusal } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';
import { isSecret } from './nodes.ts';

/** One set, accepted or refused. It holds no community name, and no value from the security node. */
export interface AuditEntry {
  /** The host's time, in ISO 8601. A manager cannot change it. */
  readonly time: string;
  readonly protocol: 'snmpV1' | 'snmpV2c' | 'snmpV3' | 'stmp' | 'sfmp';
  readonly link: string;
  readonly source?: string;
  /** Such as `community 2` or `user alice`. */
  readonly who: string;
  readonly writes: readonly AuditedWrite[];
  /** Absent when the set was accepted. */
  readonly refused?: { readonly status: string; readonly index: number };
}

/** Octets are in `hex`. A secret has neither `value` nor `hex`. */
export interface AuditedWrite {
  readonly object: string;
  readonly value?: number | string;
  readonly hex?: string;
}

export type Audit = (entry: AuditEntry) => void;

export function describeWrites(device: Device, bindings: readonly Binding[]): AuditedWrite[] {
  return bindings.map(({ oid, value }) => {
    const instance = device.registry.resolve(oid);
    // A mistyped OID may have been meant for a community name.
    if (!instance) return { object: oid };
    const object = [instance.entry.object.name, ...instance.index].join('.');
    return isSecret(oid) ? { object } : { object, ...describeValue(value) };
  });
}

export function describeRefusal(refusal: Refusal | undefined): AuditEntry['refused'] {
  return refusal && { status: refusal.status, index: refusal.index ?? 0 };
}

function describeValue(value: MibValue): Omit<AuditedWrite, 'object'> {
  if (value instanceof Uint8Array) return { hex: toHex(value) };
  return { value: typeof value === 'bigint' ? value.toString() : value };
}
