import { describe, expect, it, vi } from 'vitest';
import { Policy } from '../../../agent/security/policy.ts';
import { MemoryStorage } from '../../../agent/state/storage.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { at, bind, hardware, percent, rig, sensor, text, three, word } from '../rig.ts';

const [valid, underCreation, invalid] = [1, 2, 3];
const status = (value: number) => bind(tmp.dynObjConfigStatus, value, 1);
const member = (oid: string, index = 1) => bind(tmp.dynObjVariable, oid, 1, index);

describe('STMP', () => {
  it('gives the bytes that the Field Device Simulator gave', () => {
    const { define, hex } = rig();
    define(1, at(word));
    define(2, at(word), at(three));
    expect(['81', '91 01 02', '82'].map((request) => hex(request))).toEqual(['C1 00 19', 'D1', 'C2 01 02 03']);
  });

  it('serves all 13 objects, and get-next names the one that it found', () => {
    const { define, hex } = rig();
    define(13, at(three));
    expect(['8D', 'B1', 'BD', '85', '95 00'].map((request) => hex(request))).toEqual([
      'CD 03',
      'CD 03',
      'ED 02 00',
      'E5 02 00',
      'E5 02 00',
    ]);
  });

  it('holds 255 members', () => {
    const { define, hex } = rig({ policy: new Policy({ maxPacketSize: 20_000 }) });
    define(1, ...Array(254).fill(at(three)), at(percent, 9));
    expect(hex('81')).toBe('E1 02 FF');
  });

  it.each([
    ['91 00 09 65', 'E1 03 02'],
    ['91 00 09', 'E1 03 02'],
    ['91', 'E1 03 01'],
    ['91 00 09 01 00', 'E1 03 00'],
    ['92 00 09', 'E2 04 02'],
    ['A1 00 09 65', undefined],
  ])('answers the set %s with %s and changes nothing', (request, reply) => {
    const { define, hex, value } = rig();
    define(1, at(word), at(percent, 1));
    define(2, at(word), at(three));
    expect([hex(request), value(word)]).toEqual([reply, 25]);
  });

  it('carries out a set-no-reply in silence', () => {
    const { define, hex, value } = rig();
    define(1, at(word));
    expect([hex('A1 03 04'), value(word)]).toEqual([undefined, 772]);
  });

  it('says tooBig and genErr', () => {
    const { define, hex, set, agent } = rig({ policy: new Policy({ maxPacketSize: 484 }) });
    set(bind(text, 'x'.repeat(300)));
    define(1, at(text), at(text));
    define(2, at(word), at(sensor));
    hardware(agent.device).read = () => -1;
    expect([hex('81'), hex('82')]).toEqual(['E1 01 00', 'E2 05 02']);
    expect(hex(`91 00 82 01 F4 ${'00'.repeat(500)}`)).toBe('E1 01 00');
  });

  it('counts, and drops a get with data and any response', () => {
    const { define, hex, value } = rig();
    define(1, at(word));
    expect(['81 00', 'C1 00', 'E1 02 00', '8E'].map((request) => hex(request))).toEqual(Array(4).fill(undefined));
    for (const request of ['81', '82', 'B1', '91 00 01', 'A1 00 01']) hex(request);
    const expected = {
      InPkts: 9,
      InParseErrs: 2,
      InGetResponses: 1,
      InErrorResponses: 1,
      InNoSuchNames: 1,
      InGetRequests: 2,
      InGetNexts: 1,
      InSetRequests: 1,
      InSetRequestsNoReply: 1,
      OutPkts: 4,
      OutGetResponses: 1,
      OutSetResponses: 1,
      OutErrorResponses: 2,
      OutNoSuchNames: 2,
    };
    expect(Object.fromEntries(Object.keys(expected).map((name) => [name, value(tmp[`stmp${name}`])]))).toEqual(
      expected,
    );
  });
});

