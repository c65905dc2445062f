import { once } from 'node:events';
import snmp from 'net-snmp';
import { expect, it, onTestFinished } from 'vitest';
import { freePort, ntcip } from '../support/programs.ts';

async function foreignAgent() {
  const port = await freePort();
  const agent = snmp.createAgent({ port, address: '127.0.0.1' }, () => undefined);
  onTestFinished(() => void agent.close());
  agent.getAuthorizer().addCommunity('public');
  agent.getAuthorizer().addUser({
    name: 'tester',
    level: snmp.SecurityLevel.authNoPriv,
    authProtocol: snmp.AuthProtocols.sha,
    authKey: 'first secret',
  });
  for (const [name, arc, access] of [
    ['sysDescr', 1, 'read-only'],
    ['sysLocation', 6, 'read-write'],
  ]) {
    const scalar = { type: snmp.MibProviderType.Scalar, scalarType: snmp.ObjectType.OctetString };
    agent.registerProvider({ ...scalar, name, oid: `1.3.6.1.2.1.1.${arc}`, maxAccess: snmp.MaxAccess[access] });
    agent.getMib().setScalarValue(name, 'as found');
  }
  await once(Object.values(agent.listener.sockets)[0], 'listening');
  return { address: `127.0.0.1:${port}`, location: () => String(agent.getMib().getScalarValue('sysLocation')) };
}

async function failures(address: string, ...flags: string[]) {
  const { status, stdout, stderr } = await ntcip(['check', address, '--json', '--timeout', '500ms', ...flags]);
  expect([status, stderr]).toEqual([1, '']);
  return JSON.parse(stdout)
    .tests.flatMap(({ id, findings }) => findings.map(({ text }) => `${id}: ${text}`))
    .join('\n');
}

it("finds that the net-snmp package's agent commits part of a set, and gives v2 exceptions to v1", async () => {
  const { address, location } = await foreignAgent();
  const found = await failures(address, '--write');
  expect(found).toContain('set.all-or-nothing: sysLocation.0 was changed by a set that also had an unknown object');
  expect(found).toMatch(/snmp.absent: .*an exception of SNMPv2/);
  expect(location()).toBe('as found');
});

it('finds that it has no check against replay', async () => {
  const { address } = await foreignAgent();
  const found = await failures(address, '--user', 'tester', '--auth', 'sha', '--auth-password', 'first secret');
  expect(found).toContain('snmp.time-window: the device obeyed a message from outside the time window');
});
