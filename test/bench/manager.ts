import { spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import snmp from 'net-snmp';
import { request, startServer, unbound } from './servers.ts';

// Manager CPU for ten status objects beside a net-snmp Session, and the whole of `ntcip get` beside `node -e 0`.
//
//   npm run build && npx tsx test/bench/manager.ts

const DIST = process.env.NTCIP_DIST ?? fileURLToPath(new URL('../../dist', import.meta.url));
const ROUNDS = 9;
/** Each has one request in flight. */
const DEVICES = 16;
const REQUESTS_EACH = 1000;
const STARTS_PER_ROUND = 5;

const STATUS = [
  'Reds',
  'Yellows',
  'Greens',
  'DontWalks',
  'PedClears',
  'Walks',
  'VehCalls',
  'PedCalls',
  'PhaseOns',
  'PhaseNexts',
];
const NAMES = STATUS.map((name) => `phaseStatusGroup${name}.1`);

const median = (samples: number[]) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

type Read = (port: number, device: number) => Promise<void>;

/** Medians over rounds in which the contenders take turns. Round 0 warms the compilers up. */
async function inTurn<K extends string>(rounds: number, contenders: Record<K, () => Promise<number> | number>) {
  const entries = Object.entries<() => Promise<number> | number>(contenders);
  const samples = entries.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, [, measure]] of entries.entries()) {
      const sample = await measure();
      if (round > 0) samples[i].push(sample);
    }
  }
  return Object.fromEntries(entries.map(([name], i) => [name, median(samples[i])])) as Record<K, number>;
}

/** Microseconds of this process's CPU for each read. */
async function cpuPerRead(ports: number[], read: Read) {
  const start = process.cpuUsage();
  await Promise.all(
    ports.map(async (port, device) => {
      for (let i = 0; i < REQUESTS_EACH; i++) await read(port, device);
    }),
  );
  const { user, system } = process.cpuUsage(start);
  return (user + system) / (ports.length * REQUESTS_EACH);
}

/** Milliseconds of CPU for each run of a program, as the shell counts them. */
function cpuPerStart(args: string[], expected: string) {
  // NODE_EXTRA_CA_CERTS and its like slow every start alike, which would flatter the ratio.
  const env = { PATH: process.env.PATH };
  const script = `for ((i = 0; i < ${STARTS_PER_ROUND}; i++)); do "$@" || exit; done; times >&2`;
  const { status, stdout, stderr } = spawnSync('bash', ['--norc', '-c', script, 'bench', process.execPath, ...args], {
    encoding: 'utf8',
    env,
  });
  if (status !== 0 || stdout !== expected.repeat(STARTS_PER_ROUND)) throw new Error(`wrong output: ${stdout}${stderr}`);
  const [, , user, system] = [...stderr.matchAll(/(\d+)m([\d.,]+)s/g)].map(
    ([, m, s]) => 60 * Number(m) + Number(s.replace(',', '.')),
  );
  return (1000 * (user + system)) / STARTS_PER_ROUND;
}

/** The least that Node can spend: fixed octets out, and a promise that the reply settles, with nothing decoded. */
async function bareSocket(message: Uint8Array) {
  const socket = createSocket({ type: 'udp4', lookup: (address, _, found) => found(null, address, 4) });
  const waiting = new Map<number, () => void>();
  socket.on('message', (_, { port }) => waiting.get(port)?.());
  const bound = once(socket, 'listening');
  socket.bind(0, '127.0.0.1');
  await bound;
  const read: Read = (port) =>
    new Promise((resolve) => {
      waiting.set(port, resolve);
      socket.send(message, port, '127.0.0.1');
    });
  return { read, close: () => socket.close() };
}

export async function benchManager(rounds = ROUNDS) {
  const kit: typeof import('../../manager/index.ts') = await import(pathToFileURL(join(DIST, 'manager/index.js')).href);
  // With no traffic the signals rest in green, so every reply can be checked against the first.
  const options = ['--device', 'signal', '--traffic', 'none', '--count', `${DEVICES}`, '--listen', '127.0.0.1:0'];
  const agent = await startServer(process.execPath, [join(DIST, 'agent/cli/main.js'), ...options]);
  const ports = Array.from({ length: DEVICES }, (_, i) => agent.ports[0] + i);
  const manager = new kit.Manager();
  const clients = ports.map((port) => manager.connect(`127.0.0.1:${port}`));
  const pollers = clients.map((client) => new kit.Poller(client, NAMES, { protocol: 'stmp' }));
  const sessions = ports.map((port) => snmp.createSession('127.0.0.1', 'public', { port }));
  const oids = NAMES.map((name) => clients[0].resolve(name).oid);
  const bare = await bareSocket(request('get', oids.map(unbound)));
  try {
    const expected = await clients[0].get(NAMES);
    if (expected[STATUS.indexOf('Greens')] !== 0b100010) throw new Error('unexpected agent');
    const check = <T>(results: readonly T[], valueOf: (result: T) => unknown) => {
      for (let i = 0; i < expected.length; i++)
        if (valueOf(results[i]) !== expected[i]) throw new Error(`wrong ${NAMES[i]}`);
    };
    const itself = (value: unknown) => value;
    const valueIn = ({ value }: { value?: unknown }) => value;
    const bySession: Read = (_, device) =>
      new Promise((resolve, reject) => {
        sessions[device].get(oids, (error, varbinds) => (error ? reject(error) : resolve(check(varbinds!, valueIn))));
      });
    const reads = await inTurn(rounds, {
      session: () => cpuPerRead(ports, bySession),
      bare: () => cpuPerRead(ports, bare.read),
      snmp: () => cpuPerRead(ports, async (_, device) => check(await clients[device].get(NAMES), itself)),
      stmp: () => cpuPerRead(ports, async (_, device) => check((await pollers[device].poll()).outcomes, valueIn)),
    });
    const get = [join(DIST, 'manager/cli/main.js'), 'get', `127.0.0.1:${ports[0]}`, 'phaseStatusGroupGreens.1'];
    const starts = await inTurn(rounds, {
      node: () => cpuPerStart(['-e', '0'], ''),
      get: () => cpuPerStart(get, 'phaseStatusGroupGreens.1 = 34\n'),
    });
    return { ...reads, ...starts };
  } finally {
    bare.close();
    for (const session of sessions) session.close();
    await Promise.all([manager.close(), agent.stop()]);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { session, bare, snmp, stmp, node, get } = await benchManager(Number(process.argv[2] ?? ROUNDS));
  const us = (time: number) => `${time.toFixed(1)} µs, ${(time / session).toFixed(2)} × the Session`;
  console.log(`net-snmp Session: ${session.toFixed(1)} µs; a bare Node socket that decodes nothing: ${us(bare)}`);
  console.log(`SNMP get: ${us(snmp)} (target 0.4)`);
  console.log(`STMP poll: ${us(stmp)} (target 0.3)`);
  console.log(
    `ntcip get: ${get.toFixed(0)} ms, ${(get / node).toFixed(2)} × node -e 0 at ${node.toFixed(0)} ms (target 2.5)`,
  );
}
