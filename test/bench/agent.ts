import { deepStrictEqual } from 'node:assert';
import { execFile, execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { toHex } from '../../codec/text/hex.ts';
import { dynObjConfigStatus, dynObjVariable } from '../../mibs/generated/ntcip1103.ts';
import * as asc from '../../mibs/generated/ntcip1202.ts';
import { AGENT, codec, cpuTime, exchange, request, type Server, startServer, unbound } from './servers.ts';

// Server CPU for a get of ten status objects, beside Debian's snmpd and a tuned Node echo. Needs Linux, cc and snmpd.
//
//   npm run build && npx tsx test/bench/agent.ts

const ROUNDS = 25;
const REQUESTS = 5000;
const WARM_UP_ROUNDS = 5;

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
const OIDS = STATUS.map((name) => `${asc[`phaseStatusGroup${name}`].oid}.1`);
const SNMP_GET = request('get', OIDS.map(unbound));
const STMP_GET = Uint8Array.of(0x81);

const ECHO = `
  const socket = require('node:dgram').createSocket({ type: 'udp4', lookup: (address, _, found) => found(null, address, 4) });
  socket.on('message', (message, sender) => socket.send(message, sender.port, sender.address));
  socket.bind(0, '127.0.0.1', () => console.log('listening on 127.0.0.1:' + socket.address().port));`;

const valuesOf = (reply: Uint8Array) => codec.decode(reply).pdu.varbinds.map(({ value }) => value);
const median = (samples: number[]) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

/** With no traffic the signal rests in green, so every reply can be checked against the first. */
async function startAgent() {
  const agent = await startServer(process.execPath, [
    AGENT,
    '--device',
    'signal',
    '--traffic',
    'none',
    '--listen',
    '127.0.0.1:0',
  ]);
  const status = (value: number) => [{ oid: `${dynObjConfigStatus.oid}.1`, tag: 0x02, value }];
  const members = OIDS.map((value, i) => ({ oid: `${dynObjVariable.oid}.1.${i + 1}`, tag: 0x06, value }));
  for (const step of [status(2), members, status(1)]) await exchange(agent.ports[0], request('set', step));
  return agent;
}

/** snmpd serves the same ten OIDs, as constants. */
async function startSnmpd(folder: string, values: unknown[]) {
  const probe = createSocket('udp4').bind(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise<void>((resolve) => probe.close(resolve));
  const config = join(folder, 'bench.conf');
  const overrides = OIDS.map((oid, i) => `override .${oid} integer ${values[i]}`);
  writeFileSync(config, ['rocommunity public 127.0.0.1', 'dontLogTCPWrappersConnects yes', ...overrides].join('\n'));
  const args = ['-f', '-Lo', '-C', '-c', config, '-I', '-smux', `udp:127.0.0.1:${port}`];
  const snmpd = await startServer('/usr/sbin/snmpd', args, /NET-SNMP version/, {
    MIBS: '',
    SNMP_PERSISTENT_DIR: folder,
  });
  return { ...snmpd, ports: [port] };
}

/** Microseconds of server CPU for each request: medians over rounds in which the servers take turns. */
export async function benchAgent(rounds = ROUNDS) {
  const folder = mkdtempSync(join(tmpdir(), 'ntcip-bench-'));
  const servers: Server[] = [];
  const keep = async (starting: Promise<Server>) => servers[servers.push(await starting) - 1];
  try {
    const load = join(folder, 'udp-load');
    execFileSync('cc', ['-O2', '-o', load, fileURLToPath(new URL('udp-load.c', import.meta.url))]);
    const agent = await keep(startAgent());
    const values = valuesOf(await exchange(agent.ports[0], SNMP_GET));
    const snmpd = await keep(startSnmpd(folder, values));
    const echo = await keep(startServer(process.execPath, ['-e', ECHO]));
    deepStrictEqual(values[STATUS.indexOf('Greens')], 0b100010);
    deepStrictEqual(valuesOf(await exchange(snmpd.ports[0], SNMP_GET)), values);
    deepStrictEqual([...(await exchange(agent.ports[0], STMP_GET))], [0xc1, ...values]);

    const runs = {
      snmpd: [snmpd, SNMP_GET],
      echo: [echo, SNMP_GET],
      snmp: [agent, SNMP_GET],
      stmp: [agent, STMP_GET],
    } as const;
    const samples = { snmpd: [], echo: [], snmp: [], stmp: [] };
    for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
      for (const [name, [server, message]] of Object.entries(runs)) {
        const [port] = server.ports;
        const reply = await exchange(port, message);
        const before = cpuTime(server);
        await promisify(execFile)(load, [`${port}`, `${REQUESTS}`, toHex(message), toHex(reply)]);
        if (round >= 0) samples[name].push((cpuTime(server) - before) / REQUESTS);
      }
    }
    return {
      snmpd: median(samples.snmpd),
      echo: median(samples.echo),
      snmp: median(samples.snmp),
      stmp: median(samples.stmp),
    };
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { snmpd, echo, snmp, stmp } = await benchAgent();
  const us = (time: number) => `${time.toFixed(1)} µs`;
  console.log(`snmpd, which consults libwrap on each request: ${us(snmpd)}; tuned Node echo: ${us(echo)}`);
  console.log(
    `SNMP get: ${us(snmp)}, ${(snmp / snmpd).toFixed(2)} × snmpd (target 0.4), ${(snmp / echo).toFixed(2)} × echo (target 1.5)`,
  );
  console.log(`STMP get: ${us(stmp)}, ${(stmp / echo).toFixed(2)} × echo (target 1.2)`);
}
