import { describe, expect, it } from 'vitest';
import { fromOctets, toOctets } from '../../../../codec/text/octets.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as system from '../../../../mibs/generated/system.ts';
import { bareDevice, community, refusal } from './bare-device.ts';

const { dbCreateTransaction: command, controllerStandardTimeZone: zone } = global;
const STATES = command.syntax.labels;
const guarded = { ...zone, name: 'guarded', oid: '1.3.9.1', role: 'transaction' };
const [STRANGER, ADMINISTRATOR, STMP] = [community('stranger'), community('administrator', true), community(undefined)];

/** A device that the community `public` has brought to a state, with a zone of 3600 in the buffer. */
function deviceIn(state, buffered = 3600) {
  const device = bareDevice({
    serve: (registry) =>
      registry.stored(guarded).consistency((values) => (values.get(zone) === 13 ? 'UNLUCKY ZONE' : undefined)),
  });
  if (state === 'normal') return device;
  device.set([command, STATES.transaction]);
  device.set([zone, buffered]);
  if (state !== 'transaction') device.set([command, STATES.verify]);
  if (state === 'done') device.clock.advance(0);
  return device;
}

describe.each([
  ['normal', ['transaction']],
  ['transaction', ['verify', 'normal']],
  ['verify', []],
  ['done', ['normal', 'transaction']],
])('in the state %s', (state, allowed) => {
  it.each(Object.keys(STATES))('the command %s follows the state table', (next) => {
    const device = deviceIn(state);
    const outcome = [device.set([command, STATES[next]]), device.get(command)];
    expect(outcome).toEqual(
      allowed.includes(next) ? ['ok', STATES[next]] : [refusal('inconsistentValue', 1), STATES[state]],
    );
  });
});

it('shows and saves buffered values only once they are verified and committed', () => {
  const device = deviceIn('done');
  expect([device.get(zone), device.get(global.dbVerifyStatus), device.storage.records.size]).toEqual([0, 3, 0]);
  device.set([command, STATES.normal]);
  device.reboot();
  expect(device.get(zone)).toBe(3600);
});

it('discards the buffer on normal without a verify, and on a restart', () => {
  const [abandoned, restarted] = [deviceIn('transaction'), deviceIn('done')];
  abandoned.set([command, STATES.normal]);
  restarted.reboot();
  expect([abandoned.get(zone), restarted.get(zone), restarted.get(command)]).toEqual([0, 0, STATES.normal]);
});

it('reports an inconsistent database and does not commit it', () => {
  const device = deviceIn('done', 13);
  expect([device.get(global.dbVerifyStatus), fromOctets(device.get(global.dbVerifyError))]).toEqual([
    2,
    'UNLUCKY ZONE',
  ]);
  device.set([command, STATES.normal]);
  expect(device.get(zone)).toBe(0);
});

it('keeps the buffer when reopened, but not the earlier verdict', () => {
  const [finished, abandoned] = [deviceIn('done'), deviceIn('done')];
  for (const device of [finished, abandoned]) {
    device.set([command, STATES.transaction]);
    device.set([guarded, 5]);
  }
  finished.set([command, STATES.verify]);
  finished.clock.advance(0);
  for (const device of [finished, abandoned]) device.set([command, STATES.normal]);
  expect([finished, abandoned].map(({ get }) => [get(zone), get(guarded)])).toEqual([
    [3600, 5],
    [0, 0],
  ]);
});

it('stays open, with nothing in force, when the commit cannot be saved', () => {
  const device = deviceIn('done');
  device.storage.write = () => {
    throw new Error('no space left');
  };
  expect(device.set([command, STATES.normal])).toEqual(refusal('commitFailed', 0));
  expect([device.get(command), device.get(zone)]).toEqual([STATES.done, 0]);
});

it('does not commit what a local change since the verify has made inconsistent', () => {
  const device = bareDevice({
    serve: (registry) =>
      registry.stored(guarded).consistency((values) => (values.get(zone) && values.get(guarded) ? 'BOTH' : undefined)),
  });
  device.set([command, STATES.transaction], [guarded, 1]);
  device.set([command, STATES.verify]);
  device.clock.advance(0);
  device.update(zone, 3600);
  expect(device.set([command, STATES.normal])).toEqual(refusal('genErr', 1));
  expect([device.get(command), device.get(guarded)]).toEqual([STATES.done, 0]);
});

it('belongs to the community that opened it, and to the administrator to close', () => {
  const device = deviceIn('transaction');
  const name = [system.sysName, toOctets('x')];
  expect(device.setAs(STRANGER, name, [zone, 1])).toEqual(refusal('genErr', 0));
  expect(device.get(system.sysName)).toHaveLength(0);
  expect(device.setAs(STRANGER, [command, STATES.normal])).toEqual(refusal('genErr', 0));
  expect(device.setAs(ADMINISTRATOR, [zone, 1])).toEqual(refusal('genErr', 0));
  expect(device.setAs(STRANGER, name)).toBe('ok');
  expect(device.setAs(ADMINISTRATOR, [command, STATES.normal])).toBe('ok');
});

it('buffers an STMP set, but takes no command by STMP', () => {
  const device = deviceIn('transaction');
  expect([device.setAs(STMP, [zone, 60]), device.get(zone)]).toEqual(['ok', 0]);
  expect(device.setAs(STMP, [command, STATES.verify])).toEqual(refusal('genErr', 1));
});

it('stores the other objects of a mixed set at once', () => {
  const device = deviceIn('transaction');
  device.set([zone, 60], [system.sysName, toOctets('x')]);
  expect([device.get(zone), fromOctets(device.get(system.sysName))]).toEqual([0, 'x']);
});

it.each(['verify', 'done'])('takes no database object in the state %s', (state) => {
  expect(deviceIn(state).set([zone, 1])).toEqual(refusal('genErr', 0));
});

it('checks syntax at once', () => {
  expect(deviceIn('transaction').set([zone, 99_999])).toEqual(refusal('wrongValue', 1));
});

it('outside a transaction, refuses an inconsistent set and an object that needs one', () => {
  const { set } = deviceIn('normal');
  expect([set([system.sysName, toOctets('x')], [zone, 13]), set([zone, 1], [guarded, 1])]).toEqual([
    refusal('inconsistentValue', 2),
    refusal('genErr', 2),
  ]);
});
