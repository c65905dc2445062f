import { encodePmpp, encodeSfmp, type Pdu, PmppDecoder, SnmpCodec, SnmpV3Codec } from '../../codec/ntcip/index.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { encodeValue } from '../../mibs/encoding/oer.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import { encodeTrapData, encodeTrapEvent } from '../../mibs/encoding/trap-data.ts';
import type { MibValue } from '../../mibs/model.ts';
import { join, message, octets, pick } from './mutate.ts';
import type { Mutator } from './target.ts';

export const codec = new SnmpCodec();
export const v3Codec = new SnmpV3Codec();
export const NOTHING = new Uint8Array(0);
export const [REQUEST_ID, MESSAGE_ID] = [0x01020304, 0x05060708];

export const oidOf = (name: string) => Catalog.builtIn.instance(name).oid;
export const ask = (name: string) => ({ oid: oidOf(name), tag: 5, value: null });

export function bind(name: string, given: MibValue) {
  const { oid, object } = Catalog.builtIn.instance(name);
  const isText = typeof given === 'string' && object!.syntax.base === 'OCTET STRING';
  return { oid, tag: snmpTagOf(object!.syntax), value: isText ? toOctets(given) : given };
}

export const pdu = (type: string, varbinds: object[], more = {}) =>
  ({ type, requestId: REQUEST_ID, errorStatus: 0, errorIndex: 0, varbinds, ...more }) as Pdu;

export const snmp = (body: Pdu, version: 'v1' | 'v2c' = 'v1', community = 'public') =>
  codec.encode({ version, community: toOctets(community), pdu: body });

export const scoped = (body: Pdu, contextEngineId: Uint8Array) =>
  v3Codec.encodeScoped({ contextEngineId, contextName: NOTHING, pdu: body });

const ENGINE = fromHex('80 00 04 B6 05 01 02 03');

export const v3 = (body: Pdu) =>
  v3Codec.encode({
    messageId: MESSAGE_ID,
    maxSize: 1472,
    level: 'noAuthNoPriv',
    reportable: false,
    security: {
      engineId: ENGINE,
      engineBoots: 1,
      engineTime: 5,
      userName: toOctets('guest'),
      authentication: NOTHING,
      privacy: NOTHING,
    },
    data: scoped(body, ENGINE),
  });

/** One of each type of value. */
export const VALUES = [
  bind('globalTime', 975463200),
  bind('sysUpTime', 360000),
  bind('controllerStandardTimeZone', -18000),
  bind('eventClassDescription.1', 'Sample'),
  bind('dynObjVariable.3.1', oidOf('globalTime')),
  bind('eventLogValue.1.1', fromHex('02 01 05')),
  { oid: '1.3.6.1.4.1.1206.3.99.1.0', tag: 0x46, value: 2n ** 63n },
  { oid: '1.3.6.1.4.1.1206.3.99.2.0', tag: 0x40, value: fromHex('7F000001') },
];

const EVENTS = encodeTrapData(7, 1, [
  encodeTrapEvent(1, 1e12, fromHex('3A246320')),
  encodeTrapEvent(2, 1e12, fromHex('02 4142')),
]);
const TRAP = {
  enterprise: '1.3.6.1.4.1.1206.4.1.4',
  agentAddress: fromHex('7F000001'),
  genericTrap: 6,
  specificTrap: 1,
  timestamp: 5,
};
const IDENTITY = [VALUES[1], { oid: '1.3.6.1.6.3.1.1.4.1.0', tag: 6, value: '1.3.6.1.6.3.1.1.5.1' }];

export const TRAPS = [
  snmp(pdu('trap', [bind('trapData', EVENTS)], TRAP)),
  snmp(pdu('trap', VALUES, { ...TRAP, genericTrap: 0 })),
  snmp(pdu('trap-v2', [...IDENTITY, bind('trapData', EVENTS)]), 'v2c'),
  snmp(pdu('inform', [...IDENTITY, ...VALUES]), 'v2c'),
  encodeSfmp({ type: 'trap', data: encodeValue(Catalog.builtIn.instance('trapData').object!.syntax, EVENTS) }),
];

export const PDUS = [
  pdu('get', [ask('globalTime'), ask('sysName')]),
  pdu('get-bulk', [ask('sysUpTime'), ask('globalTime')], { nonRepeaters: 1, maxRepetitions: 5 }),
  pdu('set', [
    bind('dynObjConfigStatus.3', 2),
    VALUES[4],
    bind('dynObjVariable.3.2', oidOf('eventClassDescription.1')),
  ]),
  pdu('response', VALUES),
  pdu('response', [{ ...ask('sysName'), tag: 0x81 }], { errorStatus: 2, errorIndex: 1 }),
];

export const SNMP = [...PDUS.map((body, i) => snmp(body, i % 2 ? 'v2c' : 'v1')), ...TRAPS.slice(0, 4)];
export const STMP = [
  '83',
  'B1',
  'C3 3A246320 06 53616D706C65',
  '93 3A246320 00',
  'A3 3A246320 01 41',
  'D3',
  'E3 04 02',
  'E0 03 8180',
].map(fromHex);
export const SFMP = [
  '80 14 01 06 040206030100',
  'C0 12 01 3A246320',
  '90 76 01 06 7075626C6963 03 06 040206030100 3A246320',
  'A0 06 06 040206030100 3A246320',
  'D0 10 03',
  'E0 18 05 02 00',
].map(fromHex);
export const MESSAGES = [...SNMP, v3(PDUS[3]), ...STMP, ...SFMP, TRAPS[4]];

export const frame = (payload: Uint8Array, address = 5, control = 0x13) =>
  encodePmpp({ address, group: false, control, ipi: 0xc1, payload });

export const linesOf = (messages: Uint8Array[]) => [
  ...messages.map((each, i) => join([frame(each), frame(messages[(i + 7) % messages.length], i % 5 ? 5 : 300)])),
  frame(join([fromHex('41 1234 00A1'), messages[0]])),
  fromHex('7E 15 33 76 E7 7E'),
];

/** Edits what is inside a frame and makes its check right again, or else damages the line itself. */
export const frames: Mutator = (random, seed, seeds) => {
  const sound = new PmppDecoder().push(seed).flatMap((event) => (event.kind === 'frame' ? [event.frame] : []));
  if (sound.length === 0 || random.chance(0.3)) return octets(random, seed, seeds);
  const victim = pick(random, sound);
  const payload = message(random, victim.payload, MESSAGES);
  const head = random.chance(0.1) && {
    control: pick(random, [0x03, 0x33, 0xff]),
    group: victim.address < 64 && random.chance(0.5),
  };
  return join(sound.map((each) => encodePmpp(each === victim ? { ...each, ipi: 0xc1, payload, ...head } : each)));
};

/** Several messages end to end, of which one is edited. */
export const stream: Mutator = (random, seed, seeds) =>
  join([pick(random, seeds), message(random, seed, seeds), pick(random, seeds)]);
