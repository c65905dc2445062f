import { createSocket } from 'node:dgram';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { encodePmpp } from '../../codec/ntcip/index.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { sysDescr, sysName } from '../../mibs/generated/system.ts';
import { amount, report } from './report.ts';
import { codec, exchange, request, unbound } from './requests.ts';
import type { Rig } from './rig.ts';
import { watchSteps, worstStep } from './steps.ts';

// How late a signal's 100 ms steps reach its hardware while its own loopback ports are flooded.

const SETTLE_MS = 500;
const FLOOD_MS = 4000;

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

export async function run(rig: Rig) {
  const options = ['--device', 'signal', '--state', join(rig.folder, 'state'), ...watchSteps(rig, 1, SETTLE_MS)];
  for (const [name, [link, messages]] of Object.entries(FLOODS)) {
    const flooded = `${link}://127.0.0.1:0${link.startsWith('pmpp') ? '?drop=1' : ''}`;
    const agent = await rig.serve('ntcip-agent', [...options, '--listen', flooded, '--listen', '127.0.0.1:0']);
    await sleep(SETTLE_MS + 200);
    await flood(link, agent.ports[0], messages);
    await exchange(agent.ports[1], GET);
    const { lateMs, queuedMs } = await worstStep(agent, FLOOD_MS);
    report(`Latest signal step under ${name}`, lateMs, 'ms', 100, `${amount(queuedMs, 'ms')} waiting for a core`);
  }
}
