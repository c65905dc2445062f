import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../../agent/testing/index.ts';
import { builtInFonts } from '../../../../codec/multi/fonts/built-in.ts';
import { fromHex } from '../../../../codec/text/hex.ts';
import { fromOctets } from '../../../../codec/text/octets.ts';
import { restoreBackup, takeBackup } from '../../../../manager/backup/index.ts';
import { internalsOf } from '../../../../manager/client/internals.ts';
import { readValues } from '../../../../manager/dialogs/measurements.ts';
import { sign as signKind } from '../../../../manager/kinds/sign/index.ts';
import * as dialogs from '../../../../manager/kinds/sign/dialogs/index.ts';
import { readMatrix } from '../../../../manager/kinds/sign/dialogs/layout.ts';
import { readWeather } from '../../../../manager/kinds/weather/dialogs/index.ts';
import { ntcip } from '../../../support/programs.ts';
import { town } from '../../fleet/rig.ts';
import { emulated, tableDevice } from './peers.ts';

const { blankSign, readSignStatus, showMessage, uploadFont, uploadGraphic } = dialogs;
const sign = (faults, client = {}) => emulated('sign', { faults }, client);
const shown = (device) => fromOctets(device.get('dmsMessageMultiString.5.1'));
const get = (client, name) => client.getOptional(name);
const set = (client, name, value) => client.set([[name, value]]);

const [plain] = builtInFonts();
const FONT = { ...plain, number: 9, glyphs: new Map([[65, plain.glyphs.get(65)]]) };
const GRAPHIC = {
  ...{ number: 1, name: 'dot', width: 8, height: 1, type: 'monochrome1bit', bitmap: Uint8Array.of(0x80) },
  ...{ transparent: false, transparentColor: [0] },
};

describe('messages', () => {
  it.each([
    [{}, []],
    [{ undefinedBlankSource: true }, []],
    [{ invalidSource: true }, ['invalidSource']],
    [{ invalidCurrentMessage: true }, []],
  ])('under %j have the errors %j, and an alarm only for those', async (faults, errors) => {
    const { run } = await sign(faults);
    expect(await run(readSignStatus)).toMatchObject({ errors });
    const values = await run((client) => readValues(client, dialogs.SIGN_STATUS_OBJECTS));
    expect(signKind.alarms(values)).toHaveLength(errors.length);
  });

  it.each([
    { hidesUnusedRows: true },
    { slowStatusMs: 2000 },
    { lacksMessageFlags: true },
    { lacksMessageFlags: true, silentOnMissing: true },
    { lacksMessageFlags: true, genErrOnMissing: true },
    { obeysInLocalMode: true },
    { genErrOnInvalidMessage: true },
    { undefinedBlankSource: true },
    { noBlankMemory: true },
    { noBlankMemory: true, hidesUnusedRows: true, modbusCrc: true },
  ])('go up and come down despite %j', async (faults) => {
    const { device, run } = await sign(faults);
    await run(showMessage, 'HELLO');
    expect(shown(device)).toBe('HELLO');
    const { memory } = await run(blankSign);
    expect([shown(device), memory]).toEqual(['', faults.noBlankMemory ? 'volatile' : 'blank']);
    expect(await run(readSignStatus)).toMatchObject({ message: '' });
    expect((await run((client) => new dialogs.SignFaceReader(client).current())).multi).toBe('');
  });

  it('give up the row on display for a blank, when a sign of 1997 has no other', async () => {
    const table = {
      ...{ 'dmsMaxVolatileMsg.0': 0, 'dmsMaxChangeableMsg.0': 1, 'dmsMsgTableSource.0': fromHex('0300011234') },
      ...{ 'dmsMessageStatus.3.1': 4, 'dmsMessageOwner.3.1': 'tmc', 'dmsMessageMultiString.3.1': 'OLD' },
      ...{ 'dmsActivateMessage.0': '', 'dmsActivateMsgError.0': 2 },
    };
    const { run } = tableDevice(table, (name, value) => {
      table[name] = name === 'dmsMessageStatus.3.1' ? { 6: 2, 7: 4 }[value] : value;
      if (name !== 'dmsActivateMessage.0') return undefined;
      table['dmsActivateMsgError.0'] = value[3] === 7 ? 5 : 2;
      return value[3] === 7 ? 5 : undefined;
    });
    expect(await run(blankSign)).toEqual({ memory: 'changeable', number: 1 });
    expect(table['dmsMessageMultiString.3.1']).toHaveLength(0);
  });

  it.each([
    [{}, []],
    [{ currentBufferAsSource: true }, []],
    [{ invalidCurrentMessage: true }, ['invalidStatus']],
  ])('on display under %j have the errors %j', async (faults, errors) => {
    const { run } = await sign(faults);
    await run(showMessage, 'A');
    expect(await run(readSignStatus)).toMatchObject({ message: 'A', errors });
    const values = await run(readValues, dialogs.SIGN_STATUS_OBJECTS);
    expect(signKind.alarms(values)).toHaveLength(errors.length);
  });

  it('end on time on a sign that ignores the duration', async () => {
    const { device, run } = await sign({ ignoresDuration: true });
    await run(showMessage, 'A', { minutes: 5 });
    expect(device.get('dmsMessageTimeRemaining')).toBe(5);
  });

  it('are refused with the cause, wherever the sign keeps it', async () => {
    const invalid = await sign({ genErrOnInvalidMessage: true });
    await expect(invalid.run(showMessage, 'A[zz]')).rejects.toMatchObject({ fault: 'unsupportedTag' });
    const hot = await sign({ ledstarActivationError: 3 });
    await expect(hot.run(showMessage, 'A')).rejects.toThrow(/over temperature.*, and it is past its bad pixel limit/);
    const graphic = await sign({ graphicFaultsAsOther: true });
    await expect(graphic.run(showMessage, '[g7,1,1]')).rejects.toThrow('Graphic cannot be drawn (other)');
    const locked = await sign({ noSuchNameOnActivation: true });
    await expect(locked.run(blankSign)).rejects.toThrow('the community may not write');
    const deaf = await sign({ ignoresSetsInLocalMode: true });
    await expect(deaf.run(showMessage, 'A')).rejects.toThrow('local control');
    deaf.device.inject({ ignoresSetsInLocalMode: false });
    await deaf.run(showMessage, 'A');
    deaf.device.inject({ ignoresSetsInLocalMode: true });
    await expect(deaf.run(blankSign)).rejects.toThrow('local control');
  });
});

