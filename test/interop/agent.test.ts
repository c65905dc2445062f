import { promisify } from 'node:util';
import snmp from 'net-snmp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { listen } from '../../agent/links/listen.ts';
import { SnmpV3 } from '../../agent/protocols/snmp-v3.ts';
import { portOf } from '../agent/peers.ts';
import { at, huge, NODE, percent, rig, sensor, text, three, word } from '../agent/rig.ts';
import { describeNeeding } from '../support/needs.ts';
import { runProgram, scratchFolder } from '../support/programs.ts';

const PASSWORD = 'open sesame';
const SECRET = 'hush hush hush';
const SUITES = [
  ['SHA', undefined],
  ['SHA', 'AES'],
  ['SHA', 'AES-256'],
  ['SHA', 'AES-256-C'],
  ['SHA-224', 'AES-256'],
  ['SHA-256', 'AES'],
  ['SHA-256', 'AES-256'],
  ['SHA-384', 'AES'],
  ['SHA-512', 'AES-256'],
] as const;
const ours = (name: string) => name.toLowerCase().replaceAll('-', '');
const snmpV3 = new SnmpV3(
  SUITES.map(([auth, priv]) => ({
    name: auth + (priv ?? ''),
    access: 'read-write',
    auth: { protocol: ours(auth), password: PASSWORD },
    priv: priv && { protocol: ours(priv), password: SECRET },
  })),
);

async function serve(scheme = 'udp') {
  const device = rig({ snmpV3 });
  const link = await listen(`${scheme}://127.0.0.1:0`, device.agent);
  onTestFinished(() => link.close());
  const port = portOf(link.addresses[0]);
  const folder = scratchFolder();
  const tool = async (name: string, options: string[], ...args: string[]) => {
    const common = ['-On', '-t', '20', '-r', '0', `${scheme}:127.0.0.1:${port}`];
    const env = { MIBS: '', SNMPCONFPATH: folder, SNMP_PERSISTENT_DIR: folder };
    const { stdout, stderr } = await runProgram(name, [...options, ...common, ...args], { env });
    return stdout + stderr.replace(/^Created directory.*\n/gm, '');
  };
  return { ...device, port, tool };
}

const v1 = ['-v1', '-c', 'public'];
const v2c = ['-v2c', '-c', 'public'];
const v3 = (auth: string, priv?: string) => [
  ...['-v3', '-u', auth + (priv ?? ''), '-a', auth, '-A', PASSWORD],
  ...(priv ? ['-l', 'authPriv', '-x', priv, '-X', SECRET] : ['-l', 'authNoPriv']),
];

