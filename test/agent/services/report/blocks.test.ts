import { describe, expect, it } from 'vitest';
import { toHex } from '../../../../codec/text/hex.ts';
import { blindTo, reportingDevice, row } from './reporting-device.ts';

const [STANDBY, AVAILABLE, INVALID] = [2, 3, 4];

function withBlock(kind: string, ...members: string[]) {
  const rig = reportingDevice();
  members.forEach((OID, i) => rig.set(row(kind, i + 1, { OID, Block: 2, Status: 'activate' })));
  rig.set({ [`${kind}BlockStatus.2`]: 'activate' });
  return rig;
}

describe('a row status', () => {
  it('follows its data and takes only commands', () => {
    const { set, get, refusal } = reportingDevice();
    const after = (values) => (set(values), get('watchStatus.1'));
    expect(refusal({ 'watchStatus.1': 'activate' })).toBe('wrongValue');
    expect(refusal({ 'watchBlockStatus.1': 'activate' })).toBe('wrongValue');
    expect(after({ 'watchOID.1': 'sysUpTime' })).toBe(STANDBY);
    expect(refusal({ 'watchStatus.1': 'available' })).toBe('wrongValue');
    expect(after({ 'watchStatus.1': 'activate' })).toBe(AVAILABLE);
    expect(after({ 'watchBlock.1': 3 })).toBe(AVAILABLE);
    expect(after({ 'watchStatus.1': 'deactivate' })).toBe(STANDBY);
    expect(after({ 'watchOID.1': '0.0' })).toBe(INVALID);
    expect(after({ 'watchStatus.1': 'activate', 'watchOID.1': 'sysUpTime' })).toBe(AVAILABLE);
  });

  it('lets a block and its member be made in one set, in any order', () => {
    const { set, get } = reportingDevice();
    set({ 'watchBlockStatus.2': 'activate', ...row('watch', 1, { Status: 'activate', OID: 'sysServices', Block: 2 }) });
    expect(get('watchBlockValue.2')).toEqual(Uint8Array.of(72));
  });
});

describe('a block', () => {
  it('is the OER of its available members, in order', () => {
    const { get, set, play } = withBlock('report', 'essAirTemperature.1', 'sysName', 'globalDaylightSaving');
    set({ sysName: 'A' });
    play(-2);
    expect(toHex(get('reportBlockValue.2'))).toBe('FFFE014114');
    set({ 'reportStatus.2': 'deactivate' });
    expect([toHex(get('reportBlockValue.2')), get('reportBlockValue.1')]).toEqual(['FFFE14', undefined]);
  });

  it('has no value while a member has none', () => {
    expect(withBlock('watch', 'sysServices', 'essAirTemperature.2').get('watchBlockValue.2')).toBeUndefined();
  });

  it.each([
    ['watchOID', 'sysName'],
    ['watchOID', 'communityNameAccessMask.1'],
    ['reportOID', 'communityNameAdmin'],
    ['reportOID', 'dynObjVariable.1.1'],
    ['reportOID', 'watchBlockValue.1'],
    ['reportOID', 'phaseWalk.1'],
    ['reportBlock', 17],
  ])('refuses %s = %s', (column, value) => {
    expect(reportingDevice().refusal({ [`${column}.1`]: value })).toBe('wrongValue');
  });

  it('makes an event when a member changes, and not when the members do', () => {
    const { watch, play, set, logged } = withBlock('watch', 'essAirTemperature.1');
    watch({ CompareOID: 'watchBlockValue.2', LogOID: 'watchBlockValue.2' });
    set(row('watch', 2, { OID: 'sysServices', Block: 2, Status: 'activate' }));
    play(0, 5, 5);
    expect(logged()).toEqual(['0403000548']);
  });

  it('is no way round a view', () => {
    const { get, watch, set, refusal } = withBlock('report', 'essAirTemperature.1');
    const blind = blindTo('essAirTemperature');
    watch({ CompareOID: 'sysName', LogOID: 'reportBlockValue.2' });
    set({ sysName: 'A' });
    expect(toHex(get('eventLogValue.1.1'))).toBe('04020000');
    expect([get('reportBlockValue.2', blind), get('eventLogValue.1.1', blind)]).toEqual([undefined, undefined]);
    expect(refusal({ 'reportBlock.1': 3 }, blind)).toBe('noAccess');
    expect(refusal({ 'reportStatus.1': 'activate' }, blind)).toBe('noAccess');
    expect(refusal({ 'eventConfigCompareOID.2': 'reportBlockValue.2' }, blind)).toBe('noAccess');
  });

  it.each([
    ['watch', 'clearWatchBlockTable', AVAILABLE],
    ['watch', 'clearWatchObjects', INVALID],
    ['report', 'clearReportBlockTable', AVAILABLE],
    ['report', 'clearReportObjects', INVALID],
  ])('for %s is made invalid by %s', (kind, command, memberStatus) => {
    const { set, get } = withBlock(kind, 'sysServices');
    set({ [command]: 1 });
    expect([get(`${kind}BlockStatus.2`), get(`${kind}Status.1`)]).toEqual([INVALID, memberStatus]);
  });
});
