import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { fromOctets, toOctets } from '../../../../codec/text/octets.ts';
import * as tmp from '../../../../mibs/generated/ntcip1103.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import { bareDevice, community } from './bare-device.ts';

it('has a set ID that follows the configuration and nothing else', () => {
  const { get, set, setAs, reboot } = bareDevice();
  const id = () => get(global.globalSetIDParameter);
  const factory = id();
  set([global.globalTime, 1]);
  expect(setAs(community('administrator', true), [tmp.communityNameAdmin, toOctets('a new secret')])).toBe('ok');
  expect(id()).toBe(factory);
  set([global.dayPlanHour, 7, '1.1']);
  const changed = id();
  expect(changed).not.toBe(factory);
  reboot();
  expect(id()).toBe(changed);
  set([global.dayPlanHour, 0, '1.1']);
  expect(id()).toBe(factory);
});

it("lists the maker's modules and then the agent, at the package's version", () => {
  const { get } = bareDevice({ modules: [{ make: 'Acme', model: 'CPU', version: 'B', type: 'hardware' }] });
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect([get(global.globalMaxModules), fromOctets(get(global.moduleMake, 1)), get(global.moduleType, 1)]).toEqual([
    2,
    'Acme',
    2,
  ]);
  expect(fromOctets(get(global.moduleVersion, 2)).replace(/^\d{8}/, 'YYYYMMDD')).toBe(`YYYYMMDD - v${version}`);
});

it('starts past a saved value that no longer fits, and keeps it', () => {
  const { storage, reboot, get } = bareDevice();
  const saved = new Map([
    [`${global.dayPlanHour.oid}.1.1`, 99],
    ['1.3.9.9.0', 1],
  ]);
  storage.write(saved);
  reboot();
  expect([get(global.dayPlanHour, '1.1'), storage.records.size]).toEqual([0, 2]);
});
