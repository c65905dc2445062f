import { describe, expect, it } from 'vitest';
import { fromHex } from '../../../../codec/text/hex.ts';
import { syncClock } from '../../../../manager/dialogs/time.ts';
import { readStatus } from '../../../../manager/kinds/status.ts';
import { readWeather } from '../../../../manager/kinds/weather/dialogs/index.ts';
import { town } from '../../fleet/rig.ts';
import { emulated, tableDevice } from '../sign/peers.ts';

const valuesOf = (report) => Object.fromEntries(Object.entries(report).map(([name, { value }]) => [name, value]));

/** What a station reports when sound, and then with the faults at the same instant. */
async function beforeAndAfter(faults, client = {}) {
  const { device, run } = await emulated('weather', {}, client);
  const before = valuesOf(await run(readWeather));
  device.inject(faults);
  return { device, run, before, after: valuesOf(await run(readWeather)) };
}

async function polled(faults, settings = {}) {
  const site = town();
  const stations = await site.devices('weather', 1, { faults: { ...faults, snmpOnly: true } });
  const fleet = site.fleet([{ ...stations.settings[0], protocol: 'snmp', ...settings }]);
  fleet.start();
  await site.clock.advanceAsync(90_000);
  const { state, readings } = fleet.device('weather1');
  return { state, readings: valuesOf(readings), device: stations.devices[0] };
}

describe("SSI's temperature probe", () => {
  const probeOf = async (hex) => {
    const report = await tableDevice({ 'essAirTemperature.1': 0, 'ssiSubSurfaceReport.0': fromHex(hex) }).run(
      readWeather,
    );
    return Object.fromEntries(Object.entries(valuesOf(report)).filter(([name]) => name.startsWith('probe')));
  };

  it('is read low octet first, as far as its count goes', async () => {
    expect(
      await probeOf(`00000000 03  01 85FF 28 02  02 E903 65 02  03 0A00 00 04 ${'04 0000 00 00'.repeat(13)}`),
    ).toEqual({
      ...{ probeTemperature: -12.3, probeMoisture: 40, probeSensorError: 'none' },
      ...{ probeTemperature_2: null, probeMoisture_2: null, probeSensorError_2: 'none' },
      ...{ probeTemperature_3: null, probeMoisture_3: null, probeSensorError_3: 'cutCable' },
    });
  });

  it.each(['', '00000000', '00000000 00 01 0A00 00 02', '00000000 10 01 0A00'])(
    'gives nothing for "%s"',
    async (hex) => {
      expect(await probeOf(hex)).toEqual({});
    },
  );

  it('adds to the other readings, in a fleet too', async () => {
    const { before, after } = await beforeAndAfter({ ssiProbeSensors: 16 });
    expect(before).not.toHaveProperty('probeTemperature');
    expect(after).toMatchObject({ ...before, probeTemperature: before.subsurfaceTemperature });
    expect(after.probeTemperature_16).toBeCloseTo(before.subsurfaceTemperature + 3);
    const { readings } = await polled({ ssiProbeSensors: 2 });
    expect(readings.probeTemperature_2).toBeCloseTo(readings.subsurfaceTemperature + 0.2);
  });
});

