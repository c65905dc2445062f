import { deepStrictEqual, strictEqual } from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { SnmpCodec, type Varbind } from '../../codec/ntcip/index.ts';
import { toHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import * as asc from '../../mibs/generated/ntcip1202.ts';
import { usageOf } from './measure.ts';
import type { Rig } from './rig.ts';

export const codec = new SnmpCodec();

/** An SNMPv1 request. Its request-id is the mark that udp-load.c looks for. */
export function request(type: 'get' | 'set', varbinds: Varbind[]) {
  const pdu = { type, requestId: 0x7a7a7a7a, errorStatus: 0, errorIndex: 0, varbinds };
  return codec.encode({ version: 'v1', community: toOctets('public'), pdu });
}

export const unbound = (oid: string): Varbind => ({ oid, tag: 0x05, value: null });

/** Ten status objects of a signal with no traffic, which rests with phases 2 and 6 green. */
const AT_REST = {
  Reds: 0b11011101,
  Yellows: 0,
  Greens: 0b00100010,
  DontWalks: 0b11111111,
  PedClears: 0,
  Walks: 0,
  VehCalls: 0,
  PedCalls: 0,
  PhaseOns: 0b00100010,
  PhaseNexts: 0,
};
const COLUMNS = Object.keys(AT_REST).map((name) => asc[`phaseStatusGroup${name}`]);

export const NAMES = COLUMNS.map(({ name }) => `${name}.1`);
export const OIDS = COLUMNS.map(({ oid }) => `${oid}.1`);
export const VALUES = Object.values(AT_REST);
export const SNMP_GET = request('get', OIDS.map(unbound));

export function checkStatus(reply: Uint8Array) {
  deepStrictEqual(
    codec.decode(reply).pdu.varbinds.map(({ value }) => value),
    VALUES,
  );
}

export function checkEcho(reply: Uint8Array) {
  strictEqual(toHex(reply), toHex(SNMP_GET));
}

/** The least that a Node server can be. Its `lookup` skips the name resolution that would slow every reply. */
export function echoProgram(rig: Rig) {
  return rig.file(
    'echo.cjs',
    `const socket = require('node:dgram').createSocket({ type: 'udp4', lookup: (address, _, found) => found(null, address, 4) });
    socket.on('message', (message, sender) => socket.send(message, sender.port, sender.address));
    socket.bind(Number(process.argv[2]), '127.0.0.1', () => require('node:fs').writeSync(1, 'listening on 127.0.0.1:' + socket.address().port + '\\n'));`,
  );
}

/** With `againMs`, the message is repeated until a server that is still starting answers. */
export async function exchange(port: number, message: Uint8Array, againMs?: number): Promise<Buffer> {
  const socket = createSocket('udp4');
  const send = () => socket.send(message, port, '127.0.0.1');
  const timer = againMs === undefined ? undefined : setInterval(send, againMs);
  try {
    send();
    return (await once(socket, 'message', { signal: AbortSignal.timeout(10_000) }))[0];
  } finally {
    clearInterval(timer);
    socket.close();
  }
}

/** Compiles the load generator. Its function gives the microseconds of a server's CPU for each of `count` requests. */
export function loadGenerator(rig: Rig) {
  const program = join(rig.folder, 'udp-load');
  execFileSync('cc', ['-O2', '-o', program, fileURLToPath(new URL('udp-load.c', import.meta.url))]);
  return async (
    server: Parameters<typeof usageOf>[0] & { ports: number[] },
    message: Uint8Array,
    check: (reply: Uint8Array) => void,
    count: number,
  ) => {
    const [port] = server.ports;
    const reply = await exchange(port, message);
    check(reply);
    const before = usageOf(server).micros;
    await promisify(execFile)(program, [`${port}`, `${count}`, toHex(message), toHex(reply)]);
    return (usageOf(server).micros - before) / count;
  };
}
