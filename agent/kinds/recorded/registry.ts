import { SNMP_TAG } from '../../../codec/ntcip/snmp/message.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { snmpTagOf } from '../../../mibs/encoding/snmp.ts';
import { dynamicObjectTableConfigID, dynObjConfigStatus } from '../../../mibs/generated/ntcip1103.ts';
import type { BaseSyntax, MibObject, MibValue, Oid } from '../../../mibs/model.ts';
import { arcsOf, isUnder } from '../../../mibs/oid.ts';
import type { Binding, Entry, Instance, Requester } from '../../../mibs/registry/handler.ts';
import { type Cell, type Draft, LOCAL, Refusal, Registry } from '../../../mibs/registry/index.ts';
import { instanceOid } from '../../../mibs/registry/records.ts';
import { misfitOf } from '../../../mibs/syntax.ts';
import type { Device } from '../../device/device.ts';
import { forgetOnChange } from '../../protocols/definition.ts';
import { OBJECT_NUMBERS, serveDynamicObjects } from '../../protocols/dynamic-objects.ts';
import { serveCommunities } from '../../security/communities.ts';
import { isSecret } from '../../security/nodes.ts';
import type { Recording, Sample } from './recording.ts';

const BASES: readonly BaseSyntax[] = ['INTEGER', 'Counter', 'Gauge', 'TimeTicks', 'Counter64', 'OBJECT IDENTIFIER'];

/**
 * Serves a recording, which need not be a lawful MIB view: a column may mix types, and one instance lie under another.
 * What is declared in the ordinary way, such as the tables of STMP, answers by name and is walked only where recorded.
 */
export class RecordedRegistry extends Registry<Device> {
  readonly #recording: Recording;
  readonly #catalog: Catalog;
  readonly #writable: boolean;
  /** The entries of objects that a MIB describes, by OID and recorded tag. */
  readonly #known = new Map<string, Entry<Device>>();
  readonly #objects = new Map<Oid, MibObject>();

  constructor(recording: Recording, catalog: Catalog, writable: boolean, factory: Draft) {
    super();
    this.#recording = recording;
    this.#catalog = catalog;
    this.#writable = writable;
    serveCommunities(this, factory);
    if (!writable) return;
    serveDynamicObjects(this, factory);
    forgetOnChange(this);
    for (const sample of recording.samples) {
      const { entry, index } = this.#instanceOf(sample);
      if (entry.durable) factory.put(entry.object, sample.value, index);
    }
  }

  override get entries(): readonly Entry<Device>[] {
    return [...super.entries, ...this.#known.values()];
  }

  override resolve(oid: Oid): Instance<Device> | undefined {
    const sample = this.#recording.find(oid);
    if (sample) return this.#instanceOf(sample);
    const declared = super.resolve(oid);
    // The agent's own community names are not the recorded device's, so no instance of them is served.
    if (declared) return isSecret(oid) && declared.index.length > 0 ? undefined : declared;
    const at = this.#recording.countUpTo(oid);
    for (const neighbour of this.#recording.samples.slice(Math.max(0, at - 1), at + 1)) {
      const { entry } = this.#instanceOf(neighbour);
      if (isUnder(oid, entry.object.oid)) return instanceAt(entry, oid);
    }
    return undefined;
  }

  override next(device: Device, oid: Oid, requester: Requester = LOCAL): (Instance<Device> & Binding) | undefined {
    const { samples } = this.#recording;
    for (let at = this.#recording.countUpTo(oid); at < samples.length; at++) {
      const instance = this.#instanceOf(samples[at]);
      const value = this.read(device, instance, requester);
      if (value !== undefined) return { ...instance, value };
    }
    return undefined;
  }

  override isDurable(cell: Cell): boolean {
    return this.#objects.get(cell.object.oid) === cell.object || super.isDurable(cell);
  }

  #instanceOf(sample: Sample): Instance<Device> {
    return instanceAt(
      this.#liveEntry(sample) ?? this.#knownEntry(sample) ?? this.#entry(unknownObject(sample), sample.tag),
      sample.oid,
    );
  }

