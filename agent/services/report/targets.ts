import { eventLogValue, trapData } from '../../../mibs/generated/ntcip1103.ts';
import type { MibObject, MibValue, Oid } from '../../../mibs/model.ts';
import { NULL_OID } from '../../../mibs/oid.ts';
import { type Instance, LOCAL, Refusal, type Requester } from '../../../mibs/registry/index.ts';
import { isSecret } from '../../security/nodes.ts';
import type { Device } from '../../device/device.ts';

// The instances that events and blocks point at. The device reads them with no manager present, so each reading
// notes the objects that it came from, and is later shown only to those who may read them all.

/** Undefined for the null OID, and for whatever may not be pointed at. */
export function targetOf(device: Device, oid: Oid): Instance<Device> | undefined {
  const target = isSecret(oid) ? undefined : device.registry.resolve(oid);
  if (!target) return undefined;
  const { entry, index } = target;
  const { object } = entry;
  // A log of the log would nest without end.
  if (object === eventLogValue || object === trapData) return undefined;
  const plausible = object.column ? index.length >= object.index.length : index.length === 1 && index[0] === 0;
  return plausible ? target : undefined;
}

/** Checks a pointer that is being set. What is hidden is refused in the same words as what is absent. */
export function checkTarget(device: Device, oid: Oid, requester: Requester): Instance<Device> | undefined {
  if (oid === NULL_OID) return undefined;
  const target = targetOf(device, oid);
  if (target && requester.mayRead(target.entry.object)) return target;
  throw Refusal.badValue(`${oid} is not an instance that can be watched or recorded`);
}

/** Reads as the device, and remembers every object that its readings drew on, the members of blocks included. */
export class Witness {
  readonly #seen = new Set<MibObject>();
  #sources: readonly Oid[] = [];
  readonly #requester: Requester = {
    ...LOCAL,
    administrator: false,
    mayRead: (object) => {
      if (this.#seen.has(object)) return true;
      if (isSecret(object.oid)) return false;
      this.#seen.add(object);
      this.#sources = [...this.#sources, object.oid];
      return true;
    },
  };

  /** The list never changes once it is given out, so entries of the log share it. */
  get sources(): readonly Oid[] {
    return this.#sources;
  }

  /** A handler that fails, as it does while its hardware is away, gives no value. */
  read(device: Device, target: Instance<Device> | undefined): MibValue | undefined {
    try {
      const value = target && device.registry.read(device, target, this.#requester);
      // A handler may give out octets that it goes on to alter.
      return value instanceof Uint8Array ? new Uint8Array(value) : value;
    } catch {
      return undefined;
    }
  }
}

export function mayReadAll(device: Device, sources: readonly Oid[], requester: Requester): boolean {
  return sources.every((oid) => {
    const object = device.registry.resolve(oid)?.entry.object;
    return object ? requester.mayRead(object) : requester.administrator;
  });
}
