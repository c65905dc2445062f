import { toOctets } from '../../../codec/text/octets.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Index, MibObject, Scalar } from '../../../mibs/model.ts';
import { grid, Refusal, type Registry, type Rows } from '../../../mibs/registry/index.ts';
import { rangesOf } from '../../../mibs/syntax.ts';
import type { ClimateUnit, Photocell, PowerSupply, Thermometer } from './backend.ts';
import { isOutside, type Readings } from './sensors.ts';
import type { Sign } from './sign.ts';

const TEST = dms.dmsClimateCtrlTestActivation.syntax.labels;
const SENSOR = dms.dmsTempSensorStatus.syntax.labels;

/** Bits of controllerErrorStatus. */
const OTHER_ERROR = 1;
const DISPLAY_LINK_ERROR = 16;

/** They stand for a limit that is infinite, and the first also for a thermometer that has failed. */
const [[COLDEST, HOTTEST]] = rangesOf(dms.dmsTempSensorCurrentReading.syntax);

const supplyFailed = ({ status }: PowerSupply): boolean => status !== 'noError';
const unitFailed = ({ failed }: ClimateUnit): boolean => failed;
const photocellFailed = ({ light }: Photocell): boolean => light === null;
const thermometerFailed = ({ celsius }: Thermometer): boolean => celsius === null;
const warns = (thermometer: Thermometer): boolean => isOutside(thermometer, thermometer.warning);

/**
 * The status of a sign's hardware (NTCIP 1203 5.11). A row is always whole: a failed sensor has a number, and its
 * status says not to believe it. A voltage or speed that cannot be measured has no instance, as any would be believed.
 */
export function serveHealth(registry: Registry<Sign>): void {
  registry
    .scalar(dms.shortErrorStatus, shortErrors)
    .scalar(dms.controllerErrorStatus, controllerErrors)
    .scalar(dms.watchdogFailureCount, ({ sensors, display }) => sensors.watchdog.timeouts + display.watchdog.timeouts)
    .scalar(dms.dmsStatDoorOpen, (sign) => bitmap(sign.sensors.readings.doors, Boolean).at(0) ?? 0)
    .scalar(dms.dmsCurrentSpeed, (sign) => fit(dms.dmsCurrentSpeed, sign.sensors.readings.kph))
    .stored(dms.dmsCurrentSpeedLimit);
  servePower(registry);
  serveClimate(registry);
  servePhotocells(registry);
  serveThermometers(registry);
  serveTemperatures(registry);
}

/** 5.11.2.1.1 */
function shortErrors(sign: Sign): number {
  const { sensors, player } = sign;
  const { supplies, photocells, thermometers, climateUnits, doors, kph } = sensors.readings;
  const bit = (position: number, set: boolean): number => (set ? 1 << position : 0);
  return (
    bit(1, player.communicationsLost) |
    bit(2, sensors.powerLost || supplies.some(supplyFailed)) |
    bit(3, kph === null || thermometers.some(thermometerFailed)) |
    bit(5, sign.pixels.failed.size > 0) |
    bit(6, photocells.some(photocellFailed)) |
    bit(7, sign.diagnosis.activation !== 'none' || player.fieldFailed) |
    bit(8, controllerErrors(sign) !== 0) |
    bit(9, thermometers.some(warns)) |
    bit(10, climateUnits.some(unitFailed)) |
    bit(11, sensors.critical) |
    bit(13, doors.includes(true))
  );
}

function controllerErrors({ sensors, display, pixels }: Sign): number {
  const panelFailed = display.watchdog.failed || pixels.tester.failed;
  return (sensors.watchdog.failed ? OTHER_ERROR : 0) | (panelFailed ? DISPLAY_LINK_ERROR : 0);
}

