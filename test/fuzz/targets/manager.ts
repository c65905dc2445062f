import { Random } from '../../../agent/emulator/random.ts';
import { protocolOf } from '../../../codec/ntcip/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { type Client, Manager } from '../../../manager/client/index.ts';
import { describeValue, recordOf } from '../../../manager/client/present.ts';
import { readEvents } from '../../../manager/dialogs/events.ts';
import { listFonts, readSignStatus, showMessage, SignFaceReader } from '../../../manager/kinds/sign/dialogs/index.ts';
import { readClock } from '../../../manager/dialogs/time.ts';
import { readWeather } from '../../../manager/kinds/weather/dialogs/index.ts';
import { DynamicObject } from '../../../manager/poll/dynamic-object.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { readNotification } from '../../../manager/traps/notification.ts';
import { describeEvent } from '../../../manager/traps/present.ts';
import { ReportReader } from '../../../manager/traps/report-reader.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { decodeValue, encodeValue } from '../../../mibs/encoding/oer.ts';
import { unwrapOpaque } from '../../../mibs/encoding/opaque.ts';
import type { Syntax } from '../../../mibs/model.ts';
import { initialValue } from '../../../mibs/syntax.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { afterSelector, chunksOf, join, message, octets, pick } from '../mutate.ts';
import { Rig } from '../rig.ts';
import { codec, frame, pdu, SFMP, snmp, STMP, TRAPS, v3, v3Codec, VALUES } from '../samples.ts';
import type { Targets } from '../target.ts';

const catalog = Catalog.builtIn;
const OIDS = VALUES.map(({ oid }) => oid);
const syntaxOf = (name: string) => catalog.instance(name).object!.syntax;
const dynamicObject = new DynamicObject(3, ['globalTime', 'eventClassDescription.1'].map(syntaxOf));

/** The transport is in memory, so these only choose the framing. */
const LINKS = ['udp://127.0.0.1', 'tcp://127.0.0.1', 'pmpp+tcp://127.0.0.1:4001?drop=5'];

async function readAll(client: Client, objects: string[], options = {}) {
  for (const outcome of await client.read(objects, options)) {
    if (outcome.error) throw outcome.error;
    describeValue(outcome);
    recordOf(outcome);
  }
}

async function readDynamicObject(client: Client) {
  const { reply } = await client.raw.stmp({ type: 'get', object: 3 });
  return reply?.type === 'get-response' && dynamicObject.decode(reply.data) !== undefined;
}

/** What the client asks, with a sound reply. */
const OPERATIONS: [reply: Uint8Array, work: (client: Client) => Promise<unknown>, options?: object][] = [
  [snmp(pdu('response', VALUES)), (client) => readAll(client, OIDS)],
  [snmp(pdu('response', [VALUES[0]])), (client) => client.set([['globalTime', 975463200]])],
  [
    snmp(pdu('response', VALUES.slice(4, 6)), 'v2c'),
    (client) => client.walk('1.3.6.1.4.1.1206').next(),
    { version: 'v2c' },
  ],
  [v3(pdu('response', VALUES.slice(0, 4))), (client) => readAll(client, OIDS.slice(0, 4)), { user: { name: 'guest' } }],
  [SFMP[1], (client) => readAll(client, ['globalTime'], { protocol: 'sfmp' })],
  [STMP[2], readDynamicObject],
];

/** Gives a reply the numbers of the request, as a device would, so that the client looks inside it. */
function answering(request: Uint8Array, template: Uint8Array) {
  const reply = Buffer.from(template);
  const renumber = (placeholder: string, id: number) => {
    const at = reply.indexOf(fromHex(placeholder));
    if (at >= 0) reply.writeUInt32BE(id, at + 2);
  };
  if (protocolOf(request) === 'sfmp' && reply[2] === 1) reply[2] = request[2];
  if (protocolOf(request) !== 'snmp') return reply;
  const secured = request[request[1] < 0x80 ? 4 : 4 + (request[1] & 0x7f)] === 3 && v3Codec.decode(request);
  if (secured) renumber('0204 05060708', secured.messageId);
  renumber('0204 01020304', (secured ? v3Codec.decodeScoped(secured.data) : codec.decode(request)).pdu.requestId);
  return reply;
}

