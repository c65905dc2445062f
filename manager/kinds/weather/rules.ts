import * as ess from '../../../mibs/generated/ntcip1204.ts';
import * as nodes from '../../../mibs/generated/ntcip8004.ts';
import { fail, states, warn } from '../../conformance/verdicts.ts';
import type { KindRules } from '../rule-model.ts';

const SENSOR = states({
  noResponse: fail('the sensor does not respond'),
  cutCable: fail("the sensor's cable is cut"),
  shortCircuit: fail('the sensor has a short circuit'),
  dirtyLens: warn("the sensor's lens is dirty"),
});

export const weatherRules: KindRules = {
  node: nodes.ess,
  shared: ess.essNtcipLocation,
  check: {
    core: [ess.essNtcipCategory, ess.essNtcipSiteDescription, ess.essTypeofStation, ess.essLatitude, ess.essLongitude],
    laterColumns: [
      // What v02 added, and what was optional in v01.
      {
        after: ess.essPavementSensorError,
        also: [
          ess.essPavementTemperature,
          ess.essSurfaceSalinity,
          ess.essSurfaceFreezePoint,
          ess.essSurfaceBlackIceSignal,
          ess.essSubSurfaceMoisture,
        ],
        shownBy: [ess.windSensorTableNumSensors],
      },
      // v03
      { after: ess.essSnapshotCameraError },
      // v04
      { after: ess.pavementSensorTemperatureDepth },
      { after: ess.windSensorSituation },
      { after: ess.essAirTemperature },
      { after: ess.waterLevelSensorReading },
      { after: ess.essSubSurfaceSensorError },
      {
        also: [ess.essSurfaceStatus],
        shownBy: [ess.essPavementSensorIndex],
        unless: ess.pavementSensorSurfaceCondition,
      },
    ],
    tableSizes: [
      [ess.humiditySensorRelativeHumidity, ess.humiditySensorTableNumSensors],
      [ess.essPressureSensorAtmosphericPressure, ess.essNumPressureSensors],
      [ess.precipitationSensorPrecipRate, ess.precipitationSensorTableNumSensors],
      [ess.essTotalSunV4, ess.radiationSensorTableNumSensors],
      [ess.essAirTemperature, ess.essNumTemperatureSensors],
      [ess.windSensorAvgSpeed, ess.windSensorTableNumSensors],
      [ess.essSurfaceTemperature, ess.numEssPavementSensors],
      [ess.essSubSurfaceTemperature, ess.numEssSubSurfaceSensors],
    ],
    indicators: [
      [ess.essStatus, states({ 1: fail('watchdog failure'), 2: fail('power error'), 3: fail('a sensor has failed') })],
      [ess.essDoorStatus, states({ 1: warn('a door is open') })],
      [ess.essPavementSensorError, SENSOR],
      [ess.essSubSurfaceSensorError, SENSOR],
    ],
    notes: [ess.essNtcipSiteDescription],
  },
};
