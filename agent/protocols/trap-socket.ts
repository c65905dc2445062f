import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { isLoopback } from '../security/origin.ts';

/**
 * Sends a datagram from one of the addresses that the agent listens on, since a manager knows a sender by that.
 * Traps are few, so each has a socket of its own and no port stays open for them.
 */
export async function sendOverUdp(
  listening: readonly string[],
  host: string,
  port: number,
  message: Uint8Array,
): Promise<void> {
  const source = await sourceFor(listening, host, port);
  await withSocket(host, async (socket) => {
    await once(socket.bind(0, source), 'listening');
    await new Promise<void>((resolve, reject) => {
      socket.on('error', reject).send(message, port, host, (error) => (error ? reject(error) : resolve()));
    });
  });
}

/** Undefined leaves the choice to the host's routes. */
async function sourceFor(listening: readonly string[], host: string, port: number): Promise<string | undefined> {
  const usable = listening.filter((each) => isIP(each) === isIP(host) && (isLoopback(host) || !isLoopback(each)));
  if (usable.includes('0.0.0.0') || usable.includes('::')) return undefined;
  if (usable.every((each) => each === usable[0])) return usable[0];
  // Connecting sends nothing, and shows which address faces the manager.
  const routed = await withSocket(host, async (socket) => {
    socket.connect(port, host);
    await once(socket, 'connect');
    return socket.address().address;
  });
  return usable.includes(routed) ? routed : usable[0];
}

async function withSocket<T>(host: string, use: (socket: Socket) => Promise<T>): Promise<T> {
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4');
  try {
    return await use(socket);
  } finally {
    socket.close();
  }
}