it.each([
  [2, 'local control'],
  [3, 'external'],
  [6, 'simulation'],
])('names control mode %i, whatever is refused', async (mode, words) => {
  const { device, run } = await sign({});
  await run(showMessage, 'A', { slot: { memory: 'changeable', number: 1 } });
  device.inject({ stuckInControlMode: mode });
  await expect(run(showMessage, 'B', { slot: { memory: 'changeable', number: 1 } })).rejects.toThrow(words);
  await expect(run(blankSign)).rejects.toThrow(words);
  await expect(run(dialogs.setBrightness, 7)).rejects.toThrow(words);
  await expect(run(dialogs.setFallbacks, { reset: { memory: 'blank', number: 1 } })).rejects.toThrow(words);
  await expect(run(uploadGraphic, GRAPHIC)).rejects.toThrow(words);
  await expect(run(uploadFont, FONT)).rejects.toThrow(words);
  device.inject({ fontsWithoutStatus: true });
  await expect(run(uploadFont, FONT)).rejects.toThrow(words);
});

describe('a font', () => {
  it.each([
    [{ fontsWithoutStatus: true, genErrOnEmptyFont: true }, 3],
    [{ fontsWithoutStatus: true, lateFontId: true, fixedFontRows: 4 }, 5],
    [{ fontsWithoutStatus: true, hidesUnusedRows: true }, 3],
    [{ fontsWithoutStatus: true, faultyLastFontRow: true }, 3],
    [{ firstEdition: true, genErrOnMissing: true }, 3],
    [{ fixedCharacterWidth: true }, 3],
    [{ fixedCharacterWidth: true, maxVarbinds: 1, fontsWithoutStatus: true }, 3],
    [{ hidesUnusedRows: true }, 3],
    [{ hidesUnusedRows: true, silentOnMissing: true }, 3],
    [{ hidesUnusedRows: true, fixedFontRows: 4 }, 5],
    [{ fixedFontRows: 4 }, 5],
    [{ fixedFontRows: 4, obeysInLocalMode: true }, 5],
    [{ fixedFontRows: 4, obeysInLocalMode: true, fontsWithoutStatus: true }, 5],
    [{ fixedCharacterWidth: true, genErrOnMissing: true }, 3],
    [{ slowStatusMs: 3000 }, 3],
  ])('is stored, replaced and deleted despite %j', async (faults, row) => {
    const { device, run } = await sign(faults);
    for (const name of ['first', 'second']) {
      const result = await run(uploadFont, { ...FONT, name });
      expect(result).toMatchObject({ row, versionId: result.expectedVersionId });
    }
    expect(device.get(`characterWidth.${row}.65`)).toBe(FONT.glyphs.get(65).width);
    await run(dialogs.deleteFont, 9);
    expect(device.get(`fontHeight.${row}`)).toBe(0);
  });

  it('goes without the spacings that a character matrix refuses, and is known again', async () => {
    const { device, run } = await sign({ refusesFontSpacing: true, firstEdition: true });
    const upload = async () => (await run(dialogs.uploadMessageAssets, '[fo9]A', { fonts: [FONT] }))[0].outcome;
    expect([await upload(), await upload()]).toEqual(['uploaded', 'present']);
    expect([device.get('fontCharSpacing.3'), device.get('characterWidth.3.65')]).toEqual([0, 5]);
  });

  it.each([{}, { genErrOnMissing: true }])('goes without some characters, but not all, under %j', async (faults) => {
    const { run } = await sign({ lastCharacter: 65, ...faults });
    const fontOf = (...codes) => ({ ...FONT, glyphs: new Map(codes.map((code) => [code, plain.glyphs.get(code)])) });
    expect(await run(uploadFont, fontOf(97, 65))).toMatchObject({ omitted: [97] });
    await run(showMessage, '[fo9]A');
    await expect(run(uploadFont, { ...fontOf(97), number: 10 })).rejects.toThrow('characterWidth');
  });

  it('is not taken for stored when a fixed width would garble it', async () => {
    const { run } = await sign({ fixedCharacterWidth: true });
    const glyphs = new Map([[65, { width: 7, bitmap: new Uint8Array(7) }]]);
    await expect(run(uploadFont, { ...FONT, glyphs })).rejects.toThrow('holds character 65 at 8 pixels wide, not 7');
  });

  it("is not written to American Signal's fixed table", async () => {
    const { run } = await sign({ madeByAmericanSignal: true, fontsWithoutStatus: true, fixedFontRows: 32 });
    await expect(run(uploadFont, FONT)).rejects.toThrow('fonts that cannot be changed');
    await expect(run(dialogs.deleteFont, 1)).rejects.toThrow('fonts that cannot be changed');
  });

  it('with a number that an Addco sign cannot bear is not sent', async () => {
    const { device, run } = await sign({ madeByAddco: true, fontNumbersUpToRows: true });
    await expect(run(uploadFont, { ...FONT, number: 40 })).rejects.toThrow('a number from 1 to 32');
    expect(device.get('fontStatus.3')).toBe(1);
    expect((await (await sign({})).run(uploadFont, { ...FONT, number: 40 })).row).toBe(3);
  });
});

