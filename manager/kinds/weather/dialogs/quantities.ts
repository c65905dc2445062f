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
  /** Turns the number into the reading, for an object whose highest value is no marker. */
  readonly read?: (value: number) => number | string | null;
  /** It is listed only for a station that has one of its objects. */
  readonly uncommon?: boolean;
}

/** The quantities of one table of sensors. Without a count there is one of each. */
export interface Group {
  readonly count?: Scalar<number>;
  /** Says whether a row's sensor works. */
  readonly error?: Column<number>;
  /** Some controllers now and then deny having a column of this table, so it is asked for twice. */
  readonly forgetful?: boolean;
  readonly quantities: readonly Quantity[];
}

function measure(name: string, dimension: Dimension, step: number, ...objects: MibObject<number>[]): Quantity {
  return { name, dimension, sources: objects.map((object) => [object, step]) };
}

function state(name: string, ...objects: MibObject<number>[]): Quantity {
  return { name, sources: objects.map((object) => [object]) };
}

/** For objects that count in different steps. */
function mixed(name: string, dimension: Dimension, ...sources: Quantity['sources']): Quantity {
  return { name, dimension, sources };
}

function named(name: string, object: MibObject<number>, words: readonly string[]): Quantity {
  return { ...state(name, object), read: (value) => words[value] ?? null };
}

function moment(name: string, ...objects: MibObject<number>[]): Quantity {
  const read = (seconds: number): string | null =>
    seconds > 0 && seconds < 0xffffffff ? new Date(1000 * seconds).toISOString() : null;
  return { ...state(name, ...objects), read };
}

function uncommon(...quantities: Quantity[]): Quantity[] {
  return quantities.map((quantity) => ({ ...quantity, uncommon: true }));
}

export const WIND: Group = {
  count: ess.windSensorTableNumSensors,
  forgetful: true,
  quantities: [
    measure('windSpeed', 'speed', 0.1, ess.windSensorAvgSpeed, ess.essAvgWindSpeed),
    measure('windDirection', 'direction', 1, ess.windSensorAvgDirection, ess.essAvgWindDirection),
    measure('gustSpeed', 'speed', 0.1, ess.windSensorGustSpeed, ess.essMaxWindGustSpeed),
    measure('gustDirection', 'direction', 1, ess.windSensorGustDirection, ess.essMaxWindGustDir),
    measure('spotWindSpeed', 'speed', 0.1, ess.windSensorSpotSpeed, ess.essSpotWindSpeed),
    measure('spotWindDirection', 'direction', 1, ess.windSensorSpotDirection, ess.essSpotWindDirection),
    state('windSituation', ess.windSensorSituation, ess.essWindSituation),
  ],
};

export const PAVEMENT: Group = {
  count: ess.numEssPavementSensors,
  error: ess.essPavementSensorError,
  quantities: [
    state('surfaceCondition', ess.pavementSensorSurfaceCondition, ess.essSurfaceStatus),
    measure('surfaceTemperature', 'temperature', 0.1, ess.essSurfaceTemperature),
    measure('pavementTemperature', 'temperature', 0.1, ess.essPavementTemperature),
    measure('freezePoint', 'temperature', 0.1, ess.essSurfaceFreezePoint),
    mixed('iceOrWaterDepth', 'depth', [ess.essSurfaceIceOrWaterDepth, 0.1], [ess.essSurfaceWaterDepth, 1]),
    // Before v04 only a mobile station had an object for friction, and makers used that for fixed ones too.
    measure('friction', 'ratio', 0.01, ess.pavementSensorFrictionCoefficient, ess.essMobileFriction),
    measure('salinity', 'salinity', 0.001, ess.essSurfaceSalinity),
    measure('conductivity', 'conductivity', 0.1, ess.essSurfaceConductivityV2),
    state('blackIce', ess.essSurfaceBlackIceSignal),
    ...uncommon(
      measure('conductance', 'conductance', 1, ess.essSurfaceConductivity),
      measure('icePercentage', 'percent', 1, ess.pavementIcePercentage),
      state('surfaceForecast', ess.pavementSensorForecastCondition),
    ),
    state('pavementSensorError', ess.essPavementSensorError),
  ],
};

export const SUBSURFACE: Group = {
  count: ess.numEssSubSurfaceSensors,
  error: ess.essSubSurfaceSensorError,
  quantities: [
    measure('subsurfaceTemperature', 'temperature', 0.1, ess.essSubSurfaceTemperature),
    measure('subsurfaceMoisture', 'percent', 1, ess.essSubSurfaceMoisture),
    state('subsurfaceSensorError', ess.essSubSurfaceSensorError),
  ],
};

