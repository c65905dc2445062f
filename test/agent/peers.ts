import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { onTestFinished } from 'vitest';
import { fromHex, toHex } from '../../codec/text/hex.ts';

export const portOf = (address: string) => Number(/:(\d+)(\?|$)/.exec(address)![1]);
const octets = (request: string | Uint8Array) => (typeof request === 'string' ? fromHex(request) : request);

/** Sends datagrams to a loopback port, and resolves with the first that comes back. */
export async function askUdp(port: number, ...requests: (string | Uint8Array)[]): Promise<Buffer> {
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  // A connected socket hears only the port that it sent to.
  await new Promise<void>((resolve) => socket.connect(port, '127.0.0.1', resolve));
  for (const request of requests) socket.send(octets(request));
  return (await once(socket, 'message'))[0];
}

/** Talks over a stream in hexadecimal. */
export function talk(stream: Duplex) {
  let heard = Buffer.alloc(0);
  stream.on('error', () => undefined).on('data', (chunk) => (heard = Buffer.concat([heard, chunk])));
  onTestFinished(() => void stream.destroy());
  return {
    stream,
    closed: new Promise<string>((resolve) => stream.on('close', () => resolve(toHex(heard, ' ')))),
    /** Sends a request and waits for `count` octets. */
    async ask(request: string | Uint8Array, count: number) {
      stream.write(octets(request));
      while (heard.length < count) await once(stream, 'data');
      const reply = heard.subarray(0, count);
      heard = heard.subarray(count);
      return toHex(reply, ' ');
    },
  };
}

export const talkTcp = (port: number) => talk(connect({ port, host: '127.0.0.1', noDelay: true }));