describe('a restore', () => {
  const WIDE = { ...FONT, number: 40, glyphs: new Map([65, 97].map((code) => [code, plain.glyphs.get(code)])) };
  const backupOf = async (faults, settings = {}) => {
    const { device, run } = await sign(faults);
    device.set(settings);
    await run(uploadFont, WIDE);
    await run(dialogs.storeMessage, '[fo40]A', { slot: { memory: 'changeable', number: 1 } });
    return run(takeBackup);
  };
  const failed = ({ changes }) => changes.filter(({ outcome }) => outcome !== 'verified').map(({ name }) => name);

  it.each([
    { refusesFontSpacing: true, fixedCharacterWidth: true },
    { firstEdition: true, lateFontId: true },
  ])('brings back a font and its ID despite %j', async (faults) => {
    const { device, run } = await sign(faults);
    expect(failed(await run(restoreBackup, await backupOf(faults)))).toEqual([]);
    expect(await run(get, 'fontVersionID.3')).toBe(device.get('fontVersionID.3'));
    await run(dialogs.activateMessage, { memory: 'changeable', number: 1 });
  });

  it('brings back a fallback that works on a sign with the Modbus CRC', async () => {
    const [source, { device, run }] = [await sign({ modbusCrc: true }), await sign({ modbusCrc: true })];
    const { slot } = await source.run(dialogs.storeMessage, 'SLOW', { slot: { memory: 'changeable', number: 1 } });
    await source.run(dialogs.setFallbacks, { endDuration: slot });
    expect(failed(await run(restoreBackup, await source.run(takeBackup)))).toEqual([]);
    await run(showMessage, 'A', { minutes: 1 });
    await device.clock.advance(120_000);
    expect(shown(device)).toBe('SLOW');
  });

  it('names what a sign has no place for or is harmed by, and writes the rest', async () => {
    const backup = await backupOf({}, { dmsTimeCommLoss: 1 });
    const ledstar = await sign({ lastCharacter: 90, madeByLedstar: true });
    expect(failed(await ledstar.run(restoreBackup, backup)).sort()).toEqual([
      'characterBitmap.3.97',
      'characterWidth.3.97',
      'dmsTimeCommLoss.0',
    ]);
    const addco = await sign({ madeByAddco: true });
    const { changes } = await addco.run(restoreBackup, backup);
    expect(changes.find(({ name }) => name === 'fontNumber.3').reason).toContain('a number from 1 to 32');
    expect([addco.device.get('fontStatus.3'), addco.device.get('dmsTimeCommLoss')]).toEqual([1, 1]);
  });
});

