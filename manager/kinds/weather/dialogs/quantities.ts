import * as ess from '../../../../mibs/generated/ntcip1204.ts';
import type { Column, MibObject, Scalar } from '../../../../mibs/model.ts';
import type { Dimension } from '../../../dialogs/units.ts';

/** Something that a station measures. */
export interface Quantity {
  readonly name: string;
  /** Absent for a state that is given in words. */
  readonly dimension?: Dimension;
  /** The objects that can give it, best first, each with the metric value of one step. A scalar stands for row 1. */
  readonly sources: readonly (readonly [object: MibObject<number>, step?: number])[];
}

/** The quantities of one table of sensors. Without a count there is one of each. */
export interface Group {
  readonly count?: Scalar<number>;
  /** Says whether a row's sensor works. */
  readonly error?: Column<number>;
  readonly quantities: readonly Quantity[];
}

function measure(name: string, dimension: Dimension, step: number, ...objects: MibObject<number>[]): Quantity {
  return { name, dimension, sources: objects.map((object) => [object, step]) };
}

function state(name: string, ...objects: MibObject<number>[]): Quantity {
  return { name, sources: objects.map((object) => [object]) };
}

/**
 * Wind tables came with v02, and tables of humidity, pressure and precipitation with v04. Where nearly every
 * station in the field has the scalar, the scalar is asked for first.
 */
export const GROUPS: readonly Group[] = [
  {
    count: ess.essNumTemperatureSensors,
    quantities: [measure('airTemperature', 'temperature', 0.1, ess.essAirTemperature)],
  },
  {
    quantities: [
      measure('maxTemperature', 'temperature', 0.1, ess.essMaxTemp),
      measure('minTemperature', 'temperature', 0.1, ess.essMinTemp),
    ],
  },
  {
    count: ess.humiditySensorTableNumSensors,
    quantities: [
      measure('humidity', 'percent', 1, ess.essRelativeHumidity, ess.humiditySensorRelativeHumidity),
      measure('dewPoint', 'temperature', 0.1, ess.essDewpointTemp, ess.humiditySensorDewpointTemp),
      measure('wetBulb', 'temperature', 0.1, ess.essWetbulbTemp, ess.humiditySensorWetbulbTemp),
    ],
  },
  {
    count: ess.essNumPressureSensors,
    quantities: [
      measure('pressure', 'pressure', 0.1, ess.essAtmosphericPressure, ess.essPressureSensorAtmosphericPressure),
    ],
  },
  {
    count: ess.windSensorTableNumSensors,
    quantities: [
      measure('windSpeed', 'speed', 0.1, ess.windSensorAvgSpeed, ess.essAvgWindSpeed),
      measure('windDirection', 'direction', 1, ess.windSensorAvgDirection, ess.essAvgWindDirection),
      measure('gustSpeed', 'speed', 0.1, ess.windSensorGustSpeed, ess.essMaxWindGustSpeed),
      measure('gustDirection', 'direction', 1, ess.windSensorGustDirection, ess.essMaxWindGustDir),
      measure('spotWindSpeed', 'speed', 0.1, ess.windSensorSpotSpeed, ess.essSpotWindSpeed),
      measure('spotWindDirection', 'direction', 1, ess.windSensorSpotDirection, ess.essSpotWindDirection),
    ],
  },
  {
    count: ess.precipitationSensorTableNumSensors,
    quantities: [
      state('precipitation', ess.essPrecipSituation, ess.precipitationSensorPrecipSituation, ess.essPrecipYesNo),
      measure('precipitationRate', 'fallRate', 0.36, ess.essPrecipRate, ess.precipitationSensorPrecipRate),
      measure(
        'precipitation1h',
        'depth',
        0.1,
        ess.essPrecipitationOneHour,
        ess.precipitationSensorPrecipitationOneHour,
      ),
      measure(
        'precipitation3h',
        'depth',
        0.1,
        ess.essPrecipitationThreeHours,
        ess.precipitationSensorPrecipitationThreeHours,
      ),
      measure(
        'precipitation6h',
        'depth',
        0.1,
        ess.essPrecipitationSixHours,
        ess.precipitationSensorPrecipitationSixHours,
      ),
      measure(
        'precipitation12h',
        'depth',
        0.1,
        ess.essPrecipitationTwelveHours,
        ess.precipitationSensorPrecipitationTwelveHours,
      ),
      measure(
        'precipitation24h',
        'depth',
        0.1,
        ess.essPrecipitation24Hours,
        ess.precipitationSensorPrecipitation24Hours,
      ),
      measure('snowDepth', 'depth', 10, ess.essAdjacentSnowDepth, ess.precipitationSensorAdjacentSnowDepth),
    ],
  },
  {
    quantities: [
      measure('visibility', 'distance', 0.1, ess.essVisibility),
      state('visibilitySituation', ess.essVisibilitySituation),
    ],
  },
  {
    count: ess.numEssPavementSensors,
    error: ess.essPavementSensorError,
    quantities: [
      state('surfaceCondition', ess.pavementSensorSurfaceCondition, ess.essSurfaceStatus),
      measure('surfaceTemperature', 'temperature', 0.1, ess.essSurfaceTemperature),
      measure('pavementTemperature', 'temperature', 0.1, ess.essPavementTemperature),
      measure('freezePoint', 'temperature', 0.1, ess.essSurfaceFreezePoint),
      {
        name: 'iceOrWaterDepth',
        dimension: 'depth',
        sources: [
          [ess.essSurfaceIceOrWaterDepth, 0.1],
          [ess.essSurfaceWaterDepth, 1],
        ],
      },
      measure('friction', 'ratio', 0.01, ess.pavementSensorFrictionCoefficient),
      state('pavementSensorError', ess.essPavementSensorError),
    ],
  },
  {
    count: ess.numEssSubSurfaceSensors,
    error: ess.essSubSurfaceSensorError,
    quantities: [
      measure('subsurfaceTemperature', 'temperature', 0.1, ess.essSubSurfaceTemperature),
      measure('subsurfaceMoisture', 'percent', 1, ess.essSubSurfaceMoisture),
      state('subsurfaceSensorError', ess.essSubSurfaceSensorError),
    ],
  },
  {
    quantities: [
      measure('battery', 'percent', 1, ess.essBatteryStatus),
      measure('lineVoltage', 'voltage', 2, ess.essLineVolts),
    ],
  },
];
