import { InputError } from '../../../codec/errors.ts';
import { FLAG } from '../../../codec/ntcip/pmpp/frame.ts';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { LINK, readIp } from '../capture/ip.ts';
import { Network, TCP, UDP } from '../capture/network.ts';
import { type DecodeOptions, plural } from '../model.ts';
import { holdsFrame } from '../pmpp.ts';
import { isWholeSnmp } from '../recognize.ts';
import { beginsSpat } from '../spat.ts';
import { FrameStream, MessageStream, type Sink } from '../streams.ts';
import { HexText, type PieceReader } from './hex-text.ts';

/** What Wireshark and tcpdump copy is a whole packet, from one of these headers on. */
const PASTED_LINKS = [LINK.ethernet, LINK.raw, LINK.cooked, LINK.cooked2];
/** Ethernet pads a frame to 60 octets, and its check may follow. */
const MAX_FRAMING_OCTETS = 96;

/** Decodes hex text, in which whole packets, PMPP frames and bare messages may be mixed. */
export class PastedHex implements PieceReader {
  readonly #text = new HexText(this);
  readonly #decoder: TextDecoder;
  readonly #options: DecodeOptions;
  readonly #network: Network;
  readonly #frames: FrameStream;
  readonly #messages: MessageStream;
  #inFrames = false;
  #found = false;

  constructor(sink: Sink, options: DecodeOptions, encoding: string) {
    this.#decoder = new TextDecoder(encoding);
    this.#options = options;
    this.#network = new Network(sink, options);
    this.#frames = new FrameStream(sink);
    this.#messages = new MessageStream(sink);
  }

  push(chunk: Uint8Array): void {
    this.#text.push(this.#decoder.decode(chunk, { stream: true }));
  }

  end(): void {
    this.#text.push(this.#decoder.decode());
    this.#text.end();
    this.#messages.end();
    this.#frames.end();
    this.#network.end();
    if (!this.#found) throw new InputError('bad-hex', 'there is no hex, serial dump or capture here');
    const { headings, firstHeading } = this.#text;
    if (headings > 0)
      this.#options.onNotice?.(`passed over ${plural(headings, 'line')} of words, from line ${firstHeading} on`);
  }

  piece(octets: Uint8Array, line: number): void {
    this.#found = true;
    const link = PASTED_LINKS.find((type) => isPacket(type, octets));
    if (link !== undefined) return this.#network.frame(link, octets, { line });
    const flagged = this.#withFlags(octets, line);
    const inFrames = this.#isPmpp(flagged);
    if (inFrames !== this.#inFrames) (inFrames ? this.#messages : this.#frames).end();
    this.#inFrames = inFrames;
    (inFrames ? this.#frames : this.#messages).push(flagged, { line });
  }

  /** A frame goes on through headings, as a log has one for each read from the port. */
  pause(): void {
    this.#messages.end();
  }

  /** Some analysers show only what is between the flags. */
  #withFlags(octets: Uint8Array, line: number): Uint8Array {
    if (this.#frames.midFrame || octets.includes(FLAG)) return octets;
    const frame = Buffer.concat([Uint8Array.of(FLAG), octets, Uint8Array.of(FLAG)]);
    if (!holdsFrame(frame, this.#options.layout)) return octets;
    if (!this.#inFrames) this.#options.onNotice?.(`line ${line} is a PMPP frame without its flags, so they were added`);
    return frame;
  }

  #isPmpp(octets: Uint8Array): boolean {
    if (this.#frames.midFrame) return true;
    if (isWholeSnmp(octets) || beginsSpat(octets)) return false;
    const flagged = octets.includes(FLAG);
    if (flagged && holdsFrame(octets, this.#options.layout)) return true;
    if (this.#messages.midMessage) return false;
    return protocolOf(octets) ? this.#inFrames && flagged : this.#inFrames || flagged;
  }
}

function isPacket(linkType: number, octets: Uint8Array): boolean {
  const packet = readIp(linkType, octets);
  if (!packet || packet.missing > 0 || (packet.protocol !== UDP && packet.protocol !== TCP)) return false;
  return octets.length - packet.payload.length <= MAX_FRAMING_OCTETS;
}