function servePower(registry: Registry<Sign>): void {
  const { all, rows, row } = listOf((readings) => readings.supplies);
  registry
    .scalar(dms.powerSource, (sign) => dms.powerSource.syntax.labels[sign.sensors.readings.powerSource ?? 'other'])
    .scalar(dms.lineVolts, (sign) => fit(dms.lineVolts, sign.sensors.readings.lineVolts))
    .scalar(dms.signVolts, (sign) => fit(dms.signVolts, sign.sensors.readings.batteryVolts, 100))
    .scalar(dms.dmsPowerNumRows, (sign) => all(sign).length)
    .scalar(dms.dmsPowerFailureStatusMap, (sign) => bitmap(all(sign), supplyFailed))
    .table(rows)
    .indexes(dms.dmsPowerIndex)
    .column(dms.dmsPowerDescription, row(describe))
    .column(
      dms.dmsPowerMfrStatus,
      row(({ status }) => toOctets(status)),
    )
    .column(
      dms.dmsPowerStatus,
      row(({ status }) => dms.dmsPowerStatus.syntax.labels[status]),
    )
    .column(
      dms.dmsPowerVoltage,
      row(({ volts }) => fit(dms.dmsPowerVoltage, volts, 100) ?? 0),
    )
    .column(
      dms.dmsPowerType,
      row(({ type }) => dms.dmsPowerType.syntax.labels[type]),
    );
}

function serveClimate(registry: Registry<Sign>): void {
  const { all, rows, row } = listOf((readings) => readings.climateUnits);
  registry
    .scalar(dms.dmsClimateCtrlNumRows, (sign) => all(sign).length)
    .scalar(dms.dmsClimateCtrlStatusMap, (sign) => bitmap(all(sign), unitFailed))
    .scalar(dms.fanFailures, (sign) =>
      bitmap(
        all(sign).filter(({ type }) => type.startsWith('fans')),
        unitFailed,
      ),
    )
    .table(rows)
    .indexes(dms.dmsClimateCtrlIndex)
    .column(dms.dmsClimateCtrlDescription, row(describe))
    .column(
      dms.dmsClimateCtrlMfrStatus,
      row(({ failed, running }) => toOctets(failed ? 'failed' : running ? 'running' : 'idle')),
    )
    .column(dms.dmsClimateCtrlAbortReason, ({ climateTests }, [unit]) => toOctets(climateTests.abortReason(unit)))
    .column(dms.dmsClimateCtrlTestActivation, {
      get: ({ climateTests }, [unit]) => climateTests.state(unit),
      check(_, order) {
        if (order === TEST.testAborted) throw Refusal.badValue('write test or noTest');
      },
      set: ({ climateTests }, order, [unit]) =>
        order === TEST.test ? climateTests.start(unit) : climateTests.end(unit),
    })
    .column(
      dms.dmsClimateCtrlErrorStatus,
      row(({ failed }) => (failed ? SENSOR.fail : SENSOR.noError)),
    )
    .column(
      dms.dmsClimateCtrlOnStatus,
      row(({ running }) => (running ? 1 : 0)),
    )
    .column(
      dms.dmsClimateCtrlType,
      row(({ type }) => dms.dmsClimateCtrlType.syntax.labels[type]),
    );
}

function servePhotocells(registry: Registry<Sign>): void {
  const { all, rows, row } = listOf((readings) => readings.photocells);
  registry
    .scalar(dms.dmsLightSensorNumRows, (sign) => all(sign).length)
    .scalar(dms.dmsLightSensorStatusMap, (sign) => bitmap(all(sign), photocellFailed))
    .table(rows)
    .indexes(dms.dmsLightSensorIndex)
    .column(dms.dmsLightSensorDescription, row(describe))
    .column(
      dms.dmsLightSensorCurrentReading,
      row(({ light }) => fit(dms.dmsLightSensorCurrentReading, light, 65535) ?? 0),
    )
    .column(
      dms.dmsLightSensorStatus,
      row((cell) => (photocellFailed(cell) ? SENSOR.fail : SENSOR.noError)),
    );
}

