import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { emulate } from '../../../../agent/testing/index.ts';
import { findKinds } from '../../../../manager/kinds/rules.ts';
import * as sign from '../../../../manager/kinds/sign/dialogs/index.ts';
import { DeviceError } from '../../../../manager/links/errors.ts';
import { ntcip, scratchFolder } from '../../../support/programs.ts';
import { emulated, tableDevice } from './peers.ts';

const [BAD_VALUE, GEN_ERR] = [3, 5];
const FACE = { 'vmsSignWidthPixels.0': 10, 'vmsSignHeightPixels.0': 7 };
const pixel = (row, x, y, status) => ({
  [`pixelFailureXLocation.${row}`]: x,
  [`pixelFailureYLocation.${row}`]: y,
  [`pixelFailureStatus.${row}`]: status,
});

async function commands() {
  const device = await emulate('sign');
  onTestFinished(() => device.close());
  const run = (command, ...args) => ntcip(['sign', command, device.address, ...args]);
  return { device, run, json: async (...args) => JSON.parse((await run(...args, '--json')).stdout) };
}

describe('pixels', () => {
  it('tests them, and lists and maps the failures', async () => {
    const { device, run } = await commands();
    device.hardware.failPixel(1, 1, 'stuckOn');
    device.hardware.failPixel(3, 2);
    const { stdout } = await run('pixels');
    expect(stdout).toMatch(/^1 +1 +stuck on .*pixel test.*\n3 +2 +stuck off .*\n2 of 3915 pixels failed\n┌─+┐\n│▀ ▄ /m);
  });

  it('waits for a test that is running on a sign of v01, whose one count covers all detection types', async () => {
    const table = { ...FACE, 'pixelTestActivation.0': 3, 'pixelFailureTableNumRows.0': 5 };
    const { run, clock } = tableDevice(table, () => GEN_ERR);
    void clock.sleep(20_000).then(() => {
      Object.assign(table, pixel('2.1', 4, 2, 4), pixel('2.2', 11, 1, 1), pixel('3.1', 4, 2, 0), pixel('3.2', 2, 1, 1));
      table['pixelTestActivation.0'] = 2;
    });
    expect(await run(sign.testPixels)).toMatchObject({
      failures: [
        { x: 2, y: 1, faults: ['stuckOn'], foundBy: ['messageDisplay'] },
        { x: 4, y: 2, faults: ['electrical', 'stuckOff'], foundBy: ['pixelTest', 'messageDisplay'] },
      ],
      unplaced: 2,
    });
  });

  it('finds the rows of a sign of v01 that numbers them across detection types', async () => {
    const table = { ...FACE, 'pixelFailureTableNumRows.0': 2, ...pixel('2.1', 1, 1, 1), ...pixel('3.2', 2, 1, 1) };
    expect(await tableDevice(table).run(sign.readPixelFailures)).toMatchObject({ failures: [{ x: 1 }, { x: 2 }] });
  });

  it('warns that a test which could not reach the panel proves nothing', async () => {
    const { device, run } = await commands();
    device.hardware.failPixel(1, 1);
    device.hardware.setBackendFault('throws');
    expect((await run('pixels')).stderr).toContain('failures may be missing');
  });

  it('gives no result for a test that never ends', async () => {
    const { run } = tableDevice({ ...FACE, 'pixelTestActivation.0': 2, 'pixelFailureTableNumRows.0': 0 });
    await expect(run(sign.testPixels, { timeoutMs: 5000 })).rejects.toThrow('not finished its pixel test after 5 s');
  });
});

