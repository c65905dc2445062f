import * as ess from '../../../../mibs/generated/ntcip1204.ts';
import type { MibObject, MibValue } from '../../../../mibs/model.ts';
import { labelOf, rangesOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { DeviceError } from '../../../links/errors.ts';
import { type Measurement, type Measurements, type PolledValues, rowsUpTo } from '../../../dialogs/measurements.ts';
import type { StationHabits } from '../quirks.ts';
import {
  inStandardRows,
  MAKER_MARKS,
  makersOf,
  PROBE,
  PROBE_REPORT,
  probeRows,
  ROAD_ROWS,
  SUBSURFACE_IN_PAVEMENT,
} from './makers.ts';
import { type Group, GROUPS, PAVEMENT, type Quantity, SUBSURFACE, WIND } from './quantities.ts';
import { Scout } from './scout.ts';
import { inUnits, type UnitSystem } from '../../../dialogs/units.ts';

/** Rows of one table beyond this are not read. */
const MAX_ROWS = 32;

/** Labels that say only that there is no reading. */
const NO_READING = new Set(['error', 'unknown', 'noReport', 'detectorError']);
const SENSOR_DEAD = new Set(['noResponse', 'cutCable', 'shortCircuit']);

/** In these, 0 is calm, variable or standing still, and north is 360. */
const CALM_AT_ZERO = new Set<MibObject>([
  ess.windSensorAvgDirection,
  ess.windSensorGustDirection,
  ess.windSensorSpotDirection,
  ess.essVehicleBearing,
]);

/** A sign can have these too. */
const POSITION = new Set([`${ess.essLatitude.name}.0`, `${ess.essLongitude.name}.0`]);

interface Source {
  readonly name: string;
  readonly object: MibObject;
  readonly step: number;
  readonly read: Quantity['read'];
  /** If the station has it, the next best is not asked for, even when this has no value. */
  readonly final?: boolean;
}

function sourcesOf({ sources, read }: Quantity, row: number): Source[] {
  return sources
    .filter(([object]) => object.column || row === 1)
    .map(([object, step = 1]) => ({ name: `${object.name}.${object.column ? row : 0}`, object, step, read }));
}

/** A poll list for the first sensor of each kind, for when a station has not been asked what it has. */
export const WEATHER_OBJECTS: readonly string[] = GROUPS.flatMap(({ quantities }) =>
  quantities.flatMap((quantity) => (quantity.uncommon ? [] : sourcesOf(quantity, 1)[0].name)),
);

/** Asks a station which sensors and which edition's objects it has, and gives the poll list for it. */
export async function findWeatherObjects(client: Client): Promise<string[]> {
  const values = await survey(client);
  return Object.keys(values).filter((name) => values[name] !== undefined);
}

/** Reads every sensor of a station of any edition. */
export async function readWeather(client: Client, options: { units?: UnitSystem } = {}): Promise<Measurements> {
  return weatherMeasurements(await survey(client), options);
}

/** The first sensor of each kind is always there, if only as null. Later ones have their row after the name: `friction_2`. */
export function weatherMeasurements(
  values: PolledValues,
  { units = 'metric' }: { units?: UnitSystem } = {},
): Measurements {
  const measurements: Record<string, Measurement> = {};
  const standard = inStandardRows(values);
  for (const group of GROUPS) measure(group, standard, units, measurements);
  measure(PROBE, probeRows(values), units, measurements);
  // A receiver with no fix may mark just one of the two as missing.
  const position = ['latitude', 'longitude'].filter((name) => name in measurements);
  if (position.some((name) => measurements[name].value === null))
    for (const name of position) measurements[name] = { ...measurements[name], value: null };
  return measurements;
}

function measure(group: Group, values: PolledValues, units: UnitSystem, into: Record<string, Measurement>): void {
  for (let row = 1; row <= MAX_ROWS && (row === 1 || hasRow(group, row, values)); row++) {
    const error = group.error && decode(group.error, values[`${group.error.name}.${row}`]);
    const dead = SENSOR_DEAD.has(String(error));
    const troubled = typeof error === 'string' && error !== 'none';
    for (const quantity of group.quantities) {
      const sources = sourcesOf(quantity, row);
      if (quantity.uncommon && sources.every(({ name }) => values[name] === undefined)) continue;
      const believed = troubled ? sources.filter((source) => !isOldMarker(source, values)) : sources;
      const value = dead && quantity.sources[0][0] !== group.error ? null : bestValue(believed, values);
      const { name, dimension } = quantity;
      into[row === 1 ? name : `${name}_${row}`] =
        dimension && typeof value !== 'string' ? inUnits(value, dimension, units) : { value };
    }
  }
}

/** On any sensor error, some Vaisala firmware gives v01's marker in the later object for depth. It would read as 25.5 mm. */
function isOldMarker({ name, object }: Source, values: PolledValues): boolean {
  return object === ess.essSurfaceIceOrWaterDepth && values[name] === 255;
}

function hasRow({ quantities }: Group, row: number, values: PolledValues): boolean {
  return quantities.some((quantity) => sourcesOf(quantity, row).some(({ name }) => name in values));
}

function bestValue(sources: readonly Source[], values: PolledValues): number | string | null {
  for (const { name, object, step, read } of sources) {
    const raw = values[name];
    const value = read && typeof raw === 'number' ? read(raw) : decode(object, raw);
    if (value !== null) return typeof value === 'number' ? value * step : value;
  }
  return null;
}

/** The top of an object's range marks a missing value, and whatever lies outside the range is no measurement either. */
function decode(object: MibObject, value: MibValue | undefined): number | string | null {
  if (typeof value !== 'number') return null;
  if (object.syntax.labels) {
    const label = labelOf(object.syntax, value);
    return label === undefined || NO_READING.has(label) ? null : label;
  }
  const [[lowest, missing]] = rangesOf(object.syntax);
  return value < lowest || value >= missing || (value === 0 && CALM_AT_ZERO.has(object)) ? null : value;
}

/** Each round asks for the next best object of whatever is still without a value. */
async function survey(client: Client): Promise<PolledValues> {
  const scout = new Scout(client);
  const countNames = GROUPS.flatMap(({ count }) => (count ? `${count.name}.0` : []));
  const { [PROBE_REPORT]: probe } = await scout.read([...countNames, PROBE_REPORT, ...MAKER_MARKS]);
  const counts = await scout.read(countNames);
  const makers = await makersOf(client, scout);
  const hasRoadRows = Number(counts[`${ess.numEssPavementSensors.name}.0`]) >= Math.max(...ROAD_ROWS);
  const habits = {
    pavementFromRow3: hasRoadRows && makers.some((maker) => maker.pavementFromRow3),
    staleWindTable: makers.some((maker) => maker.staleWindTable),
  };
  const promised: string[] = [];
  let open = GROUPS.flatMap((group) => {
    const given = group.count && counts[`${group.count.name}.0`];
    const rows = typeof given === 'number' ? given : 1;
    const wanted = wantedOf(group, rows, habits);
    if (group.forgetful && typeof given === 'number' && given > 0) promised.push(...wanted.map(([{ name }]) => name));
    return wanted;
  });
  let values: PolledValues = {};
  while ((open = open.filter((sources) => sources.length > 0)).length > 0) {
    values = { ...values, ...(await scout.read(open.map(([{ name }]) => name))) };
    open = open
      .filter(([best]) => (best.final ? values[best.name] === undefined : bestValue([best], values) === null))
      .map((sources) => sources.slice(1));
  }
  const forgotten = promised.filter((name) => values[name] === undefined);
  if (forgotten.length > 0) values = { ...values, ...(await scout.readAgain(forgotten)) };
  if (habits.pavementFromRow3) values = { ...values, ...(await scout.read([SUBSURFACE_IN_PAVEMENT])) };
  values = { ...values, [PROBE_REPORT]: probe };
  const answers = Object.entries({ ...counts, ...values });
  if (answers.some(([name, value]) => value !== undefined && !POSITION.has(name))) return values;
  throw new DeviceError('refused', 'the device has none of the objects of a weather station (NTCIP 1204)');
}

/** For each reading of a table with so many rows, the objects to ask for, best first. */
function wantedOf(group: Group, rows: number, habits: StationHabits): Source[][] {
  const inRows = (numbers: readonly number[]): Source[][] =>
    numbers.flatMap((row) => group.quantities.map((each) => sourcesOf(each, row)));
  if (habits.pavementFromRow3) {
    if (group === PAVEMENT) return inRows(ROAD_ROWS);
    if (group === SUBSURFACE) return [];
  }
  const wanted = inRows(rowsUpTo(Math.max(1, rows), MAX_ROWS));
  if (rows <= 0) return wanted.map((sources) => sources.filter(({ object }) => !object.column));
  if (group !== WIND || !habits.staleWindTable) return wanted;
  return wanted.map((sources) => sources.toReversed().map((source) => ({ ...source, final: true })));
}
