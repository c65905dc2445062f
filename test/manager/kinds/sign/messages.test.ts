import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import { fromOctets } from '../../../../codec/text/octets.ts';
import * as dialogs from '../../../../manager/kinds/sign/dialogs/index.ts';
import { parseSlot } from '../../../../manager/kinds/sign/dialogs/slots.ts';
import { emulated, tableDevice } from './peers.ts';

const { activateMessage, blankSign, listMessages, readSignStatus, showMessage, storeMessage } = dialogs;
const shown = (device) => fromOctets(device.get('dmsMessageMultiString.5.1'));

it.each([
  ['udp://127.0.0.1:0', {}],
  ['udp://127.0.0.1:0', { version: 'v2c' }],
  ['udp://127.0.0.1:0', { protocol: 'sfmp' }],
  ['tcp://127.0.0.1:0', {}],
  ['pmpp+tcp://127.0.0.1:0?drop=5', {}],
  ['serial:///dev/ttyS1?baud=1200&drop=5', {}],
])('shows, reads and blanks over %s %j', async (address, options) => {
  const { device, run } = await emulated('sign', { address }, options);
  await run(showMessage, 'ICE 30°[nl]SLOW', {
    minutes: 30,
    beacon: true,
    owner: 'tmc',
    runTimePriority: 7,
    source: '192.0.2.1',
  });
  expect(await run(readSignStatus)).toMatchObject({
    message: 'ICE 30°[nl]SLOW',
    text: 'ICE 30° / SLOW',
    slot: 'volatile.1',
    owner: 'tmc',
    runTimePriority: 7,
    beacon: true,
    timeRemaining: 30,
    errors: [],
  });
  await run(blankSign);
  expect(toHex(device.get('dmsActivateMessage'))).toBe('FFFFFF070001000000000000');
});

it("takes turns between two rows, and leaves other people's messages alone", async () => {
  const { run } = await emulated('sign');
  await run(storeMessage, 'THEIRS', { slot: parseSlot('volatile.1'), owner: 'tmc' });
  const numbers = [];
  for (const text of ['A', 'B', 'C']) numbers.push((await run(showMessage, text)).slot.number);
  expect(numbers).toEqual([2, 3, 2]);
  const listed = await run(async (client) => {
    const texts = [];
    for await (const { slot, multi } of listMessages(client)) if (slot.memory === 'volatile') texts.push(multi);
    return texts;
  });
  expect(listed).toEqual(['THEIRS', 'C', 'B']);
});

it('will not overwrite a full library unless told where', async () => {
  const { run } = tableDevice({
    'dmsMaxVolatileMsg.0': 0,
    'dmsMaxChangeableMsg.0': 1,
    'dmsMessageStatus.3.1': 4,
    'dmsMessageOwner.3.1': '',
  });
  await expect(run(showMessage, 'A')).rejects.toMatchObject({ code: 'no-room' });
});

it('shows a stored message, and says when a row is empty', async () => {
  const { device, run } = await emulated('sign');
  await run(activateMessage, parseSlot('Permanent:4'));
  expect(shown(device)).toBe('USE CAUTION');
  await expect(run(activateMessage, parseSlot('3.9'))).rejects.toThrow('does not hold a valid message');
});

describe('a refusal', () => {
  it('points at the place, and leaves the last message up', async () => {
    const { device, run } = await emulated('sign');
    await run(showMessage, 'FIRST');
    await expect(run(showMessage, 'OK[nl][fo9]NO')).rejects.toMatchObject({
      code: 'invalid-message',
      fault: 'fontNotDefined',
      position: 6,
      message: expect.stringContaining('\n  OK[nl][fo9]NO\n        ^'),
    });
    expect(shown(device)).toBe('FIRST');
  });

  it('names the priority to beat, local control, or the length', async () => {
    const { device, run } = await emulated('sign');
    await run(showMessage, 'AMBER ALERT', { runTimePriority: 200 });
    await expect(run(showMessage, 'A', { priority: 10 })).rejects.toThrow('higher priority, 200');
    await expect(run(showMessage, 'A'.repeat(1100))).rejects.toThrow('takes at most 1024');
    device.hardware.setLocalControl(true);
    await expect(run(blankSign)).rejects.toMatchObject({ code: 'not-activated', fault: 'localMode' });
  });

  it('of bad options comes before anything is sent', async () => {
    const { run, asked } = tableDevice({ 'dmsMaxVolatileMsg.0': 1 });
    for (const options of [
      { minutes: 0 },
      { priority: 256 },
      { source: 'tmc' },
      { runTimePriority: 0 },
      { owner: 'x'.repeat(128) },
    ]) {
      await expect(run(showMessage, 'A', options)).rejects.toMatchObject({ code: 'bad-option' });
    }
    expect(asked).toEqual([]);
  });
});