describe('reset', () => {
  it('brings up the reset message', async () => {
    const { run } = await emulated('sign');
    const { slot } = await run(sign.storeMessage, 'BACK', { slot: { memory: 'changeable', number: 2 } });
    await run(sign.setFallbacks, { reset: slot });
    await run(sign.resetSign);
    expect(await run(sign.readSignStatus)).toMatchObject({ message: 'BACK', source: 'reset' });
  });

  it('believes in a reset whose answer was lost only when the sign shows it', async () => {
    const table = { 'dmsSWReset.0': 0, 'dmsMsgSourceMode.0': 8 };
    const { client, run } = tableDevice(table);
    const lost = new DeviceError('unconfirmed', 'no answer');
    const set = vi.spyOn(client, 'set').mockRejectedValue(lost);
    await expect(run(sign.resetSign)).rejects.toBe(lost);
    set.mockImplementation(() => {
      table['dmsMsgSourceMode.0'] = 11;
      return Promise.reject(lost);
    });
    await run(sign.resetSign);
    expect(set).toHaveBeenCalledTimes(2);
  });

  it('waits for the sign, and fails if it does not come back', async () => {
    const table = { 'dmsSWReset.0': 0 };
    const { run, clock } = tableDevice(table);
    void clock.sleep(45_000).then(() => (table['dmsSWReset.0'] = 0));
    await run(sign.resetSign);
    expect(table['dmsSWReset.0']).toBe(0);
    await expect(run(sign.resetSign)).rejects.toThrow('not come back 90 s');
  });
});

describe('brightness', () => {
  it('holds a level and gives it back to the photocells', async () => {
    const { run, json } = await commands();
    expect(await json('brightness', '16')).toEqual({
      control: 'manualDirect',
      level: 16,
      levels: 16,
      lightOutput: 100,
    });
    expect(await run('brightness', '17')).toMatchObject({ status: 2, stderr: expect.stringContaining('0 to 16') });
    expect((await run('brightness', 'timer')).status).toBe(1);
    expect((await run('brightness', 'photocell')).stdout).toMatch(/^control +photocell/);
  });

  it.each([4, 6])('finds manual mode %i, and leaves it if the level is refused', async (mode) => {
    const table = { 'dmsIllumControl.0': 2, 'dmsIllumManLevel.0': 0 };
    const { run } = tableDevice(table, (name, value) => {
      if (name === 'dmsIllumControl.0' ? value !== 2 && value !== mode : value > 9) return BAD_VALUE;
      Object.assign(table, { 'dmsIllumManLevel.0': 1, [name]: value });
    });
    await expect(run(sign.setBrightness, 10)).rejects.toThrow('dmsIllumManLevel');
    expect(table['dmsIllumControl.0']).toBe(2);
    await run(sign.setBrightness, 7);
    expect(table).toEqual({ 'dmsIllumControl.0': mode, 'dmsIllumManLevel.0': 7 });
  });
});

it('changes the time left, and notices a sign that ignores it', async () => {
  const { run, json } = await commands();
  await run('show', 'A', '--duration', '5m');
  await run('time-left', '2h');
  expect(await json('time-left')).toEqual({ expires: true, timeRemaining: 120 });
  await run('time-left', 'forever');
  expect((await run('time-left')).stdout).toBe('no limit\n');
  expect((await run('time-left', '0')).status).toBe(0);
  expect(await json('status')).toMatchObject({ message: '', source: 'endDuration' });
  const deaf = tableDevice({ 'dmsMessageTimeRemaining.0': 5 }, () => 0);
  await expect(deaf.run(sign.setTimeLeft, 30)).rejects.toMatchObject({ code: 'mismatch' });
});

describe('fallback messages', () => {
  it('come up on a loss of communications, and later messages leave their rows alone', async () => {
    const { device, run, json } = await commands();
    await run('show', 'NO DATA', '--store-only');
    expect((await run('fallback', '--reset', 'volatile.1')).stderr).toContain('lost in a restart');
    expect((await run('fallback', '--comm-loss-time', '9m', '--power-loss', 'changeable.9')).status).toBe(1);
    expect(await json('fallback')).toMatchObject({ commLossMinutes: 0 });
    const { stdout } = await run('fallback', '--comm-loss', 'volatile.1', '--comm-loss-time', '10m');
    expect(stdout).toMatch(/^comm loss +after 10 min +volatile\.1 +NO DATA$/m);
    await run('show', 'CRASH');
    await device.clock.advance(11 * 60_000);
    expect(await json('status')).toMatchObject({ message: 'NO DATA', source: 'commLoss' });
    await run('show', 'OTHER', '--slot', 'volatile.1');
    expect(await json('fallback', '--long-power-recovery', 'current')).toMatchObject({
      commLoss: { valid: false },
      longPowerRecovery: { slot: 'current' },
    });
  });

  it('use an empty message on a sign that has no blank memory', async () => {
    const table = {
      'dmsPowerLossMessage.0': new Uint8Array(5),
      'dmsMaxChangeableMsg.0': 1,
      'dmsMessageStatus.3.1': 1,
      'dmsMessageMultiString.3.1': 'OLD',
      'dmsMessageCRC.3.1': 0x1234,
    };
    const { run } = tableDevice(table, (name, value) => {
      if (name === 'dmsPowerLossMessage.0' && value[0] === 7) return BAD_VALUE;
      table[name] = name === 'dmsMessageStatus.3.1' ? { 6: 2, 7: 4 }[value] : value;
    });
    const { powerLoss } = await run(sign.setFallbacks, { powerLoss: { memory: 'blank', number: 1 } });
    expect(powerLoss).toEqual({ slot: 'changeable.1', multi: '', valid: true });
    expect([...table['dmsPowerLossMessage.0']]).toEqual([3, 0, 1, 0x12, 0x34]);
  });
});