function serveThermometers(registry: Registry<Sign>): void {
  const { all, rows, row } = listOf((readings) => readings.thermometers);
  const criticalLimits = (sign: Sign): number[] => all(sign).flatMap(({ critical }) => critical);
  registry
    .scalar(dms.dmsTempSensorNumRows, (sign) => all(sign).length)
    .scalar(dms.dmsTempSensorStatusMap, (sign) => bitmap(all(sign), thermometerFailed))
    .scalar(dms.tempSensorWarningMap, (sign) => bitmap(all(sign), warns))
    .scalar(dms.tempSensorCriticalTempMap, (sign) => bitmap(all(sign), (each) => isOutside(each, each.critical)))
    .scalar(dms.dmsTempSensorHighestCriticalTempThreshold, (sign) => degrees(Math.max(...criticalLimits(sign))))
    .scalar(dms.dmsTempSensorLowestCriticalTempThreshold, (sign) => degrees(Math.min(...criticalLimits(sign))))
    .table(rows)
    .indexes(dms.dmsTempSensorIndex)
    .column(dms.dmsTempSensorDescription, row(describe))
    .column(
      dms.dmsTempSensorCurrentReading,
      row(({ celsius }) => degrees(celsius) ?? COLDEST),
    )
    .column(
      dms.dmsTempSensorLowWarningTemperature,
      row(({ warning }) => degrees(warning[0]) ?? COLDEST),
    )
    .column(
      dms.dmsTempSensorHighWarningTemperature,
      row(({ warning }) => degrees(warning[1]) ?? HOTTEST),
    )
    .column(
      dms.dmsTempSensorLowCriticalTemperature,
      row(({ critical }) => degrees(critical[0]) ?? COLDEST),
    )
    .column(
      dms.dmsTempSensorHighCriticalTemperature,
      row(({ critical }) => degrees(critical[1]) ?? HOTTEST),
    )
    .column(
      dms.dmsTempSensorStatus,
      row((each) => (thermometerFailed(each) ? SENSOR.fail : SENSOR.noError)),
    );
}

function serveTemperatures(registry: Registry<Sign>): void {
  const places: [Thermometer['place'], Scalar<number>, Scalar<number>][] = [
    ['cabinet', dms.tempMinCtrlCabinet, dms.tempMaxCtrlCabinet],
    ['ambient', dms.tempMinAmbient, dms.tempMaxAmbient],
    ['housing', dms.tempMinSignHousing, dms.tempMaxSignHousing],
  ];
  for (const [place, lowest, highest] of places) {
    // Where all have failed, the lowest is above the highest. That is no reading, and sets off no threshold.
    const extreme = (sign: Sign, pick: typeof Math.min, none: number): number | undefined =>
      sign.sensors.readings.thermometers.some((each) => each.place === place)
        ? (degrees(pick(...sign.sensors.temperatures(place))) ?? none)
        : undefined;
    registry
      .scalar(lowest, (sign) => extreme(sign, Math.min, HOTTEST))
      .scalar(highest, (sign) => extreme(sign, Math.max, COLDEST));
  }
}

interface List<T> {
  readonly rows: Rows<Sign>;
  readonly all: (sign: Sign) => readonly T[];
  /** Makes a column's getter from a function of the row's item. */
  readonly row: <V>(read: (item: T) => V) => (sign: Sign, index: Index) => V;
}

function listOf<T>(pick: (readings: Readings) => readonly T[]): List<T> {
  const all = (sign: Sign): readonly T[] => pick(sign.sensors.readings);
  return {
    all,
    rows: grid((sign) => all(sign).length),
    row:
      (read) =>
      (sign, [row]) =>
        read(all(sign)[row - 1]),
  };
}

function describe({ description }: { readonly description: string }): Uint8Array {
  return toOctets(description).subarray(0, 64);
}

/** Row 1 is the low bit of the first octet. */
function bitmap<T>(items: readonly T[], isSet: (item: T) => boolean): Uint8Array {
  const map = new Uint8Array(Math.ceil(items.length / 8));
  items.forEach((item, i) => (map[i >> 3] |= isSet(item) ? 1 << (i & 7) : 0));
  return map;
}

function degrees(celsius: number | null): number | undefined {
  return fit(dms.dmsTempSensorCurrentReading, celsius);
}

/** Rounds a measurement into an object's range. */
function fit({ syntax }: MibObject, value: number | null | undefined, scale = 1): number | undefined {
  if (typeof value !== 'number' || !Number.isFinite(value)) return undefined;
  const [[min, max]] = rangesOf(syntax);
  return Math.min(max, Math.max(min, Math.round(value * scale)));
}
