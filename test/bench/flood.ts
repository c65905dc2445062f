import { createSocket } from 'node:dgram';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { encodePmpp } from '../../codec/ntcip/index.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { sysDescr, sysName } from '../../mibs/generated/system.ts';
import { AGENT, codec, exchange, request, startServer, unbound } from './servers.ts';

// How late a signal's 100 ms steps reach its hardware while its own loopback ports are flooded.
//
//   npm run build && npx tsx test/bench/flood.ts

const FLOOD_MS = 4000;

/**
 * Notes when each step reads the detectors. At shutdown it prints how far the worst lay behind the best, and how long
 * the agent had been kept waiting for a core since the step before, which shows a busy machine for what it is.
 */
const BACKEND = `
  import { readFileSync } from 'node:fs';
  const queuedMs = () => readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[1] / 1e6;
  export default ({ emulate }) => {
    const emulator = emulate();
    const offsets = [];
    const queued = [];
    return {
      read(inputs) {
        offsets.push(performance.now() - 100 * offsets.length);
        queued.push(queuedMs());
        return emulator.read(inputs);
      },
      write: (outputs) => emulator.write(outputs),
      close() {
        const steady = offsets.slice(5);
        const worst = offsets.indexOf(Math.max(...steady));
        console.log('steps', steady.length, 'late', offsets[worst] - Math.min(...steady), 'queued', queued[worst] - queued[worst - 1]);
      },
    };
  };`;

const many = (count: number, oid: (i: number) => string) => Array.from({ length: count }, (_, i) => unbound(oid(i)));
const GET = request(
  'get',
  many(10, () => `${sysDescr.oid}.0`),
);
const setName = (name: string) => request('set', [{ oid: `${sysName.oid}.0`, tag: 0x04, value: toOctets(name) }]);
const bulk = (count: number) => {
  const pdu = {
    type: 'get-bulk',
    requestId: 1,
    nonRepeaters: 0,
    maxRepetitions: 1e9,
    varbinds: many(count, () => '1.3'),
  } as const;
  return codec.encode({ version: 'v2c', community: toOctets('public'), pdu });
};
const frame = (payload: Uint8Array) => encodePmpp({ address: 1, group: false, control: 0x13, ipi: 0xc1, payload });
const filled = (...messages: Uint8Array[]) =>
  Buffer.concat(
    Array(Math.floor(60_000 / Buffer.concat(messages).length))
      .fill(messages)
      .flat(),
  );

const FLOODS: Record<string, [link: string, messages: Uint8Array[]]> = {
  'no flood': ['udp', []],
  gets: ['udp', [GET]],
  'malformed messages': ['udp', [GET.subarray(0, 100), Uint8Array.of(0x81, 0), Uint8Array.of(0x80)]],
  'the largest get-bulks': ['udp', [bulk(1), bulk(1000)]],
  '60 kB gets': [
    'udp',
    [
      request(
        'get',
        many(6000, (i) => `1.3.9.${i + 200}`),
      ),
    ],
  ],
  '8 kB gets of OIDs never seen': [
    'udp',
    [0, 1, 2, 3].map((n) =>
      request(
        'get',
        many(700, (i) => `1.3.9.${n}.${i + 200}`),
      ),
    ),
  ],
  'sets, each saved to disk': ['udp', [setName('a'), setName('b')]],
  'pipelined STMP on TCP': ['tcp', [filled(Uint8Array.of(0x81))]],
  'pipelined get-bulks on TCP': ['tcp', [filled(bulk(1))]],
  'PMPP sets in 60 kB datagrams': ['pmpp+udp', [filled(frame(setName('a')), frame(setName('b')))]],
};

async function flood(link: string, port: number, messages: Uint8Array[]) {
  if (messages.length === 0) return sleep(FLOOD_MS);
  const stream = link === 'tcp' ? connect(port, '127.0.0.1').resume() : undefined;
  const socket = createSocket('udp4');
  await new Promise<void>((resolve) => socket.connect(port, '127.0.0.1', resolve));
  for (const end = performance.now() + FLOOD_MS; performance.now() < end; await breathe()) {
    for (let i = 0; i < 64; i++) {
      if (!stream) socket.send(messages[i % messages.length]);
      else if (!stream.writableNeedDrain) stream.write(messages[i % messages.length]);
    }
  }
  stream?.destroy();
  socket.close();
}

/** For each kind of flood, the worst lateness of a step in milliseconds. */
export async function benchFlood() {
  const folder = mkdtempSync(join(tmpdir(), 'ntcip-flood-'));
  const backend = join(folder, 'backend.mjs');
  writeFileSync(backend, BACKEND);
  const lateness: Record<string, { lateMs: number; queuedMs: number }> = {};
  try {
    for (const [name, [link, messages]] of Object.entries(FLOODS)) {
      const address = `${link}://127.0.0.1:0${link.startsWith('pmpp') ? '?drop=1' : ''}`;
      const options = ['--device', 'signal', '--backend', backend, '--state', join(folder, 'state')];
      const agent = await startServer(process.execPath, [
        AGENT,
        ...options,
        '--listen',
        address,
        '--listen',
        '127.0.0.1:0',
      ]);
      try {
        await sleep(700);
        await flood(link, agent.ports[0], messages);
        await exchange(agent.ports[1], GET);
      } finally {
        const [, steps, late, queued] = /steps (\d+) late (\S+) queued (\S+)/.exec(await agent.stop()) ?? [];
        lateness[name] = {
          lateMs: Number(steps) >= FLOOD_MS / 100 ? Number(late) : Infinity,
          queuedMs: Number(queued),
        };
      }
    }
    return lateness;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const lateness = await benchFlood();
  for (const [name, { lateMs, queuedMs }] of Object.entries(lateness)) {
    console.log(`${lateMs.toFixed(0).padStart(5)} ms late  ${name} (${queuedMs.toFixed(0)} ms waiting for a core)`);
  }
  if (Object.values(lateness).some(({ lateMs }) => lateMs > 100)) process.exitCode = 1;
}