it('finds the fallback and brightness mode that a sign of 1997 takes, although it says local', async () => {
  const { run } = await sign({ obeysInLocalMode: true, noBlankMemory: true, firstEdition: true });
  expect(await run(dialogs.setBrightness, 7)).toMatchObject({ control: 'manual' });
  const { powerLoss } = await run(dialogs.setFallbacks, { powerLoss: { memory: 'blank', number: 1 } });
  expect(powerLoss.slot).toBe('changeable.1');
});

it('polls a sign in one request', async () => {
  const { client } = await sign({});
  const { length } = signKind.groups[0].objects;
  expect(length).toBeLessThanOrEqual(internalsOf(client).session.peer.batchSize);
});

it.each([
  [{ firstEdition: true, noBlankMemory: true, modbusCrc: true, maxVarbinds: 3 }, 'manual', 0],
  [{ indexedBrightnessOnly: true, maxVarbinds: 1 }, 'manualIndexed', 2],
])('lets a technician do a round over a serial line despite %j', async (faults, manual, supplies) => {
  const { device, run } = await emulated('sign', { address: 'serial:///dev/line?drop=1', faults });
  device.hardware.failPixel(3, 4);
  device.hardware.fail('photocell');
  await run(dialogs.uploadMessageAssets, '[fo9]A', { fonts: [FONT] });
  await run(showMessage, '[fo9]A');
  expect(await run(dialogs.testPixels)).toMatchObject({ failures: [{ faults: ['stuckOff'] }], doubtful: false });
  expect(await run(dialogs.setBrightness, 7)).toMatchObject({ control: manual, level: 7 });
  await device.clock.advance(1000);
  expect(await run(dialogs.readPhotocells)).toMatchObject({ error: true, light: null });
  expect((await run(dialogs.readSignPower)).supplies).toHaveLength(supplies);
  const { slot } = await run(dialogs.storeMessage, 'NO DATA', { slot: { memory: 'changeable', number: 2 } });
  const { powerLoss } = await run(dialogs.setFallbacks, { reset: slot, powerLoss: { memory: 'blank', number: 1 } });
  expect(powerLoss.slot).toBe(faults.noBlankMemory ? 'changeable.1' : 'blank.1');
  await run(dialogs.resetSign);
  expect(shown(device)).toBe('NO DATA');
});

