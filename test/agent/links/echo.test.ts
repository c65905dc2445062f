import { describe, expect, it } from 'vitest';
import { PmppLine } from '../../../agent/links/pmpp-line.ts';
import { serveMessages } from '../../../agent/links/tcp.ts';
import { outboxOf } from '../../../agent/protocols/outbox.ts';
import { SnmpV3 } from '../../../agent/protocols/snmp-v3.ts';
import { IN_PROCESS } from '../../../agent/security/origin.ts';
import { encodePmpp } from '../../../codec/ntcip/index.ts';
import { SnmpV3Codec } from '../../../codec/ntcip/snmp/v3.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { sfmpInPkts, stmpInPkts } from '../../../mibs/generated/ntcip1103.ts';
import { snmpEngineID, snmpInPkts } from '../../../mibs/generated/system.ts';
import { UsmKeys } from '../../../host/usm/keys.ts';
import { Users } from '../../../agent/security/users.ts';
import { at, bind, pduOf, rig, snmpRequest, word } from '../rig.ts';

const USER = {
  name: 'central',
  access: 'read-write',
  auth: { protocol: 'sha256', password: 'a long pass phrase' },
  priv: { protocol: 'aes', password: 'another long one' },
};
const snmpV3 = new SnmpV3([USER]);
const user = new Users([USER]).named('central');

function station() {
  const device = rig({ snmpV3 });
  device.define(1, at(word));
  // Read as requests, these two octets are a get and the start of a set.
  device.set(bind(word, 0x8191));
  const heard = () => [snmpInPkts, stmpInPkts, sfmpInPkts].reduce((sum, each) => sum + device.value(each), 0);
  return { ...device, heard };
}

function v3Get(engineId: Uint8Array, level: string) {
  const codec = new SnmpV3Codec();
  const none = new Uint8Array(0);
  return (level === 'authPriv' ? user.localize(engineId) : new UsmKeys()).seal(codec, {
    ...{ messageId: 1, maxSize: 1400, level, reportable: true },
    security: { engineId, engineBoots: 1, engineTime: 0, userName: toOctets('central') },
    data: codec.encodeScoped({ contextEngineId: none, contextName: none, pdu: pduOf('get', [at(word)]) }),
  });
}

const requestsTo = ({ value }) => [
  ...['81', '91 81 91', '82', '80 14 01 04 03 63 01 00', '90 16 02 04 03 63 01 00 81 91', '80 14 03 01 63'].map((hex) =>
    fromHex(hex),
  ),
  snmpRequest('get', [at(word)], { version: 'v1' }),
  snmpRequest('set', [bind(word, 0x8191)]),
  v3Get(new Uint8Array(0), 'noAuthNoPriv'),
  v3Get(value(snmpEngineID), 'authPriv'),
];

const frame = (address: number, payload: Uint8Array) =>
  encodePmpp({ address, group: false, control: 0x13, ipi: 0xc1, payload });

/** Returns what is sent for these requests, on a line that gives all of it back in pieces of `size`. */
function overEchoingLine(connect, requests: Uint8Array[], size: number, late: boolean) {
  const sent: Uint8Array[] = [];
  const write = connect((octets) => sent.push(octets));
  let echoed = 0;
  const echo = () => {
    while (echoed < Math.min(sent.length, 100)) {
      const octets = Buffer.concat(sent.slice(echoed));
      echoed = sent.length;
      for (let i = 0; i < octets.length; i += size) write(octets.subarray(i, i + size));
    }
  };
  for (const request of requests) {
    write(request);
    if (!late) echo();
  }
  echo();
  return sent.map((octets) => toHex(octets));
}

describe.each([
  ['whole', 9999, false],
  ['an octet at a time', 1, false],
  ['late and joined', 9999, true],
  ['late and split', 5, true],
])('an echo that comes %s', (_, size, late) => {
  it('draws no second answer from any drop of a PMPP line, and is not counted', () => {
    const [one, two] = [station(), station()];
    const line = new PmppLine([one, two].map(({ agent }, i) => [i + 1, agent]));
    const requests = [one, two].flatMap((each, i) => requestsTo(each).map((request) => frame(i + 1, request)));
    requests.push(frame(2, fromHex('41 04 00 01 F5 81')));
    const before = one.heard();
    expect(overEchoingLine((send) => line.connect(send), requests, size, late)).toHaveLength(requests.length);
    expect(one.heard() - before).toBe(requestsTo(one).length);
  });

  it('draws neither a waiting trap nor another empty frame', () => {
    const { agent } = station();
    const line = new PmppLine([[1, agent]]);
    const run = (...requests: Uint8Array[]) => overEchoingLine((send) => line.connect(send), requests, size, late);
    const [poll, empty] = ['7E0533E7727E', '7E0513E5537E'];
    const traps = [snmpRequest('trap-v2', []), fromHex('F0 00')];
    for (const trap of traps) outboxOf(agent.device).queueForPoll(trap);
    expect(run(frame(1, fromHex('A1 00 01')))).toEqual([empty]);
    expect(run(...Array(4).fill(fromHex(poll)))).toEqual([
      toHex(frame(1, Buffer.concat([fromHex('31'), traps[0]]))),
      toHex(frame(1, traps[1])),
      empty,
      empty,
    ]);
    expect(run(fromHex(empty))).toEqual([empty]);
  });

  it('is not read as requests on a stream with no frames', () => {
    const device = station();
    const connect = (send) => {
      const conversation = serveMessages(device.agent, IN_PROCESS, send);
      return (chunk) => {
        conversation.push(chunk);
        while (conversation.step());
      };
    };
    const requests = [...requestsTo(device), fromHex('81')];
    const before = device.heard();
    const sent = overEchoingLine(connect, requests, size, late);
    expect([sent.length, sent.at(-1), device.heard() - before]).toEqual([requests.length, 'C18191', requests.length]);
  });
});
