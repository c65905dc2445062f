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
  check: {
    core: [ess.essNtcipCategory, ess.essNtcipSiteDescription, ess.essTypeofStation, ess.essLatitude, ess.essLongitude],
    tableSizes: [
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
