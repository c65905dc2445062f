import { describe, expect, it, vi } from 'vitest';
import { SnmpV3 } from '../../../agent/protocols/snmp-v3.ts';
import { ReplayGuard } from '../../../agent/security/replay.ts';
import { SnmpV3Codec } from '../../../codec/ntcip/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { dynObjMgmt } from '../../../mibs/generated/ntcip8004.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import * as system from '../../../mibs/generated/system.ts';
import { REPORT_OIDS } from '../../../host/usm/protocols.ts';
import { UsmUser } from '../../../host/usm/user.ts';
import { User } from '../../../agent/security/users.ts';
import { at, bind, definition, NODE, pduOf, readResponse, rig, text, three, word } from '../rig.ts';

const auth = { protocol: 'sha256', password: 'open sesame' } as const;
const priv = { protocol: 'aes', password: 'hush hush hush' } as const;
const USERS = [
  { name: 'writer', auth, priv, access: 'read-write' },
  { name: 'reader', auth, access: 'read-only' },
  { name: 'chief', auth, access: 'administrator' },
  {
    name: 'narrow',
    auth,
    access: 'read-write',
    view: { include: [NODE, dynObjMgmt], exclude: [three.oid] },
    writeView: { exclude: [word.oid] },
  },
] as const;
const snmpV3 = new SnmpV3(USERS);
const masters = Object.fromEntries(USERS.map((user) => [user.name, new UsmUser(user)]));
const codec = new SnmpV3Codec();
const NOTHING = new Uint8Array(0);

function v3Rig() {
  const device = rig({ snmpV3 });
  const engineId = device.value(system.snmpEngineID);
  const build = (name, type, items, { user = masters[name], security = {}, scope = {}, ...header } = {}) =>
    user.localize(engineId).seal(codec, {
      messageId: 7,
      maxSize: 1472,
      level: user.level,
      reportable: true,
      security: { engineId, engineBoots: 1, engineTime: 0, userName: user.name, ...security },
      data: codec.encodeScoped({ contextEngineId: engineId, contextName: NOTHING, pdu: pduOf(type, items), ...scope }),
      ...header,
    });
  const send = (name: string, bytes: Uint8Array) => {
    const reply = device.agent.answer(bytes);
    if (!reply) return undefined;
    const message = codec.decode(reply);
    const keys = masters[name].localize(engineId);
    const pdu = readResponse(codec.decodeScoped(keys.open(message)).pdu);
    const report = Object.keys(REPORT_OIDS).find((reason) => REPORT_OIDS[reason] === pdu.varbinds[0]?.oid);
    return { ...pdu, outcome: report ?? pdu.outcome, security: message.security, signed: keys.verify(reply, message) };
  };
  return {
    ...device,
    engineId,
    build,
    send,
    as: (name, type, items, how?) => send(name, build(name, type, items, how)),
  };
}

describe('a set changes nothing when it', () => {
  const other = (change) => ({ user: new UsmUser({ ...USERS[0], ...change }) });

  it.each([
    ['is for another engine', { security: { engineId: fromHex('8000000001') } }, 'unknownEngineId'],
    ['names no user', other({ name: 'nobody' }), 'unknownUserName'],
    ['has the wrong digest', other({ auth: { ...auth, password: 'open barley' } }), 'wrongDigest'],
    ['has the wrong cipher key', other({ priv: { ...priv, password: 'loud and clear' } }), 'decryptionError'],
    ['is from another boot', { security: { engineBoots: 2 } }, 'notInTimeWindow'],
    ['is from the future', { security: { engineTime: 151 } }, 'notInTimeWindow'],
    ['is not enciphered', { level: 'authNoPriv' }, 'authorizationError 0'],
    ['is not signed', { level: 'noAuthNoPriv' }, 'authorizationError 0'],
    ['is above the level of its user', other({ name: 'chief' }), 'unsupportedSecLevel'],
    ['is for another context', { scope: { contextName: fromHex('41') } }, 'unknownContext'],
    ['is for another context engine', { scope: { contextEngineId: fromHex('8000000001') } }, 'unknownPduHandler'],
    ['is faulty and not reportable', { security: { engineBoots: 2 }, reportable: false }, undefined],
  ])('%s', (_, how, outcome) => {
    const { as, value } = v3Rig();
    expect([as('writer', 'set', [bind(word, 1)], how)?.outcome, value(word)]).toEqual([outcome, 25]);
  });

  it('has any one bit changed', () => {
    const { build, agent, value } = v3Rig();
    const good = build('writer', 'set', [bind(word, 1)]);
    for (let bit = 0; bit < 8 * good.length; bit++)
      agent.answer(good.map((octet, i) => (i === bit >> 3 ? octet ^ (1 << (bit % 8)) : octet)));
    expect(value(word)).toBe(25);
    agent.answer(good);
    expect(value(word)).toBe(1);
  });

  it('is played again: within the window, after it, or after a restart', () => {
    const { build, send, set, value, clock, agent, engineId } = v3Rig();
    const recorded = build('writer', 'set', [bind(word, 1)]);
    send('writer', recorded);
    set(bind(word, 2));
    clock.advance(150_000);
    expect(send('writer', recorded).outcome).toBe('noError 0');
    clock.advance(1000);
    expect(send('writer', recorded)).toMatchObject({
      outcome: 'notInTimeWindow',
      signed: true,
      security: { engineTime: 151 },
    });
    agent.restart();
    expect(send('writer', recorded)).toMatchObject({
      outcome: 'notInTimeWindow',
      security: { engineBoots: 2, engineId },
    });
    expect([value(word), value(system.usmStatsNotInTimeWindows)]).toEqual([2, 1]);
  });

  it('comes after a boot that could not be counted', () => {
    const { as, agent, storage, logged } = v3Rig();
    vi.spyOn(storage, 'write').mockImplementationOnce(() => JSON.parse(''));
    agent.restart();
    for (const engineBoots of [1, 2, 2 ** 31 - 1]) {
      expect(as('writer', 'set', [bind(word, 1)], { security: { engineBoots } }).outcome).toBe('notInTimeWindow');
    }
    expect(logged[0]).toMatch(/boot could not be counted/);
  });
});

