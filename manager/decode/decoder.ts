import { InputError } from '../../codec/errors.ts';
import { FLAG } from '../../codec/ntcip/pmpp/frame.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeText } from '../../codec/text/decode.ts';
import { CaptureFile, isCapture } from './capture/file.ts';
import { Network } from './capture/network.ts';
import { Explainer } from './explainer.ts';
import type { DecodedMessage, DecodeOptions } from './model.ts';
import { OctetQueue } from './octet-queue.ts';
import { holdsFrame } from './pmpp.ts';
import { isUnmistakable } from './recognize.ts';
import { beginsSpat } from './spat.ts';
import { FrameStream, MessageStream, type Sink } from './streams.ts';
import { PastedHex } from './text/pasted.ts';

/** The format is told from this much, or from less where that leaves no doubt. */
const HEAD_OCTETS = 4096;
/** A transcript may hold tabs, page breaks, colour codes and an end-of-file mark, but no other control. */
const BINARY = /[^\P{Cc}\t-\r\cZ\x7f-\x9f]/u;

interface Input {
  push(chunk: Uint8Array): void;
  end(): void;
}

/** Decodes hex text, a raw dump or a capture, in any chunking and in bounded memory. */
export class TrafficDecoder {
  readonly #sink: Sink;
  readonly #options: DecodeOptions;
  readonly #head = new OctetQueue();
  #input: Input | undefined;

  constructor(emit: (message: DecodedMessage) => void, options: DecodeOptions = {}) {
    this.#sink = { explainer: new Explainer(options), emit };
    this.#options = options;
  }

  /** Damaged traffic is a result. Only a damaged file throws, once all that came before the fault has been emitted. */
  push(chunk: Uint8Array): void {
    if (this.#input) return this.#input.push(chunk);
    this.#head.push(chunk);
    if (this.#head.length >= HEAD_OCTETS || this.#isPlain(chunk)) this.#begin();
  }

  end(): void {
    if (!this.#input && this.#head.length === 0) throw new InputError('empty-input', 'there is nothing to decode');
    (this.#input ?? this.#begin()).end();
  }

  /** A live source must not have to fill the head before anything is shown. */
  #isPlain(latest: Uint8Array): boolean {
    const head = this.#head.view;
    if (isCapture(head) || (latest.includes(FLAG) && holdsFrame(head, this.#options.layout))) return true;
    return latest.includes(0x0a) && /^[\t\r\n -~]{8,}$/.test(Buffer.from(head).toString('latin1'));
  }

  #begin(): Input {
    const octets = this.#head.take();
    const head = octets.subarray(0, HEAD_OCTETS);
    const format = this.#options.format ?? (isCapture(head) ? 'capture' : isText(head) ? 'hex' : 'raw');
    if (format === 'hex') this.#input = new PastedHex(this.#sink, this.#options, encodingOf(head));
    else this.#input = format === 'raw' ? this.#rawDump(head) : this.#capture();
    this.#input.push(octets);
    return this.#input;
  }

  #capture(): Input {
    const network = new Network(this.#sink, this.#options);
    const file = new CaptureFile(({ number, time, linkType, octets }) =>
      network.frame(linkType, octets, { packet: number, time }),
    );
    return {
      push: (chunk) => file.push(chunk),
      end() {
        network.end();
        file.end();
      },
    };
  }

  #rawDump(head: Uint8Array): Input {
    const bare = isUnmistakable(head) || beginsSpat(head) || (protocolOf(head) !== undefined && !head.includes(FLAG));
    const stream = bare ? new MessageStream(this.#sink) : new FrameStream(this.#sink);
    let offset = 0;
    return {
      push(chunk) {
        stream.push(chunk, { offset });
        offset += chunk.length;
      },
      end: () => stream.end(),
    };
  }
}

/** Hex is ASCII, so a code page matters only for the no-break space that a web page leaves between octets. */
function encodingOf(head: Uint8Array): string {
  // The first octets show UTF-16. More might end inside a character.
  const { encoding } = decodeText(head.subarray(0, head[0] === 0xef ? 3 : 4));
  if (encoding.startsWith('utf-16')) return encoding;
  return new TextDecoder().decode(head, { stream: true }).includes('\ufffd') ? 'latin1' : 'utf-8';
}

function isText(head: Uint8Array): boolean {
  if (holdsFrame(head)) return false;
  const text = new TextDecoder(encodingOf(head)).decode(head, { stream: true });
  return !BINARY.test(text.replaceAll('\x1b', '')) && text.replace(/[^\s!-~]/g, '').length >= 0.75 * text.length;
}
