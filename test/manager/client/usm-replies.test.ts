import { describe, expect, it } from 'vitest';
import { SnmpV3Codec } from '../../../codec/ntcip/snmp/v3.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { UsmUsers } from '../../../manager/client/usm.ts';
import { REPORT_OIDS } from '../../../host/usm/protocols.ts';
import { UsmUser } from '../../../host/usm/user.ts';
import { scripted } from './rig.ts';

const user = { name: 'operator', auth: { protocol: 'sha256', password: 'auth-password' } } as const;
const codec = new SnmpV3Codec();
const engineId = Uint8Array.of(0x80, 0, 0, 0, 1);
const keys = new UsmUser(user).localize(engineId);

const report = (reason) => ({ type: 'report', varbinds: [{ oid: REPORT_OIDS[reason], tag: 0x41, value: 1 }] });

/** The reply to a request, with `value` in each binding, and any field changed. */
function replyTo(bytes, { value = 7, security = {}, scope = {}, pdu = {}, ...header } = {}) {
  const request = codec.decode(bytes);
  const asked = codec.decodeScoped(request.data);
  const varbinds = asked.pdu.varbinds.map(({ oid }) => ({ oid, tag: 2, value }));
  const answer = varbinds.length > 0 ? { type: 'response', varbinds } : report('unknownEngineId');
  return keys.seal(codec, {
    ...request,
    reportable: false,
    security: { engineId, engineBoots: 5, engineTime: 0, userName: request.security.userName, ...security },
    data: codec.encodeScoped({ ...asked, pdu: { ...asked.pdu, ...answer, ...pdu }, ...scope }),
    ...header,
  });
}

/** A client whose agent is a script: the changes to each of its replies to a discovery, and to any other request. */
function scriptedAgent({ discovery = [{}], replies = [{}] }) {
  const site = scripted(undefined, { user, retries: 0 });
  const script = { discovery, replies };
  const requests = [];
  site.tap.onRequest = (bytes, _, answer) => {
    const discovering = codec.decode(bytes).level === 'noAuthNoPriv';
    if (!discovering) requests.push(codec.decode(bytes));
    for (const change of discovering ? script.discovery : script.replies) answer(replyTo(bytes, change));
  };
  return { ...site, script, requests, get: () => site.run(site.client.get('phaseWalk.2')) };
}

it.each([
  ['names another user', { security: { userName: toOctets('other') } }],
  ['is no response', { pdu: { type: 'set' } }],
  ['has another request-id', { pdu: { requestId: 1 } }],
  ['is of another context', { scope: { contextName: toOctets('other') } }],
  ['holds another object', { pdu: { varbinds: [{ oid: '1.3.6.1.2.1.1.7.0', tag: 2, value: 99 }] } }],
])('passes over a signed reply that %s', async (_, change) => {
  expect(await scriptedAgent({ replies: [{ ...change, value: 99 }, {}] }).get()).toBe(7);
});

describe('discovery', () => {
  it.each([
    ['answers another message', { messageId: 1, security: { engineId: Uint8Array.of(0x80, 0, 0, 0, 2) } }],
    ['names no engine', { security: { engineId: new Uint8Array(0) } }],
  ])('passes over a reply that %s', async (_, change) => {
    expect(await scriptedAgent({ discovery: [change, {}] }).get()).toBe(7);
  });

  it('is unsigned, so its count of boots gives way to a signed one that is lower', async () => {
    expect(await scriptedAgent({ discovery: [{ security: { engineBoots: 900 } }] }).get()).toBe(7);
  });

  it('is made again after untimely replies, as the agent may have lost its count of boots', async () => {
    const { get, script } = scriptedAgent({});
    await get();
    script.discovery = script.replies = [{ security: { engineBoots: 1 }, value: 8 }];
    await expect(get()).rejects.toMatchObject({ code: 'bad-reply' });
    expect(await get()).toBe(8);
  });
});

it('trusts no reply from an engine whose boots have run out', async () => {
  const { get } = scriptedAgent({ replies: [{ security: { engineBoots: 2 ** 31 - 1 } }] });
  await expect(get()).rejects.toMatchObject({ code: 'bad-reply' });
});

it.each([
  ['once, if the report is unsigned', 'noAuthNoPriv', 1],
  ['three times at most, if it is signed', 'authNoPriv', 3],
])('sends a command that is reported untimely %s', async (_, level, times) => {
  const { client, run, requests } = scriptedAgent({ replies: [{ level, pdu: report('notInTimeWindow') }] });
  await expect(run(client.set([['phaseControlGroupHold.1', 2]]))).rejects.toMatchObject({ code: 'security' });
  expect(requests).toHaveLength(times);
});

it('shares keys only between users of one name and one password', () => {
  const users = new UsmUsers();
  expect(users.get({ ...user })).toBe(users.get(user));
  expect(users.get({ ...user, auth: { ...user.auth, password: 'another-password' } })).not.toBe(users.get(user));
});
