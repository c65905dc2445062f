import { createSocket } from 'node:dgram';

const RECEIVE_BUFFER_OCTETS = 1 << 20;

/** As much of an unconnected UDP socket as a manager needs. It keeps no process alive. */
export interface UdpSocket {
  /** The host is an address, never a name. */
  send(bytes: Uint8Array, port: number, host: string, onSent?: (error: Error | null) => void): void;
  close(): void;
}

export interface SocketListener {
  message(bytes: Uint8Array, from: { readonly address: string; readonly port: number }): void;
  /** The socket is of no more use, and has to be closed. */
  error(cause: Error): void;
}

export type OpenSocket = (family: number, listener: SocketListener) => UdpSocket;

/** On a port that the system chooses. */
export function openSocket(family: number, { message, error }: SocketListener): UdpSocket {
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    recvBufferSize: RECEIVE_BUFFER_OCTETS,
    // Addresses are resolved already, and Node's own lookup would cost every send a turn of the event loop.
    lookup: (address, _options, done) => done(null, address, family),
  });
  socket.on('message', message).on('error', error);
  socket.bind({ port: 0, exclusive: true });
  // A request in flight has a timer, which keeps the process alive.
  return socket.unref();
}