describe('power supplies and photocells', () => {
  it('names the one that has failed', async () => {
    const { device, run, json } = await commands();
    device.hardware.fail('supply2');
    device.hardware.fail('photocell');
    await device.clock.advance(2000);
    expect((await run('power')).stdout).toMatch(/^power error +yes$[^]*^1 +noError[^]*^2 +powerFail/m);
    const { error, photocells } = await json('photocells');
    expect([error, photocells[0].status, photocells[0].light]).toEqual([true, 'fail', null]);
  });

  it('gives the summary of v01, and the map where rows are withheld', async () => {
    const light = { 'dmsIllumPhotocellLevelStatus.0': 50, 'dmsIllumMaxPhotocellLevel.0': 200 };
    const table = { 'shortErrorStatus.0': 4, 'signVolts.0': 1250, 'lineVolts.0': 300, ...light };
    const { run } = tableDevice(table);
    expect(await run(sign.readPhotocells)).toEqual({ error: false, light: 25, photocells: [] });
    expect(await run(sign.readSignPower)).toMatchObject({ error: true, batteryVolts: 12.5, lineVolts: null });
    const later = tableDevice({ 'dmsPowerNumRows.0': 2, 'dmsPowerFailureStatusMap.0': Uint8Array.of(2) });
    expect((await later.run(sign.readSignPower)).supplies.map(({ status }) => status)).toEqual([
      'noError',
      'powerFail',
    ]);
  });
});

it('uploads what a message needs once, replaces only when told, and takes real newlines', async () => {
  const { run, json } = await commands();
  const [font, dot, bar] = ['f.tfon', 'dot.png', 'bar.png'].map((name) => join(scratchFolder(), name));
  writeFileSync(font, 'font_number: 9\nchar_spacing: 1\nline_spacing: 1\nch: 65 A\n@.\n@@\n');
  writeFileSync(dot, PNG.sync.write({ width: 1, height: 1, data: Buffer.alloc(4, 255) }));
  writeFileSync(bar, PNG.sync.write({ width: 2, height: 1, data: Buffer.alloc(8, 255) }));
  const show = ['show', '[g4,1,1][fo9]A\r\nA\n', '--font', font, '--graphic', bar, '--graphic'];
  const outcomes = async (...args) => (await json(...show, ...args)).assets.map(({ outcome }) => outcome);
  expect(await outcomes(`4=${dot}`)).toEqual(['uploaded', 'unused', 'uploaded']);
  expect(await json('status')).toMatchObject({ message: '[g4,1,1][fo9]A[nl]A' });
  expect(await outcomes(`4=${dot}`)).toEqual(['present', 'unused', 'present']);
  await run('blank');
  expect((await run(...show, `4=${bar}`)).stderr).toContain('a different graphic 4, "dot"');
  expect(await outcomes(`4=${bar}`, '--replace')).toEqual(['present', 'unused', 'uploaded']);
});

it('takes a sign that has a position for a sign alone, and a weather station for no sign', async () => {
  const { run } = await emulated('sign');
  expect(await run((client) => client.get('essLatitude.0'))).toBeTypeOf('number');
  expect(await run(findKinds)).toEqual(['sign']);
  const station = await emulated('weather');
  await expect(station.run(sign.resetSign)).rejects.toMatchObject({ code: 'not-a-sign' });
});
