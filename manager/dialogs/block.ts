import { withField } from '../../codec/asn1/fields.ts';
import type { Type, ValueOf } from '../../codec/asn1/model.ts';
import { Reader } from '../../codec/asn1/reader.ts';
import type { Value } from '../../codec/asn1/values.ts';
import { InputError } from '../../codec/errors.ts';
import { oerCoder } from '../../codec/oer/coder.ts';
import { ntcipOer, oer } from '../../codec/oer/index.ts';
import { ascBlockData } from '../../mibs/generated/ntcip1202.ts';
import type { Client } from '../client/client.ts';
import type { Instance, ObjectRef } from '../client/objects.ts';
import { DeviceError, isDeviceError } from '../links/errors.ts';
import { hasTransactions, inTransaction } from './transaction.ts';

export interface BlockOptions {
  /** `oer` is for the newer objects that cite X.696. The default is NTCIP 1102. */
  readonly rule?: 'ntcip-oer' | 'oer';
}

/** New values by path, such as `lanes[0].speed`. Undefined removes an optional field or an item. */
export type BlockChanges = Readonly<Record<string, Value | undefined>>;

/** An OCTET STRING object that holds the OER encoding of an ASN.1 type. */
export interface Block<V> {
  read(client: Client): Promise<V>;
  /** It opens, verifies and commits a database transaction where the block needs one. */
  write(client: Client, value: V): Promise<void>;
  /** Reads the block, changes these fields and writes it back. Another manager's write in between is overwritten. */
  update(client: Client, changes: BlockChanges): Promise<V>;
}

/** Describes a block once, for use with any number of devices. */
export function defineBlock<T extends Type>(object: ObjectRef, type: T, options: BlockOptions = {}): Block<ValueOf<T>> {
  const { rule = 'ntcip-oer' } = options;
  const codec = (rule === 'oer' ? oer : ntcipOer).compile(type);
  const coder = oerCoder(type, rule);

  async function fetch(client: Client): Promise<{ value: ValueOf<T>; whole: boolean }> {
    const instance = blockInstance(client, object);
    const octets = await client.get(instance);
    try {
      if (!(octets instanceof Uint8Array)) throw new InputError('bad-encoding', 'it is not an OCTET STRING');
      const reader = new Reader(octets);
      const value = coder.read(reader);
      reader.expectEnd();
      return { value, whole: !reader.coding.skipped };
    } catch (cause) {
      if (!(cause instanceof InputError)) throw cause;
      const reason = `the device's value does not fit ${type.name ?? 'the type'}: ${cause.message}`;
      throw new DeviceError('bad-reply', reason, { object: instance.name, cause });
    }
  }

  async function write(client: Client, value: ValueOf<T>): Promise<void> {
    const instance = blockInstance(client, object);
    const octets = codec.encode(value);
    const set = (): Promise<void> => client.set([[instance, octets, instance.object ? undefined : 'OCTET STRING']]);
    if (needsTransaction(instance) && (await hasTransactions(client))) return inTransaction(client, set);
    try {
      await set();
    } catch (error) {
      // A vendor's MIB has no way to say that a block needs a transaction. The device says it with genErr.
      const mayNeedOne = isDeviceError(error, 'refused') && error.status === 'genErr' && !instance.object?.role;
      if (!mayNeedOne || !(await hasTransactions(client))) throw error;
      await inTransaction(client, set);
    }
  }

  return {
    read: async (client) => (await fetch(client)).value,
    write,
    async update(client, changes) {
      const { value, whole } = await fetch(client);
      if (!whole) {
        const reason = 'the device sent extensions that the type lacks, and writing the block back would drop them';
        throw new DeviceError('bad-reply', reason, { object: client.resolve(object).name });
      }
      let changed = value as Value;
      for (const [path, field] of Object.entries(changes)) changed = withField(type, changed, path, field);
      await write(client, changed as ValueOf<T>);
      return changed as ValueOf<T>;
    },
  };
}

function blockInstance(client: Client, object: ObjectRef): Instance {
  const instance = client.resolve(object);
  const base = instance.object?.syntax.base ?? 'OCTET STRING';
  if (base === 'OCTET STRING' || base === 'Opaque') return instance;
  throw new InputError('bad-object', `its syntax is ${base}; a block is an OCTET STRING`, { object: instance.name });
}

function needsTransaction({ oid, object }: Instance): boolean {
  return object?.role === 'transaction' || oid === `${ascBlockData.oid}.0`;
}
