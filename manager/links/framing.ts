import { PmppDecoder } from '../../codec/ntcip/pmpp/decoder.ts';
import { encodePmpp, FLAG, IPI_T2, PMPP_CONTROL, type PmppFrame } from '../../codec/ntcip/pmpp/frame.ts';
import type { AddressLayout } from '../../codec/ntcip/pmpp/station.ts';
import { MessageSplitter } from '../../codec/ntcip/splitter.ts';
import { decodeT2 } from '../../codec/ntcip/t2.ts';
import type { Job } from './exchange.ts';

/** What a framing finds in the octets of its line. */
export interface FrameSink {
  /** `frame` gives the octets as they were on the line, for a trace. */
  message(message: Uint8Array, drop?: number, frame?: () => Uint8Array): void;
  damage(octets: Uint8Array): void;
  /** The boundaries between messages are lost for good. */
  lost(cause: unknown): void;
  measure(pending: Uint8Array): number | undefined;
}

/** How messages travel on a kind of link. */
export interface Framing {
  /** Part of a message has come, and the rest has not. */
  readonly midFrame: boolean;
  /** The octets for the line. An empty message is a poll. */
  frame(message: Uint8Array, job: Job): Uint8Array;
  push(bytes: Uint8Array, sink: FrameSink): void;
  /** The stream starts anew. */
  reset(): void;
}

/** The flags, address, control, IPI and check of a PMPP frame with a one-octet address. */
export const PMPP_OVERHEAD = 7;

export const DATAGRAMS: Framing = {
  midFrame: false,
  frame: (message) => message,
  push: (bytes, sink) => sink.message(bytes),
  reset: () => undefined,
};

export class StreamFraming implements Framing {
  #splitter: MessageSplitter | undefined;

  get midFrame(): boolean {
    return (this.#splitter?.pending ?? 0) > 0;
  }

  frame(message: Uint8Array): Uint8Array {
    return message;
  }

  push(bytes: Uint8Array, sink: FrameSink): void {
    const splitter = (this.#splitter ??= new MessageSplitter({ measure: (pending) => sink.measure(pending) }));
    splitter.push(bytes);
    for (;;) {
      let message: Uint8Array | undefined;
      try {
        message = splitter.next();
      } catch (cause) {
        return sink.lost(cause);
      }
      if (!message) return;
      sink.message(message);
    }
  }

  reset(): void {
    this.#splitter = undefined;
  }
}

export class PmppFraming implements Framing {
  midFrame = false;
  readonly #layout: AddressLayout;
  readonly #decoder: PmppDecoder;

  constructor(layout: AddressLayout) {
    this.#layout = layout;
    this.#decoder = new PmppDecoder({ layout });
  }

  frame(payload: Uint8Array, { station, exchange, timing }: Job): Uint8Array {
    const to = { address: station.drop ?? 0, group: station.group };
    if (payload.length === 0) {
      const ipi = timing.pollFrame === 'with-ipi' ? IPI_T2 : undefined;
      return encodePmpp({ ...to, control: PMPP_CONTROL.poll, ipi, payload }, this.#layout);
    }
    const control = exchange.accept ? PMPP_CONTROL.informationPoll : PMPP_CONTROL.information;
    return encodePmpp({ ...to, control, ipi: IPI_T2, payload }, this.#layout);
  }

  push(bytes: Uint8Array, sink: FrameSink): void {
    if (bytes.length > 0) this.midFrame = bytes.at(-1) !== FLAG;
    for (const event of this.#decoder.push(bytes)) {
      if (event.kind === 'damage') {
        sink.damage(event.octets);
        continue;
      }
      const { frame } = event;
      // A two-wire line echoes what we send, and only a manager sends these.
      if (frame.group || frame.control === PMPP_CONTROL.poll) continue;
      const message = messageIn(frame);
      if (message) sink.message(message, frame.address, () => encodePmpp(frame, this.#layout));
      else sink.damage(frame.payload);
    }
  }

  reset(): void {
    this.#decoder.end();
    this.midFrame = false;
  }
}

function messageIn({ control, ipi, payload }: PmppFrame): Uint8Array | undefined {
  if (control !== PMPP_CONTROL.informationPoll && control !== PMPP_CONTROL.information) return undefined;
  if (payload.length === 0) return payload;
  if (ipi !== IPI_T2) return undefined;
  try {
    return decodeT2(payload).message;
  } catch {
    return undefined;
  }
}
