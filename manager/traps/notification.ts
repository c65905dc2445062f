import { InputError } from '../../codec/errors.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmp, SFMP_DEFAULT_COMMUNITY } from '../../codec/ntcip/sfmp.ts';
import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';
import { type PlainPdu, SNMP_TAG, type TrapPdu, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { OVERLOOK } from '../../codec/ntcip/snmp/reader.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { decodeValue } from '../../mibs/encoding/oer.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import { trapData, trapEvent } from '../../mibs/generated/ntcip1103.ts';
import { sysUpTime } from '../../mibs/generated/system.ts';
import type { Oid } from '../../mibs/model.ts';

/** A trap or an inform of any protocol, in the terms of SNMPv2 (RFC 3584 3.1). */
export interface Notification {
  readonly protocol: 'v1' | 'v2c' | 'sfmp';
  readonly community: Uint8Array;
  readonly oid: Oid;
  readonly upTime?: number;
  readonly agentAddress?: string;
  readonly varbinds: readonly Varbind[];
  /** For an inform: the message that confirms it. */
  readonly response?: Uint8Array;
}

const SNMP_TRAP_OID = '1.3.6.1.6.3.1.1.4.1.0';
const SNMP_TRAPS = '1.3.6.1.6.3.1.1.5';

/** By the number of the generic trap (RFC 1157 4.1.6). */
const GENERIC = ['coldStart', 'warmStart', 'linkDown', 'linkUp', 'authenticationFailure', 'egpNeighborLoss'];

let codec: SnmpCodec | undefined;

/** Throws an `InputError` that says why, unless the message is a notification. */
export function readNotification(message: Uint8Array, catalog: Catalog): Notification {
  const protocol = protocolOf(message);
  if (protocol === 'sfmp') return fromSfmp(message, catalog);
  if (protocol !== 'snmp') throw notATrap('it is neither SNMP nor SFMP');
  codec ??= new SnmpCodec();
  const { version, community, pdu } = codec.decode(message, Infinity, OVERLOOK);
  if (pdu.type === 'trap') return { protocol: version, community, ...fromV1(pdu) };
  if (pdu.type !== 'trap-v2' && pdu.type !== 'inform') throw notATrap(`it is a ${pdu.type} message`);
  const notification = { protocol: version, community, ...fromV2(pdu) };
  if (pdu.type !== 'inform') return notification;
  // RFC 3416 4.2.7
  const reply = { ...pdu, type: 'response', errorStatus: 0, errorIndex: 0 } as const;
  return { ...notification, response: codec.encode({ version, community, pdu: reply }) };
}

export function notificationName(oid: Oid, catalog: Catalog): string {
  return GENERIC.find((_, number) => oid === `${SNMP_TRAPS}.${number + 1}`) ?? catalog.identify(oid).name;
}

type Contents = Omit<Notification, 'protocol' | 'community'>;

function fromV1({ enterprise, genericTrap, specificTrap, timestamp, agentAddress, varbinds }: TrapPdu): Contents {
  const oid =
    genericTrap >= 0 && genericTrap < GENERIC.length
      ? `${SNMP_TRAPS}.${genericTrap + 1}`
      : `${enterprise}.0.${specificTrap}`;
  return { oid, upTime: timestamp, agentAddress: agentAddress.join('.'), varbinds };
}

function fromV2({ varbinds }: PlainPdu): Contents {
  const time = varbinds.find(({ oid }) => oid === `${sysUpTime.oid}.0`);
  const identity = varbinds.find(({ oid }) => oid === SNMP_TRAP_OID);
  if (typeof identity?.value !== 'string') throw notATrap('it has no snmpTrapOID');
  const upTime = typeof time?.value === 'number' ? time.value : undefined;
  return { oid: identity.value, upTime, varbinds: varbinds.filter((each) => each !== time && each !== identity) };
}

function fromSfmp(message: Uint8Array, catalog: Catalog): Notification {
  const { type, community = SFMP_DEFAULT_COMMUNITY, oid = `${trapData.oid}.0`, data } = decodeSfmp(message);
  if (type !== 'trap' || !data) throw notATrap(type === 'trap' ? 'it has no data' : `it is an SFMP ${type} message`);
  const syntax = catalog.identify(oid).object?.syntax;
  const varbind = syntax
    ? { oid, tag: snmpTagOf(syntax), value: decodeValue(syntax, data) }
    : { oid, tag: SNMP_TAG['OCTET STRING'], value: data };
  return { protocol: 'sfmp', community, oid: oid === `${trapData.oid}.0` ? trapEvent : oid, varbinds: [varbind] };
}

function notATrap(reason: string): InputError {
  return new InputError('not-a-trap', reason);
}
