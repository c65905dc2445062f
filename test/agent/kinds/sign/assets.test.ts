import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import { benchSign } from './bench-sign.ts';

const inRow = (row, values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${name}.${row}`, value]));

function uploadFont(sign, row = 5, fontNumber = 9) {
  sign.set({ [`fontStatus.${row}`]: 'modifyReq' });
  sign.set(inRow(row, { fontNumber, fontHeight: 7, fontCharSpacing: 1, fontLineSpacing: 3 }));
  sign.set(inRow(`${row}.65`, { characterWidth: 6, characterBitmap: fromHex('7B3CFFCF3CC0') }));
  sign.set({ [`fontStatus.${row}`]: 'readyForUseReq' });
}

function uploadGraphic(sign) {
  sign.set({ 'dmsGraphicStatus.1': 'modifyReq' });
  sign.set(inRow(1, { dmsGraphicNumber: 3, dmsGraphicHeight: 6, dmsGraphicWidth: 10, dmsGraphicType: 1 }));
  sign.set({
    'dmsGraphicTransparentColor.1': Uint8Array.of(1),
    'dmsGraphicBlockBitmap.1.1': fromHex('84926308C248A170'),
  });
  sign.set({ 'dmsGraphicStatus.1': 'readyForUseReq' });
}

describe('a font', () => {
  it('is uploaded, survives a restart, and is drawn', () => {
    const sign = benchSign();
    uploadFont(sign);
    sign.agent.restart();
    sign.show(`[jp2][jl2][fo9,${sign.get('fontVersionID.5').toString(16).padStart(4, '0')}]A`);
    expect(sign.hardware.picture.slice(0, 4).map((row) => row.slice(0, 7))).toEqual([
      '.####..',
      '##..##.',
      '##..##.',
      '######.',
    ]);
  });

  it('goes into the rows that IRIS takes, beside the four built-in ones', () => {
    const sign = benchSign();
    [3, 4, 32].forEach((row) => uploadFont(sign, row, 40 + row));
    // Started from what a crash would leave.
    const again = benchSign({ storage: sign.storage });
    again.show('[fo43]A[fo44]A[fo72]A[fo3]A[fo4]A');
    expect(['fontNumber.3', 'fontNumber.21', 'fontStatus.22'].map(again.get)).toEqual([43, 3, 'permanent']);
  });

  it('leaves the built-in ones in rows 3 and 4 of state that 0.1.0 began, even with no message saved', () => {
    const { storage } = benchSign();
    storage.write(new Map([['1.3.6.1.4.1.1206.4.2.3.3.2.1.8.5', 2]]));
    const sign = benchSign({ storage });
    uploadFont(sign, 20, 21);
    sign.agent.restart();
    expect(['fontName.3', 'fontStatus.4', 'fontNumber.20', 'numFonts'].map(sign.get)).toEqual([
      'Bold 6x7',
      'permanent',
      21,
      20,
    ]);
  });

  it('cannot be changed while permanent, ready or in use', () => {
    const sign = benchSign();
    uploadFont(sign);
    expect(sign.attempt({ 'fontStatus.1': 'modifyReq' })).toBe('wrongValue');
    expect([sign.attempt({ 'fontHeight.5': 8 }), sign.attempt({ 'characterWidth.6.65': 8 })]).toEqual([
      'genErr',
      'genErr',
    ]);
    sign.show('[fo9]A');
    expect([sign.get('fontStatus.5'), sign.attempt({ 'fontStatus.5': 'notUsedReq' })]).toEqual(['inUse', 'wrongValue']);
    sign.set({ dmsActivateMessage: sign.code('7.1') });
    sign.set({ 'fontStatus.5': 'notUsedReq' });
    expect([sign.get('fontStatus.5'), sign.get('fontHeight.5'), sign.store('3.1', '[fo9]A')]).toEqual([
      'notUsed',
      0,
      'error',
    ]);
  });

  it('is of no use while it is being modified, and loses its characters with its height', () => {
    const sign = benchSign();
    uploadFont(sign);
    sign.set({ 'fontStatus.5': 'modifyReq', 'fontHeight.5': 8 });
    expect([sign.store('3.1', '[fo9]'), sign.get('characterWidth.5.65')]).toEqual(['error', 0]);
  });

  it('can be worked as in v01 once unmanaged', () => {
    const sign = benchSign();
    uploadFont(sign);
    sign.set({ 'fontStatus.5': 'unmanagedReq' });
    sign.set(inRow('5.66', { characterWidth: 1, characterBitmap: fromHex('FE') }));
    expect(sign.store('3.1', '[fo9]AB')).toBe('valid');
  });

  it('must have a number of its own and suit the face', () => {
    const sign = benchSign({ face: { width: 100, height: 21, characterWidth: 5, characterHeight: 7 } });
    expect(sign.attempt({ 'fontStatus.5': 'readyForUseReq' })).toBe('wrongValue');
    sign.set({ 'fontStatus.5': 'modifyReq' });
    const refusals = [{ 'fontNumber.5': 1 }, { 'fontHeight.5': 8 }, { 'characterWidth.5.65': 4 }].map(sign.attempt);
    expect([sign.get('dmsSignType'), ...refusals]).toEqual([
      'vmsChar',
      'inconsistentValue',
      'wrongValue',
      'wrongValue',
    ]);
  });
});

describe('a graphic', () => {
  it("has the ID of the standard's example, survives a restart, and is drawn", () => {
    const sign = benchSign();
    uploadGraphic(sign);
    sign.agent.restart();
    sign.show('[g3,2,1,B95A]');
    expect([sign.get('dmsGraphicStatus.1'), sign.get('dmsGraphicNumEntries')]).toEqual(['inUse', 1]);
    expect(sign.hardware.picture.slice(0, 2).map((row) => row.slice(0, 11))).toEqual(['.#....#..#.', '..#..#..##.']);
  });

  it('has blocks that always read at full length, and are erased with it', () => {
    const sign = benchSign();
    uploadGraphic(sign);
    expect(toHex(sign.raw('dmsGraphicBlockBitmap.1.1'))).toBe('84926308C248A170'.padEnd(1024, '0'));
    sign.set({ 'dmsGraphicStatus.1': 'notUsedReq' });
    expect(sign.raw('dmsGraphicBlockBitmap.1.1')).toEqual(new Uint8Array(512));
  });

  it('must suit the sign', () => {
    const sign = benchSign({ face: { colorScheme: 'monochrome1bit' } });
    sign.set({ 'dmsGraphicStatus.1': 'modifyReq' });
    const writes = [
      { 'dmsGraphicWidth.1': 146 },
      { 'dmsGraphicType.1': 4 },
      { 'dmsGraphicBlockBitmap.1.1': new Uint8Array(513) },
    ];
    expect(writes.map(sign.attempt)).toEqual(['wrongValue', 'wrongValue', 'wrongValue']);
  });
});

it('holds default colours to the colour scheme', () => {
  const sign = benchSign({ face: { colorScheme: 'colorClassic' } });
  expect([sign.get('defaultForegroundColor'), toHex(sign.raw('defaultForegroundRGB'))]).toEqual([9, '09']);
  expect([{ defaultForegroundRGB: fromHex('FF0000') }, { defaultForegroundColor: 10 }].map(sign.attempt)).toEqual([
    'wrongValue',
    'genErr',
  ]);
  sign.set({ defaultBackgroundColor: 1 });
  sign.show('A');
  expect([...sign.hardware.frame.rgb.subarray(0, 3)]).toEqual([255, 0, 0]);
  sign.set({ dmsActivateMessage: sign.code('7.1') });
  expect(sign.isLit()).toBe(false);
});
