import { PmppDecoder } from '../../codec/ntcip/pmpp/decoder.ts';
import { encodePmpp, IPI_T2, PMPP_CONTROL, type PmppFrame } from '../../codec/ntcip/pmpp/frame.ts';
import type { AddressLayout } from '../../codec/ntcip/pmpp/station.ts';
import { decodeT2, encodeT2, type T2Packet } from '../../codec/ntcip/t2.ts';
import type { Agent } from '../agent.ts';
import { isInGroup } from '../protocols/groups.ts';
import { outboxOf } from '../protocols/outbox.ts';
import { IN_PROCESS, type Origin } from '../security/origin.ts';
import { isFromAnAgent } from './echo.ts';
import type { Send } from './link.ts';
import type { Conversation } from './stream.ts';

const NOTHING = new Uint8Array(0);
const NO_MESSAGE: T2Packet = { method: 'bare', message: NOTHING };
const { information, informationPoll, poll } = PMPP_CONTROL;

/** The secondary stations of one PMPP line (NTCIP 2101). It has no port: it takes octets and gives octets. */
export class PmppLine {
  readonly #stations: ReadonlyMap<number, Agent>;
  readonly #layout: AddressLayout;
  /** By drop, the empty frames that were sent and have not come back. */
  readonly #unechoed = new Map<number, number>();

  /** `stations` gives the agent at each drop. */
  constructor(stations: Iterable<readonly [drop: number, agent: Agent]>, layout: AddressLayout = 'a') {
    this.#stations = new Map(stations);
    this.#layout = layout;
    for (const agent of this.#stations.values()) agent.routes.polled = true;
  }

  /** Attaches a primary station. The function returned takes its octets, in any chunking; answers go to `send`. */
  connect(send: Send, origin: Origin = IN_PROCESS): Send {
    const conversation = this.converse(send, origin);
    return (chunk) => {
      conversation.push(chunk);
      while (conversation.step());
    };
  }

  /** As `connect`, a frame at a time. */
  converse(send: Send, origin: Origin): Conversation {
    const decoder = new PmppDecoder({ layout: this.#layout });
    let frames: PmppFrame[] = [];
    let next = 0;
    return {
      push(chunk) {
        frames = frames.slice(next);
        next = 0;
        // A damaged frame gets silence: not even its address can be trusted.
        for (const event of decoder.push(chunk)) if (event.kind === 'frame') frames.push(event.frame);
      },
      step: () => {
        if (next === frames.length) return false;
        this.#handle(frames[next++], send, origin);
        return true;
      },
    };
  }

  #handle(frame: PmppFrame, send: Send, origin: Origin): void {
    const { address, group, control } = frame;
    if (control !== informationPoll && control !== information && control !== poll) return;
    const request = unpack(frame);
    if (isFromAnAgent(request.message) || this.#isEmptyEcho(frame)) return;
    if (group) {
      // Nobody answers a group, for they would all talk at once.
      for (const agent of this.#stations.values()) {
        if (isInGroup(agent.device, address)) agent.receive(request.message, origin, () => undefined);
      }
      return;
    }
    const agent = this.#stations.get(address);
    agent?.receive(request.message, origin, (answer) => {
      if (control === information) return;
      // What is waiting goes only to an empty poll, where it cannot be taken for the answer to a request.
      const waiting = frame.payload.length === 0 ? outboxOf(agent.device).takeForPoll() : undefined;
      const payload = answer ? pack(answer, request) : waiting;
      if (!payload) this.#unechoed.set(address, (this.#unechoed.get(address) ?? 0) + 1);
      const ipi = payload && IPI_T2;
      send(encodePmpp({ address, group, control: informationPoll, ipi, payload: payload ?? NOTHING }, this.#layout));
    });
  }

  /** An empty answer has the very octets of an empty request, so only a count tells them apart. */
  #isEmptyEcho({ address, group, control, ipi }: PmppFrame): boolean {
    const due = this.#unechoed.get(address) ?? 0;
    if (group || control !== informationPoll || ipi !== undefined || due === 0) return false;
    this.#unechoed.set(address, due - 1);
    return true;
  }
}

function unpack({ control, ipi, payload }: PmppFrame): T2Packet {
  if (control === poll || ipi !== IPI_T2) return NO_MESSAGE;
  try {
    return decodeT2(payload);
  } catch {
    // The agent finds no protocol in it either, and counts it.
    return { method: 'bare', message: payload };
  }
}

function pack(message: Uint8Array, request: T2Packet): Uint8Array {
  if (request.method !== 'ports') return message;
  return encodeT2({
    method: 'ports',
    sourcePort: request.destinationPort,
    destinationPort: request.sourcePort,
    message,
  });
}
