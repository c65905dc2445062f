import QuickLRU from 'quick-lru';
import { NTCIP_PORTS } from '../devices.ts';
import { type DecodeOptions, type Endpoint, formatEndpoint, plural, type Sighting } from '../model.ts';
import type { Sink } from '../streams.ts';
import { viewOf } from './file.ts';
import { type Conversation, Flow } from './flow.ts';
import { Fragments } from './fragments.ts';
import { type IpPacket, isKnownLink, readIp } from './ip.ts';
import { unwrap } from './tunnels.ts';

const MAX_CONVERSATIONS = 4096;
const MAX_TUNNELS = 8;
const MAX_TRUSTED = 40_000;

export const TCP = 6;
export const UDP = 17;
const UDP_HEADER = 8;
const TCP_HEADER = 20;
const TCP_FLAG = { fin: 0x01, syn: 0x02, reset: 0x04, ack: 0x10 };

/** Finds NTCIP traffic among the packets of a capture. */
export class Network {
  readonly #sink: Sink;
  readonly #options: DecodeOptions;
  readonly #fragments = new Fragments();
  readonly #conversations = new QuickLRU<string, [Flow, Flow]>({
    maxSize: MAX_CONVERSATIONS,
    onEviction: (_, flows) => this.#close(flows),
  });
  /** Endpoints that have been seen to speak NTCIP. */
  readonly #trusted = new QuickLRU<string, true>({ maxSize: MAX_TRUSTED });
  readonly #unknownLinks = new Set<number>();
  #passedOver = 0;
  /** Frames with neither UDP nor TCP in reach. */
  #unopened = 0;

  constructor(sink: Sink, options: DecodeOptions) {
    this.#sink = sink;
    this.#options = options;
  }

  frame(linkType: number, octets: Uint8Array, seen: Sighting, depth = 0): void {
    if (!isKnownLink(linkType)) return void this.#unknownLinks.add(linkType);
    const piece = readIp(linkType, octets);
    if (!piece) return void this.#unopened++;
    const packet = this.#fragments.add(piece, seen.time);
    if (!packet) return;
    const inner = depth < MAX_TUNNELS ? unwrap(packet) : undefined;
    if (inner) return this.frame(inner.linkType, inner.octets, seen, depth + 1);
    if (packet.protocol !== TCP && packet.protocol !== UDP) return void this.#unopened++;
    if (packet.payload.length < (packet.protocol === TCP ? TCP_HEADER : UDP_HEADER)) return void this.#unopened++;
    const view = viewOf(packet.payload);
    const source = { host: packet.source, port: view.getUint16(0) };
    const destination = { host: packet.destination, port: view.getUint16(2) };
    const { ports } = this.#options;
    if (ports && !ports.includes(source.port) && !ports.includes(destination.port)) return;
    const flows = this.#flows(packet.protocol, source, destination);
    (packet.protocol === TCP ? readTcp : readUdp)(packet, flows, { ...seen, source, destination });
  }

  end(): void {
    for (const [, flows] of this.#conversations.entriesAscending()) this.#close(flows);
    const { onNotice } = this.#options;
    const { incomplete } = this.#fragments;
    for (const type of this.#unknownLinks) onNotice?.(`packets of link type ${type} cannot be read`);
    if (incomplete > 0) onNotice?.(`fragments are missing from ${plural(incomplete, 'IP datagram')}`);
    if (this.#unopened > 0)
      onNotice?.(`passed over ${plural(this.#unopened, 'packet')} in which no UDP or TCP was found`);
    if (this.#passedOver > 0) {
      onNotice?.(
        `${plural(this.#passedOver, 'packet')} did not look like NTCIP; name a port to decode all that is on it`,
      );
    }
  }

  /** This direction, then the other. */
  #flows(protocol: number, source: Endpoint, destination: Endpoint): [Flow, Flow] {
    const ends = [formatEndpoint(source), formatEndpoint(destination)];
    const forward = ends[0] <= ends[1];
    const key = `${protocol} ${(forward ? ends : ends.toReversed()).join(' ')}`;
    let flows = this.#conversations.get(key);
    if (!flows) {
      const named = [source, destination].some(({ port }) => (this.#options.ports ?? NTCIP_PORTS).includes(port));
      const conversation: Conversation = {
        trusted: () => named || ends.some((end) => this.#trusted.get(end)),
        trust: () => ends.forEach((end) => this.#trusted.set(end, true)),
      };
      flows = [new Flow(this.#sink, conversation), new Flow(this.#sink, conversation)];
      this.#conversations.set(key, flows);
    }
    return forward ? flows : [flows[1], flows[0]];
  }

  #close(flows: readonly Flow[]): void {
    for (const flow of flows) {
      flow.tcp.end();
      this.#passedOver += flow.passedOver;
    }
  }
}

/** RFC 768 */
function readUdp({ payload, missing }: IpPacket, [flow]: readonly Flow[], sighting: Sighting): void {
  const length = viewOf(payload).getUint16(4) || payload.length;
  if (length > UDP_HEADER) flow.datagram(payload.subarray(UDP_HEADER, length), missing, sighting);
}

/** RFC 9293 3.1 */
function readTcp({ payload }: IpPacket, [flow, back]: readonly Flow[], sighting: Sighting): void {
  const view = viewOf(payload);
  const header = 4 * (payload[12] >> 4);
  const has = (flag: number): boolean => (payload[13] & flag) !== 0;
  if (header < TCP_HEADER) return;
  if (has(TCP_FLAG.reset)) return [flow, back].forEach(({ tcp }) => tcp.end());
  if (has(TCP_FLAG.ack)) back.tcp.acknowledge(view.getUint32(8));
  const [syn, fin] = [has(TCP_FLAG.syn), has(TCP_FLAG.fin)];
  flow.tcp.add({ sequence: view.getUint32(4), payload: payload.subarray(header), syn, fin, sighting });
}
