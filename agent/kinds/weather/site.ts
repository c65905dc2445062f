import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Column } from '../../../mibs/model.ts';
import { type Draft, grid, type Registry, type Table } from '../../../mibs/registry/index.ts';
import { servePosition } from '../../services/global/position.ts';
import type { SensorKind } from './backend.ts';
import { encode, missingValue } from './sensor-table.ts';
import { MAX_SENSORS, type WeatherStation } from './station.ts';

/** Values of essStatus and essTypeofStation. */
const STATUS = { noError: 0, watchdogFailure: 1, powerError: 2, sensorFailure: 3 };
const AUTOMATIC = 0;

const HIGHEST_LINE_VOLTS = 508;

/** What the installer records of each sensor: its place in words, and measures that are missing until then. */
const PLACEMENTS: readonly (readonly [SensorKind, Column<Uint8Array>, ...Column<number>[]])[] = [
  ['wind', ess.windSensorLocation, ess.windSensorHeight, ess.windSensorLatitude, ess.windSensorLongitude],
  [
    'temperature',
    ess.essTemperatureSensorLocation,
    ess.essTemperatureSensorHeight,
    ess.essTemperatureSensorLatitude,
    ess.essTemperatureSensorLongitude,
  ],
  [
    'humidity',
    ess.humiditySensorLocation,
    ess.humiditySensorHeight,
    ess.humiditySensorLatitude,
    ess.humiditySensorLongitude,
  ],
  [
    'pressure',
    ess.essPressureSensorLocation,
    ess.essPressureSensorHeight,
    ess.essPressureSensorLatitude,
    ess.essPressureSensorLongitude,
  ],
  [
    'precipitation',
    ess.precipitationSensorLocation,
    ess.precipitationSensorHeight,
    ess.precipitationSensorLatitude,
    ess.precipitationSensorLongitude,
  ],
  [
    'pavement',
    ess.essPavementSensorLocation,
    ess.essPavementElevation,
    ess.essPavementExposure,
    ess.pavementSensorLatitude,
    ess.pavementSensorLongitude,
  ],
  [
    'subsurface',
    ess.essSubSurfaceSensorLocation,
    ess.essSubSurfaceSensorDepth,
    ess.essSubSurfaceSensorLatitude,
    ess.essSubSurfaceSensorLongitude,
  ],
  [
    'radiation',
    ess.radiationSensorLocation,
    ess.radiationSensorHeight,
    ess.radiationSensorLatitude,
    ess.radiationSensorLongitude,
  ],
];

const VISIBILITY_PLACEMENT = [ess.visibilitySensorHeight, ess.visibilitySensorLatitude, ess.visibilitySensorLongitude];

/** The installer's references to the module table, which start as 0, for none. That of a wind sensor is read-only. */
const MODELS: readonly (readonly [SensorKind, Column<number>])[] = [
  ['temperature', ess.essTemperatureSensorModelInformation],
  ['humidity', ess.humiditySensorModelInformation],
  ['pressure', ess.essPressureSensorModelInformation],
  ['precipitation', ess.precipitationSensorModelInformationV4],
  ['pavement', ess.pavementSensorModelInformation],
  ['subsurface', ess.essSubSurfaceSensorModelInformation],
  ['radiation', ess.radiationSensorModelInformation],
];

/** What and where the station and its sensors are, and the state of its cabinet. */
export function serveSite(registry: Registry<WeatherStation>): void {
  registry
    .scalar(ess.essNtcipCategory, () => ess.essNtcipCategory.syntax.labels.permanent)
    .scalar(ess.essTypeofStation, () => AUTOMATIC)
    .stored(ess.essNtcipSiteDescription)
    .stored(ess.visibilitySensorLocation)
    .stored([...VISIBILITY_PLACEMENT, ess.visibilitySensorModelInformation])
    .scalar(ess.essReferenceHeight, ({ backend }) => encode(ess.essReferenceHeight, backend.site.elevationMeters))
    .scalar(ess.essDoorStatus, ({ readings }) =>
      readings.doorOpen === undefined ? undefined : Number(readings.doorOpen),
    )
    .scalar(ess.essBatteryStatus, ({ readings }) => encode(ess.essBatteryStatus, readings.batteryPercent))
    .scalar(ess.essLineVolts, ({ readings }) =>
      encode(ess.essLineVolts, Math.min(readings.lineVolts ?? NaN, HIGHEST_LINE_VOLTS), 0.5),
    )
    .scalar(ess.essStatus, statusOf);
  servePosition(registry, ({ backend }) => backend.site);

  const tableOf = (kind: SensorKind): Table<WeatherStation> => registry.table(grid((station) => station.count(kind)));
  for (const [kind, location, ...measures] of PLACEMENTS) tableOf(kind).stored(location).stored(measures);
  for (const [kind, model] of MODELS) tableOf(kind).stored(model);
  tableOf('pavement').stored([ess.pavementMonitorLatitude, ess.pavementMonitorLongitude]).stored(ess.essPavementType);
  tableOf('subsurface').stored(ess.essSubSurfaceType);
}

/** The first wind sensor and thermometer are taken to stand at the WMO's heights. The rest is unknown until set. */
export function factoryPlacements(values: Draft): void {
  for (let row = 1; row <= MAX_SENSORS; row++) {
    for (const [, , ...measures] of PLACEMENTS)
      for (const measure of measures) values.put(measure, missingValue(measure), [row]);
    values.put(ess.essPavementType, ess.essPavementType.syntax.labels.unknown, [row]);
    values.put(ess.essSubSurfaceType, ess.essSubSurfaceType.syntax.labels.unknown, [row]);
    values.put(ess.precipitationSensorPeriod, 900, [row]);
  }
  for (const measure of VISIBILITY_PLACEMENT) values.put(measure, missingValue(measure));
  values.put(ess.windSensorHeight, 10, [1]);
  values.put(ess.essTemperatureSensorHeight, 2, [1]);
}

function statusOf(station: WeatherStation): number {
  if (station.watchdog.failed) return STATUS.watchdogFailure;
  if (station.readings.lineVolts === 0) return STATUS.powerError;
  for (const kind of Object.keys(station.backend.site.sensors) as SensorKind[]) {
    for (let row = 1; row <= station.count(kind); row++) if (!station.reading(kind, row)) return STATUS.sensorFailure;
  }
  return STATUS.noError;
}
