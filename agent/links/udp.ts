import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { messageOf } from '../../codec/errors.ts';
import type { Agent } from '../agent.ts';
import type { Origin } from '../security/origin.ts';
import { type Binding, distorted, type LinkSettings, type Listener, type Send } from './link.ts';
import { charge, hasTime, pace } from './pacer.ts';

export type OnDatagram = (datagram: Uint8Array, sender: RemoteInfo, send: Send) => void;

/** For each socket. Past this the process is overloaded, and datagrams are lost as the kernel would lose them. */
const MAX_WAITING = 64;

/** V8 keeps an array this short on its heap. Moving it out to send it costs more than a copy into Node's pool. */
const ON_HEAP_OCTETS = 64;

/** Binds a UDP socket. Answers leave from it, since many managers take them from no other port. */
export async function bindUdp({ host, port }: Binding, settings: LinkSettings, handle: OnDatagram): Promise<Listener> {
  const family = host.includes(':') ? 6 : 4;
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    // Every address here is numeric. Node's own look-up would add half again to the cost of a reply.
    lookup: (address, _, found) => found(null, address, family),
  });
  let open = true;
  let waiting = 0;

  const deliver = (datagram: Uint8Array, sender: RemoteInfo): void => {
    const send: Send = (octets) => {
      if (open) socket.send(octets.length > ON_HEAP_OCTETS ? octets : Buffer.from(octets), sender.port, sender.address);
    };
    handle(datagram, sender, distorted(settings, send));
  };

  socket.on('message', (datagram, sender) => {
    // No answer can be sent to port 0, which only a forged datagram comes from.
    if (sender.port === 0) return;
    if (hasTime()) {
      const startedAt = performance.now();
      deliver(datagram, sender);
      charge(startedAt);
    } else if (waiting < MAX_WAITING) {
      waiting++;
      pace(() => {
        waiting--;
        if (open) deliver(datagram, sender);
        return false;
      });
    }
  });

  const close = (): Promise<void> => {
    open = false;
    return new Promise((resolve) => socket.close(resolve));
  };
  try {
    // With no look-up to wait for, the outcome is announced inside `bind`.
    const listening = once(socket, 'listening');
    socket.bind(port, host);
    await listening;
  } catch (error) {
    await close();
    throw error;
  }
  socket.on('error', (error) => settings.log.warn(`UDP port ${port}: ${messageOf(error)}`));
  return { port: socket.address().port, close };
}

/** One message to a datagram. */
export function serveDatagrams(agent: Agent, link: () => Origin): OnDatagram {
  let origin: Origin | undefined;
  return (message, { address }, send) => {
    if (origin?.source !== address) origin = { ...link(), source: address };
    agent.receive(message, origin, (answer) => {
      if (answer) send(answer);
    });
  };
}