  /** The tables of STMP start as they were recorded, and then follow what managers define. */
  #liveEntry({ oid, tag, value }: Sample): Entry<Device> | undefined {
    const declared = this.#writable && !isSecret(oid) ? super.resolve(oid) : undefined;
    if (!declared || misfitOf(declared.entry.object.syntax, value)) return undefined;
    const entry = { ...declared.entry, arcs: declared.entry.arcs };
    if (entry.object === dynamicObjectTableConfigID) {
      const get: Entry<Device>['get'] = (device, ...rest) => (isRedefined(device) ? entry.get(device, ...rest) : value);
      return { ...entry, tag, get };
    }
    if (!entry.durable) return undefined;
    const has: Entry<Device>['rows']['has'] = (device, index) =>
      entry.rows.has(device, index) || instanceOid(entry.object, index) === oid;
    return { ...entry, tag, rows: { ...entry.rows, has } };
  }

  #knownEntry({ oid, tag, value }: Sample): Entry<Device> | undefined {
    const found = this.#catalog.identify(oid).object;
    if (!found || found.oid === oid || tag === SNMP_TAG.NULL || !isSameSort(found, value)) return undefined;
    const key = `${found.oid} ${tag}`;
    let entry = this.#known.get(key);
    if (entry) return entry;
    const object = this.#objects.get(found.oid) ?? found;
    this.#objects.set(object.oid, object);
    entry = this.#entry(object, tag);
    // A new community name would be accepted and not take effect.
    if (this.#writable && object.access === 'read-write' && !isSecret(oid)) {
      entry = {
        ...entry,
        get: (device, index) => device.values.get(object, index),
        stage: (_, given, index, change) => {
          if (typeof given === 'number' && given < 0 && tag !== SNMP_TAG.INTEGER)
            throw Refusal.badValue('it was recorded as unsigned');
          change.values.put(object, given, index);
        },
        durable: () => true,
      };
    }
    this.#known.set(key, entry);
    return entry;
  }

  #entry(object: MibObject, tag: number): Entry<Device> {
    const get: Entry<Device>['get'] = (_, index) => this.#recording.find(instanceOid(object, index))?.value;
    const rows: Entry<Device>['rows'] = {
      has: (_, index) => this.#recording.find(instanceOid(object, index)) !== undefined,
      // `next` follows the recording, and never asks.
      after: () => undefined,
    };
    return { object, arcs: arcsOf(object.oid), rows, get, stage: undefined, tag };
  }
}

function instanceAt(entry: Entry<Device>, oid: Oid): Instance<Device> {
  return { entry, oid, index: arcsOf(oid).slice(entry.arcs.length) };
}

/** Every new definition changes a status, and so leaves a record. */
function isRedefined({ storage }: Device): boolean {
  return OBJECT_NUMBERS.some((number) => storage.records.has(instanceOid(dynObjConfigStatus, [number])));
}

/** A Gauge recorded where the MIB says INTEGER is still that object, but octets there are not. */
function isSameSort({ syntax: { base } }: MibObject, value: MibValue): boolean {
  return misfitOf({ base }, value)?.status !== 'wrongType' && (typeof value === 'bigint') === (base === 'Counter64');
}

function unknownObject({ oid, tag, value }: Sample): MibObject {
  const parent = oid.slice(0, oid.lastIndexOf('.'));
  const base =
    BASES.find((base) => snmpTagOf({ base }) === tag) ?? (typeof value === 'number' ? 'Gauge' : 'OCTET STRING');
  const column = !oid.endsWith('.0');
  return {
    name: parent,
    module: '',
    oid: parent,
    column,
    index: [],
    syntax: { base },
    access: 'read-only',
    status: 'current',
  };
}
