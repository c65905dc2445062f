import { withField } from '../../codec/asn1/fields.ts';
import type { Type, ValueOf } from '../../codec/asn1/model.ts';
import { Reader } from '../../codec/asn1/reader.ts';
import type { Value } from '../../codec/asn1/values.ts';
import { InputError } from '../../codec/errors.ts';
import { oerCoder } from '../../codec/oer/coder.ts';
import { ntcipOer, oer } from '../../codec/oer/index.ts';
import type { Client } from '../client/client.ts';
import type { Instance, ObjectRef } from '../client/objects.ts';
import { DeviceError } from '../links/errors.ts';

export interface BlockOptions {
  /** `oer` is for the newer objects that cite X.696. The default is NTCIP 1102. */
  readonly rule?: 'ntcip-oer' | 'oer';
}

/** New values by path, such as `lanes[0].speed`. Undefined removes an optional field or an item. */
export type BlockChanges = Readonly<Record<string, Value | undefined>>;

/** An OCTET STRING object that holds the OER encoding of an ASN.1 type. */
export interface Block<V> {
  read(client: Client): Promise<V>;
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
      return { value, whole: !reader.session.skipped };
    } catch (cause) {
      if (!(cause instanceof InputError)) throw cause;
      const reason = `the device's value does not fit ${type.name ?? 'the type'}: ${cause.message}`;
      throw new DeviceError('bad-reply', reason, { object: instance.name, cause });
    }
  }

  async function write(client: Client, value: ValueOf<T>): Promise<void> {
    const instance = blockInstance(client, object);
    await client.set([[instance, codec.encode(value), instance.object ? undefined : 'OCTET STRING']]);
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
