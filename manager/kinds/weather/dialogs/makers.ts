import { fromOctets } from '../../../../codec/text/octets.ts';
import { globalMaxModules, moduleModel, moduleType } from '../../../../mibs/generated/ntcip1201.ts';
import * as ess from '../../../../mibs/generated/ntcip1204.ts';
import { ssiSubSurfaceReport } from '../../../../mibs/generated/ssi.ts';
import { sysDescr } from '../../../../mibs/generated/system.ts';
import type { MibObject, MibValue } from '../../../../mibs/model.ts';
import type { Client } from '../../../client/client.ts';
import { internalsOf } from '../../../client/internals.ts';
import { type PolledValues, rowsUpTo } from '../../../dialogs/measurements.ts';
import { type StationMaker, WEATHER_PROFILES } from '../quirks.ts';
import { type Group, PAVEMENT, SUBSURFACE } from './quantities.ts';
import type { Scout } from './scout.ts';

const MAX_MODULES = 16;

/** What `makersOf` needs of most stations. It can go with another request. */
export const MAKER_MARKS = [
  sysDescr.name,
  globalMaxModules.name,
  ...[1, 2, 3].map((row) => `${moduleModel.name}.${row}`),
];

/** The profiles that the user has named, or else those that the station's description and models show. */
export async function makersOf(client: Client, scout: Scout): Promise<readonly StationMaker[]> {
  const { known, chosen } = internalsOf(client).session.peer.maker;
  if (chosen?.length) return WEATHER_PROFILES.filter((profile) => chosen.includes(profile));
  const candidates = WEATHER_PROFILES.filter((profile) => known.includes(profile));
  if (candidates.length === 0) return [];
  const [description, count] = Object.values(await scout.read([sysDescr.name, globalMaxModules.name]));
  const rows = rowsUpTo(typeof count === 'number' ? count : 1, MAX_MODULES);
  const models = await readColumn(scout, moduleModel, rows);
  const makers: StationMaker[] = [];
  for (const maker of candidates) {
    const marked = rows.filter((_, i) => matches(maker.model, models[i]));
    // A board or a processor may have such a name too.
    const types = await readColumn(scout, moduleType, marked);
    if (matches(maker.description, description) || types.some((type) => type !== moduleType.syntax.labels.hardware))
      makers.push(maker);
  }
  return makers;
}

async function readColumn(scout: Scout, { name }: MibObject, rows: number[]): Promise<(MibValue | undefined)[]> {
  const names = rows.map((row) => `${name}.${row}`);
  return Object.values(await scout.read(names));
}

function matches(pattern: RegExp | undefined, text: MibValue | undefined): boolean {
  return pattern !== undefined && text instanceof Uint8Array && pattern.test(fromOctets(text));
}

/** Where High Sierra keeps the subsurface temperature. */
export const SUBSURFACE_IN_PAVEMENT = `${ess.essPavementTemperature.name}.1`;
export const ROAD_ROWS = [3, 4];

const NO_TEMPERATURE = 1001;
const PAVEMENT_COLUMNS = columnsOf(PAVEMENT);

function columnsOf({ quantities }: Group): string[] {
  return quantities.flatMap(({ sources }) => sources.flatMap(([{ column, name }]) => (column ? name : [])));
}

/**
 * Moves a High Sierra station's sensors to the rows that they would have on another. Its poll list shows the make,
 * since no other has later pavement rows without the first two.
 */
export function inStandardRows(values: PolledValues): PolledValues {
  const has = (row: number): boolean =>
    PAVEMENT_COLUMNS.some((column) => `${column}.${row}` in values && `${column}.${row}` !== SUBSURFACE_IN_PAVEMENT);
  if (has(1) || has(2) || !ROAD_ROWS.some(has)) return values;
  const { [SUBSURFACE_IN_PAVEMENT]: subsurface, ...rest } = values;
  const moved: Record<string, MibValue | undefined> = {
    ...rest,
    [`${ess.essSubSurfaceTemperature.name}.1`]: subsurface,
  };
  const works = (row: number): boolean => Number(values[`${ess.essSurfaceTemperature.name}.${row}`]) < NO_TEMPERATURE;
  // The sensor may be wired to either row. Its temperature shows which, and its error does not.
  const rows = ROAD_ROWS.filter(has).sort((a, b) => Number(works(b)) - Number(works(a)));
  for (const [i, row] of rows.entries()) {
    for (const column of PAVEMENT_COLUMNS) {
      const { name, syntax } = ess.essPavementSensorError;
      const value = values[`${column}.${row}`];
      Reflect.deleteProperty(moved, `${column}.${row}`);
      if (column !== name || value !== syntax.labels.noResponse || !works(row)) moved[`${column}.${i + 1}`] = value;
    }
  }
  return moved;
}

export const PROBE_REPORT = `${ssiSubSurfaceReport.name}.0`;

/** The sensors of SSI's probe mean what subsurface sensors do, and a station may have both. */
export const PROBE: Group = {
  ...SUBSURFACE,
  quantities: SUBSURFACE.quantities.map((each) => ({
    ...each,
    name: each.name.replace('subsurface', 'probe'),
    uncommon: true,
  })),
};

const PROBE_HEAD = 5;
const SENSOR_OCTETS = 5;

/** The probe's report as rows of the subsurface table. mibs/modules/SSI.mib gives the layout. */
export function probeRows(values: PolledValues): PolledValues {
  const report = values[PROBE_REPORT];
  if (!(report instanceof Uint8Array) || report.length < PROBE_HEAD) return {};
  const view = new DataView(report.buffer, report.byteOffset, report.length);
  const rows: Record<string, number> = {};
  for (const row of rowsUpTo(report[PROBE_HEAD - 1], Math.floor((report.length - PROBE_HEAD) / SENSOR_OCTETS))) {
    const at = PROBE_HEAD + (row - 1) * SENSOR_OCTETS;
    rows[`${ess.essSubSurfaceTemperature.name}.${row}`] = view.getInt16(at + 1, true);
    rows[`${ess.essSubSurfaceMoisture.name}.${row}`] = report[at + 3];
    rows[`${ess.essSubSurfaceSensorError.name}.${row}`] = report[at + 4];
  }
  return rows;
}
