import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Registry } from '../../../mibs/registry/index.ts';
import { SensorTable } from './sensor-table.ts';
import type { WeatherStation } from './station.ts';
import { DAY_MS, HOUR_MS } from './trends.ts';

const CLOUD = ess.essCloudSituation.syntax.labels;

/** By oktas. */
const CLOUD_CLASSES = [
  ...[CLOUD.clear, CLOUD.mostlyClear, CLOUD.mostlyClear, CLOUD.partlyCloudy, CLOUD.partlyCloudy],
  ...[CLOUD.cloudy, CLOUD.cloudy, CLOUD.cloudy, CLOUD.overcast],
];

/** Radiation and cloud. */
export function serveSky(registry: Registry<WeatherStation>): void {
  new SensorTable(registry, 'radiation')
    .countedBy(ess.radiationSensorTableNumSensors, ess.radiationSensorIndex)
    .measure([ess.essInstantaneousSolarRadiationV4, ess.essInstantaneousSolarRadiation], 1, (sky) => sky.solarWatts)
    .measure(
      [ess.essInstantaneousTerrestrialRadiationV4, ess.essInstantaneousTerrestrialRadiation],
      1,
      (sky) => sky.terrestrialWatts,
    )
    .measure(
      [ess.essTotalSunV4, ess.essTotalSun],
      60,
      (_, { skies }, row) => skies[row - 1].sunshine.summary(DAY_MS)?.total,
    )
    .measure([ess.essSolarRadiation], 3600, (_, { skies }, row) => skies[row - 1].solar.summary(DAY_MS)?.total)
    // Over one hour, watt-hours are mean watts.
    .measure(
      [ess.essTotalRadiationV4, ess.essTotalRadiation],
      1,
      (_, { skies }, row) => skies[row - 1].all.summary(HOUR_MS)?.total,
    );

  // Neither object has a value for "unknown", so they exist only while the cover is known.
  registry
    .scalar(ess.essTotalRadiationPeriod, () => HOUR_MS / 1000)
    .scalar(ess.essCloudSituationV4, oktasOf)
    .scalar(ess.essCloudSituation, (station) => CLOUD_CLASSES[oktasOf(station) ?? NaN]);
}

function oktasOf({ readings }: WeatherStation): number | undefined {
  const oktas = Math.round(readings.cloudOktas ?? NaN) + 0;
  return oktas >= 0 && oktas <= 8 ? oktas : undefined;
}
