import { describe, expect, it } from 'vitest';
import { DeviceModel } from '../../../../agent/model/create.ts';
import { weatherKind } from '../../../../agent/kinds/weather/index.ts';
import { dewPoint, wetBulb } from '../../../../agent/kinds/weather/moisture.ts';
import { Climate } from '../../../../agent/kinds/weather/emulator/climate.ts';
import { emulate } from '../../../../agent/testing/index.ts';
import { instanceNamed } from '../../../../agent/testing/objects.ts';
import { SystemClock } from '../../../../host/time/clock.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const model = new DeviceModel(weatherKind);

async function station() {
  const device = await emulate('weather', { inMemory: true });
  return Object.assign(device, { all: (...names) => names.map((name) => device.get(name)) });
}

function withSensors(sensors, read) {
  const clock = new VirtualClock();
  const device = model.start({ clock, backend: { site: { sensors }, read: () => read(clock.now()) } });
  return {
    clock,
    all: (...names) => names.map((name) => model.registry.read(device, instanceNamed(model.registry, name))),
  };
}

it("gives the weather in the MIB's units, in the tables and in the older scalars", async () => {
  const { hardware, clock, all } = await station();
  hardware.setWeather({
    airCelsius: 20,
    humidityPercent: 50,
    hectopascals: 1001.3,
    windMetersPerSecond: 12.3,
    windFromDegrees: 0,
    precipitationMmPerHour: 3.6,
    visibilityMeters: 850,
  });
  clock.advance(10 * MINUTE);
  expect(
    all('essAirTemperature.1', 'essRelativeHumidity', 'humiditySensorRelativeHumidity.1', 'essDewpointTemp'),
  ).toEqual([200, 50, 50, 93]);
  expect(
    all('essAtmosphericPressure', 'essVisibility', 'essPrecipRate', 'essPrecipSituation', 'essPrecipYesNo'),
  ).toEqual([10013, 8500, 10, 11, 1]);
  expect(all('windSensorAvgSpeed.1', 'essMaxWindGustSpeed', 'essAvgWindDirection', 'windSensorSituation.1')).toEqual([
    123, 123, 360, 6,
  ]);
  expect(all('essSurfaceStatus.1', 'essStatus', 'essLineVolts')).toEqual([5, 0, 60]);
});

it('ices the bridge deck before the road', async () => {
  const { hardware, all } = await station();
  hardware.setWeather({ surfaceCelsius: 0.5, filmMm: 0.5, precipitationMmPerHour: 0 });
  expect(all('essSurfaceBlackIceSignal.1', 'essSurfaceBlackIceSignal.2', 'essSurfaceStatus.2')).toEqual([2, 3, 7]);
});

it.each([
  [
    'wind',
    { 'windSensorAvgSpeed.1': 65535, essSpotWindSpeed: 65535, 'windSensorGustDirection.1': 361, essWindSituation: 2 },
  ],
  ['temperature', { 'essAirTemperature.1': 1001, essMaxTemp: 1001, essDewpointTemp: 1001 }],
  ['humidity', { essRelativeHumidity: 101, essWetbulbTemp: 1001 }],
  ['pressure', { essAtmosphericPressure: 65535, 'essPressureSensorAtmosphericPressure.1': 65535 }],
  ['precipitation', { essPrecipYesNo: 3, essPrecipRate: 65535, essPrecipitation24Hours: 65535, essPrecipSituation: 2 }],
  ['visibility', { essVisibility: 1000001, essVisibilitySituation: 2 }],
  [
    'pavement',
    {
      'essSurfaceTemperature.1': 1001,
      'essSurfaceStatus.2': 2,
      'essPavementSensorError.1': 3,
      'essSurfaceWaterDepth.1': 255,
    },
  ],
  [
    'subsurface',
    { 'essSubSurfaceTemperature.1': 1001, 'essSubSurfaceMoisture.1': 101, 'essSubSurfaceSensorError.1': 3 },
  ],
])('marks the values of a failed %s sensor as missing until it is mended', async (kind, markers) => {
  const { hardware, all } = await station();
  const before = all(...Object.keys(markers));
  hardware.fail(kind);
  expect(all(...Object.keys(markers), 'essStatus')).toEqual([...Object.values(markers), 3]);
  hardware.repair();
  expect(all(...Object.keys(markers))).toEqual(before);
  expect(before.filter((value, i) => value === Object.values(markers)[i])).toEqual([]);
});

it.each(['throws', 'hangs'])('gives no stale reading while the backend %s, and recovers', async (fault) => {
  const { hardware, clock, all } = await station();
  hardware.setBackendFault(fault);
  clock.advance(5000);
  expect(all('essAirTemperature.1', 'essStatus')).toEqual([1001, 1]);
  hardware.setBackendFault('none');
  clock.advance(10_000);
  expect(all('essAirTemperature.1', 'essStatus')).toEqual([Math.round(10 * hardware.weather.airCelsius), 0]);
});

