import { deepStrictEqual } from 'node:assert/strict';
import { dynObjConfigStatus, dynObjVariable } from '../../mibs/generated/ntcip1103.ts';
import { findTool } from '../support/needs.ts';
import { freePort } from '../support/programs.ts';
import { inTurn } from './measure.ts';
import { reportRatio } from './report.ts';
import { checkEcho, checkStatus, echoProgram, exchange, loadGenerator } from './requests.ts';
import { OIDS, request, SNMP_GET, VALUES } from './requests.ts';
import { hasTools, type Rig } from './rig.ts';

// Server CPU for a get of ten status objects, beside Debian's snmpd and a tuned Node echo.

const ROUNDS = 31;
const REQUESTS = 10_000;
const STMP_GET = Uint8Array.of(0x81);

const checkStmp = (reply: Uint8Array) => deepStrictEqual([...reply], [0xc1, ...VALUES]);

async function defineDynamicObject(port: number) {
  const status = (value: number) => [{ oid: `${dynObjConfigStatus.oid}.1`, tag: 0x02, value }];
  const members = OIDS.map((value, i) => ({ oid: `${dynObjVariable.oid}.1.${i + 1}`, tag: 0x06, value }));
  for (const step of [status(2), members, status(1)]) await exchange(port, request('set', step));
}

/** snmpd serves the same ten OIDs, as constants. */
async function startSnmpd(rig: Rig) {
  const port = await freePort();
  const overrides = OIDS.map((oid, i) => `override .${oid} integer ${VALUES[i]}`);
  const lines = ['rocommunity public 127.0.0.1', 'dontLogTCPWrappersConnects yes', ...overrides];
  const args = ['-f', '-Lo', '-C', '-c', rig.file('bench.conf', lines.join('\n')), '-I', '-smux'];
  const env = { MIBS: '', SNMP_PERSISTENT_DIR: rig.folder };
  const snmpd = await rig.serve(findTool('snmpd')!, [...args, `udp:127.0.0.1:${port}`], /NET-SNMP version/, env);
  return { ...snmpd, ports: [port] };
}

export async function run(rig: Rig) {
  if (!hasTools('Agent', 'cc')) return;
  const besideSnmpd = 'Agent, SNMP get, against snmpd (which consults libwrap on each request)';
  const load = loadGenerator(rig);
  const agent = await rig.signals(1, 'none');
  await defineDynamicObject(agent.ports[0]);
  const echo = await rig.serve(process.execPath, [echoProgram(rig), '0']);
  const snmpd = hasTools(besideSnmpd, 'snmpd') && (await startSnmpd(rig));
  const cpu = await inTurn(ROUNDS, {
    snmpd: () => (snmpd ? load(snmpd, SNMP_GET, checkStatus, REQUESTS) : NaN),
    echo: () => load(echo, SNMP_GET, checkEcho, REQUESTS),
    snmp: () => load(agent, SNMP_GET, checkStatus, REQUESTS),
    stmp: () => load(agent, STMP_GET, checkStmp, REQUESTS),
  });
  if (snmpd) reportRatio(besideSnmpd, cpu.snmp, cpu.snmpd, 'µs', 0.3);
  reportRatio('Agent, SNMP get, against the tuned Node echo', cpu.snmp, cpu.echo, 'µs', 1.5);
  reportRatio('Agent, STMP get, against the tuned Node echo', cpu.stmp, cpu.echo, 'µs', 1.2);
}
