import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import { misfitOf } from '../../../../mibs/syntax.ts';
import { benchSign } from './bench-sign.ts';

describe('brightness', () => {
  it('follows the photocell with hysteresis, and holds when it fails', () => {
    const sign = benchSign();
    const levels = [0, 0.07, 0.09, 0.06, 0.04, 1].map(
      (light) => (sign.hardware.setLight(light), sign.get('dmsIllumBrightLevelStatus')),
    );
    expect(levels).toEqual([1, 1, 2, 2, 1, 16]);
    sign.hardware.fail('photocell');
    expect([sign.hardware.brightness, sign.errorBits()]).toEqual([1, [6]]);
  });

  it('starts manual control from the present level', () => {
    const sign = benchSign();
    sign.set({ dmsIllumControl: 'manualDirect' });
    expect(sign.get('dmsIllumManLevel')).toBe(16);
    sign.set({ dmsIllumManLevel: 4 });
    expect([sign.get('dmsIllumLightOutputStatus'), sign.attempt({ dmsIllumManLevel: 17 })]).toEqual([
      16384,
      'wrongValue',
    ]);
  });

  it('indexes a table that a manager wrote', () => {
    const sign = benchSign();
    sign.set({ dmsIllumBrightnessValues: fromHex('02 1000 0000 8000 9000 7000 FFFF') });
    sign.set({ dmsIllumManLevel: 1, dmsIllumControl: 'manualIndexed' });
    expect([sign.get('dmsIllumLightOutputStatus'), sign.attempt({ dmsIllumManLevel: 3 })]).toEqual([
      0x1000,
      'wrongValue',
    ]);
  });

  it.each([
    ['photocellGap', '02 1000 0000 6000 9000 7000 FFFF'],
    ['negativeSlope', '02 9000 0000 8000 1000 7000 FFFF'],
    ['tooManyLevels', '11'],
    ['invalidData', '01 1000'],
    ['invalidData', ''],
  ])('refuses a table with %s', (fault, table) => {
    const sign = benchSign();
    expect([
      sign.attempt({ dmsIllumBrightnessValues: fromHex(table) }),
      sign.get('dmsIllumBrightnessValuesError'),
    ]).toEqual(['genErr', fault]);
  });
});

it('lists failed pixels until a test finds them mended', () => {
  const sign = benchSign();
  const rows = () =>
    ['pixelFailureTableNumRows', 'dmsPixelFailureTestRows', 'dmsPixelFailureMessageRows'].map(sign.get);
  sign.hardware.failPixel(10, 1, 'stuckOn');
  expect([rows(), sign.errorBits(), sign.hardware.picture[0][9]]).toEqual([[1, 0, 1], [5], '#']);
  sign.set({ pixelTestActivation: 'test' });
  sign.clock.advance(1000);
  expect([rows(), ...['XLocation', 'YLocation', 'Status'].map((name) => sign.get(`pixelFailure${name}.2.1`))]).toEqual([
    [1, 1, 0],
    10,
    1,
    1,
  ]);
  expect(toHex(sign.raw('dmsPixelStatus.1').subarray(0, 2))).toBe('0002');
  sign.hardware.repair();
  expect(sign.errorBits()).toEqual([5]);
  sign.set({ pixelTestActivation: 'test' });
  expect([rows(), sign.errorBits(), sign.get('pixelTestActivation')]).toEqual([[0, 0, 0], [], 'noTest']);
});

it('services pixels on time, and only under a message that allows it', () => {
  const sign = benchSign();
  sign.set({ vmsPixelServiceDuration: 10, vmsPixelServiceTime: 722, vmsPixelServiceFrequency: 3 });
  sign.show('A', {}, { PixelService: 1 });
  sign.clock.advance(6 * 60_000);
  expect(sign.hardware.pixelServices).toBe(2);
  sign.show('A', {}, { PixelService: 0 });
  sign.clock.advance(6 * 60_000);
  expect(sign.hardware.pixelServices).toBe(2);
});