describe('failed pixels', () => {
  it.each([
    [{}, 3],
    [{ listsPixelsTwice: true }, 5],
    [{ firstEdition: true }, 3],
  ])("are each counted once under %j, and a poll gives the sign's total of %i", async (faults, polled) => {
    const { device, run } = await sign(faults);
    device.hardware.failPixel(1, 1);
    device.hardware.failPixel(145, 27);
    await run(dialogs.testPixels);
    device.hardware.failPixel(3, 3);
    await device.clock.advance(1000);
    expect((await run(readSignStatus)).failedPixels).toBe(3);
    expect(await run(dialogs.readPixelFailures)).toMatchObject({ failures: { length: 3 }, unplaced: 0 });
    expect(dialogs.signStatusOf(await run(readValues, dialogs.SIGN_STATUS_OBJECTS)).failedPixels).toBe(polled);
  });

  it.each([
    ['restarted during its pixel test', (device) => device.reboot(5000)],
    ['no answer', (device) => device.powerOff()],
  ])('are not reported after a power cut, which gives "%s"', async (words, cut) => {
    const { device, run } = await sign({});
    device.hardware.testPixels = () => device.clock.sleep(4000).then(() => []);
    void device.clock.sleep(500).then(() => cut(device));
    await expect(run(dialogs.testPixels, { timeoutMs: 20_000 })).rejects.toThrow(words);
  });

  it('can still be read while a test never ends', async () => {
    const { device, run } = await sign({ endlessPixelTest: true });
    device.hardware.failPixel(1, 1);
    await expect(run(dialogs.testPixels, { timeoutMs: 3000 })).rejects.toThrow('can be read without a test');
    expect((await run(dialogs.readPixelFailures)).failures).toHaveLength(1);
  });
});

it('lists the fonts of v01 in seconds at 9600 bit/s, and finds no graphic table', async () => {
  const { client, run } = await emulated('sign', {
    address: 'serial:///dev/line?drop=1',
    faults: { firstEdition: true, baud: 9600 },
  });
  const began = client.clock.now();
  expect(await run(dialogs.listFonts)).toHaveLength(4);
  expect(client.clock.now() - began).toBeLessThan(12_000);
  await expect(run(dialogs.listGraphics)).rejects.toThrow('no graphic table');
});

it('lists a message that lies beyond many rows which cannot be read', async () => {
  const { run } = await sign({ hidesUnusedRows: true });
  await run(dialogs.storeMessage, 'FAR', { slot: { memory: 'changeable', number: 60 } });
  const texts = [];
  await run(async (client) => {
    for await (const { multi } of dialogs.listMessages(client)) texts.push(multi);
  });
  expect(texts.slice(4)).toEqual(['FAR']);
});

it('stores a graphic in a row that cannot be read while it is unused', async () => {
  const { run } = await sign({ hidesUnusedRows: true }, { version: 'v2c' });
  expect(await run(get, 'dmsGraphicStatus.1')).toBeUndefined();
  await run(uploadGraphic, GRAPHIC);
  expect(await run(dialogs.listGraphics)).toMatchObject([{ row: 1, name: 'dot' }]);
});

it('works out the lines of a line matrix that gives them no height', async () => {
  const heightOf = async (face, type) => {
    const table = { 'vmsSignWidthPixels.0': 90, 'vmsSignHeightPixels.0': face, 'dmsSignType.0': type };
    return (await tableDevice(table).run(readMatrix)).characterHeight;
  };
  const faces = [
    [21, 5],
    [27, 133],
    [24, 4],
    [28, 5],
    [7, 5],
    [27, 6],
  ];
  expect(await Promise.all(faces.map(([face, type]) => heightOf(face, type)))).toEqual([7, 9, 8, 7, 7, 0]);
  const { height, characterHeight } = await (await sign({ linesWithoutHeight: true })).run(readMatrix);
  expect([characterHeight >= 7, height % characterHeight]).toEqual([true, 0]);
});

it('gives the highest temperature although a sign swaps it with the lowest', async () => {
  const { device, run } = await sign({ swapsTemperatures: true });
  expect(await run(get, 'tempMaxSignHousing')).toBeLessThan(device.get('tempMaxSignHousing'));
  expect((await run(readSignStatus)).housingTemperature).toBe(device.get('tempMaxSignHousing'));
  const swapped = tableDevice({ 'tempMinAmbient.0': 30, 'tempMaxAmbient.0': 20 });
  expect((await swapped.run(readSignStatus)).ambientTemperature).toBe(30);
  const broken = tableDevice({ 'tempMinAmbient.0': 0, 'tempMaxAmbient.0': 127 });
  expect((await broken.run(readSignStatus)).ambientTemperature).toBeNull();
});

