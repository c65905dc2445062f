import { expect, it } from 'vitest';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import { bareDevice, community, refusal } from './bare-device.ts';

const { dbCreateTransaction: command, controllerStandardTimeZone: zone } = global;
const { normal, transaction, verify, done } = command.syntax.labels;

/** A device that has verified a transaction with a zone of 3600. */
function verified(check = (_values) => undefined) {
  const device = bareDevice({ serve: (registry) => registry.consistency(check) });
  device.set([command, transaction]);
  device.set([zone, 3600]);
  device.set([command, verify]);
  device.clock.advance(0);
  return device;
}

it('lets no other community commit or reopen a verified transaction', () => {
  const device = verified();
  for (const next of [normal, transaction]) {
    expect(device.setAs(community('stranger'), [command, next])).toEqual(refusal('genErr', 0));
  }
  expect([device.get(command), device.get(zone)]).toEqual([done, 0]);
});

it('takes one command in a set', () => {
  const device = verified();
  expect(device.set([command, transaction], [command, normal])).toEqual(refusal('inconsistentValue', 2));
  expect([device.get(command), device.get(zone)]).toEqual([done, 0]);
});

it('discards a buffer that failed its verify, even if it would pass by now', () => {
  let fault = 'NOT YET';
  const device = verified((values) => (values.get(zone) === 3600 ? fault : undefined));
  fault = undefined;
  expect(device.set([command, normal])).toBe('ok');
  expect([device.get(command), device.get(zone)]).toEqual([normal, 0]);
});