describe.each([{}, { silentOnMissing: true }, { garbledOnMissing: true }])('a station with %j', (habit) => {
  it.each([{}, { lacksLesserReadings: true, lacksSystemObjects: true }])(
    'and %j is read in a few requests, with no wait',
    async (faults) => {
      const { device, client, run } = await emulated('weather', { faults: { ...habit, ...faults } });
      const began = device.clock.now();
      expect((await run(readWeather)).airTemperature.value).toBe(device.get('essAirTemperature.1') / 10);
      expect(device.clock.now() - began).toBeLessThan(100);
      expect(client.statistics().device.sent).toBeLessThanOrEqual(8);
    },
  );

  it.each([
    { ssiProbeSensors: 2 },
    { madeByHighSierra: true },
    { frictionInMobileObject: true },
    { forgetsColumns: true },
  ])('and %j gives by get-next what plain gets give', async (faults) => {
    // With anything to skip, only gets are safe.
    const plain = await emulated('weather', { faults }, { quirks: 'skip=sysContact' });
    const { run } = await emulated('weather', { faults: { ...habit, ...faults } });
    expect(await run(readWeather)).toEqual(await plain.run(readWeather));
  });

  it('gives a fleet its readings, probe and all, within a second', async () => {
    const site = town();
    const { settings } = await site.devices('weather', 1, { faults: { ...habit, ssiProbeSensors: 1 } });
    const fleet = site.fleet(settings);
    fleet.start();
    await site.clock.advanceAsync(1000);
    expect(valuesOf(fleet.device('weather1').readings).probeTemperature).toEqual(expect.any(Number));
  });
});

it.each([{ loseRequests: 1 }, { baud: 2400 }])('reads a silent station despite %j', async (faults) => {
  const { client, run } = await emulated('weather', { faults: { silentOnMissing: true, ...faults } });
  expect((await run(readWeather)).airTemperature.value).toEqual(expect.any(Number));
  expect(client.statistics().device.sent).toBeLessThan(25);
});

describe('a High Sierra station', () => {
  it('has its pavement rows put where other makers have them', async () => {
    const { before, after } = await beforeAndAfter({ madeByHighSierra: true });
    expect(after).toEqual({ ...before, subsurfaceMoisture: null, subsurfaceSensorError: null });
    const { readings } = await polled({ madeByHighSierra: true });
    expect([readings.surfaceTemperature, readings.subsurfaceTemperature]).toEqual([
      expect.any(Number),
      expect.any(Number),
    ]);
    expect(readings).not.toHaveProperty('surfaceTemperature_3');
  });

  it('has its rows left alone with the profile none', async () => {
    const { before, after } = await beforeAndAfter({ madeByHighSierra: true }, { quirks: 'none' });
    expect(after).toMatchObject({ surfaceTemperature: null, surfaceTemperature_3: before.surfaceTemperature });
  });

  it('can be named, and gives first the row that has a temperature, whatever noResponse says', async () => {
    const table = {
      ...{ 'numEssPavementSensors.0': 4, 'essPavementTemperature.1': 55, 'essSurfaceTemperature.1': 0 },
      ...{ 'essSurfaceTemperature.3': 1001, 'essSurfaceStatus.3': 3 },
      ...{ 'essSurfaceTemperature.4': -20, 'essSurfaceStatus.4': 7, 'essPavementSensorError.4': 3 },
    };
    expect(valuesOf(await tableDevice(table, undefined, { quirks: 'high-sierra' }).run(readWeather))).toMatchObject({
      ...{ surfaceTemperature: -2, surfaceCondition: 'iceWarning', surfaceCondition_2: 'dry' },
      ...{ subsurfaceTemperature: 5.5, pavementTemperature: null },
    });
    const withTwo = tableDevice({ ...table, 'numEssPavementSensors.0': 2 }, undefined, { quirks: 'high-sierra' });
    for (const { run } of [tableDevice(table), withTwo])
      expect((await run(readWeather)).surfaceTemperature.value).toBe(0);
  });
});