it.each([false, true])('polls the higher ambient temperature, if swapped is %s', async (swapsTemperatures) => {
  const site = town();
  const { settings, devices } = await site.devices('sign', 1, { faults: { swapsTemperatures, snmpOnly: true } });
  const fleet = site.fleet([{ ...settings[0], protocol: 'snmp' }]);
  fleet.start();
  await site.clock.advanceAsync(6000);
  const { readings, values } = fleet.device('sign1');
  expect(readings.ambientTemperature.value).toBe(devices[0].get('tempMaxAmbient'));
  expect('tempMinAmbient.0' in values).toBe(swapsTemperatures);
});

it('polls both ambient temperatures of a sign that swaps only those', async () => {
  const { run } = tableDevice({ 'tempMinAmbient.0': 30, 'tempMaxAmbient.0': 20 });
  const values = await run(readValues, await run(signKind.groups[0].discover));
  expect(signKind.readings(values).ambientTemperature.value).toBe(30);
});

describe("a maker's profile", () => {
  it('is chosen from the module table, below what the user has said', async () => {
    const { client, run } = await sign({ madeByLedstar: true }, { quirks: 'max-varbinds=4' });
    await expect(run(set, 'dmsTimeCommLoss', 1)).rejects.toThrow('use 2 or more');
    await run(set, 'dmsTimeCommLoss', 2);
    expect(client.quirks).toEqual({ maxRequestId: 127, maxVarbinds: 4 });
  });

  it('keeps a value from the firmware that it locks up, unless told', async () => {
    const faults = { madeByLedstar: true, locksOnCommLossTime: true };
    await expect((await sign(faults)).run(set, 'dmsTimeCommLoss', 10)).rejects.toThrow('locks up');
    const { run } = await sign(faults, { quirks: 'none' });
    await run(set, 'dmsTimeCommLoss', 10);
    await expect(run(showMessage, 'A')).rejects.toThrow('genErr');
  });

  it('refuses a harmful time before any fallback message is written', async () => {
    const { run } = await sign({ madeByLedstar: true });
    const changes = { commLoss: { memory: 'permanent', number: 1 }, commLossMinutes: 1 };
    await expect(run(dialogs.setFallbacks, changes)).rejects.toThrow('use 2 or more');
    expect((await run(dialogs.readFallbacks)).commLoss.slot).toBe('blank.1');
  });

  it('keeps a default font from the Addco firmware that it locks up, and names it where it is set', async () => {
    const { device, run } = await sign({ madeByAddco: true, locksOnDefaultFont: true });
    await expect(run(set, 'defaultFont', 3)).rejects.toThrow('default font above 2');
    device.set({ defaultFont: 3 });
    await expect(run(showMessage, 'A')).rejects.toThrow('set defaultFont to 1');
    await run(set, 'defaultFont', 2);
    await run(showMessage, 'A');
    await (await sign({ madeByAddco: true })).run(set, 'defaultFont', 3);
  });

  it("names the object that lifts a Ledstar's bad pixel limit", async () => {
    const { device, run } = await sign({ madeByLedstar: true });
    const limit = '1.3.6.1.4.1.1206.3.16.1.1.3.0';
    device.hardware.failPixel(1, 1);
    await run(set, limit, 1);
    await expect(run(showMessage, 'A')).rejects.toThrow(limit);
    expect(await run(dialogs.readMakerStatus)).toMatchObject({ badPixelLimit: { value: 1 } });
    await run(set, limit, 2);
    await run(showMessage, 'A');
  });

  it.each([{ firstEdition: true }, { hidesPowerRows: true }])("reads Skyline's supplies under %j", async (faults) => {
    const { device, run } = await sign({ madeBySkyline: true, ...faults });
    device.hardware.fail('supply2');
    expect((await run(dialogs.readSignPower)).supplies).toMatchObject([
      { number: 1, status: 'noError', type: 'ledSupply' },
      { number: 2, status: 'powerFail', detail: 'low' },
    ]);
  });

  it("gives Skyline's sensors in the status, and leaves the standard's supplies where they are", async () => {
    const device = await emulate('sign', { faults: { madeBySkyline: true } });
    onTestFinished(() => device.close());
    device.hardware.fail('housingThermometer');
    const run = async (...args) => (await ntcip(['sign', ...args, device.address])).stdout;
    expect(await run('status')).toMatch(/^failed sensors +2\ncritical temperature +75 °C$/m);
    expect(JSON.parse(await run('status', '--json'))).toMatchObject({ maker: { failedSensors: '2' } });
    expect(await run('power')).toContain('LED supply, left');
    device.inject({ madeBySkyline: false });
    expect(JSON.parse(await run('status', '--json'))).not.toHaveProperty('maker');
  });

  it('spares a message the wait for each column that the sign is silent about', async () => {
    const { client, run } = await sign({ madeByAmericanSignal: true, silentOnMissing: true, lacksMessageFlags: true });
    const began = client.clock.now();
    await run(showMessage, 'A');
    expect(client.clock.now() - began).toBe(6000);
  });

  it('is chosen after one silence, and absent objects then cost no more waiting', async () => {
    const { client, run } = await sign({ madeByAmericanSignal: true, silentOnMissing: true, hidesUnusedRows: true });
    const began = client.clock.now();
    const rows = [1, 3, 4, 5].map((row) => `fontHeight.${row}`);
    expect(await run(get, rows)).toEqual([plain.height, undefined, undefined, undefined]);
    expect([client.quirks, client.clock.now() - began]).toEqual([{ silentOnMissing: true }, 6000]);
  });

  it.each([
    ['keeps the fleet from taking a silent sign for dead', { madeByAmericanSignal: true, lacksMessageFlags: true }],
    ['is not needed to poll a silent sign that has all of v01', { firstEdition: true }],
  ])('%s', async (_, habits) => {
    const site = town();
    const faults = { ...habits, silentOnMissing: true, snmpOnly: true };
    const fleet = site.fleet((await site.devices('sign', 1, { faults })).settings);
    const alarms = [];
    fleet.on('alarm', ({ text }) => alarms.push(text));
    fleet.start();
    await site.clock.advanceAsync(60_000);
    expect([alarms, fleet.device('sign1').readings.message.value]).toEqual([[], '']);
  });
});

