import { STANDARD_KINDS, type KindName } from '../../../agent/kinds/kinds.ts';
import { PmppLine } from '../../../agent/links/pmpp-line.ts';
import { serveMessages } from '../../../agent/links/tcp.ts';
import { SnmpV3 } from '../../../agent/protocols/snmp-v3.ts';
import { IN_PROCESS } from '../../../agent/security/origin.ts';
import { decodeJournal, encodeSnapshot, encodeWrite } from '../../../agent/state/journal.ts';
import { MemoryStorage } from '../../../agent/state/storage.ts';
import { decodeSfmp, decodeStmp, protocolOf, snmpVersionOf } from '../../../codec/ntcip/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../../codec/text/octets.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { UsmUser } from '../../../host/usm/user.ts';
import { crc32 } from 'node:zlib';
import { afterSelector, ber, chunksOf, join, message, octets, text } from '../mutate.ts';
import { asSfmp, modelOf, Rig } from '../rig.ts';
import {
  ask,
  bind,
  codec,
  frames,
  linesOf,
  MESSAGES,
  pdu,
  scoped,
  SFMP,
  snmp,
  STMP,
  stream,
  v3Codec,
} from '../samples.ts';
import type { Mutator, Target, Targets } from '../target.ts';

/** A restart, which a set may ask for, builds a whole device. */
const DEVICE_BYTES = 16 * 2 ** 20;
const ENGINE = fromHex('80 00 04 B6 05 01 02 03');
const USER = {
  name: 'central',
  access: 'read-write',
  auth: { protocol: 'sha256', password: 'open sesame' },
  priv: { protocol: 'aes', password: 'hush hush hush' },
} as const;

/** False for silence. Whatever the agent says must be well formed. */
function checked(reply: Uint8Array | undefined) {
  if (!reply) return false;
  try {
    const protocol = protocolOf(reply);
    if (protocol !== 'snmp') return (protocol === 'stmp' ? decodeStmp : decodeSfmp)(reply);
    return snmpVersionOf(reply) === 'v3' ? v3Codec.decode(reply) : codec.decode(reply);
  } catch (cause) {
    throw new Error(`the reply is malformed: ${cause}`, { cause });
  }
}

const wholeAgent = (kind: KindName): Target => ({
  network: true,
  async open() {
    const rig = await Rig.open(kind);
    const bodies = rig.requests();
    const bySnmp = bodies.map((body, i) => snmp(body, i % 2 ? 'v1' : 'v2c'));
    return {
      seeds: [...bySnmp, ...bodies.flatMap(asSfmp), ...Array(8).fill(STMP).flat(), ...MESSAGES],
      // A sound request now and then moves the device's state machines on.
      mutate: (random, seed, seeds) => (random.chance(0.1) ? seed : message(random, seed, seeds)),
      read: (input) => rig.use((agent) => checked(agent.answer(input))),
      baseBytes: DEVICE_BYTES,
    };
  },
});

/** Selector 1 is a scoped PDU, which is enciphered and signed after its mutation so that it gets past USM. */
async function securedAgent() {
  const rig = await Rig.open('weather', { snmpV3: new SnmpV3([USER]), engineId: ENGINE });
  const keys = new UsmUser(USER).localize(ENGINE);
  let messageId = 0;
  const seal = (data: Uint8Array, level: 'authPriv' | 'authNoPriv' | 'noAuthNoPriv' = 'authPriv') => {
    const security = {
      engineId: ENGINE,
      engineBoots: 1,
      engineTime: Math.floor(rig.clock.now() / 1000),
      userName: toOctets(USER.name),
    };
    return keys.seal(v3Codec, { messageId: ++messageId, maxSize: 1472, level, reportable: true, security, data });
  };
  const plain = rig.requests().map((body) => scoped(body, ENGINE));
  return {
    seeds: plain.flatMap((data, i) => [
      join([[1], data]),
      join([[0], seal(data, i % 2 ? 'authNoPriv' : 'noAuthNoPriv')]),
    ]),
    mutate: afterSelector(ber),
    read: (input: Uint8Array) =>
      rig.use((agent) => checked(agent.answer(input[0] ? seal(input.subarray(1)) : input.subarray(1)))),
    baseBytes: DEVICE_BYTES,
  };
}

