import { FLAG } from '../../../codec/ntcip/pmpp/frame.ts';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { plural, type Sighting } from '../model.ts';
import { OctetQueue } from '../octet-queue.ts';
import { holdsFrame } from '../pmpp.ts';
import { isUnmistakable } from '../recognize.ts';
import { FrameStream, MessageStream, type Sink } from '../streams.ts';
import { type StreamReader, TcpDirection } from './tcp.ts';

/** How much of an unknown flow is kept in the hope that it turns out to be a frame or a message. */
const MAX_UNDECIDED_OCTETS = 2048;

/** What the two directions between two ports have in common. */
export interface Conversation {
  framing?: 'pmpp' | 'messages';
  /** Whether either port is known to speak NTCIP. */
  trusted(): boolean;
  trust(): void;
}

/** One direction of a conversation. It works out from the content whether that is PMPP, bare messages, or neither. */
export class Flow implements StreamReader {
  readonly tcp = new TcpDirection(this);
  /** Packets that were not taken for NTCIP. */
  passedOver = 0;
  readonly #sink: Sink;
  readonly #conversation: Conversation;
  readonly #undecided = new OctetQueue();
  #undecidedPackets = 0;
  #stream: FrameStream | MessageStream | undefined;

  constructor(sink: Sink, conversation: Conversation) {
    this.#sink = sink;
    this.#conversation = conversation;
  }

  /** `missing` octets of it are not in the capture. */
  datagram(payload: Uint8Array, missing: number, sighting: Sighting): void {
    const conversation = this.#conversation;
    const bare = conversation.framing !== 'pmpp' && payload[0] !== FLAG;
    if (bare && (isUnmistakable(payload) || (conversation.trusted() && !this.#holdsFrame(payload)))) {
      conversation.trust();
      const cut = `the capture kept only ${payload.length} of its ${payload.length + missing} octets`;
      return this.#sink.emit(this.#sink.explainer.message(payload, sighting, missing > 0 ? cut : undefined));
    }
    // PMPP is a stream even on UDP: a terminal server sends whatever has come in.
    this.#feed(payload, sighting, false);
    if (missing > 0) this.gap(missing, sighting);
  }

  push(chunk: Uint8Array, sighting: Sighting): void {
    this.#feed(chunk, sighting, true);
  }

  gap(octets: number, sighting: Sighting): void {
    this.end();
    if (!this.#conversation.framing) return;
    const { explainer, emit } = this.#sink;
    emit(explainer.damage(new Uint8Array(0), 'a hole', `the capture lacks ${plural(octets, 'octet')} here`, sighting));
  }

  end(): void {
    this.#stream?.end();
    this.#forget();
  }

  #feed(chunk: Uint8Array, sighting: Sighting, onTcp: boolean): void {
    if (this.#stream) return this.#stream.push(chunk, sighting);
    if (this.#undecided.length > MAX_UNDECIDED_OCTETS || (onTcp && isUnmistakable(chunk) && chunk.length > 1))
      this.#forget();
    this.#undecided.push(chunk);
    this.#undecidedPackets++;
    this.passedOver++;
    const conversation = this.#conversation;
    conversation.framing ??= this.#framingOf(this.#undecided.view, chunk, onTcp);
    if (!conversation.framing) return;
    conversation.trust();
    this.passedOver -= this.#undecidedPackets;
    this.#stream = conversation.framing === 'pmpp' ? new FrameStream(this.#sink) : new MessageStream(this.#sink);
    this.#stream.push(this.#undecided.take(), sighting);
  }

  #framingOf(octets: Uint8Array, latest: Uint8Array, onTcp: boolean): Conversation['framing'] {
    const trusted = this.#conversation.trusted();
    if (onTcp && isUnmistakable(octets) && (octets.length > 1 || trusted)) return 'messages';
    if ((trusted && octets[0] === FLAG) || (latest.includes(FLAG) && this.#holdsFrame(octets))) return 'pmpp';
    return onTcp && trusted && protocolOf(octets) ? 'messages' : undefined;
  }

  #holdsFrame(octets: Uint8Array): boolean {
    return octets.includes(FLAG) && holdsFrame(octets, this.#sink.explainer.layout);
  }

  #forget(): void {
    this.#undecided.take();
    this.#undecidedPackets = 0;
  }
}