describe('a Vaisala LX', () => {
  it.each([
    [undefined, 20],
    ['none', 3],
  ])('with the profile %s gives a wind of %i m/s after its table has stuck', async (quirks, speed) => {
    const { device, run } = await emulated('weather', { faults: { madeByVaisalaLx: true } }, { quirks });
    for (const windMetersPerSecond of [3, 20]) {
      device.hardware.setWeather({ windMetersPerSecond });
      device.clock.advance(180_000);
      await run((client) => client.get('windSensorAvgSpeed.1'));
    }
    expect((await run(readWeather)).windSpeed.value / speed).toBeCloseTo(1, 0);
  });

  it('is not seen in the name of a board', async () => {
    const { run } = tableDevice({
      ...{ 'moduleModel.1': 'Geode LX800', 'moduleType.1': 2 },
      ...{ 'windSensorAvgSpeed.1': 50, 'essAvgWindSpeed.0': 65535 },
    });
    expect((await run(readWeather)).windSpeed.value).toBe(5);
  });

  it('gives the wind of its table if it has no other', async () => {
    const { run } = tableDevice({ 'windSensorAvgSpeed.1': 50 }, undefined, { quirks: 'vaisala-lx' });
    expect((await run(readWeather)).windSpeed.value).toBe(5);
  });
});

it('believes a sensor that says noResponse only if its error is skipped', async () => {
  const faults = { readsDespiteNoResponse: true };
  expect((await beforeAndAfter(faults)).after).toMatchObject({ surfaceTemperature: null, subsurfaceTemperature: null });
  const { before, after } = await beforeAndAfter(faults, {
    quirks: 'skip=essPavementSensorError+essSubSurfaceSensorError',
  });
  expect([after, before.surfaceTemperature]).toEqual([before, expect.any(Number)]);
});

it('does without the lesser readings alone', async () => {
  const { before, after } = await beforeAndAfter({ lacksLesserReadings: true });
  expect(after).toMatchObject({ snowDepth: null, windSituation: null, subsurfaceSensorError: null });
  expect(after).toMatchObject({ subsurfaceTemperature: before.subsurfaceTemperature, windSpeed: before.windSpeed });
});

it('gives the status and sets the clock of a station with no system group or daylight saving', async () => {
  const { device, run } = await emulated('weather', { faults: { lacksSystemObjects: true } });
  device.set({ globalTime: 1000 });
  expect(await run(readStatus)).toMatchObject({ device: 'weather', description: null });
  const { after } = await run(syncClock);
  expect([after.daylightSaving, Math.abs(after.driftSeconds) < 2]).toEqual([null, true]);
});

it('gives no half of a position', async () => {
  const table = { 'essAirTemperature.1': 0, 'essLatitude.0': 90_000_001, 'essLongitude.0': 0 };
  expect(valuesOf(await tableDevice(table).run(readWeather))).toMatchObject({ latitude: null, longitude: null });
});

describe.each([{ nullOnMissing: true }, { garbledOnMissing: true }])('a device with %j', (faults) => {
  it('gives the objects that it has', async () => {
    const { run } = await emulated('sign', { faults });
    const [absent, present] = await run((client) => client.read(['essReferenceHeight', 'essLatitude']));
    expect([absent.error.code, present.error]).toEqual(['bad-reply', undefined]);
    expect(await run(readStatus)).toMatchObject({ device: 'sign', alarms: [] });
  });

  it('is polled as any other', async () => {
    const { state, readings } = await polled(faults);
    expect([state, readings.airTemperature]).toEqual(['online', expect.any(Number)]);
  });
});

describe.each(['udp://127.0.0.1:0', 'tcp://127.0.0.1:0', 'pmpp+tcp://127.0.0.1:0?drop=1'])('on %s', (address) => {
  it.each([
    { shortRequestId: true },
    { emptyOids: true },
    { strayOctets: true },
    { overlongBindings: true },
    { lineNoise: 40 },
  ])('a station with %j is read at the first try', async (faults) => {
    const { device, run } = await emulated('weather', { address, faults, objects: { sysName: 'Elm' } }, { retries: 0 });
    const names = ['sysName', 'dynObjVariable.1.1', 'essAirTemperature.1'];
    const thrice = async (client) => [
      await client.get(names),
      ...(await Promise.all([client.get(names), client.get(names)])),
    ];
    expect(await run(thrice)).toEqual(Array(3).fill(names.map((name) => device.get(name))));
  });
});
