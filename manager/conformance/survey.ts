import type { MibObject, Oid } from '../../mibs/model.ts';
import type { Reading } from '../client/values.ts';
import type { DeviceError } from '../links/errors.ts';
import type { Frames } from './evidence.ts';

export interface Sample extends Reading {
  readonly object: MibObject;
  readonly frames: Frames;
}

/** What reading the device once showed. Most tests judge this, and send little of their own. */
export interface Survey {
  readonly kinds: readonly string[];
  /** Those that were looked for. */
  readonly objects: readonly MibObject[];
  /** By the OID of their object. */
  readonly samples: ReadonlyMap<Oid, readonly Sample[]>;
  readonly faults: readonly { readonly error: DeviceError; readonly frames: Frames }[];
  readonly exchanges: readonly Frames[];
  /** Frames that answered nothing, those between requests included. */
  readonly discarded: number;
}

export function samplesOf({ samples }: Survey, { oid }: MibObject): readonly Sample[] {
  return samples.get(oid) ?? [];
}

export function allSamples({ samples }: Survey): Sample[] {
  return [...samples.values()].flat();
}
