import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Registry } from '../../../mibs/registry/index.ts';
import type { SensorReadings } from './backend.ts';
import { encode, missingValue, SensorTable } from './sensor-table.ts';
import type { WeatherStation } from './station.ts';

const CONDITION = ess.pavementSensorSurfaceCondition.syntax.labels;
const STATUS = ess.essSurfaceStatus.syntax.labels;
const BLACK_ICE = ess.essSurfaceBlackIceSignal.syntax.labels;
const TYPE = ess.essPavementSensorType.syntax.labels;
const FORECAST = ess.pavementSensorForecastCondition.syntax.labels;
const ERROR = ess.essPavementSensorError.syntax.labels;

/** The nearest value of the object that earlier editions had. */
const STATUS_OF: Readonly<Record<SensorReadings['pavement']['condition'], number>> = {
  other: STATUS.other,
  error: STATUS.error,
  noReport: STATUS.error,
  dry: STATUS.dry,
  moist: STATUS.traceMoisture,
  chemicallyMoist: STATUS.chemicallyWet,
  wet: STATUS.wet,
  chemicallyWet: STATUS.chemicallyWet,
  standingWater: STATUS.wet,
  frost: STATUS.frost,
  slush: STATUS.snowWarning,
  snow: STATUS.snowWarning,
  ice: STATUS.iceWarning,
};

/** The pavement and subsurface tables. */
export function serveGround(registry: Registry<WeatherStation>): void {
  const depth = ess.pavementSensorTemperatureDepth;
  new SensorTable(registry, 'pavement')
    .countedBy(ess.numEssPavementSensors, ess.essPavementSensorIndex)
    .measure([ess.essSurfaceTemperature], 10, (road) => road.surfaceCelsius)
    .measure([ess.essPavementTemperature], 10, (road) => road.pavementCelsius)
    .measure([ess.essSurfaceFreezePoint], 10, (road) => road.freezePointCelsius)
    .measure([ess.essSurfaceIceOrWaterDepth], 10, (road) => road.filmMm)
    .measure([ess.essSurfaceWaterDepth], 1, (road) => road.filmMm)
    .measure([ess.pavementSensorFrictionCoefficient], 100, (road) => road.friction)
    .measure([ess.essSurfaceSalinity], 1000, (road) => road.salinityPercent)
    .measure([ess.essSurfaceConductivityV2], 10, (road) => road.milliSiemensPerCm)
    // The conductance of v01 depends on the sensor's shape. This is that of a cube of one centimetre.
    .measure([ess.essSurfaceConductivity], 0.001, (road) => road.milliSiemensPerCm)
    .measure([ess.pavementIcePercentage], 1, (road) => road.icePercent)
    .always([ess.essPavementSensorType], TYPE.other, ({ backend }, row) => {
      const type = backend.site.pavementSensors?.[row - 1]?.type;
      return type && type in TYPE ? TYPE[type] : TYPE.other;
    })
    .always([depth], missingValue(depth), ({ backend }, row) =>
      encode(depth, backend.site.pavementSensors?.[row - 1]?.depthCm),
    )
    .state([ess.pavementSensorForecastCondition], FORECAST.noReport, ({ forecast }) => forecast && FORECAST[forecast])
    .state([ess.pavementSensorSurfaceCondition], CONDITION.noReport, (road) => CONDITION[road.condition])
    .state([ess.essSurfaceStatus], STATUS.error, (road) => STATUS_OF[road.condition])
    .state([ess.essSurfaceBlackIceSignal], BLACK_ICE.detectorError, ({ condition, blackIce }) => {
      if (blackIce === undefined && STATUS_OF[condition] === STATUS.error) return undefined;
      return (blackIce ?? condition === 'ice') ? BLACK_ICE.blackIce : BLACK_ICE.noIce;
    })
    .state([ess.essPavementSensorError], ERROR.noResponse, () => ERROR.none);

  new SensorTable(registry, 'subsurface')
    .countedBy(ess.numEssSubSurfaceSensors, ess.essSubSurfaceSensorIndex)
    .measure([ess.essSubSurfaceTemperature], 10, (ground) => ground.celsius)
    .measure([ess.essSubSurfaceMoisture], 1, (ground) => ground.moisturePercent)
    .state([ess.essSubSurfaceSensorError], ERROR.noResponse, () => ERROR.none);
}