describeNeeding(['snmpget', 'snmpset', 'snmpwalk', 'snmpbulkwalk'], "Net-SNMP's tools", () => {
  it.each(['udp', 'tcp'])('get and set over %s', async (scheme) => {
    const { tool } = await serve(scheme);
    await tool('snmpset', v1, at(word), 'i', '300', at(text), 's', 'hello');
    expect(await tool('snmpget', v2c, at(word), at(text), at(huge), at(sensor), at(percent, 3))).toBe(
      `.${at(word)} = INTEGER: 300\n.${at(text)} = STRING: "hello"\n.${at(huge)} = Counter64: 9223372036854775808\n` +
        `.${at(sensor)} = Gauge32: 7\n.${at(percent, 3)} = No Such Instance currently exists at this OID\n`,
    );
  });

  it("read each version's errors", async () => {
    const { tool } = await serve();
    expect(await tool('snmpset', v1, at(three), 'i', '1')).toContain('(noSuchName)');
    expect(await tool('snmpset', v2c, at(three), 'i', '1')).toContain('notWritable');
    expect(await tool('snmpset', v1, at(word), 'i', '1', at(percent, 1), 'i', '101')).toMatch(
      /badValue[^]*Failed object: .*99\.4\.1/,
    );
    expect(await tool('snmpset', v2c, at(word), 's', 'x')).toContain('wrongType');
  });

  it('walk the whole device in order, and the same by get-next as by get-bulk', async () => {
    const { tool, agent } = await serve();
    const oids = (output: string) => output.match(/^\.[\d.]+(?= = (?!No more))/gm).map((oid) => oid.slice(1));
    const { device } = agent;
    const all = [];
    for (let next; (next = device.registry.next(device, all.at(-1) ?? '1.3'));) all.push(next.oid);
    expect(oids(await tool('snmpbulkwalk', ['-v2c', '-c', 'administrator', '-Cr100'], '1.3'))).toEqual(all);
    expect(oids(await tool('snmpwalk', v1, NODE))).toEqual(
      all.filter((oid) => oid.startsWith(NODE) && oid !== at(huge)),
    );
  });

  it.each(SUITES)('set by SNMPv3 with %s and %s', async (auth, priv) => {
    const { tool, value } = await serve();
    expect(await tool('snmpset', v3(auth, priv), at(word), 'i', '9')).toBe(`.${at(word)} = INTEGER: 9\n`);
    expect(value(word)).toBe(9);
  });

  it('bulk-walk by SNMPv3 over TCP, and recover from a wrong idea of the time', async () => {
    const { tool, value } = await serve('tcp');
    const engineId = Buffer.from(value({ oid: '1.3.6.1.6.3.10.2.1.1' })).toString('hex');
    const stale = [...v3('SHA-256', 'AES'), '-e', engineId, '-Z', '0,0'];
    expect((await tool('snmpbulkwalk', stale, NODE)).trim().split('\n')).toHaveLength(7);
  });

  it('find the objects of RFC 3418, 3412 and 3413 at their published OIDs', async () => {
    const { tool } = await serve();
    await tool('snmpget', [...v3('SHA'), '-n', 'elsewhere'], at(word));
    const mib2 = ['1.8', '11.30', '11.32'].map((arcs) => `1.3.6.1.2.1.${arcs}.0`);
    const modules = ['11.2.1.1', '11.2.1.2', '11.2.1.3', '12.1.4', '12.1.5'].map((arcs) => `1.3.6.1.6.3.${arcs}.0`);
    expect((await tool('snmpget', [...v2c, '-Ov'], ...mib2, ...modules)).trim().split('\n')).toEqual([
      ...['Timeticks: (0) 0:00:00.00', 'INTEGER: 2'],
      ...[0, 0, 0, 0, 0, 1].map((count) => `Counter32: ${count}`),
    ]);
    const lock = '1.3.6.1.6.3.1.1.6.1.0';
    const serial = (await tool('snmpget', [...v2c, '-Oqv'], lock)).trim();
    expect(await tool('snmpset', v2c, lock, 'i', serial)).toContain(`INTEGER: ${serial}`);
    expect(await tool('snmpset', v2c, lock, 'i', serial)).toContain('inconsistentValue');
    expect(await tool('snmpset', v2c, at(percent, 3), 's', 'x')).toContain('wrongType');
  });

  it('read the reports of SNMPv3', async () => {
    const { tool } = await serve();
    expect(await tool('snmpget', [...v3('SHA'), '-A', 'open barley'], at(word))).toContain('Authentication failure');
    expect(await tool('snmpget', [...v3('SHA'), '-u', 'nobody'], at(word))).toContain('Unknown user name');
    expect(await tool('snmpget', [...v3('SHA'), '-u', 'SHAAES'], at(word))).toContain('authorizationError');
  });
});

describe('the net-snmp package', () => {
  const user = {
    name: 'SHA-256AES',
    level: snmp.SecurityLevel.authPriv,
    authProtocol: snmp.AuthProtocols.sha256,
    authKey: PASSWORD,
    privProtocol: snmp.PrivProtocols.aes,
    privKey: SECRET,
  };

  it.each([
    ['v1', (options) => snmp.createSession('127.0.0.1', 'public', options)],
    ['v2c', (options) => snmp.createSession('127.0.0.1', 'public', { ...options, version: snmp.Version2c })],
    ['v3', (options) => snmp.createV3Session('127.0.0.1', user, options)],
  ])('sets and walks by %s', async (_, open) => {
    const session = open({ port: (await serve()).port, sourceAddress: '127.0.0.1', timeout: 20_000 });
    onTestFinished(() => void session.close());
    await promisify(session.set.bind(session))([{ oid: at(percent, 2), type: snmp.ObjectType.Integer, value: 50 }]);
    const found = [];
    await promisify(session.subtree.bind(session))(percent.oid, (varbinds) => void found.push(...varbinds));
    expect(found.map(({ value }) => value)).toEqual([0, 50]);
  });
});
