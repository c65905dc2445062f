import { describe, expect, it } from 'vitest';
import { Policy } from '../../../agent/security/policy.ts';
import { SNMP_TAG, SnmpCodec } from '../../../codec/ntcip/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { globalTime } from '../../../mibs/generated/ntcip1201.ts';
import * as system from '../../../mibs/generated/system.ts';
import { at, bind, hardware, huge, NODE, percent, rig, sensor, snmpRequest, text, three, word } from '../rig.ts';

const v1 = { version: 'v1' };
const small = () => rig({ policy: new Policy({ maxPacketSize: 484 }) });

describe('get', () => {
  it("answers with the MIB's tags and any request-id", () => {
    const { ask } = rig();
    for (const requestId of [0, 245, -11, 2 ** 31 - 1, -(2 ** 31)]) {
      expect(ask('get', [at(word), at(sensor)], { requestId })).toMatchObject({
        requestId,
        varbinds: [bind(word, 25), bind(sensor, 7)],
      });
    }
  });

  it('fails whole in v1, and marks each absence in v2c', () => {
    const { ask } = rig();
    const oids = [at(word), at(percent, 3), '1.3.6.1.4.1.9.1.0'];
    expect(ask('get', oids, v1)).toMatchObject({ outcome: 'noSuchName 2', values: [null, null, null] });
    expect(ask('get', oids).varbinds.map(({ tag }) => tag)).toEqual([
      2,
      SNMP_TAG.noSuchInstance,
      SNMP_TAG.noSuchObject,
    ]);
  });

  it('keeps Counter64 from v1', () => {
    const { ask } = rig();
    expect(ask('get', [at(huge)]).values).toEqual([2n ** 63n]);
    expect(ask('get', [at(huge)], v1).outcome).toBe('noSuchName 1');
    expect(ask('get-next', [at(percent, 2)], v1).varbinds[0].oid).toBe(at(sensor));
  });

  it('ends the MIB with noSuchName in v1 and endOfMibView in v2c', () => {
    const { ask } = rig();
    expect(ask('get-next', [NODE, '2.0'], v1).outcome).toBe('noSuchName 2');
    expect(ask('get-next', ['2.0']).varbinds).toEqual([{ oid: '2.0', tag: SNMP_TAG.endOfMibView, value: null }]);
  });

  it('says tooBig, with the bindings only in v1 and only if they fit', () => {
    const { ask, set } = small();
    set(bind(text, 'x'.repeat(300)));
    expect(ask('get', [at(text), at(text)], v1)).toMatchObject({ outcome: 'tooBig 0', values: [null, null] });
    expect(ask('get', [at(text), at(text)])).toMatchObject({ outcome: 'tooBig 0', values: [] });
    expect(ask('get', Array(50).fill(at(word)), v1)).toMatchObject({ outcome: 'tooBig 0', values: [] });
  });

  it.each([
    ['throws', () => JSON.parse('')],
    ['returns NaN', () => NaN],
    ['returns text', () => 'seven'],
  ])('gives genErr when a handler %s, logs it once and carries on', (_, read) => {
    const { ask, agent, logged } = rig();
    hardware(agent.device).read = read;
    expect(ask('get', [at(word), at(sensor)]).outcome).toBe('genErr 2');
    expect(ask('get-next', [sensor.oid], v1).outcome).toBe('genErr 1');
    expect(logged).toEqual([expect.stringContaining('reading sensor failed')]);
    expect(ask('get', [at(word)]).values).toEqual([25]);
  });

  it('notes when a manager was last heard, but not a stranger', () => {
    const { ask, agent, clock } = rig();
    clock.advance(500);
    ask('get', [at(word)]);
    clock.advance(500);
    ask('get', [at(word)], { community: 'stranger' });
    expect(agent.device.lastRequestAt).toBe(500);
  });
});

describe('get-bulk', () => {
  const bulk = (nonRepeaters: number, maxRepetitions: number) => ({ nonRepeaters, maxRepetitions });

  it('gives the non-repeaters once, then row after row', () => {
    const { varbinds } = rig().ask('get-bulk', [NODE, percent.oid, at(word)], bulk(1, 2));
    expect(varbinds.map(({ oid }) => oid)).toEqual([at(word), at(percent, 1), at(three), at(percent, 2), at(text)]);
  });

  it('treats negative counts as zero and stops at the end of the MIB', () => {
    const { ask } = rig();
    expect(ask('get-bulk', [NODE], bulk(-1, -1)).varbinds).toEqual([]);
    expect(ask('get-bulk', ['2.0'], bulk(0, 50)).varbinds).toHaveLength(1);
  });

  it('comes back empty when not even its first binding fits', () => {
    const { ask, agent } = small();
    agent.device.registry.set(agent.device, [bind(text, 'x'.repeat(500))]);
    expect(ask('get-bulk', [text.oid], bulk(0, 5))).toMatchObject({ outcome: 'noError 0', varbinds: [] });
  });

  it('is capped in repetitions, and trimmed to the packet size', () => {
    expect(rig().ask('get-bulk', ['1.3'], bulk(0, 2 ** 31 - 1)).varbinds).toHaveLength(100);
    const { length } = small().agent.answer(snmpRequest('get-bulk', [system.snmp], bulk(0, 100)));
    expect(length).toBeLessThanOrEqual(484);
    expect(length).toBeGreaterThan(484 - 20);
  });
});

