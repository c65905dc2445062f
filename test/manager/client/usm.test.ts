import { describe, expect, it } from 'vitest';
import { SnmpV3 } from '../../../agent/protocols/snmp-v3.ts';
import { SnmpV3Codec, type SnmpV3Message } from '../../../codec/ntcip/snmp/v3.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { UsmUser } from '../../../host/usm/user.ts';
import { rig } from './rig.ts';

const user = {
  name: 'operator',
  auth: { protocol: 'sha256', password: 'auth-password' },
  priv: { protocol: 'aes', password: 'priv-password' },
} as const;
const snmpV3 = new SnmpV3([{ ...user, access: 'read-write' }]);
const codec = new SnmpV3Codec();
const sameUser = new UsmUser(user);

const secured = (address?: string) =>
  rig({ address, agent: { snmpV3 }, objects: { 'phaseWalk.2': 7 }, client: { user } });

/** The agent's reply, sealed again with the user's own keys after a change. */
function resealed(bytes: Uint8Array, change: (message: SnmpV3Message) => object) {
  const message = codec.decode(bytes);
  const keys = sameUser.localize(message.security.engineId);
  return keys.seal(codec, { ...message, data: keys.open(message)!, ...change(message) });
}

describe('SNMPv3', () => {
  it.each(['udp://192.0.2.1', 'tcp://192.0.2.1', 'serial:///dev/line?drop=5'])(
    'reads and writes over %s',
    async (address) => {
      const { client } = await secured(address);
      await client.set([['phaseWalk.2', 9]]);
      expect(await client.get('phaseWalk.2')).toBe(9);
    },
  );

  it("keeps up with the agent's time and reboots, and carries a command across one exactly once", async () => {
    const { client, clock, device, tap } = await secured();
    await client.get('maxPhases');
    clock.advance(400_000);
    tap.sent = [];
    await client.get('maxPhases');
    expect(tap.sent).toHaveLength(1);
    device.reboot();
    await client.set([['phaseControlGroupHold.1', 2]]);
    expect([device.get('phaseControlGroupHold.1'), tap.sent.length]).toEqual([2, 3]);
  });

  it.each([
    [{ ...user, name: 'nobody' }, 'unknownUserName'],
    [{ ...user, auth: { ...user.auth, password: 'not-the-password' } }, 'wrongDigest'],
  ])('explains a wrong user or password without showing it', async (wrong, status) => {
    const { manager, device } = await secured();
    const error = await manager
      .connect(device.address, { user: wrong })
      .get('maxPhases')
      .catch((caught) => caught);
    expect(error).toMatchObject({ code: 'security', status });
    expect(error.message).not.toContain(wrong.auth.password);
  });

  const changes: Record<string, (message: SnmpV3Message) => object> = {
    'is not signed': () => ({ level: 'noAuthNoPriv' }),
    'is not encrypted': () => ({ level: 'authNoPriv' }),
    'is from an earlier boot': ({ security }) => ({ security: { ...security, engineBoots: security.engineBoots - 1 } }),
    'is over 150 s old': ({ security }) => ({ security: { ...security, engineTime: security.engineTime - 152 } }),
    'is for another engine': ({ security }) => ({ security: { ...security, engineId: Uint8Array.of(1, 2, 3, 4, 5) } }),
    'answers another message': ({ messageId }) => ({ messageId: messageId - 1 }),
  };

  it.each(Object.keys(changes))('passes over a reply that %s', async (name) => {
    const { client, clock, tap, run } = await secured();
    clock.advance(200_000);
    tap.onReply = (bytes, pass) => pass(codec.decode(bytes).level === 'authPriv' ? resealed(bytes, () => ({})) : bytes);
    expect(await client.get('phaseWalk.2')).toBe(7);
    tap.onReply = (bytes, pass) => pass(resealed(bytes, changes[name]));
    const code = name === 'answers another message' ? 'timeout' : 'bad-reply';
    await expect(run(client.get('phaseWalk.2', { retries: 0 }))).rejects.toMatchObject({ code });
  });

  it('passes over a reply with a changed octet', async () => {
    const { client, tap, run } = await secured();
    await client.get('maxPhases');
    tap.onReply = (bytes, pass) => pass(bytes.with(-1, bytes.at(-1)! ^ 1));
    await expect(run(client.get('phaseWalk.2'))).rejects.toMatchObject({ code: 'bad-reply' });
  });

  it('is not given up for STMP unasked', async () => {
    const poller = new Poller((await secured()).client, ['phaseWalk.2']);
    expect(await poller.poll()).toMatchObject({ protocol: 'snmp', outcomes: [{ value: 7 }] });
    expect(poller.fallback).toContain('SNMPv3');
  });
});
