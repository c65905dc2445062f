import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import { benchSign } from './bench-sign.ts';

describe('the state machine of a message', () => {
  const REACH = {
    notUsed: () => undefined,
    modifying: (sign) => sign.set({ 'dmsMessageStatus.3.1': 'modifyReq' }),
    valid: (sign) => sign.store('3.1', 'OK'),
    error: (sign) => sign.store('3.1', '[oops]'),
  };

  it.each(Object.keys(REACH))('answers every request from %s', (state) => {
    const outcomes = ['modifyReq', 'validateReq', 'notUsedReq', 'valid', 'notUsed'].map((order) => {
      const sign = benchSign();
      REACH[state](sign);
      return sign.attempt({ 'dmsMessageStatus.3.1': order }) ?? sign.get('dmsMessageStatus.3.1');
    });
    expect(outcomes).toEqual([
      'modifying',
      state === 'modifying' ? 'valid' : 'wrongValue',
      'notUsed',
      'wrongValue',
      'wrongValue',
    ]);
  });

  it.each(Object.keys(REACH))('lets the columns be written only while modifying: %s', (state) => {
    const sign = benchSign();
    REACH[state](sign);
    expect(sign.attempt({ 'dmsMessageOwner.3.1': 'me' })).toBe(state === 'modifying' ? undefined : 'genErr');
  });

  it.each(['2.1', '5.1', '6.1', '7.1'])('does not let row %s be changed', (row) => {
    const sign = benchSign();
    expect(sign.attempt({ [`dmsMessageStatus.${row}`]: 'modifyReq' })).toBe('genErr');
    expect(sign.attempt({ [`dmsMessageMultiString.${row}`]: 'X' })).toBe('genErr');
  });
});

it('has 255 blanks whose priority is their number and whose CRC is 0', () => {
  const { get } = benchSign();
  expect(['RunTimePriority', 'CRC', 'MultiString', 'Status'].map((name) => get(`dmsMessage${name}.7.255`))).toEqual([
    255,
    0,
    '',
    'valid',
  ]);
  expect(get('dmsMessageStatus.7.256')).toBeUndefined();
});

it('counts the beacon and pixel service flags into the CRC', () => {
  const sign = benchSign();
  const crcs = [{}, { Beacon: 1 }, { Beacon: 0, PixelService: 1 }].map((flags) => {
    sign.store('4.5', '[jp3]TEST [fl]Flashing[/fl]', flags);
    return sign.get('dmsMessageCRC.4.5');
  });
  expect(crcs).toEqual([38393, 19936, 7400]);
});

it('says why and where a message is invalid, and forgets it after a good one', () => {
  const sign = benchSign();
  const diagnosis = () =>
    ['dmsValidateMessageError', 'dmsMultiSyntaxError', 'dmsMultiSyntaxErrorPosition'].map(sign.get);
  expect(sign.store('3.1', 'A[nl]B[nl]C[nl]D')).toBe('error');
  expect(diagnosis()).toEqual(['syntaxMULTI', 'textTooBig', 15]);
  expect(sign.store('3.1', 'CRASH AHEAD[nl]RIGHT LANE CLOSED AHEAD[nl]EXPECT DELAYS')).toBe('valid');
  expect(diagnosis()).toEqual(['none', 'none', 0]);
});

it('refuses beacons and pixel service on a sign that has none', () => {
  const sign = benchSign({
    face: { beacons: 'none' },
    fit: (hardware) => Object.assign(hardware, { servicePixels: undefined }),
  });
  sign.store('3.1', 'A', { Beacon: 1 });
  expect(sign.get('dmsValidateMessageError')).toBe('beacons');
  sign.store('3.2', 'A', { PixelService: 1 });
  expect(sign.get('dmsValidateMessageError')).toBe('pixelService');
  expect(sign.attempt({ vmsPixelServiceDuration: 5 })).toBe('noSuchName');
});

it('refuses a string longer than it says it takes', () => {
  const sign = benchSign();
  sign.set({ 'dmsMessageStatus.3.1': 'modifyReq' });
  expect(sign.attempt({ 'dmsMessageMultiString.3.1': 'A'.repeat(sign.get('dmsMaxMultiStringLength') + 1) })).toBe(
    'wrongLength',
  );
});

it('keeps changeable messages through a restart, and not volatile ones', () => {
  const sign = benchSign();
  sign.store('3.2', 'KEPT', { Owner: 'tmc', RunTimePriority: 9 });
  sign.store('4.2', 'LOST');
  sign.agent.restart();
  expect(
    ['MultiString', 'Owner', 'RunTimePriority', 'Status'].map((name) => sign.get(`dmsMessage${name}.3.2`)),
  ).toEqual(['KEPT', 'tmc', 9, 'valid']);
  expect([sign.get('dmsMessageStatus.4.2'), sign.get('dmsMessageMultiString.4.2')]).toEqual(['notUsed', '']);
});

it('counts messages and memory, and clears one kind at a time', () => {
  const sign = benchSign();
  const free = sign.get('dmsFreeChangeableMemory');
  const counts = () => [
    sign.get('dmsNumChangeableMsg'),
    sign.get('dmsNumVolatileMsg'),
    free - sign.get('dmsFreeChangeableMemory'),
  ];
  sign.store('3.1', 'FOUR');
  sign.store('4.1', 'A');
  expect(counts()).toEqual([1, 1, 4]);
  sign.set({ dmsMemoryMgmt: 'clearChangeableMessages' });
  expect(counts()).toEqual([0, 1, 0]);
});