const onLink = (
  seeds: Uint8Array[],
  mutate: Mutator,
  connect: (rig: Rig, send: () => void) => (chunk: Uint8Array) => void,
): Target => ({
  network: true,
  async open() {
    const rig = await Rig.open('weather');
    const read = (input: Uint8Array) =>
      rig.use(() => {
        let answered = false;
        const write = connect(rig, () => (answered = true));
        for (const chunk of chunksOf(input)) write(chunk);
        return answered;
      });
    return { seeds, mutate, read, baseBytes: DEVICE_BYTES };
  },
});

/** NTCIP 1202 blocks, downloaded in a transaction that is then verified and run. */
async function signalBlocks() {
  const rig = await Rig.open('signal');
  const set = (name: string, value: number | Uint8Array) => rig.ask(pdu('set', [bind(name, value)])).errorStatus === 0;
  const seeds = Array.from({ length: 20 }, (_, id) => [
    [0, id, 1, 2],
    [0, id, 1, 1, 1, 2],
    [0, id],
  ]).flatMap((controls) => {
    const known = controls.some((control) => set('ascBlockGetControl', Uint8Array.from(control)));
    return known ? [Uint8Array.from(rig.ask(pdu('get', [ask('ascBlockData')])).varbinds[0].value as Uint8Array)] : [];
  });
  const download = (input: Uint8Array) => {
    set('dbCreateTransaction', 2);
    const taken = set('ascBlockData', input);
    if (taken) set('dbCreateTransaction', 3);
    rig.clock.advance(0);
    set('dbCreateTransaction', 1);
    return taken;
  };
  return {
    seeds,
    mutate: octets,
    read: (input: Uint8Array) => rig.use(() => download(input.subarray(0, 1300))),
    baseBytes: DEVICE_BYTES,
  };
}

/** Edits the JSON of a state file, mostly with its checksums made right again. */
const journal: Mutator = (random, seed, seeds) => {
  if (random.chance(0.1)) return octets(random, seed, seeds);
  const bare = toOctets(fromOctets(seed).replace(/^\w{8} /gm, ''));
  const lines = fromOctets(text(random, bare, [bare])).split('\n');
  return toOctets(lines.map((json) => json && `${crc32(json).toString(16).padStart(8, '0')} ${json}`).join('\n'));
};

async function stateFiles() {
  const models = await Promise.all(STANDARD_KINDS.map(modelOf));
  const seeds = await Promise.all(
    STANDARD_KINDS.map(async (kind, i) => {
      const rig = await Rig.open(kind);
      rig.clock.advance(3000);
      rig.agent.stop();
      const records = [...rig.storage.records];
      return join([[i], encodeSnapshot(new Map(records.slice(2))), encodeWrite(new Map(records.slice(0, 2)))]);
    }),
  );
  const read = (input: Uint8Array) => {
    const state = decodeJournal(Buffer.from(input.subarray(1)));
    if (!state) return false;
    const [clock, storage] = [new VirtualClock(), new MemoryStorage()];
    storage.write(state.records);
    const device = models[input[0]].start({ clock, storage });
    clock.advance(2000);
    return device.stop();
  };
  return { seeds, mutate: afterSelector(journal), read, baseBytes: DEVICE_BYTES };
}

const REQUESTS = [...MESSAGES.slice(0, 3), ...STMP, ...SFMP];

export const AGENT_TARGETS: Targets = {
  ...Object.fromEntries(STANDARD_KINDS.map((kind) => [`agent-${kind}`, wholeAgent(kind)])),
  'agent-v3': { network: true, open: securedAgent },
  'agent-pmpp': onLink(linesOf(REQUESTS), frames, ({ agent }, send) => new PmppLine([[5, agent]]).connect(send)),
  'agent-tcp': onLink(REQUESTS, stream, ({ agent }, send) => {
    const conversation = serveMessages(agent, IN_PROCESS, send);
    return (chunk) => {
      conversation.push(chunk);
      while (conversation.step());
    };
  }),
  'agent-blocks': { network: true, open: signalBlocks },
  state: { weight: 5, open: stateFiles },
};
