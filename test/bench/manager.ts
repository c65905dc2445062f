import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import snmp from 'net-snmp';
import type * as Kit from '../../manager/index.ts';
import { cpuOf, median, samplesInTurn } from './measure.ts';
import { amount, report } from './report.ts';
import { NAMES, OIDS, SNMP_GET, VALUES } from './requests.ts';
import { built, type Rig } from './rig.ts';

// Manager CPU for ten status objects, beside a bare socket and a net-snmp Session.

const ROUNDS = 101;
/** Every contender keeps one request in flight to each. */
const DEVICES = 16;
const REQUESTS_EACH = 150;

async function cpuPerRead(read: (device: number) => Promise<void>) {
  const readAgainAndAgain = async (_: unknown, device: number) => {
    for (let i = 0; i < REQUESTS_EACH; i++) await read(device);
  };
  return (await cpuOf(() => Promise.all(Array.from({ length: DEVICES }, readAgainAndAgain)))) / DEVICES / REQUESTS_EACH;
}

function checkValues(values: readonly unknown[]) {
  for (let i = 0; i < VALUES.length; i++) if (values[i] !== VALUES[i]) throw new Error(`wrong ${NAMES[i]}`);
}

function checkResults(results: readonly { value?: unknown }[]) {
  for (let i = 0; i < VALUES.length; i++) if (results[i].value !== VALUES[i]) throw new Error(`wrong ${NAMES[i]}`);
}

/** What Node itself costs: fixed octets out, and a promise that the reply settles, with nothing decoded. */
async function bareSocket(ports: number[]) {
  const socket = createSocket({ type: 'udp4', lookup: (address, _, found) => found(null, address, 4) });
  const waiting = new Map<number, () => void>();
  socket.on('message', (_, { port }) => waiting.get(port)?.());
  const bound = once(socket, 'listening');
  socket.bind(0, '127.0.0.1');
  await bound;
  const read = (device: number) =>
    new Promise<void>((resolve) => {
      waiting.set(ports[device], resolve);
      socket.send(SNMP_GET, ports[device], '127.0.0.1');
    });
  return { read, close: () => socket.close() };
}

/** The machine's speed changes from second to second, so each round has its own ratio, and the median is of those. */
function reportRounds(work: string, ours: number[], theirs: number[], limit?: number) {
  const detail = `${amount(median(ours), 'µs')} against ${amount(median(theirs), 'µs')}`;
  report(work, median(ours.map((each, round) => each / theirs[round])), '×', limit, detail);
}

export async function run(rig: Rig) {
  const { Manager, Poller } = await built<typeof Kit>('manager');
  const [firstPort] = (await rig.signals(DEVICES, 'none')).ports;
  const ports = Array.from({ length: DEVICES }, (_, i) => firstPort + i);
  const manager = new Manager();
  const clients = ports.map((port) => manager.connect(`127.0.0.1:${port}`));
  const pollers = clients.map((client) => new Poller(client, NAMES, { protocol: 'stmp' }));
  const sessions = ports.map((port) => snmp.createSession('127.0.0.1', 'public', { port }));
  const bySession = (device: number) =>
    new Promise<snmp.Varbind[]>((resolve, reject) => {
      sessions[device].get(OIDS, (error, varbinds) => (error ? reject(error) : resolve(varbinds!)));
    });
  const bare = await bareSocket(ports);
  try {
    const cpu = await samplesInTurn(ROUNDS, {
      snmp: () => cpuPerRead(async (device) => checkValues(await clients[device].get(NAMES))),
      bare: () => cpuPerRead(bare.read),
      stmp: () => cpuPerRead(async (device) => checkResults((await pollers[device].poll()).outcomes)),
      session: () => cpuPerRead(async (device) => checkResults(await bySession(device))),
    });
    reportRounds('Manager, SNMP get, against a bare Node socket that decodes nothing', cpu.snmp, cpu.bare, 1.3);
    reportRounds('Manager, STMP poll, decoded, against that socket', cpu.stmp, cpu.bare, 1.15);
    reportRounds('Manager, SNMP get, against a net-snmp Session', cpu.snmp, cpu.session);
  } finally {
    bare.close();
    for (const session of sessions) session.close();
    await manager.close();
  }
}