describe('a sign with quirks', () => {
  it.each([
    [{ genErrOnModifyRequest: true }, ''],
    [{ ignoresCrc: true, gaugeForInteger: true }, ''],
    [{ maxVarbinds: 1 }, ''],
    [{ maxVarbinds: 1 }, 'max-varbinds=1'],
    [{ unsignedRequestId: true, silentOnMissing: true }, 'cautious'],
  ])('shows a message despite %j', async (faults, quirks) => {
    const { device, run } = await emulated('sign', { faults }, { quirks });
    await run(showMessage, 'HELLO');
    expect(shown(device)).toBe('HELLO');
  });

  it('is given its own CRC, and both are reported', async () => {
    const { device, run } = await emulated('sign', { faults: { modbusCrc: true } });
    const { crc, expectedCrc } = await run(showMessage, '[jp3]TEST [fl]Flashing[/fl]');
    expect([expectedCrc, crc === expectedCrc, shown(device).length]).toEqual([38393, false, 27]);
  });

  it('that names no cause is still asked about the text', async () => {
    const { run } = await emulated('sign', { faults: { unexplainedValidationError: true } });
    await expect(run(showMessage, 'A[zz]')).rejects.toMatchObject({ fault: 'unsupportedTag', position: 1 });
  });

  it('of v01, slow to validate and lacking the optional columns, is waited for', async () => {
    const table = { 'dmsMessageStatus.3.1': 4, 'dmsMessageMultiString.3.1': '', 'dmsActivateMessage.0': '' };
    const sign = tableDevice(table, (name, value) => {
      if (name !== 'dmsMessageStatus.3.1') return void (table[name] = value);
      if (value === 6 && table[name] === 4) return 5;
      if (value === 7) sign.clock.after(3000, () => (table[name] = 4));
      return void (table[name] = { 6: 2, 7: 3, 8: 1 }[value]);
    });
    await sign.run(showMessage, '22223');
    expect([toHex(table['dmsActivateMessage.0']), sign.clock.now()]).toEqual(['FFFFFF030001107C00000000', 3000]);
    await expect(sign.run(showMessage, 'A', { beacon: true })).rejects.toThrow('dmsMessageBeacon');
  });

  it('that accepts an activation and then fails it is found out', async () => {
    const { run } = tableDevice({
      'dmsActivateMessage.0': '',
      'dmsActivateMsgError.0': 9,
      'dmsMsgTableSource.0': fromHex('0300011234'),
    });
    await expect(run(blankSign)).rejects.toMatchObject({ fault: 'localMode' });
  });

  it('gives what status it can', async () => {
    const { run } = tableDevice({
      'dmsMessageMultiString.5.1': 'A\0\0',
      'shortErrorStatus.0': 0x2020,
      'dmsControlMode.0': 77,
      'tempMaxAmbient.0': -128,
      'tempMaxCtrlCabinet.0': 900,
      'powerSource.0': 'four',
    });
    const unknown = { ambientTemperature: null, cabinetTemperature: null, powerSource: null, expires: null };
    expect(await run(readSignStatus)).toMatchObject({
      message: 'A',
      errors: ['pixel', 'doorOpen'],
      controlMode: '77',
      ...unknown,
    });
  });
});

describe('on a bad link', () => {
  it('does not repeat an activation that arrived, and repeats one that did not', async () => {
    const { device, client, run } = await emulated('sign');
    let sets = 0;
    const set = client.set.bind(client);
    client.set = (...all) => (sets++, set(...all));
    device.inject({ loseReplies: 1 });
    await run(blankSign, { runTimePriority: 2 });
    expect(sets).toBe(1);
    device.inject({ loseRequests: 1 });
    await run(blankSign, { runTimePriority: 3 });
    expect([sets, device.get('dmsMessageRunTimePriority.5.1')]).toEqual([3, 3]);
  });

  it('gets every message up through 20% loss each way, with duplicates and delay', async () => {
    const { device, run } = await emulated(
      'sign',
      { faults: { loss: 0.2, duplication: 0.2, jitterMs: 500 } },
      { retries: 10 },
    );
    for (let i = 0; i < 12; i++) {
      await run(showMessage, `MESSAGE ${i}`);
      expect(shown(device)).toBe(`MESSAGE ${i}`);
    }
  });
});

it('turns polled values into readings with units', () => {
  expect(dialogs.SIGN_STATUS_OBJECTS).toContain('dmsIllumLightOutputStatus.0');
  expect(dialogs.signMeasurements({ 'dmsIllumLightOutputStatus.0': 32768, 'shortErrorStatus.0': 0x24 })).toMatchObject({
    lightOutput: { value: 50, unit: '%' },
    errors: { value: 'power, pixel' },
    cabinetTemperature: { value: null, unit: '°C' },
  });
});
