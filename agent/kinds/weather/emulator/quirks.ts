import { globalDaylightSaving } from '../../../../mibs/generated/ntcip1201.ts';
import * as ess from '../../../../mibs/generated/ntcip1204.ts';
import { system } from '../../../../mibs/generated/system.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks } from '../../entry.ts';
import { addedByMaker, MAKER_SWITCHES, readAsMaker } from './makers.ts';

const SWITCHES = {
  /** A station gives friction only in essMobileFriction. */
  frictionInMobileObject: 'switch',
  /** A station denies having an air temperature or a gust direction every other time, beginning with the first. */
  forgetsColumns: 'switch',
  /** A station lacks visibility, sunshine, cloud, snow depth, wind situation, and all about the subsurface but its temperature. */
  lacksLesserReadings: 'switch',
  /** The first pavement sensor reports a dirty lens, and gives 255 in place of 65535 for its unknown depth. */
  oldDepthMarker: 'switch',
  /** Pavement and subsurface sensors report noResponse beside good readings. */
  readsDespiteNoResponse: 'switch',
  /** A station lacks the system group and globalDaylightSaving. */
  lacksSystemObjects: 'switch',
  ...MAKER_SWITCHES,
} as const;

export type WeatherQuirks = FaultsIn<typeof SWITCHES>;

const FORGOTTEN = [ess.essAirTemperature, ess.windSensorGustDirection];
const LESSER = [
  ess.essVisibility,
  ess.essVisibilitySituation,
  ess.essTotalSun,
  ess.essCloudSituation,
  ess.numEssSubSurfaceSensors,
  ess.essSubSurfaceMoisture,
  ess.essSubSurfaceSensorError,
  ess.essAdjacentSnowDepth,
  ess.precipitationSensorAdjacentSnowDepth,
  ess.essWindSituation,
  ess.windSensorSituation,
];
const ERRORS = [ess.essPavementSensorError, ess.essSubSurfaceSensorError];

export const hooks: QuirkHooks<WeatherQuirks> = {
  switches: SWITCHES,
  adds: (device, quirks) => [
    ...addedByMaker(device, quirks),
    ...(quirks.frictionInMobileObject ? [`${ess.essMobileFriction.oid}.0`] : []),
  ],
  read(oid, scene) {
    const { device, quirks, memory } = scene;
    const error = quirks.readsDespiteNoResponse && ERRORS.find((column) => isUnder(oid, column.oid));
    if (error && device.registry.get(device, oid) !== undefined) return error.syntax.labels.noResponse;
    if (quirks.lacksSystemObjects && [system, globalDaylightSaving.oid].some((node) => isUnder(oid, node))) return null;
    if (quirks.frictionInMobileObject) {
      const friction = ess.pavementSensorFrictionCoefficient.oid;
      if (isUnder(oid, friction)) return null;
      if (oid === `${ess.essMobileFriction.oid}.0`) return Number(device.registry.get(device, `${friction}.1`) ?? 101);
    }
    if (quirks.oldDepthMarker) {
      if (oid === `${ess.essPavementSensorError.oid}.1`) return ess.essPavementSensorError.syntax.labels.dirtyLens;
      if (oid === `${ess.essSurfaceIceOrWaterDepth.oid}.1` || oid === `${ess.essSurfaceWaterDepth.oid}.1`) return 255;
    }
    if (quirks.forgetsColumns && FORGOTTEN.some((column) => isUnder(oid, column.oid))) {
      if (!memory.delete(oid)) return (memory.set(oid, 1), null);
    }
    return quirks.lacksLesserReadings && LESSER.some((object) => isUnder(oid, object.oid))
      ? null
      : readAsMaker(oid, scene);
  },
};