/** The selector names an operation and a link. Every request of the operation gets the same reply. */
async function askClient(input: Uint8Array) {
  const [, work, options] = OPERATIONS[input[0] % OPERATIONS.length];
  const link = Math.floor(input[0] / OPERATIONS.length);
  const clock = new VirtualClock();
  let deliver: (bytes: Uint8Array) => void;
  let send: () => void;
  const sent = new Promise<void>((resolve) => (send = resolve));
  const transport = { connect: (_: string, receive: typeof deliver) => ((deliver = receive), { send, close() {} }) };
  const trace = ({ direction, message: request }) => {
    if (direction !== 'sent') return;
    const reply = answering(request, input.subarray(1));
    const chunks = link === 0 ? [reply] : [...chunksOf(link === 1 ? reply : frame(reply))];
    queueMicrotask(() => chunks.forEach(deliver));
  };
  const client = new Manager({ clock, transport }).connect(LINKS[link], {
    retries: 0,
    timeoutMs: 150,
    trace,
    ...options,
  });
  try {
    const working = work(client);
    // The client loads SNMPv3 on demand, in real time, which a virtual clock does not wait for.
    await Promise.race([sent, working]);
    return await clock.until(working);
  } finally {
    await client.close();
  }
}

const DIALOGS: ['sign' | 'weather', (client: Client) => Promise<unknown>][] = [
  ['sign', readSignStatus],
  ['sign', listFonts],
  ['sign', (client) => showMessage(client, 'ICE')],
  ['sign', (client) => new SignFaceReader(client).current()],
  ['weather', readWeather],
  ['weather', readEvents],
  ['weather', readClock],
  ['weather', (client) => new Poller(client, ['globalTime', 'sysName']).poll()],
];

/** The input names a dialog with a real agent, and seeds the changes that are made to the values in its replies. */
async function dialogs() {
  const rigs = { sign: await Rig.open('sign'), weather: await Rig.open('weather') };
  async function read(input: Uint8Array) {
    const [kind, work] = DIALOGS[input[0]];
    const rig = rigs[kind];
    const random = new Random(Buffer.from(input).readInt32BE(1));
    const connect = (_: string, receive: (bytes: Uint8Array) => void) => ({
      send(request: Uint8Array) {
        const reply = rig.agent.answer(request);
        if (reply) receive(random.chance(0.2) ? withOddValue(random, reply) : reply);
      },
      close() {},
    });
    rig.renew();
    const client = new Manager({ clock: rig.clock, transport: { connect } }).connect(LINKS[0], { retries: 0 });
    return rig.clock.until(work(client)).finally(() => client.close());
  }
  return {
    seeds: DIALOGS.map((_, i) => Uint8Array.of(i)),
    mutate: (random: Random, seed: Uint8Array) => join([seed, Array.from({ length: 4 }, () => random.integer(0, 255))]),
    read,
    baseBytes: 64 * 2 ** 20,
  };
}

function withOddValue(random: Random, reply: Uint8Array) {
  if (protocolOf(reply) !== 'snmp') return octets(random, reply, [reply]);
  const decoded = codec.decode(reply);
  const victim = pick(random, decoded.pdu.varbinds);
  const number = { tag: 2, value: pick(random, [0, 1, 2, 7, 255, 256, 65535, -1, 2 ** 31 - 1]) };
  const alike =
    victim?.value instanceof Uint8Array ? { value: octets(random, victim.value, [reply]).subarray(0, 1000) } : number;
  const { tag, value } = random.chance(0.2) ? pick(random, VALUES) : { ...victim, ...alike };
  const varbinds = decoded.pdu.varbinds.map((each) => (each === victim ? { ...each, tag, value } : each));
  return codec.encode({ ...decoded, pdu: { ...decoded.pdu, varbinds } });
}

function traps() {
  const reports = new ReportReader(catalog, new VirtualClock(), { 1: 'globalTime', 2: 'sysName' });
  function read(input: Uint8Array) {
    for (const { tag, value } of readNotification(input, catalog).varbinds) {
      if (!(value instanceof Uint8Array)) continue;
      if (tag === 0x44) unwrapOpaque(value);
      for (const event of reports.read(value, 'device')?.events ?? []) describeEvent(event);
    }
  }
  return { seeds: TRAPS, mutate: message, read };
}

/** The OER of every kind of syntax that the built-in modules have. */
function values() {
  const kindOf = ({ base, ranges, sizes, labels }: Syntax) => `${base} ${ranges} ${sizes} ${Boolean(labels)}`;
  const objects = catalog.definitions().flatMap(({ object }) => object ?? []);
  const kinds = [...new Map(objects.map((object) => [kindOf(object.syntax), object])).values()].slice(0, 256);
  return {
    seeds: kinds.map((object, i) => join([[i], encodeValue(object.syntax, initialValue(object))])),
    mutate: afterSelector(octets),
    read: (input: Uint8Array) => decodeValue(kinds[input[0]].syntax, input.subarray(1)),
  };
}

export const MANAGER_TARGETS: Targets = {
  client: {
    network: true,
    open: () => ({
      seeds: LINKS.flatMap((_, link) => OPERATIONS.map(([reply], i) => join([[link * OPERATIONS.length + i], reply]))),
      mutate: afterSelector(message),
      read: askClient,
    }),
  },
  traps: { network: true, open: traps },
  values: { network: true, open: values },
  dialogs: { weight: 20, open: dialogs },
};