/**
 * Wind tables came with v02, and tables of humidity, pressure and precipitation with v04. Where nearly every
 * station in the field has the scalar, the scalar is asked for first.
 */
export const GROUPS: readonly Group[] = [
  {
    count: ess.essNumTemperatureSensors,
    forgetful: true,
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
  WIND,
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
      ...uncommon(
        measure('roadSnowDepth', 'depth', 10, ess.essRoadwaySnowDepth, ess.precipitationSensorRoadwaySnowDepth),
        measure(
          'packedSnowDepth',
          'depth',
          10,
          ess.essRoadwaySnowPackDepth,
          ess.precipitationSensorRoadwaySnowPackDepth,
        ),
        measure('snowfallRate', 'fallRate', 0.36, ess.essSnowfallAccumRate, ess.precipitationSensorSnowfallAccumRate),
        measure('iceThickness', 'depth', 1, ess.essIceThickness, ess.precipitationSensorIceThickness),
        measure('precipitationInPeriod', 'depth', 0.1, ess.precipitationSensorPrecipitationUserDefined),
        moment('precipitationStart', ess.essPrecipitationStartTime, ess.precipitationSensorPrecipitationStartTime),
        moment('precipitationEnd', ess.essPrecipitationEndTime, ess.precipitationSensorPrecipitationEndTime),
      ),
    ],
  },
  {
    quantities: [
      measure('visibility', 'distance', 0.1, ess.essVisibility),
      state('visibilitySituation', ess.essVisibilitySituation),
    ],
  },
  PAVEMENT,
  SUBSURFACE,
  {
    count: ess.radiationSensorTableNumSensors,
    quantities: [
      measure(
        'solarRadiation',
        'irradiance',
        1,
        ess.essInstantaneousSolarRadiation,
        ess.essInstantaneousSolarRadiationV4,
      ),
      measure(
        'terrestrialRadiation',
        'irradiance',
        1,
        ess.essInstantaneousTerrestrialRadiation,
        ess.essInstantaneousTerrestrialRadiationV4,
      ),
      measure('totalRadiation', 'irradiance', 1, ess.essTotalRadiation, ess.essTotalRadiationV4),
      measure('sunshine24h', 'minutes', 1, ess.essTotalSun, ess.essTotalSunV4),
    ],
  },
  {
    quantities: [
      state('cloud', ess.essCloudSituation),
      ...uncommon(
        { ...measure('cloudCover', 'oktas', 1, ess.essCloudSituationV4), read: (n) => (n >= 0 && n <= 8 ? n : null) },
        measure('solarEnergy24h', 'insolation', 1, ess.essSolarRadiation),
      ),
    ],
  },
  {
    count: ess.waterLevelSensorTableNumSensors,
    quantities: uncommon(measure('waterLevel', 'depth', 10, ess.waterLevelSensorReading, ess.essWaterDepth)),
  },
  {
    quantities: uncommon(
      measure('carbonMonoxide', 'ppm', 1, ess.essCO),
      mixed('carbonDioxide', 'ppm', [ess.essCO2V4, 1], [ess.essCO2, 0.001]),
      mixed('nitricOxide', 'ppb', [ess.essNOV4, 1], [ess.essNO, 1000]),
      measure('nitrogenDioxide', 'ppb', 1, ess.essNO2),
      measure('sulfurDioxide', 'ppb', 1, ess.essSO2),
      mixed('ozone', 'ppb', [ess.essO3V4, 1], [ess.essO3, 10]),
      measure('pm10', 'particles', 1, ess.essPM10),
      measure('pm25', 'particles', 1, ess.essPM25),
      state('observedGround', ess.essMobileObservationGroundStateV4, ess.essMobileObservationGroundState),
      state('observedPavement', ess.essMobileObservationPavementV4, ess.essMobileObservationPavement),
      measure('vehicleSpeed', 'speed', 1 / 3.6, ess.essVehicleSpeed),
      measure('vehicleBearing', 'direction', 1, ess.essVehicleBearing),
      measure('latitude', 'coordinate', 1e-6, ess.essLatitude),
      measure('longitude', 'coordinate', 1e-6, ess.essLongitude),
      measure('elevation', 'height', 1, ess.essReferenceHeight),
    ),
  },
  {
    quantities: [
      measure('battery', 'percent', 1, ess.essBatteryStatus),
      measure('lineVoltage', 'voltage', 2, ess.essLineVolts),
      ...uncommon(
        named('door', ess.essDoorStatus, ['closed', 'open']),
        named('status', ess.essStatus, ['noError', 'watchdogFailure', 'powerError', 'sensorFailure']),
      ),
    ],
  },
];
