import { type Address, formatAddress, isPmppAddress, linkName, parseAddress } from '../../codec/ntcip/address.ts';
import { InputError } from '../../codec/errors.ts';
import type { Send } from '../links/link.ts';
import type { Link } from '../links/listen.ts';
import { PmppLine } from '../links/pmpp-line.ts';
import { serveMessages } from '../links/tcp.ts';
import { IN_PROCESS } from '../security/origin.ts';
import type { FaultyAgent } from './faulty-agent.ts';

/** Takes the way back to a manager and returns the way in. */
type Port = (send: Send) => Send;

const FIRST_FREE_PORT = 49152;

/** Links with no sockets. It is also the `transport` that a manager takes: bytes out, bytes in. */
export class MemoryNetwork {
  readonly #ports = new Map<string, Port>();
  #lastPort = FIRST_FREE_PORT - 1;

  /** What is sent to an address with no device goes unanswered. */
  connect(address: string, receive: Send): { send: Send; close(): void } {
    let open = true;
    const port = this.#ports.get(linkName(parseAddress(address)));
    const deliver = port?.((octets) => {
      if (open) receive(octets);
    });
    return {
      send(octets) {
        if (open) deliver?.(octets);
      },
      close: () => void (open = false),
    };
  }

  /** @internal Puts agents that share a wire on one link. */
  attach(wanted: Address, agents: readonly FaultyAgent[]): Link {
    const address = 'port' in wanted && wanted.port === 0 ? { ...wanted, port: ++this.#lastPort } : wanted;
    const name = linkName(address);
    if (this.#ports.has(name)) throw new InputError('cannot-listen', `${name} is already in use`);
    const port = portOf(address, agents);
    this.#ports.set(name, (send) => port((octets) => agents[0].wire.carryReply(octets, send)));
    return {
      addresses: agents.map((_, i) =>
        formatAddress(isPmppAddress(address) ? { ...address, drop: address.drop + i } : address),
      ),
      close: async () => void this.#ports.delete(name),
    };
  }
}

function portOf(address: Address, agents: readonly FaultyAgent[]): Port {
  if (isPmppAddress(address)) {
    const line = new PmppLine(
      agents.map((agent, i) => [address.drop + i, agent]),
      address.layout,
    );
    return (send) => line.connect(send);
  }
  const [agent] = agents;
  if (address.scheme === 'udp')
    return (send) => (message) => agent.receive(message, IN_PROCESS, (answer) => answer && send(answer));
  return (send) => {
    const conversation = serveMessages(agent, IN_PROCESS, send);
    return (chunk) => {
      conversation.push(chunk);
      while (conversation.step());
    };
  };
}
