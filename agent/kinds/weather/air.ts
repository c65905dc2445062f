import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Column, Scalar } from '../../../mibs/model.ts';
import type { Registry } from '../../../mibs/registry/index.ts';
import type { SensorReadings } from './backend.ts';
import { dewPoint, wetBulb } from './moisture.ts';
import { encode, missingValue, SensorTable } from './sensor-table.ts';
import type { WeatherStation } from './station.ts';
import { DAY_MS } from './trends.ts';

type Wind = SensorReadings['wind'];

const WIND = ess.windSensorSituation.syntax.labels;
const VISIBILITY = ess.essVisibilitySituation.syntax.labels;

/** Each class with the speed in metres a second at which it ends, on the Beaufort scale. */
const WIND_CLASSES = [
  [1.6, WIND.calm],
  [5.5, WIND.lightBreeze],
  [10.8, WIND.moderateBreeze],
  [13.9, WIND.strongBreeze],
  [17.2, WIND.gale],
  [20.8, WIND.moderateGale],
  [24.5, WIND.strongGale],
  [28.5, WIND.stormWinds],
  [Infinity, WIND.hurricaneForceWinds],
];

const FURTHEST_METERS = 100_000;

/** Wind, temperature, humidity, pressure and visibility. */
export function serveAir(registry: Registry<WeatherStation>): void {
  serveWind(new SensorTable(registry, 'wind'));
  serveHumidity(new SensorTable(registry, 'humidity'));

  new SensorTable(registry, 'temperature')
    .countedBy(ess.essNumTemperatureSensors, ess.essTemperatureSensorIndex)
    .measure([ess.essAirTemperature], 10, ({ celsius }) => celsius)
    .measure([ess.essMaxTemp], 10, (_, station) => station.airTemperature.summary(DAY_MS)?.highest)
    .measure([ess.essMinTemp], 10, (_, station) => station.airTemperature.summary(DAY_MS)?.lowest);

  new SensorTable(registry, 'pressure')
    .countedBy(ess.essNumPressureSensors, ess.essPressureSensorIndex)
    .always([ess.essPressureHeight], missingValue(ess.essPressureHeight), ({ values }) =>
      values.get(ess.essPressureSensorHeight, [1]),
    )
    .measure([ess.essPressureSensorAtmosphericPressure, ess.essAtmosphericPressure], 10, (air) => air.hectopascals);

  new SensorTable(registry, 'visibility')
    .measure([ess.essVisibility], 10, ({ meters }) => Math.min(meters, FURTHEST_METERS))
    .state([ess.essVisibilitySituation], VISIBILITY.unknown, ({ situation }) => situation && VISIBILITY[situation]);
}

function serveWind(sensors: SensorTable<'wind'>): void {
  const mean = (_: Wind, { winds, clock }: WeatherStation, row: number): Wind | undefined =>
    winds[row - 1].mean(clock.now());
  const serve = (
    speed: [Column<number>, Scalar<number>],
    direction: [Column<number>, Scalar<number>],
    source: typeof mean,
  ): void => {
    sensors
      .measure(speed, 10, (...from) => source(...from)?.metersPerSecond)
      .measure(direction, 1, (...from) => bearing(source(...from)));
  };
  serve([ess.windSensorAvgSpeed, ess.essAvgWindSpeed], [ess.windSensorAvgDirection, ess.essAvgWindDirection], mean);
  serve(
    [ess.windSensorSpotSpeed, ess.essSpotWindSpeed],
    [ess.windSensorSpotDirection, ess.essSpotWindDirection],
    (wind) => wind,
  );
  serve(
    [ess.windSensorGustSpeed, ess.essMaxWindGustSpeed],
    [ess.windSensorGustDirection, ess.essMaxWindGustDir],
    (_, { winds, clock }, row) => winds[row - 1].gust(clock.now()),
  );
  sensors
    .countedBy(ess.windSensorTableNumSensors, ess.windSensorIndex)
    .always([ess.windSensorModelInformation], 0, () => 0)
    .always([ess.essWindSensorHeight], missingValue(ess.essWindSensorHeight), ({ values }) =>
      values.get(ess.windSensorHeight, [1]),
    )
    .state([ess.windSensorSituation, ess.essWindSituation], WIND.unknown, (...from) => {
      const speed = mean(...from)?.metersPerSecond ?? NaN;
      return WIND_CLASSES.find(([limit]) => speed < limit)?.[1];
    });
}

/** North is 360, because 0 means calm. With no speed there is no direction. */
function bearing(wind: Wind | undefined): number | undefined {
  const speed = encode(ess.windSensorSpotSpeed, wind?.metersPerSecond, 10);
  if (!wind || speed === missingValue(ess.windSensorSpotSpeed)) return undefined;
  return speed === 0 ? 0 : ((((Math.round(wind.fromDegrees) - 1) % 360) + 360) % 360) + 1;
}

function serveHumidity(sensors: SensorTable<'humidity'>): void {
  const derived =
    (formula: typeof dewPoint, thermometerOf: (station: WeatherStation, row: number) => number) =>
    ({ percent }: SensorReadings['humidity'], station: WeatherStation, row: number): number | undefined => {
      const air = station.reading('temperature', thermometerOf(station, row));
      return air && percent <= 100 ? formula(air.celsius, percent) : undefined;
    };
  const paired = ({ values }: WeatherStation, row: number): number =>
    values.get(ess.humiditySensorTemperatureInformation, [row]);
  sensors
    .countedBy(ess.humiditySensorTableNumSensors, ess.humiditySensorIndex)
    .measure([ess.humiditySensorRelativeHumidity, ess.essRelativeHumidity], 1, ({ percent }) => percent)
    .measure([ess.humiditySensorDewpointTemp], 10, derived(dewPoint, paired))
    .measure([ess.humiditySensorWetbulbTemp], 10, derived(wetBulb, paired))
    .measure(
      [ess.essDewpointTemp],
      10,
      derived(dewPoint, () => 1),
    )
    .measure(
      [ess.essWetbulbTemp],
      10,
      derived(wetBulb, () => 1),
    )
    .table.stored(ess.humiditySensorTemperatureInformation);
}
