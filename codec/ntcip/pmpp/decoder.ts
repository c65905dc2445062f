import { frameCheck } from './fcs.ts';
import { ESCAPE, ESCAPE_MASK, FLAG, type PmppFrame } from './frame.ts';
import { type AddressLayout, decodeStation } from './station.ts';

/** `noise` is what comes before the first flag, and `unfinished` what follows the last when the stream ends. */
export type PmppDamage = 'noise' | 'aborted' | 'too-short' | 'too-long' | 'bad-fcs' | 'bad-address' | 'unfinished';

/** Where in the stream it lay: the octets between the flags, as they were on the line. */
interface Span {
  readonly offset: number;
  readonly length: number;
}

export type PmppEvent =
  | (Span & { readonly kind: 'frame'; readonly frame: PmppFrame })
  | (Span & {
      readonly kind: 'damage';
      readonly reason: PmppDamage;
      /** With escapes undone, and no more than the length limit. */
      readonly octets: Uint8Array;
    });

export interface PmppDecoderOptions {
  readonly layout?: AddressLayout;
  /** The most octets between flags, with escapes undone. By default there is room for any message. */
  readonly maxLength?: number;
}

const FCS_OCTETS = 2;
const MIN_FRAME = 4;

/** Finds frames in a stream of octets, in any chunking. After damage it starts again at the next flag. */
export class PmppDecoder {
  readonly #layout: AddressLayout;
  readonly #maxLength: number;
  #body = new Uint8Array(64);
  /** It goes on counting past the limit. */
  #length = 0;
  #escaped = false;
  #seenFlag = false;
  #position = 0;
  #start = 0;

  constructor({ layout = 'a', maxLength = 65535 + 16 }: PmppDecoderOptions = {}) {
    this.#layout = layout;
    this.#maxLength = maxLength;
  }

  /** Returns the frames and the damage that this chunk completes. Payloads are copies. */
  push(chunk: Uint8Array): PmppEvent[] {
    const events: PmppEvent[] = [];
    for (let i = 0; i < chunk.length; i++, this.#position++) {
      const octet = chunk[i];
      if (octet === FLAG) {
        if (this.#position > this.#start) events.push(this.#close());
        this.#restart(this.#position + 1, true);
      } else if (this.#escaped) {
        this.#escaped = false;
        this.#append(octet ^ ESCAPE_MASK);
      } else if (octet === ESCAPE) this.#escaped = true;
      else this.#append(octet);
    }
    return events;
  }

  /** Ends the stream, as when a capture ends or a connection drops, and reports what was left over. */
  end(): PmppEvent[] {
    const events = this.#position > this.#start ? [this.#damage(this.#seenFlag ? 'unfinished' : 'noise')] : [];
    this.#restart(this.#position, false);
    return events;
  }

  #restart(start: number, seenFlag: boolean): void {
    this.#start = start;
    this.#seenFlag = seenFlag;
    this.#length = 0;
    this.#escaped = false;
  }

  #append(octet: number): void {
    if (this.#length < this.#maxLength) {
      if (this.#length === this.#body.length) {
        const larger = new Uint8Array(2 * this.#length);
        larger.set(this.#body);
        this.#body = larger;
      }
      this.#body[this.#length] = octet;
    }
    this.#length++;
  }

  #close(): PmppEvent {
    if (!this.#seenFlag) return this.#damage('noise');
    if (this.#escaped) return this.#damage('aborted');
    if (this.#length > this.#maxLength) return this.#damage('too-long');
    if (this.#length < MIN_FRAME) return this.#damage('too-short');
    const body = this.#body;
    const end = this.#length - FCS_OCTETS;
    if (frameCheck(body.subarray(0, end)) !== (body[end] | (body[end + 1] << 8))) return this.#damage('bad-fcs');
    const station = decodeStation(body[0], body[1], this.#layout);
    if (!station) return this.#damage('bad-address');

    let at = body[0] & 1 ? 1 : 2;
    const control = body[at++];
    let ipi: number | undefined;
    if (at < end) ipi = body[at] & 1 ? body[at++] : (body[at++] << 8) | body[at++];
    if (at > end) return this.#damage('too-short');
    const frame = { address: station.address, group: station.group, control, ipi, payload: body.slice(at, end) };
    return { kind: 'frame', frame, offset: this.#start, length: this.#position - this.#start };
  }

  #damage(reason: PmppDamage): PmppEvent {
    const octets = this.#body.slice(0, Math.min(this.#length, this.#maxLength));
    return { kind: 'damage', reason, octets, offset: this.#start, length: this.#position - this.#start };
  }
}