describe('a weather station', () => {
  it.each([{ frictionInMobileObject: true }, { forgetsColumns: true }])('is read despite %j', async (faults) => {
    const { device, run } = await emulated('weather');
    const { friction, airTemperature, gustDirection } = await run(readWeather);
    device.inject(faults);
    expect(await run(readWeather)).toMatchObject({ friction, airTemperature, gustDirection });
    expect(await run(get, ['pavementSensorFrictionCoefficient.1', 'essAirTemperature.1'])).toContain(undefined);
  });

  it('has no depth of water when a troubled sensor gives the marker of v01', async () => {
    const report = await (await emulated('weather', { faults: { oldDepthMarker: true } })).run(readWeather);
    expect([report.iceOrWaterDepth.value, typeof report.surfaceTemperature.value]).toEqual([null, 'number']);
    const sound = tableDevice({ 'essPavementSensorError.1': 2, 'essSurfaceIceOrWaterDepth.1': 255 });
    expect((await sound.run(readWeather)).iceOrWaterDepth.value).toBe(25.5);
  });

  it('gives the rest when it lacks the lesser readings', async () => {
    const report = await (await emulated('weather', { faults: { lacksLesserReadings: true } })).run(readWeather);
    expect([report.cloud.value, typeof report.subsurfaceTemperature.value]).toEqual([null, 'number']);
  });

  it.each([
    ['', 300],
    ['max-request-id=127', 127],
  ])('that repeats its answer to a request-id is fresh with the quirks "%s" for %i reads', async (quirks, fresh) => {
    const { client, run } = await emulated('weather', { faults: { staleOnRepeatedId: true } }, { quirks });
    const seen = new Set();
    for (let i = 0; i < 300; i++) seen.add(await run(() => client.clock.sleep(10).then(() => client.get('sysUpTime'))));
    expect(seen.size).toBe(fresh);
  });
});