it('keeps what the installer recorded through a restart', async () => {
  const device = await station();
  device.set({ 'essPavementType.2': 'concreteBridge', 'essSubSurfaceSensorDepth.1': 0 });
  device.reboot();
  expect(device.all('essPavementType.2', 'essSubSurfaceSensorDepth.1', 'windSensorLatitude.1')).toEqual([
    7, 0, 90000001,
  ]);
});

it('has totals and extremes from its first moment on a real clock', () => {
  const device = model.start({ clock: new SystemClock() });
  const values = ['essMaxTemp', 'essPrecipitation24Hours'].map((name) =>
    model.registry.read(device, instanceNamed(model.registry, name)),
  );
  device.stop();
  expect(Math.max(...values)).toBeLessThan(1001);
});

describe('with sensors that give only the present', () => {
  it('averages wind over two minutes across north, and keeps a gust for ten', () => {
    const wind = (ms) => ({ metersPerSecond: ms === 5000 ? 20 : 4, fromDegrees: ms % 10_000 ? 350 : 10 });
    const { clock, all } = withSensors({ wind: 1 }, (ms) => ({ wind: [wind(ms)] }));
    clock.advance(10 * MINUTE);
    expect(all('essAvgWindSpeed', 'essAvgWindDirection', 'essMaxWindGustSpeed', 'essMaxWindGustDir')).toEqual([
      40, 360, 200, 350,
    ]);
    clock.advance(5000);
    expect(all('essMaxWindGustSpeed')).toEqual([40]);
  });

  it('totals rain, and gives no total for a span that it has not seen', () => {
    const rate = (ms) => (ms > HOUR && ms <= 1.5 * HOUR ? 10 : 0);
    const { clock, all } = withSensors({ precipitation: 1 }, (ms) => ({
      precipitation: [{ mmPerHour: rate(ms), kind: 'rain' }],
    }));
    const start = clock.wall() / 1000;
    clock.advance(2.25 * HOUR);
    expect(all('essPrecipitationOneHour', 'essPrecipitationThreeHours')).toEqual([25, 65535]);
    clock.advance(HOUR);
    expect(all('essPrecipitationOneHour', 'essPrecipitationThreeHours')).toEqual([0, 50]);
    expect(all('essPrecipitationStartTime', 'essPrecipitationEndTime')).toEqual([start + 3605, start + 5405]);
  });

  it('counts the minutes of sunshine in a day, and averages radiation over an hour', () => {
    const { clock, all } = withSensors({ radiation: 1 }, (ms) => ({
      radiation: [{ solarWatts: ms > 23.5 * HOUR ? 600 : 0, terrestrialWatts: 300 }],
      cloudOktas: 3,
    }));
    clock.advance(24 * HOUR);
    expect(all('essTotalSun', 'essTotalRadiationV4.1', 'essInstantaneousSolarRadiation', 'essCloudSituation')).toEqual([
      30, 600, 600, 3,
    ]);
  });

  it('takes an impossible number for a missing one, and marks what is not fitted as missing', () => {
    const readings = {
      temperature: [{ celsius: NaN }, { celsius: 850 }, { celsius: -0.01 }],
      wind: [{ metersPerSecond: -1, fromDegrees: 90 }],
    };
    const { all } = withSensors({ temperature: 3, wind: 1 }, () => readings);
    expect(all('essAirTemperature.1', 'essAirTemperature.2', 'essAirTemperature.3', 'essSpotWindDirection')).toEqual([
      1001, 1001, 0, 361,
    ]);
    expect(all('essVisibility', 'numEssPavementSensors', 'essSurfaceStatus.1')).toEqual([1000001, 0, undefined]);
  });
});

it('agrees with psychrometric tables to a few tenths of a degree', () => {
  expect(dewPoint(30, 60)).toBeCloseTo(21.4, 1);
  expect(Math.abs(wetBulb(20, 50) - 13.8)).toBeLessThan(0.2);
  expect(Math.abs(wetBulb(30, 60) - 23.8)).toBeLessThan(0.2);
});

it('has seasons, days and rain in its weather, the same for the same seed', () => {
  const climate = new Climate(7);
  const year = Array.from({ length: 8760 }, (_, hour) => climate.at(Date.UTC(2026, 0, 1) + hour * HOUR));
  const mean = (hours, name) => hours.reduce((sum, weather) => sum + weather[name], 0) / hours.length;
  const at = (utcHour) => year.filter((_, hour) => hour % 24 === utcHour);
  expect(mean(year.slice(4344, 5088), 'airCelsius') - mean(year.slice(0, 744), 'airCelsius')).toBeGreaterThan(20);
  expect(mean(at(21), 'airCelsius') - mean(at(9), 'airCelsius')).toBeGreaterThan(6);
  expect(8760 * mean(year, 'precipitationMmPerHour')).toSatisfy((mm) => mm > 400 && mm < 1800);
  expect(new Climate(7).at(Date.UTC(2026, 0, 1))).toEqual(year[0]);
  expect(new Climate(8).at(Date.UTC(2026, 0, 1))).not.toEqual(year[0]);
});