describe('set', () => {
  it.each([
    ['an unknown object', { ...bind(word, 1), oid: '1.3.6.1.4.1.9.1.0' }, 'noSuchName', 'notWritable'],
    ['a read-only object', bind(three, 1), 'noSuchName', 'notWritable'],
    ['a missing row', bind(percent, 1, 3), 'noSuchName', 'noCreation'],
    ['text in a missing row', { ...bind(text, 'x'), oid: at(percent, 3) }, 'noSuchName', 'wrongType'],
    ['too high a number in a missing row', bind(percent, 101, 3), 'noSuchName', 'wrongValue'],
    ['too long a string for a missing instance', bind(text, 'x'.repeat(2001), 1), 'noSuchName', 'wrongLength'],
    ['text for a number', { ...bind(text, 'x'), oid: at(word) }, 'badValue', 'wrongType'],
    ['NULL for text', at(text), 'badValue', 'wrongType'],
    ['a Gauge for a small INTEGER', { ...bind(word, 1), tag: SNMP_TAG.Gauge }, 'badValue', 'wrongType'],
    ['too long a string', bind(text, 'x'.repeat(2001)), 'badValue', 'wrongLength'],
    ['a number out of range', bind(percent, 101, 1), 'badValue', 'wrongValue'],
    ['a number beyond 64 bits', bind(word, 2n ** 70n), 'badValue', 'wrongValue'],
  ])('of %s fails whole', (_, bad, inV1, inV2) => {
    const { ask, value } = rig();
    expect(ask('set', [bind(word, 9), bad], v1).outcome).toBe(`${inV1} 2`);
    expect(ask('set', [bind(word, 9), bad]).outcome).toBe(`${inV2} 2`);
    expect(value(word)).toBe(25);
  });

  it('echoes what it wrote', () => {
    const { ask, value } = rig();
    expect(ask('set', [bind(word, 9)])).toMatchObject({ outcome: 'noError 0', varbinds: [bind(word, 9)] });
    expect(value(word)).toBe(9);
  });

  it('with snmpSetSerialNo succeeds once, and leaves that alone when it fails', () => {
    const { set, value, agent } = rig();
    const serial = value(system.snmpSetSerialNo);
    const lock = bind(system.snmpSetSerialNo, serial);
    hardware(agent.device).write = () => JSON.parse('');
    expect(set(lock, bind(sensor, 1))).toBe('genErr 2');
    expect([set(lock, bind(word, 1)), set(lock, bind(word, 2))]).toEqual(['noError 0', 'inconsistentValue 1']);
    expect([value(word), value(system.snmpSetSerialNo)]).toEqual([1, serial + 1]);
  });

  it('takes globalTime as an INTEGER unless tags must be exact', () => {
    const asInteger = { ...bind(globalTime, 975463200), tag: SNMP_TAG.INTEGER };
    expect(rig().set(asInteger)).toBe('noError 0');
    expect(rig({ policy: new Policy({ setTags: 'exact' }) }).set(asInteger)).toBe('wrongType 1');
    expect(rig({ policy: new Policy({ setTags: 'numeric' }) }).set({ ...bind(word, 1), tag: SNMP_TAG.Gauge })).toBe(
      'noError 0',
    );
  });

  it('gives genErr and changes nothing when the hardware throws', () => {
    const { set, value, agent } = rig();
    hardware(agent.device).write = () => JSON.parse('');
    expect(set(bind(word, 9), bind(sensor, 1))).toBe('genErr 2');
    expect(value(word)).toBe(25);
  });

  it('is not carried out when it is too big', () => {
    const { set, value } = small();
    expect(set(bind(word, 9), bind(text, 'x'.repeat(484)))).toBe('tooBig 0');
    expect(value(word)).toBe(25);
  });
});

it('drops and counts what it cannot answer', () => {
  const { hex, ask, value } = rig();
  const good = toHex(snmpRequest('get', [at(word)]));
  const replies = [
    hex(good.slice(0, -2)),
    hex('00'),
    hex(good.replace('020101', '020107')),
    ask('get-bulk', [NODE], { ...v1, nonRepeaters: 0, maxRepetitions: 1 }),
    ask('get', [at(word)], { community: 'PUBLIC' }),
    ask('response', [at(word)]),
  ];
  expect(new Set(replies)).toEqual(new Set([undefined]));
  ask('get', [NODE], v1);
  const counters = [
    'InPkts',
    'InASNParseErrs',
    'InBadVersions',
    'InBadCommunityNames',
    'InGetResponses',
    'OutPkts',
    'OutNoSuchNames',
  ];
  expect(counters.map((name) => value(system[`snmp${name}`]))).toEqual([7, 3, 1, 1, 1, 1, 1]);
});

it('sends a few authenticationFailure traps for requests from strangers, once that is enabled', () => {
  const traps = [];
  const sendDatagram = async (_host, _port, message) => void traps.push(new SnmpCodec().decode(message).pdu);
  const { set, ask, clock } = rig({ sendDatagram });
  const intrude = (type = 'get') => ask(type, [at(word)], { community: 'stranger' });
  const { activate } = tmp.trapMgmtRowStatus.syntax.labels;
  set(
    bind(tmp.logicalNameTranslationNetworkAddress, Uint8Array.of(127, 0, 0, 1), 1),
    bind(tmp.logicalNameTranslationStatus, activate, 1),
  );
  const channel = [bind(tmp.trapMgmtPortNum, 1162, 1), bind(tmp.trapMgmtRowStatus, activate, 1)];
  ask('set', [...channel, bind(tmp.trapControl, 1)], { community: 'administrator' });
  intrude();
  set(bind(system.snmpEnableAuthenTraps, 1));
  intrude('trap-v2');
  expect(traps).toEqual([]);
  for (let i = 0; i < 20; i++) intrude();
  clock.advance(10_000);
  intrude();
  expect(traps).toMatchObject(Array(6).fill({ type: 'trap', enterprise: NODE, genericTrap: 4, varbinds: [] }));
});
