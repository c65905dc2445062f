import { expect, it } from 'vitest';
import {
  findWeatherObjects,
  readWeather,
  WEATHER_OBJECTS,
  weatherMeasurements,
} from '../../../../manager/kinds/weather/dialogs/index.ts';
import { emulated, tableDevice } from '../sign/peers.ts';

const brief = (report) =>
  Object.fromEntries(
    Object.entries(report).flatMap(([name, { value, unit = '' }]) =>
      value === null ? [] : [[name, `${value}${unit}`]],
    ),
  );

const VERSION_1 = {
  'essNumTemperatureSensors.0': 2,
  'essAirTemperature.1': -55,
  'essAirTemperature.2': 0,
  'essAvgWindSpeed.0': 100,
  'essAvgWindDirection.0': 0,
  'essAtmosphericPressure.0': 10132,
  'essPrecipRate.0': 100,
  'essPrecipYesNo.0': 1,
  'essPrecipitation24Hours.0': 254,
  'essVisibility.0': 16093,
  'numEssPavementSensors.0': 1,
  'essSurfaceStatus.1': 7,
  'essSurfaceWaterDepth.1': 2,
};

it('reads a station of v01 in metric units', async () => {
  expect(brief(await tableDevice(VERSION_1).run(readWeather))).toEqual({
    airTemperature: '-5.5°C',
    airTemperature_2: '0°C',
    pressure: '1013.2hPa',
    windSpeed: '10m/s',
    windDirection: '0°',
    precipitation: 'precip',
    precipitationRate: '36mm/h',
    precipitation24h: '25.4mm',
    visibility: '1609.3m',
    surfaceCondition: 'iceWarning',
    iceOrWaterDepth: '2mm',
  });
});

it('converts to US units', async () => {
  expect(brief(await tableDevice(VERSION_1).run(readWeather, { units: 'us' }))).toMatchObject({
    airTemperature: '22.1°F',
    pressure: '29.92inHg',
    windSpeed: '22.4mph',
    precipitationRate: '1.417in/h',
    precipitation24h: '1in',
    visibility: '1mi',
  });
});

it('gives null for markers, values outside the MIB, wrong types, a calm and a dead sensor', async () => {
  const { run } = tableDevice({
    'essAirTemperature.1': 1001,
    'essMaxTemp.0': 32767,
    'essMinTemp.0': -9999,
    'essRelativeHumidity.0': 101,
    'essDewpointTemp.0': 'n/a',
    'essAtmosphericPressure.0': -1,
    'windSensorAvgSpeed.1': 65535,
    'windSensorAvgDirection.1': 361,
    'windSensorGustDirection.1': 0,
    'essPrecipSituation.0': 2,
    'essPrecipYesNo.0': 3,
    'essVisibility.0': 1000001,
    'essVisibilitySituation.0': 99,
    'essSurfaceTemperature.1': 0,
    'essSurfaceStatus.1': 3,
    'essPavementSensorError.1': 4,
    'essLineVolts.0': 255,
  });
  const report = await run(readWeather, { units: 'us' });
  expect(brief(report)).toEqual({ pavementSensorError: 'cutCable' });
  expect(report.airTemperature).toEqual({ value: null, unit: '°F' });
});

it('reads a station that has only the tables of v04, and believes no absurd count', async () => {
  const { run } = tableDevice({
    'humiditySensorTableNumSensors.0': 2,
    'humiditySensorRelativeHumidity.1': 40,
    'humiditySensorRelativeHumidity.2': 45,
    'essNumPressureSensors.0': 2 ** 30,
  });
  expect(brief(await run(readWeather))).toEqual({ humidity: '40%', humidity_2: '45%' });
});

it('gives the rarer readings only where a station has them, and friction from the mobile object', async () => {
  const report = await tableDevice({
    'numEssPavementSensors.0': 1,
    'essMobileFriction.0': 45,
    'essSurfaceSalinity.1': 2500,
    'essSurfaceBlackIceSignal.1': 4,
    'essCloudSituationV4.0': 8,
    'essO3.0': 4,
    'essWaterDepth.0': 12,
    'essDoorStatus.0': 1,
    'essPrecipitationStartTime.0': 86_400,
  }).run(readWeather);
  expect(brief(report)).toEqual({
    friction: '0.45',
    salinity: '2.5%',
    cloudCover: '8okta',
    ozone: '40ppb',
    waterLevel: '120mm',
    door: 'open',
    precipitationStart: '1970-01-02T00:00:00.000Z',
  });
  expect(report).not.toHaveProperty('pm10');
});

it('asks again for a column that a controller has denied once', async () => {
  let asked = 0;
  const has = (table, name) => name in table && (name !== 'essAirTemperature.1' || asked++ > 0);
  const report = await tableDevice(new Proxy(VERSION_1, { has })).run(readWeather);
  expect(report.airTemperature.value).toBe(-5.5);
});

it('refuses a device that is no weather station', async () => {
  await expect(tableDevice({ 'essLatitude.0': 0 }).run(readWeather)).rejects.toThrow(
    'none of the objects of a weather station',
  );
});

it('finds the poll list of a station, which gives the same report', async () => {
  const { device, run } = await emulated('weather', { address: 'pmpp+tcp://127.0.0.1:0?drop=1' });
  device.hardware.fail('pavement', 2);
  const report = await run(readWeather);
  expect(report.airTemperature.value).toBeCloseTo(device.hardware.weather.airCelsius, 0.9);
  expect([typeof report.surfaceTemperature.value, report.surfaceTemperature_2.value]).toEqual(['number', null]);
  const names = await run(findWeatherObjects);
  expect(weatherMeasurements(Object.fromEntries(names.map((name) => [name, device.get(name)])))).toEqual(report);
  expect(WEATHER_OBJECTS.filter((name) => !names.includes(name))).toEqual([]);
});
