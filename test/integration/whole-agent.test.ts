import { describe, expect, it, onTestFinished } from 'vitest';
import { Agent } from '../../agent/agent.ts';
import { STANDARD_KINDS, type KindName, loadKind } from '../../agent/kinds/kinds.ts';
import { DeviceModel } from '../../agent/model/create.ts';
import { MemoryStorage } from '../../agent/state/storage.ts';
import { SnmpCodec } from '../../codec/ntcip/index.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import * as global from '../../mibs/generated/ntcip1201.ts';
import * as asc from '../../mibs/generated/ntcip1202.ts';
import * as dms from '../../mibs/generated/ntcip1203.ts';
import type { MibValue, Syntax } from '../../mibs/model.ts';
import { isNumeric, misfitOf, rangesOf, sameValue, sizesOf } from '../../mibs/syntax.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { at, bind, readReply, snmpRequest } from '../agent/rig.ts';

// Each real kind of device behind the real agent, spoken to in SNMP alone.

const models = new Map<KindName, DeviceModel>();
for (const kind of STANDARD_KINDS) models.set(kind, new DeviceModel(await loadKind(kind)));

function start(kind: KindName, community = 'public') {
  const [clock, storage, model] = [new VirtualClock(), new MemoryStorage(), models.get(kind)];
  const complaints: string[] = [];
  const complain = (message: string) => void complaints.push(message);
  const log = { info: () => undefined, warn: complain, error: complain };
  const agent = new Agent(() => model.start({ clock, storage, log, traffic: 'none' }), { clock });
  onTestFinished(() => agent.stop());
  const ask = (type: string, items, how = {}) =>
    readReply(agent.answer(snmpRequest(type, items, { version: 'v1', community, ...how })));
  return {
    agent,
    clock,
    complaints,
    ask,
    get: (oid: string) => ask('get', [oid]).values[0],
    set: (...items) => ask('set', items).outcome,
  };
}

/** Values at the edges of what a syntax allows. */
function extremesOf(syntax: Syntax): MibValue[] {
  if (syntax.labels) return Object.values(syntax.labels);
  if (isNumeric(syntax.base)) return rangesOf(syntax).flat();
  if (syntax.base === 'OBJECT IDENTIFIER') return [at(global.globalTime), '0.0'];
  return sizesOf(syntax)
    .flat()
    .map((size) => new Uint8Array(Math.min(size, 300)).fill(0xff));
}

describe.each(STANDARD_KINDS)('a %s', (kind) => {
  const { registry } = models.get(kind);

  it('can write every object that its MIB calls read-write', () => {
    const unwritable = registry.entries.filter(({ object, stage }) => object.access === 'read-write' && !stage);
    expect(unwritable.map(({ object }) => object.name)).toEqual([]);
  });

  it('gives every instance of a walk the tag and range of its MIB', () => {
    const { ask, clock, complaints } = start(kind, 'administrator');
    clock.advance(1000);
    const misfits = [];
    let count = 0;
    for (let last = '1.3', ended = false; !ended;) {
      const { varbinds } = ask('get-bulk', [last], { version: 'v2c', nonRepeaters: 0, maxRepetitions: 100 });
      for (const { oid, tag, value } of varbinds) {
        if ((ended = value === null)) break;
        const { syntax, name } = registry.resolve((last = oid)).entry.object;
        if (tag !== snmpTagOf(syntax) || misfitOf(syntax, value)) misfits.push(name);
        count++;
      }
    }
    expect([misfits, complaints]).toEqual([[], []]);
    expect(count).toBeGreaterThan(registry.entries.length);
  });

  it('runs on, and through a restart keeps, whatever extreme of its configuration it accepts', () => {
    const lost = [];
    let accepted = 0;
    // The services that all kinds share are tried once.
    const own = registry.entries.filter(({ object }) => kind === 'weather' || /120[234]/.test(object.module));
    for (const { object } of own.filter(({ object }) => object.role && object.role !== 'command')) {
      const { agent, clock, complaints, get, set } = start(kind, 'administrator');
      const { oid } = registry.next(agent.device, object.oid);
      for (const value of extremesOf(object.syntax)) {
        if (set({ oid, tag: snmpTagOf(object.syntax), value }) !== 'noError 0') continue;
        accepted++;
        // The administrator's name is gone with the set that changes it.
        const read = object.name === 'communityNameAdmin' ? (name) => registry.get(agent.device, name) : get;
        const held = read(oid);
        clock.advance(1000);
        agent.restart();
        if (!sameValue(read(oid), held)) lost.push(object.name);
        if (read !== get) break;
      }
      // A phase may be disabled while a preempt still names it, which the next start points out.
      // Clearing the bit that enables a preempt draws a warning too.
      const unexpected = complaints.filter((text) => !/DISABLE FAULT|preempt \d runs without bit 4/.test(text));
      expect(unexpected, object.name).toEqual([]);
      agent.stop();
    }
    expect(lost).toEqual([]);
    expect(accepted).toBeGreaterThan(20);
  });
});

