import { InputError } from '../../codec/errors.ts';
import { DYNAMIC_OBJECTS } from '../../codec/ntcip/protocol.ts';
import { encodeSfmp, isSfmpOid } from '../../codec/ntcip/sfmp.ts';
import type { Varbind } from '../../codec/ntcip/snmp/message.ts';
import { encodeStmp } from '../../codec/ntcip/stmp.ts';
import { encodeValue, encodeValues } from '../../mibs/encoding/oer.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import { dynamicObjectTableConfigID } from '../../mibs/generated/ntcip1103.ts';
import type { MibValue, Syntax } from '../../mibs/model.ts';
import type { Instance } from '../client/objects.ts';
import { oerSyntax } from '../client/sfmp.ts';
import { nullBinding, snmpCodec } from '../client/snmp.ts';
import { usualOctets } from '../poll/dynamic-object.ts';
import { DEFAULT_REPLY_OCTETS, isBarred, pack } from '../poll/plan.ts';

// The messages of one poll of one device, made by the encoders and packed by the rules that the poller uses.

/** Like the client's, it takes four octets. */
const REQUEST_ID = 0x01020304;

export interface Item extends Instance {
  readonly syntax: Syntax;
  readonly value: MibValue;
}

export type Exchange = readonly [request: Uint8Array, reply: Uint8Array];

export interface Packing {
  readonly community: Uint8Array;
  readonly maxVarbinds: number;
  readonly maxMembers: number;
  readonly guard: boolean;
}

export function snmpExchanges(items: readonly Item[], { community, maxVarbinds }: Packing): Exchange[] {
  const encode = (type: 'get' | 'response', varbinds: Varbind[]): Uint8Array => {
    const pdu = { type, requestId: REQUEST_ID, errorStatus: 0, errorIndex: 0, varbinds };
    return snmpCodec.encode({ version: 'v1', community, pdu });
  };
  const batches = Array.from({ length: Math.ceil(items.length / maxVarbinds) }, (_, i) =>
    items.slice(i * maxVarbinds, (i + 1) * maxVarbinds),
  );
  return batches.map((batch) => [
    encode('get', batch.map(nullBinding)),
    encode(
      'response',
      batch.map(({ oid, syntax, value }) => ({ oid, tag: snmpTagOf(syntax), value })),
    ),
  ]);
}

export function sfmpExchanges(items: readonly Item[], { community }: Packing): Exchange[] {
  return items.map((item, i) => {
    const { name, oid, value } = item;
    if (!isSfmpOid(oid)) throw new InputError('bad-oid', 'SFMP reaches only objects below nema', { object: name });
    const requestNumber = i % 256;
    return [
      encodeSfmp({ type: 'get', community, requestNumber, oid }),
      encodeSfmp({ type: 'get-response', requestNumber, data: encodeValue(oerSyntax(item, 'SFMP'), value) }),
    ];
  });
}

export function stmpCarries({ object, oid }: Instance): boolean {
  return object !== undefined && !isBarred(oid);
}

/** What STMP cannot carry goes by SNMP in the same poll. */
export function stmpExchanges(items: readonly Item[], packing: Packing): Exchange[] {
  if (packing.maxMembers === 0) throw new InputError('no-stmp', 'the device has no dynamic objects');
  const guards =
    packing.guard && packing.maxMembers > 1 ? [{ syntax: dynamicObjectTableConfigID.syntax, value: 0 }] : [];
  const carried = items.filter(stmpCarries);
  const octetsOf = (position: number): number => usualOctets(carried[position].syntax);
  const packs = pack([...carried.keys()], octetsOf, packing.maxMembers - guards.length, DEFAULT_REPLY_OCTETS);
  if (packs.length === 0) throw new InputError('no-stmp', 'STMP can carry none of the objects');
  if (packs.length > DYNAMIC_OBJECTS) {
    throw new InputError(
      'no-stmp',
      `the list needs ${packs.length} dynamic objects, and a device has ${DYNAMIC_OBJECTS}`,
    );
  }
  const exchanges = packs.map((positions, i): Exchange => {
    const object = DYNAMIC_OBJECTS - i;
    const all = [...positions.map((position) => carried[position]), ...guards];
    const data = encodeValues(
      all.map(({ syntax }) => syntax),
      all.map(({ value }) => value),
    );
    return [encodeStmp({ type: 'get', object }), encodeStmp({ type: 'get-response', object, data })];
  });
  const others = items.filter((item) => !stmpCarries(item));
  return [...exchanges, ...snmpExchanges(others, packing)];
}