describe('activation', () => {
  it("takes the standard's example code, and reports it back", () => {
    const sign = benchSign();
    sign.store('4.5', '[jp3]TEST [fl]Flashing[/fl]', { Owner: 'tmc' });
    sign.set({ dmsActivateMessage: fromHex('01 0B 37 04 00 05 95 F9 C0 00 02 0A') });
    expect(sign.current()).toEqual(['[jp3]TEST [fl]Flashing[/fl]', 'central']);
    expect(['dmsMsgTableSource', 'dmsMsgRequesterID'].map((name) => toHex(sign.raw(name)))).toEqual([
      '04000595F9',
      'C000020A',
    ]);
    expect([sign.get('dmsMessageTimeRemaining'), sign.get('dmsMessageOwner.5.1'), sign.isLit()]).toEqual([
      267,
      'tmc',
      true,
    ]);
  });

  it.each([
    ['messageMemoryType', '3.1', { memoryType: 5 }],
    ['messageMemoryType', '3.1', { memoryType: 9 }],
    ['messageNumber', '3.1', { number: 0 }],
    ['messageNumber', '3.1', { number: 101 }],
    ['messageStatus', '3.2', {}],
    ['messageCRC', '3.1', { crc: 0 }],
    ['messageCRC', '7.1', { crc: 0x470f }],
    ['priority', '7.1', { priority: 99 }],
  ])('is genErr with the cause %s', (cause, row, terms) => {
    const sign = benchSign();
    sign.show('STAYS', {}, { RunTimePriority: 100 });
    const code = sign.code(row, terms);
    expect(sign.attempt({ dmsActivateMessage: code })).toBe('genErr');
    expect([sign.get('dmsActivateMsgError'), sign.errorBits(), sign.current()[0]]).toEqual([cause, [7], 'STAYS']);
    expect(sign.raw('dmsActivateErrorMsgCode')).toEqual(code);
    sign.set({ dmsActivateMessage: sign.code('7.1', { priority: 100 }) });
    expect([sign.get('dmsActivateMsgError'), sign.errorBits(), sign.isLit()]).toEqual(['none', [], false]);
  });

  it('checks the text again, as the defaults may have changed', () => {
    const sign = benchSign();
    sign.store('3.1', 'A[nl]B[nl]C');
    sign.set({ defaultFont: 4 });
    expect(sign.attempt({ dmsActivateMessage: sign.code('3.1') })).toBe('genErr');
    expect([sign.get('dmsActivateMsgError'), sign.get('dmsMultiSyntaxError')]).toEqual(['syntaxMULTI', 'textTooBig']);
  });

  it('does not happen when another binding of the set is refused', () => {
    const sign = benchSign();
    expect(sign.attempt({ dmsActivateMessage: sign.code('2.1'), dmsIllumManLevel: 200 })).toBe('wrongValue');
    expect(sign.isLit()).toBe(false);
  });

  it('leaves the face alone when its row or the defaults change afterwards', () => {
    const sign = benchSign();
    sign.show('FIRST');
    const { picture } = sign.hardware;
    sign.store('3.1', 'SECOND');
    sign.set({ defaultFont: 3 });
    sign.clock.advance(2000);
    expect([sign.current()[0], sign.get('defaultFontActivate'), sign.hardware.picture]).toEqual(['FIRST', 1, picture]);
  });

  it('is refused under local control until the centre overrides it', () => {
    const sign = benchSign();
    sign.hardware.setLocalControl(true);
    expect(sign.attempt({ dmsActivateMessage: sign.code('2.1') })).toBe('genErr');
    expect([sign.get('dmsControlMode'), sign.get('dmsActivateMsgError')]).toEqual(['local', 'localMode']);
    expect(sign.attempt({ dmsControlMode: 'central' })).toBe('inconsistentValue');
    sign.set({ dmsControlMode: 'centralOverride' });
    expect(sign.attempt({ dmsActivateMessage: sign.code('2.1') })).toBeUndefined();
    sign.hardware.setLocalControl(false);
    expect(sign.get('dmsControlMode')).toBe('central');
  });

  it('works with a full disk', () => {
    const sign = benchSign();
    sign.storage.write = () => {
      throw new Error('full');
    };
    sign.set({ dmsActivateMessage: sign.code('2.1') });
    expect(sign.isLit()).toBe(true);
  });
});

it('drives the panel through pages, flashing and beacons', () => {
  const sign = benchSign();
  sign.show('[pt10o5]A[np][flt2o2]B', {}, { Beacon: 1 });
  const lit = [999, 1, 500, 200, 200].map((ms) => (sign.clock.advance(ms), sign.isLit()));
  expect([lit, sign.hardware.beacons]).toEqual([[true, false, true, false, true], true]);
});

it('keeps fields up to date, and empties one whose sensor fails', () => {
  const sign = benchSign();
  sign.hardware.setTemperature('ambient', -3);
  sign.show('ICE [f2] [f3]');
  const fields = () => [1, 2].map((row) => sign.get(`statMultiCurrentFieldValue.${row}`));
  const before = sign.hardware.picture;
  sign.clock.advance(60_000);
  expect(fields()).toEqual(['12:01', ' -3']);
  expect(sign.hardware.picture).not.toEqual(before);
  sign.hardware.fail('ambientThermometer');
  expect([fields()[1], sign.isLit(), sign.errorBits(), sign.get('dmsMultiSyntaxError')]).toEqual([
    '   ',
    true,
    [3, 7],
    'fieldDeviceError',
  ]);
  sign.hardware.repair();
  expect([fields()[1], sign.errorBits()]).toEqual([' -3', []]);
});
