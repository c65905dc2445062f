import { expect, it } from 'vitest';
import { SnmpV3 } from '../../../agent/protocols/snmp-v3.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { globalTime } from '../../../mibs/generated/ntcip1201.ts';
import { snmpEngineBoots, snmpEngineTime, sysUpTime } from '../../../mibs/generated/system.ts';
import { at, bind, rig, word } from '../rig.ts';

const DAY = 86_400;
const snmpV3 = new SnmpV3([{ name: 'a', access: 'read-only', auth: { protocol: 'sha256', password: 'open sesame' } }]);

/** A device that logs each change of `word`. */
function logging() {
  const device = rig({ snmpV3 });
  device.set(bind(tmp.eventConfigCompareOID, at(word), 1), bind(tmp.eventConfigAction, 3, 1));
  device.clock.advance(1000);
  const leapHost = (seconds: number) => {
    const wall = device.clock.wall.bind(device.clock);
    device.clock.wall = () => wall() + seconds * 1000;
  };
  const leapDevice = (seconds: number) => device.set(bind(globalTime, device.value(globalTime) + seconds));
  return { ...device, leapHost, leapDevice, rows: () => device.value(tmp.eventClassNumRowsInLog, 1) };
}

it.each([
  ['leapHost', 400],
  ['leapHost', -400],
  ['leapDevice', 400],
  ['leapDevice', -400],
])('loses no record and alters no interval on %s by %i days', (leap, days) => {
  const device = logging();
  const { set, value, agent, rows, hex } = device;
  device.define(1, at(word));
  set(bind(word, 1));
  const before = value(globalTime);
  device[leap](days * DAY);
  set(bind(word, 2));
  expect([value(sysUpTime), value(snmpEngineTime)]).toEqual([100, 1]);
  agent.restart();
  expect([rows(), value(snmpEngineBoots), hex('81')]).toEqual([2, 2, 'C1 00 02']);
  expect([1, 2].map((row) => value(tmp.eventLogTime, 1, row))).toEqual([before, before + days * DAY]);
});

it.each([400, -400])('corrects its time by %i days once, when a manager and then NTP both do', (days) => {
  for (const readFirst of [true, false]) {
    const { value, agent, leapHost, leapDevice } = logging();
    const right = value(globalTime) + days * DAY;
    leapDevice(days * DAY);
    leapHost(days * DAY + 2);
    if (readFirst) expect(value(globalTime)).toBe(right);
    agent.restart();
    expect(value(globalTime)).toBe(right);
  }
});

it('follows any other leap of the host, as after a suspend', () => {
  const { value, leapHost, leapDevice } = logging();
  leapDevice(400 * DAY);
  const before = value(globalTime);
  leapHost(DAY);
  expect(value(globalTime)).toBe(before + DAY);
});

it('warns once when the clock has gone back before the clear time', () => {
  const { set, value, leapHost, logged, rows } = logging();
  set(bind(tmp.eventClassClearTime, value(globalTime), 1));
  leapHost(-DAY);
  for (const each of [1, 2]) set(bind(word, each));
  expect([rows(), logged]).toEqual([0, [expect.stringContaining('class 1 are not logged')]]);
});

it('says that a leap has cost it the dynamic objects', () => {
  const { set, define, agent, leapHost, logged } = logging();
  set(bind(tmp.dynamicObjectPersistence, 60));
  define(1, at(word));
  agent.stop();
  leapHost(DAY);
  agent.restart();
  expect(logged).toEqual([expect.stringContaining('dynamic objects are cleared')]);
});

it('says at the stop that a full disk has cost it events', () => {
  const { set, clock, agent, storage, logged } = logging();
  set(bind(tmp.eventConfigCompareOID, at(sysUpTime), 1));
  storage.write = () => JSON.parse('');
  clock.advance(300);
  agent.stop();
  expect(logged.at(-1)).toBe('the latest entries of the event log are lost');
});
