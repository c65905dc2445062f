import { pooledCopy } from '../../codec/pool.ts';
import { requestIdAt } from '../../codec/ntcip/snmp/codec.ts';
import type { SnmpMessage, Varbind } from '../../codec/ntcip/snmp/message.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { Instance } from './objects.ts';
import { nullBinding } from './snmp.ts';

interface Model extends Pick<SnmpMessage, 'version' | 'community'> {
  readonly octets: Uint8Array;
  readonly idAt: number;
}

/** The objects of one get. Asked for again, they go in a copy of the last message with a new request-id. */
export class GetList {
  readonly instances: readonly Instance[];
  readonly varbinds: readonly Varbind[];
  #model: Model | undefined;

  constructor(instances: readonly Instance[]) {
    this.instances = instances;
    this.varbinds = instances.map(nullBinding);
  }

  /** The request-id has to be one that takes four octets. */
  again(version: Model['version'], community: Uint8Array, id: number): Uint8Array | undefined {
    const model = this.#model;
    if (model?.version !== version || !sameOctets(model.community, community)) return undefined;
    const copy = pooledCopy(model.octets, 0, model.octets.length);
    for (let i = 0; i < 4; i++) copy[model.idAt + i] = id >> (24 - 8 * i);
    return copy;
  }

  keep(version: Model['version'], community: Uint8Array, message: Uint8Array): void {
    this.#model = { version, community, octets: pooledCopy(message, 0, message.length), idAt: requestIdAt(message) };
  }
}