it('refuses sets as old as any that it has had to forget', () => {
  const guard = new ReplayGuard();
  for (let i = 0; i <= 4096; i++) guard.once(`${i}`, 10 + i, () => ({ errorStatus: 0, errorIndex: 0 }));
  expect([guard.isForgotten(10), guard.isForgotten(11)]).toEqual([true, false]);
});

it("keeps within the manager's message size", () => {
  const { as, set } = v3Rig();
  set(bind(text, 'x'.repeat(500)));
  expect(as('writer', 'get', [at(text)], { maxSize: 484 }).outcome).toBe('tooBig 0');
});

describe('views', () => {
  it('decide who writes, and who sees the security node', () => {
    const { as } = v3Rig();
    expect(as('reader', 'set', [bind(word, 1)]).outcome).toBe('noAccess 1');
    expect(as('writer', 'get', [at(tmp.communityNamesMax)]).values).toEqual([null]);
    expect(as('chief', 'get', [at(tmp.communityNamesMax)]).values).toEqual([8]);
  });

  it('limit gets, walks and sets', () => {
    const { as } = v3Rig();
    expect(as('narrow', 'get', [at(word), at(three), at(system.sysServices)]).values).toEqual([25, null, null]);
    expect(as('narrow', 'get-next', ['1.3', at(word)]).varbinds.map(({ oid }) => oid)).toEqual([at(word), at(text)]);
    expect(as('narrow', 'set', [bind(text, 'x'), bind(word, 1)]).outcome).toBe('noAccess 2');
  });

  it('follow a dynamic object into STMP, also after a restart', () => {
    const { as, hex, agent, define } = v3Rig();
    expect(definition(1, [at(three)]).map((step) => as('narrow', 'set', step).outcome)[2]).toBe('wrongValue 1');
    for (const step of definition(1, [at(word)])) as('narrow', 'set', step, { messageId: 8 });
    agent.restart();
    expect([hex('81'), hex('91 00 01')]).toEqual(['C1 00 19', 'E1 04 01']);
    define(1, at(word));
    expect(hex('91 00 01')).toBe('D1');
  });
});

it.each([
  [[{ name: 'a', access: 'read-write' }], /only be read-only/],
  [[{ name: 'a', priv, access: 'read-only' }], /needs authentication/],
  [[{ name: 'a', auth: { ...auth, password: 'short' }, access: 'read-only' }], /at least 8/],
  [[USERS[1], USERS[1]], /two SNMPv3 users/],
])('refuses unsound users (%#)', (users, reason) => {
  expect(() => new SnmpV3(users)).toThrow(reason);
});

it('counts what reaches no application as RFC 3412 says, and reports only what expects a response', () => {
  const { agent, as, build, value } = v3Rig();
  const plain = Buffer.from(build('reader', 'get', [at(word)])).toString('hex');
  for (const flagsAndModel of ['040105020163', '040106020103']) {
    expect(agent.answer(fromHex(plain.replace('040105020103', flagsAndModel)))).toBeUndefined();
  }
  expect(as('reader', 'inform', []).outcome).toBe('unknownPduHandler');
  expect(as('reader', 'trap-v2', [])).toBeUndefined();
  expect(as('reader', 'report', [], { security: { engineId: NOTHING } })).toBeUndefined();
  const counters = ['UnknownSecurityModels', 'InvalidMsgs', 'UnknownPDUHandlers', 'InASNParseErrs'];
  expect(counters.map((name) => value(system[`snmp${name}`]))).toEqual([1, 1, 2, 0]);
});

it.each([{ auth: { ...auth, protocol: 'md5' } }, { auth, priv: { ...priv, protocol: 'des' } }] as const)(
  'offers neither MD5 nor DES (%#)',
  (keys) => expect(() => new User({ name: 'old', access: 'read-only', ...keys })).toThrow(/does not offer (md5|des)/),
);