it('reports a failed supply, a failed fan and an open door', () => {
  const sign = benchSign();
  sign.hardware.fail('supply2');
  sign.hardware.fail('fan');
  sign.hardware.setDoorOpen(true);
  expect(sign.errorBits()).toEqual([2, 10, 13]);
  expect([
    toHex(sign.raw('dmsPowerFailureStatusMap')),
    ...['dmsPowerStatus.2', 'dmsPowerVoltage.1', 'dmsStatDoorOpen'].map(sign.get),
  ]).toEqual(['02', 'powerFail', 2400, 1]);
});

it('keeps the temperatures of a failed thermometer, with the lowest above the highest', () => {
  const sign = benchSign();
  sign.hardware.fail('cabinetThermometer');
  expect(['tempMinCtrlCabinet', 'tempMaxCtrlCabinet'].map(sign.get)).toEqual([127, -128]);
});

it('warns of heat, then goes dark with the message still active, then lights again', () => {
  const sign = benchSign();
  sign.hardware.setTemperature('housing', 61);
  expect([sign.errorBits(), sign.get('tempMaxSignHousing')]).toEqual([[9], 61]);
  sign.hardware.setTemperature('housing', 80);
  sign.show('HOT');
  expect([sign.errorBits(), sign.current()[0], sign.isLit()]).toEqual([[9, 11], 'HOT', false]);
  sign.hardware.setTemperature('housing', undefined);
  expect([sign.errorBits(), sign.isLit()]).toEqual([[], true]);
});

it.each(['throws', 'hangs'])('reports a backend that %s, and catches up when it recovers', (fault) => {
  const sign = benchSign();
  sign.hardware.setBackendFault(fault);
  sign.show('LATE');
  sign.clock.advance(6000);
  expect([sign.get('controllerErrorStatus'), sign.errorBits().includes(8), sign.isLit()]).toEqual([17, true, false]);
  expect([sign.get('tempMaxAmbient'), sign.get('watchdogFailureCount') > 0]).toEqual([-128, fault === 'hangs']);
  sign.hardware.setBackendFault('none');
  sign.clock.advance(6000);
  expect([sign.errorBits(), sign.isLit()]).toEqual([[], true]);
});

it('gives a slow panel the latest frame, one call at a time', async () => {
  const calls = [];
  const show = ({ frame }) => new Promise((resolve) => calls.push({ lit: frame.rgb.includes(255), resolve }));
  const sign = benchSign({ fit: ({ face }) => ({ face, show, read: () => ({}) }) });
  sign.show('A');
  sign.show('B');
  calls[0].resolve();
  await sign.clock.advanceAsync(0);
  expect(calls.map(({ lit }) => lit)).toEqual([false, true]);
});

it.each([undefined, { thermometers: [null] }, { supplies: 7 }])('takes the readings %j for a failure', (readings) => {
  const sign = benchSign({ fit: ({ face }) => ({ face, show() {}, read: () => readings }) });
  expect(sign.errorBits()).toEqual([8]);
});

it.each(['none', 'throws'])('gives only values that fit the MIB with the backend fault %s', (fault) => {
  const sign = benchSign();
  sign.show('[f1]');
  sign.hardware.failPixel(145, 27);
  sign.hardware.setBackendFault(fault);
  const { device } = sign.agent;
  const misfits = [];
  let count = 0;
  for (
    let next = device.registry.next(device, '1.3.6.1.4.1.1206.4.2.3');
    next?.oid.startsWith('1.3.6.1.4.1.1206.4.2.3.');
    count++
  ) {
    if (misfitOf(next.entry.object.syntax, next.value)) misfits.push(next.oid);
    next = device.registry.next(device, next.oid);
  }
  expect([misfits, count > 8000]).toEqual([[], true]);
});

it('tests a climate unit, and says why a test was given up', () => {
  const { hardware, clock, set, get } = benchSign();
  const test = () => {
    set({ 'dmsClimateCtrlTestActivation.1': 'test' });
    return get('dmsClimateCtrlTestActivation.1');
  };
  expect(test()).toBe('noTest');
  hardware.setBackendFault('hangs');
  expect(test()).toBe('test');
  clock.advance(120_000);
  expect(['dmsClimateCtrlTestActivation.1', 'dmsClimateCtrlAbortReason.1'].map(get)).toEqual([
    'testAborted',
    'the test did not finish',
  ]);
});