describe('what managers in the field take for granted', () => {
  it('IRIS can use its default community, and gets it back', () => {
    const { agent } = start('sign');
    const request = snmpRequest('get', [at(dms.dmsControlMode)], { version: 'v1', community: 'Public' });
    const { community, pdu } = new SnmpCodec().decode(agent.answer(request));
    expect([fromOctets(community), pdu.varbinds[0].value]).toEqual(['Public', 4]);
  });

  it('a message can be written one object at a time, after notUsedReq and modifyReq', () => {
    const { get, set } = start('sign', 'Public');
    const { notUsedReq, modifyReq, validateReq } = dms.dmsMessageStatus.syntax.labels;
    const text = '[jp3]TEST [fl]Flashing[/fl]';
    const outcomes = [
      [dms.dmsMessageStatus, notUsedReq],
      [dms.dmsMessageStatus, modifyReq],
      [dms.dmsMessageMultiString, text],
      [dms.dmsMessageOwner, 'central'],
      [dms.dmsMessageBeacon, 1],
      [dms.dmsMessagePixelService, 0],
      [dms.dmsMessageRunTimePriority, 10],
      [dms.dmsMessageStatus, validateReq],
    ].map(([column, value]) => set(bind(column, value, 4, 5)));
    outcomes.push(set(bind(dms.dmsActivateMessage, fromHex('010B 37 04 0005 4DE0 C000020A'))));
    expect(new Set(outcomes)).toEqual(new Set(['noError 0']));
    expect([get(at(dms.dmsMessageCRC, 4, 5)), fromOctets(get(at(dms.dmsMessageMultiString, 5, 1)))]).toEqual([
      19936,
      text,
    ]);
  });

  it.each([
    ['vehicle actuation', asc.vehicleDetectorControlGroupActuation, 8],
    ['pedestrian actuation', asc.pedestrianDetectorControlGroupActuation, 2],
    ['preempt control', asc.preemptControlState, 8],
  ])('16 rows of %s can be cleared blindly, with noSuchName past the last', (_, column, rows) => {
    const { set } = start('signal');
    const numbers = Array.from({ length: 16 }, (_, i) => i + 1);
    expect(numbers.map((row) => set(bind(column, 0, row)))).toEqual(
      numbers.map((row) => (row <= rows ? 'noError 0' : 'noSuchName 1')),
    );
  });

  it('phase bitmaps are INTEGERs with phase 1 in bit 0', () => {
    const { ask } = start('signal');
    expect(ask('get', [at(asc.phaseStatusGroupGreens, 1)]).varbinds).toMatchObject([{ tag: 0x02, value: 0b100010 }]);
  });
});

it("a signal goes on timing when a backend's own tick throws", () => {
  const { clock, get, set } = start('signal');
  const cancel = clock.every(100, () => {
    cancel();
    throw new Error('hiccup');
  });
  set(bind(asc.phaseControlGroupVehCall, 0b1000, 1));
  expect(() => clock.advance(100)).toThrow('hiccup');
  clock.advance(20_000);
  expect(get(at(asc.phaseStatusGroupGreens, 1))).toBe(0b1000);
});
