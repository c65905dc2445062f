import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { spawn, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { SnmpCodec, type Varbind } from '../../codec/ntcip/index.ts';
import { toOctets } from '../../codec/text/octets.ts';

/** The built agent, unless NTCIP_AGENT names another, such as the single-file bundle. */
export const AGENT = process.env.NTCIP_AGENT ?? fileURLToPath(new URL('../../dist/agent/cli/main.js', import.meta.url));

export const codec = new SnmpCodec();

export interface Server {
  readonly child: ChildProcess;
  /** Every loopback port that it announced. */
  readonly ports: number[];
  /** Resolves with all that it printed. */
  stop(): Promise<string>;
}

/** Starts a program and waits until it prints `ready`. */
export async function startServer(file: string, args: string[], ready = /listening.*\n/, env = {}): Promise<Server> {
  const child = spawn(file, args, { env: { ...process.env, ...env } });
  const closed = once(child, 'close');
  let output = '';
  await new Promise((resolve, reject) => {
    const read = (text: Buffer) => ready.test((output += text)) && resolve(undefined);
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    closed.then(() => reject(new Error(`${file} ended: ${output}`)), reject);
  });
  const ports = [...output.matchAll(/127\.0\.0\.1:(\d+)/g)].map((match) => Number(match[1]));
  return { child, ports, stop: () => (child.kill(), closed.then(() => output)) };
}

/** CPU time of all threads, in microseconds. Linux only. */
export function cpuTime({ child }: Server) {
  const tasks = `/proc/${child.pid}/task`;
  return readdirSync(tasks).reduce(
    (sum, task) => sum + parseInt(readFileSync(`${tasks}/${task}/schedstat`, 'utf8')) / 1000,
    0,
  );
}

export async function exchange(port: number, request: Uint8Array): Promise<Buffer> {
  const socket = createSocket('udp4');
  try {
    socket.send(request, port, '127.0.0.1');
    return (await once(socket, 'message', { signal: AbortSignal.timeout(10_000) }))[0];
  } finally {
    socket.close();
  }
}

/** An SNMPv1 request. Its request-id is the mark that udp-load.c looks for. */
export function request(type: 'get' | 'set', varbinds: Varbind[]) {
  const pdu = { type, requestId: 0x7a7a7a7a, errorStatus: 0, errorIndex: 0, varbinds };
  return codec.encode({ version: 'v1', community: toOctets('public'), pdu });
}

export const unbound = (oid: string): Varbind => ({ oid, tag: 0x05, value: null });