describe('a dynamic object', () => {
  const inState = (state: number) => {
    const device = rig();
    if (state !== invalid) device.set(status(underCreation), member(at(word)));
    if (state === valid) device.set(status(valid));
    return device;
  };

  it.each([
    [invalid, invalid, 'noError 0', invalid],
    [invalid, underCreation, 'noError 0', underCreation],
    [invalid, valid, 'badValue 1', invalid],
    [underCreation, invalid, 'noError 0', invalid],
    [underCreation, underCreation, 'badValue 1', underCreation],
    [underCreation, valid, 'noError 0', valid],
    [valid, invalid, 'noError 0', invalid],
    [valid, underCreation, 'badValue 1', valid],
    [valid, valid, 'noError 0', valid],
  ])('in state %i answers a set of %i with %s', (state, written, outcome, after) => {
    const { ask, value } = inState(state);
    expect(ask('set', [status(written)], { version: 'v1' }).outcome).toBe(outcome);
    expect(value(tmp.dynObjConfigStatus, 1)).toBe(after);
    expect(value(tmp.dynObjVariable, 1, 1)).toBe(after === invalid || state === invalid ? '0.0' : at(word));
  });

  it.each([valid, invalid])('cannot be edited in state %i', (state) => {
    const { set } = inState(state);
    expect([set(member(at(three))), set(bind(tmp.dynObjConfigOwner, 'me', 1))]).toEqual(['genErr 1', 'genErr 1']);
  });

  it('cannot become valid while empty or with a gap', () => {
    const { set } = inState(underCreation);
    expect(set(status(valid), member(at(word), 3))).toBe('genErr 1');
    expect(set(member('0.0'), status(valid))).toBe('genErr 2');
  });

  it.each([
    at(tmp.communityNameAdmin),
    at(tmp.dynObjConfigStatus, 1),
    '1.3.6.1.4.1.9.1.0',
    word.oid,
    at(word, 1),
    percent.oid,
  ])('cannot hold %s, even for the administrator', (oid) => {
    expect(inState(underCreation).ask('set', [member(oid)], { community: 'administrator' }).outcome).toBe(
      'wrongValue 1',
    );
  });

  it('takes a new definition at once, even one made in a single set', () => {
    const { set, hex } = inState(valid);
    expect(hex('81')).toBe('C1 00 19');
    set(status(invalid), status(underCreation), member(at(three)), status(valid));
    expect(hex('81')).toBe('C1 03');
  });

  it('changes the configuration ID only as it enters or leaves valid', () => {
    const { set, value } = rig();
    const ids = [status(invalid), status(underCreation), member(at(word)), status(valid), status(invalid)].map(
      (step) => {
        set(step);
        return value(tmp.dynamicObjectTableConfigID);
      },
    );
    expect(ids.map((id) => id === ids[0])).toEqual([true, true, true, false, true]);
  });
});

describe('persistence', () => {
  const MINUTE = 60_000;

  it.each([
    [65535, 1000, 'C1 00 19'],
    [0, 0, 'E1 02 00'],
    [10, 9, 'C1 00 19'],
    [10, 11, 'E1 02 00'],
  ])('of %i minutes, after an outage of %i, gives %s', (minutes, outage, reply) => {
    const { agent, clock, define, hex, set, value } = rig();
    set(bind(tmp.dynamicObjectPersistence, minutes));
    define(1, at(word));
    clock.advance(21 * MINUTE);
    agent.stop();
    clock.advance(outage * MINUTE);
    agent.restart();
    expect([hex('81'), value(tmp.dynamicObjectPersistence)]).toEqual([reply, minutes]);
  });

  it.each([
    [7, 'C1 00 19'],
    [11, 'E1 02 00'],
  ])('of 10 minutes, after a cut of %i with no shutdown, gives %s', (outage, reply) => {
    const { agent, clock, define, hex, set, storage } = rig();
    set(bind(tmp.dynamicObjectPersistence, 10));
    define(1, at(word));
    clock.advance(22 * MINUTE);
    const atTheCut = new Map(storage.records);
    agent.stop();
    storage.write(atTheCut);
    clock.advance(outage * MINUTE);
    agent.restart();
    expect(hex('81')).toBe(reply);
  });

  it('costs no write while a manager polls', () => {
    const { define, hex, ask, clock, storage } = rig({}, new MemoryStorage());
    define(1, at(word));
    const write = vi.spyOn(storage, 'write');
    for (let minute = 0; minute < 60; minute++) {
      expect([hex('81'), ask('get', [at(word)]).values]).toEqual(['C1 00 19', [25]]);
      clock.advance(MINUTE);
    }
    expect(write).not.toHaveBeenCalled();
  });
});
