import { InputError } from '../../codec/errors.ts';
import { PmppDecoder, type PmppEvent } from '../../codec/ntcip/pmpp/decoder.ts';
import { FLAG } from '../../codec/ntcip/pmpp/frame.ts';
import { MessageSplitter } from '../../codec/ntcip/splitter.ts';
import type { Explainer } from './explainer.ts';
import { type DecodedMessage, plural, type Sighting } from './model.ts';
import { OctetQueue } from './octet-queue.ts';
import { isWholeSnmp } from './recognize.ts';
import { beginsSpat, isWholeSpat, measureSpat } from './spat.ts';

/** Room for the longest frame with every octet escaped. */
const MAX_FRAME_OCTETS = 2 * (65535 + 16);
/** How much is shown of a run that is longer still. */
const SAMPLE_OCTETS = 64;

export interface Sink {
  readonly explainer: Explainer;
  emit(message: DecodedMessage): void;
}

/** Octets in one direction, in any chunking. A sighting's `offset`, if it has one, is that of the chunk. */
export interface OctetStream {
  push(chunk: Uint8Array, sighting: Sighting): void;
  /** Reports what is left over. The stream may then begin anew. */
  end(): void;
}

export class FrameStream implements OctetStream {
  readonly #sink: Sink;
  readonly #decoder: PmppDecoder;
  /** The line from its latest flag on. */
  readonly #line = new OctetQueue();
  #position = 0;
  #sighting: Sighting = {};
  /** From the position in the stream to the offset in the file. */
  #shift: number | undefined;

  constructor(sink: Sink) {
    this.#sink = sink;
    this.#decoder = new PmppDecoder({ layout: sink.explainer.layout });
  }

  get midFrame(): boolean {
    return this.#line.length > 0 && this.#line.view.at(-1) !== FLAG;
  }

  push(chunk: Uint8Array, sighting: Sighting): void {
    this.#sighting = sighting;
    this.#shift = sighting.offset === undefined ? undefined : sighting.offset - this.#position;
    this.#line.push(chunk);
    this.#position += chunk.length;
    for (const event of this.#decoder.push(chunk)) this.#report(event);
    const flag = chunk.lastIndexOf(FLAG);
    const kept = Math.min(flag < 0 ? this.#line.length : chunk.length - flag, MAX_FRAME_OCTETS + 1);
    this.#line.take(this.#line.length - kept);
  }

  end(): void {
    for (const event of this.#decoder.end()) this.#report(event);
    this.#line.take();
  }

  #report(event: PmppEvent): void {
    const { explainer, emit } = this.#sink;
    const flags = event.kind === 'damage' && event.reason === 'noise' ? 0 : 1;
    const offset = event.offset - flags;
    const sighting = this.#shift === undefined ? this.#sighting : { ...this.#sighting, offset: offset + this.#shift };
    if (event.kind === 'damage' && event.length > MAX_FRAME_OCTETS) {
      const reason = `${plural(event.length, 'octet')} with no flag, of which the first are shown`;
      return emit(explainer.damage(event.octets.subarray(0, SAMPLE_OCTETS), 'noise', reason, sighting));
    }
    const start = offset - (this.#position - this.#line.length);
    emit(explainer.frame(this.#line.view.subarray(start, start + event.length + 2 * flags), event, sighting));
  }
}

/** Messages with no framing, as on TCP. After damage it begins again with the next chunk. */
export class MessageStream implements OctetStream {
  readonly #sink: Sink;
  readonly #pending = new OctetQueue();
  /** Of the first octet that is pending, or in a capture, of the last. */
  #sighting: Sighting = {};

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  get midMessage(): boolean {
    return this.#pending.length > 0;
  }

  push(chunk: Uint8Array, sighting: Sighting): void {
    // A message that was cut short must not swallow the next.
    if (this.midMessage && (isWholeSnmp(chunk) || isWholeSpat(chunk))) this.end();
    if (!this.midMessage || sighting.packet !== undefined) this.#sighting = sighting;
    this.#pending.push(chunk);
    for (let length; this.midMessage && (length = this.#nextLength()) !== undefined;) {
      this.#report(length);
      const { offset } = sighting;
      this.#sighting = offset === undefined ? sighting : { offset: offset + chunk.length - this.#pending.length };
    }
  }

  end(): void {
    if (this.midMessage) this.#report(this.#pending.length);
  }

  #report(length: number): void {
    this.#sink.emit(this.#sink.explainer.message(this.#pending.take(length), this.#sighting));
  }

  #nextLength(): number | undefined {
    if (beginsSpat(this.#pending.view)) return measureSpat(this.#pending.view, this.#sighting.offset !== undefined);
    const splitter = new MessageSplitter({
      measure: (pending) => this.#sink.explainer.measure(pending, this.#sighting),
    });
    splitter.push(this.#pending.view);
    try {
      return splitter.next()?.length;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return this.#pending.length;
    }
  }
}
