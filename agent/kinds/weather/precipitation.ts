import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Registry } from '../../../mibs/registry/index.ts';
import type { SensorReadings } from './backend.ts';
import { SensorTable } from './sensor-table.ts';
import type { WeatherStation } from './station.ts';
import { HOUR_MS } from './trends.ts';

const YES_NO = ess.essPrecipYesNo.syntax.labels;
const SITUATION = ess.essPrecipSituation.syntax.labels;

/** A tenth of a gram on each square metre each second is 0.36 mm an hour. */
const RATE_SCALE = 1 / 0.36;

const TOTALS = [
  [1, ess.precipitationSensorPrecipitationOneHour, ess.essPrecipitationOneHour],
  [3, ess.precipitationSensorPrecipitationThreeHours, ess.essPrecipitationThreeHours],
  [6, ess.precipitationSensorPrecipitationSixHours, ess.essPrecipitationSixHours],
  [12, ess.precipitationSensorPrecipitationTwelveHours, ess.essPrecipitationTwelveHours],
  [24, ess.precipitationSensorPrecipitation24Hours, ess.essPrecipitation24Hours],
] as const;

export function servePrecipitation(registry: Registry<WeatherStation>): void {
  const total = ({ gauges }: WeatherStation, row: number, spanMs: number): number | undefined =>
    gauges[row - 1].rate.summary(spanMs)?.total;

  const sensors = new SensorTable(registry, 'precipitation')
    .countedBy(ess.precipitationSensorTableNumSensors, ess.precipitationSensorIndex)
    .state([ess.precipitationSensorPrecipYesNo, ess.essPrecipYesNo], YES_NO.error, ({ mmPerHour }) => {
      if (mmPerHour === 0) return YES_NO.noPrecip;
      return mmPerHour > 0 ? YES_NO.precip : undefined;
    })
    .state([ess.precipitationSensorPrecipSituation, ess.essPrecipSituation], SITUATION.unknown, situationOf)
    .measure([ess.precipitationSensorPrecipRate, ess.essPrecipRate], RATE_SCALE, ({ mmPerHour }) => mmPerHour)
    .measure(
      [ess.precipitationSensorSnowfallAccumRate, ess.essSnowfallAccumRate],
      RATE_SCALE,
      (fall) => fall.snowfallMmPerHour,
    )
    .measure([ess.precipitationSensorAdjacentSnowDepth, ess.essAdjacentSnowDepth], 1, (fall) => fall.snowDepthCm)
    .measure([ess.precipitationSensorRoadwaySnowDepth, ess.essRoadwaySnowDepth], 1, (fall) => fall.roadSnowCm)
    .measure(
      [ess.precipitationSensorRoadwaySnowPackDepth, ess.essRoadwaySnowPackDepth],
      1,
      (fall) => fall.roadPackedSnowCm,
    )
    .measure([ess.precipitationSensorIceThickness, ess.essIceThickness], 1, (fall) => fall.iceMm)
    .always(
      [ess.precipitationSensorPrecipitationStartTime, ess.essPrecipitationStartTime],
      0,
      ({ gauges }, row) => gauges[row - 1].startedAt,
    )
    .always(
      [ess.precipitationSensorPrecipitationEndTime, ess.essPrecipitationEndTime],
      0,
      ({ gauges }, row) => gauges[row - 1].endedAt,
    )
    .measure([ess.precipitationSensorPrecipitationUserDefined], 10, (_, station, row) =>
      total(station, row, 1000 * station.values.get(ess.precipitationSensorPeriod, [row])),
    );
  sensors.table.stored(ess.precipitationSensorPeriod);
  for (const [hours, ...objects] of TOTALS) {
    sensors.measure(objects, 10, (_, station, row) => total(station, row, hours * HOUR_MS));
  }
}

/** Moderate begins at 2 mm an hour and heavy at 8. */
function situationOf({ mmPerHour, kind }: SensorReadings['precipitation']): number | undefined {
  if (mmPerHour === 0) return SITUATION.noPrecipitation;
  if (mmPerHour >= 8) return SITUATION[`${kind}Heavy`];
  if (mmPerHour >= 2) return SITUATION[`${kind}Moderate`];
  return mmPerHour > 0 ? SITUATION[`${kind}Slight`] : undefined;
}
