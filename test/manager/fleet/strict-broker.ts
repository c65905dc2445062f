import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { generate, type IConnackPacket, type IConnectPacket, type Packet, parser } from 'mqtt-packet';
import { onTestFinished } from 'vitest';
import { createWebSocketStream, WebSocketServer } from 'ws';

/** A reason code, or a closed connection in place of any answer. */
type Verdict = number | 'hang up' | undefined;

export interface Rules {
  /** Stated in the CONNACK, and enforced. */
  readonly limits?: IConnackPacket['properties'];
  /** How it turns MQTT 5 away. */
  readonly only311?: 'answer' | 'reset';
  readonly webSocket?: boolean;
  readonly host?: string;
  connect?(packet: IConnectPacket): number | undefined;
  publish?(topic: string, text: string): Verdict;
  subscribe?(filter: string): Verdict;
}

/** A broker for one client, which ends the connection at any breach of its limits (MQTT 5, 3.2.2.3). */
export async function strictBroker({ limits = {}, host = '127.0.0.1', ...rules }: Rules = {}) {
  const taken: { topic: string; qos: number; retain: boolean; text: string; bytes: number }[] = [];
  const seen = {
    breaches: [] as number[],
    connects: [] as IConnectPacket[],
    paths: [] as unknown[],
    pings: 0,
    mostInFlight: 0,
  };
  const filters = new Set<string>();
  const streams = new Set<Duplex>();
  let toClient: (packet: Packet) => void;
  let onPuback: (() => void) | undefined;

  function serve(stream: Duplex, reset: () => void) {
    let protocolVersion = 4;
    let inFlight = 0;
    const send = (packet: Packet) => void (stream.writable && stream.write(generate(packet, { protocolVersion })));
    const breach = (reasonCode: number) => {
      seen.breaches.push(reasonCode);
      send({ cmd: 'disconnect', reasonCode });
      stream.end();
    };
    const reader = parser().on('packet', (packet) => {
      if (!stream.writable) return;
      const bytes = 1 + (packet.length! < 128 ? 1 : packet.length! < 16_384 ? 2 : 3) + packet.length!;
      if (bytes > (limits.maximumPacketSize ?? Infinity)) return breach(0x95);
      const { messageId } = packet;
      if (packet.cmd === 'connect') {
        seen.connects.push(packet);
        if (packet.protocolVersion === 5 && rules.only311 === 'reset') return reset();
        protocolVersion = rules.only311 ? 4 : packet.protocolVersion!;
        const code = protocolVersion === packet.protocolVersion ? (rules.connect?.(packet) ?? 0) : 1;
        send({ cmd: 'connack', sessionPresent: false, reasonCode: code, returnCode: code, properties: limits });
        if (code) return void stream.end();
        filters.clear();
        toClient = send;
      } else if (packet.cmd === 'publish') {
        const { topic, qos, retain } = packet;
        const text = packet.payload.toString();
        if (qos > (limits.maximumQoS ?? 2)) return breach(0x9b);
        if (retain && limits.retainAvailable === false) return breach(0x9a);
        if (packet.properties?.topicAlias) return breach(0x94);
        seen.mostInFlight = Math.max(seen.mostInFlight, (inFlight += qos));
        if (inFlight > (limits.receiveMaximum ?? Infinity)) return breach(0x93);
        const reasonCode = rules.publish?.(topic, text) ?? 0;
        if (reasonCode === 'hang up') return void stream.end();
        if (reasonCode === 0) taken.push({ topic, qos, retain, text, bytes });
        if (qos > 0) setImmediate(() => (inFlight--, send({ cmd: 'puback', messageId, reasonCode })));
      } else if (packet.cmd === 'subscribe') {
        const topics = packet.subscriptions.map(({ topic }) => topic);
        if (limits.wildcardSubscriptionAvailable === false && /[+#]/.test(topics.join())) return breach(0xa2);
        const granted = topics.map((topic) => rules.subscribe?.(topic) ?? 0);
        if (granted.includes('hang up')) return void stream.end();
        for (const [i, topic] of topics.entries()) if (granted[i] === 0) filters.add(topic);
        send({ cmd: 'suback', messageId, granted: granted as number[] });
      } else if (packet.cmd === 'unsubscribe') {
        for (const topic of packet.unsubscriptions) filters.delete(topic);
        send({ cmd: 'unsuback', messageId, granted: packet.unsubscriptions.map(() => 0) });
      } else if (packet.cmd === 'pingreq') {
        seen.pings++;
        send({ cmd: 'pingresp' });
      } else if (packet.cmd === 'puback') onPuback?.();
      else if (packet.cmd === 'disconnect') stream.end();
    });
    streams.add(stream.on('data', (bytes) => reader.parse(bytes)).on('error', () => undefined));
  }

  const http = rules.webSocket ? createHttpServer() : undefined;
  const server = http ?? createServer((socket) => serve(socket.setNoDelay(), () => socket.resetAndDestroy()));
  if (http) {
    new WebSocketServer({ server: http }).on('connection', (socket, { url }) => {
      seen.paths.push(url);
      serve(createWebSocketStream(socket), () => socket.terminate());
    });
  }
  await once(server.listen(0, host), 'listening');
  const cut = () => streams.forEach((stream) => stream.destroy());
  onTestFinished(() => void (cut(), server.close()));
  const { port } = server.address() as AddressInfo;
  return {
    url: `${http ? 'ws' : 'mqtt'}://${host}:${port}`,
    taken,
    seen,
    filters,
    cut,
    send: (packet: Packet) => toClient(packet),
    /** Ends when the client has read all that was sent to it. */
    roundTrip: () =>
      new Promise<void>((resolve) => {
        onPuback = resolve;
        toClient({ cmd: 'publish', topic: 'x', payload: '', qos: 1, messageId: 1, retain: false, dup: false });
      }),
    /** What it took on the topics that end so. */
    on: (end: string) => taken.filter(({ topic }) => topic.endsWith(end)).map(({ text }) => text && JSON.parse(text)),
    /** Delivers a message, if the client has subscribed to it. */
    command(name: string, json: object | string) {
      const topic = `ntcip/devices/${name}/command`;
      const payload = typeof json === 'string' ? json : JSON.stringify(json);
      if (filters.has(topic) || filters.has('ntcip/devices/+/command'))
        toClient({ cmd: 'publish', topic, payload, qos: 0, retain: false, dup: false });
    },
  };
}
