import { toOctets } from '../../../../codec/text/octets.ts';
import { globalTime, moduleModel } from '../../../../mibs/generated/ntcip1201.ts';
import * as ess from '../../../../mibs/generated/ntcip1204.ts';
import { ssiSubSurfaceReport } from '../../../../mibs/generated/ssi.ts';
import { sysDescr } from '../../../../mibs/generated/system.ts';
import type { Oid } from '../../../../mibs/model.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import type { Device } from '../../../device/device.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkScene } from '../../entry.ts';

export const MAKER_SWITCHES = {
  /** The pavement table has four rows. Row 1 has the subsurface temperature, and the real sensors begin at row 3. */
  madeByHighSierra: 'switch',
  /** The module table names an LX, whose wind table changes only every 12 hours. */
  madeByVaisalaLx: 'switch',
  /** A station has SSI's report of a temperature probe with so many sensors, up to 16. Each is 0.2 °C above the last. */
  ssiProbeSensors: 'count',
} as const;

type Scene = QuirkScene<FaultsIn<typeof MAKER_SWITCHES>>;
type Read = number | Uint8Array | null | undefined;

const NO_TEMPERATURE = 1001;
const NO_MOISTURE = 101;
const STALE_MS = 12 * 3_600_000;
const PROBE = { head: 5, sensors: 16, octetsEach: 5 };

export function addedByMaker(device: Device, { ssiProbeSensors, madeByHighSierra }: Scene['quirks']): Oid[] {
  const entries = madeByHighSierra ? device.registry.entries : [];
  const rows = entries
    .filter(({ object }) => isUnder(object.oid, ess.essPavementSensorTable))
    .flatMap(({ object }) => [1, 2, 3, 4].map((row) => `${object.oid}.${row}`));
  return ssiProbeSensors ? [...rows, `${ssiSubSurfaceReport.oid}.0`] : rows;
}

export function readAsMaker(oid: Oid, scene: Scene): Read {
  const { device, quirks } = scene;
  if (quirks.ssiProbeSensors && oid === `${ssiSubSurfaceReport.oid}.0`)
    return probeReport(device, quirks.ssiProbeSensors);
  if (quirks.madeByHighSierra) return readAsHighSierra(oid, device);
  return quirks.madeByVaisalaLx ? readAsLx(oid, scene) : undefined;
}

function readAsHighSierra(oid: Oid, device: Device): Read {
  if (oid === `${sysDescr.oid}.0`) return toOctets('ESS configurable on 1965');
  if (oid === `${ess.numEssPavementSensors.oid}.0`) return 4;
  if (isUnder(oid, ess.essSubSurfaceSensorTable)) return null;
  if (!isUnder(oid, ess.essPavementSensorTable)) return undefined;
  const cut = oid.lastIndexOf('.');
  const [column, row] = [oid.slice(0, cut), Number(oid.slice(cut + 1))];
  if (row > 2) return row <= 4 ? ((device.registry.get(device, `${column}.${row - 2}`) ?? null) as Read) : null;
  if (column === ess.essPavementTemperature.oid) return row === 1 ? subsurfaceOf(device) : NO_TEMPERATURE;
  return column === ess.essSurfaceTemperature.oid ? NO_TEMPERATURE : undefined;
}

function readAsLx(oid: Oid, { device, memory }: Scene): Read {
  if (oid === `${moduleModel.oid}.1`) return toOctets('LX-RPU');
  const value = isUnder(oid, ess.windSensorTable) ? device.registry.get(device, oid) : undefined;
  if (typeof value !== 'number') return undefined;
  const [held, until] = [`held ${oid}`, `until ${oid}`];
  const now = device.clock.now();
  if (now >= (memory.get(until) ?? now)) memory.set(held, value).set(until, now + STALE_MS);
  return memory.get(held);
}

function probeReport(device: Device, wanted: number): Uint8Array {
  const report = new Uint8Array(PROBE.head + PROBE.sensors * PROBE.octetsEach);
  const view = new DataView(report.buffer);
  const top = subsurfaceOf(device);
  const { none, noResponse } = ess.essSubSurfaceSensorError.syntax.labels;
  view.setUint32(0, Number(device.registry.get(device, `${globalTime.oid}.0`)), true);
  report[4] = Math.min(wanted, PROBE.sensors);
  for (let i = 0; i < report[4]; i++) {
    const at = PROBE.head + i * PROBE.octetsEach;
    report.set([i + 1, 0, 0, NO_MOISTURE, top === NO_TEMPERATURE ? noResponse : none], at);
    view.setInt16(at + 1, Math.min(top + 2 * i, NO_TEMPERATURE), true);
  }
  return report;
}

function subsurfaceOf(device: Device): number {
  return Number(device.registry.get(device, `${ess.essSubSurfaceTemperature.oid}.1`) ?? NO_TEMPERATURE);
}
