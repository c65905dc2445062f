import { fromOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import { nameOf } from './errors.ts';
import { makersOf } from './maker.ts';
import { inRange, lacking, percentOf } from './settings.ts';

// Bits of shortErrorStatus. With the scalars, they are all that a sign of v01 says of these parts.
const POWER_ERROR = 1 << 2;
const PHOTOCELL_ERROR = 1 << 6;

/** Here and below, whatever the sign lacks, or gives out of range, is null. */
export interface SignPart {
  readonly number: number;
  readonly description: string | null;
  /** `noError`, or the fault. Where the sign withholds the row, it comes from the sign's map of failures. */
  readonly status: string | null;
}

export interface PowerSupply extends SignPart {
  readonly type: string | null;
  readonly volts: number | null;
  /** In the maker's words. */
  readonly detail: string | null;
}

export interface SignPower {
  /** Whether the sign reports any power error. */
  readonly error: boolean | null;
  readonly source: string | null;
  readonly lineVolts: number | null;
  readonly batteryVolts: number | null;
  /** Empty on a sign of v01, unless its maker has an object for them. */
  readonly supplies: readonly PowerSupply[];
}

export interface Photocell extends SignPart {
  /** In percent of full sun; null too when it has failed. */
  readonly light: number | null;
}

export interface SignPhotocells {
  /** Whether the sign reports any photocell error. */
  readonly error: boolean | null;
  /** What the sign makes of them all, in percent of its scale. */
  readonly light: number | null;
  /** Empty on a sign of v01. */
  readonly photocells: readonly Photocell[];
}

export async function readSignPower(client: Client): Promise<SignPower> {
  const scalars = await client.getOptional([
    dms.shortErrorStatus,
    dms.powerSource,
    dms.lineVolts,
    dms.signVolts,
    dms.dmsPowerNumRows,
  ]);
  if (scalars.every((value) => value === undefined)) throw await lacking(client, 'status of its power');
  const [errors, source, line, battery, count] = scalars;
  const map = count ? await client.getOptional(dms.dmsPowerFailureStatusMap) : undefined;
  const supplies: PowerSupply[] = [];
  let hasRows = false;
  for (const number of rowsUpTo(count, 512)) {
    const [description, status, type, voltage, detail] = await client.getOptional([
      at(dms.dmsPowerDescription, number),
      at(dms.dmsPowerStatus, number),
      at(dms.dmsPowerType, number),
      at(dms.dmsPowerVoltage, number),
      at(dms.dmsPowerMfrStatus, number),
    ]);
    hasRows ||= status !== undefined;
    supplies.push({
      number,
      description: textOf(description),
      status: nameOf(dms.dmsPowerStatus, status) ?? mapped(map, number, 'powerFail'),
      type: nameOf(dms.dmsPowerType, type) ?? null,
      volts: voltsOf(inRange(dms.dmsPowerVoltage, voltage)),
      detail: textOf(detail),
    });
  }
  return {
    error: errors === undefined ? null : Boolean(errors & POWER_ERROR),
    source: nameOf(dms.powerSource, source) ?? null,
    lineVolts: inRange(dms.lineVolts, line),
    batteryVolts: voltsOf(inRange(dms.signVolts, battery)),
    supplies: hasRows ? supplies : ((await makersSupplies(client)) ?? supplies),
  };
}

async function makersSupplies(client: Client): Promise<PowerSupply[] | undefined> {
  const object = (await makersOf(client)).find(({ supplies }) => supplies)?.supplies;
  const codes = object && (await client.getOptional(object.oid));
  if (!object || !(codes instanceof Uint8Array) || codes.length === 0) return undefined;
  return [...codes].map((code, i) => {
    const { status = null, detail = null } = object.states.at(code) ?? {};
    return { number: i + 1, description: null, status, type: 'ledSupply', volts: null, detail };
  });
}

export async function readPhotocells(client: Client): Promise<SignPhotocells> {
  const scalars = await client.getOptional([
    dms.shortErrorStatus,
    dms.dmsIllumPhotocellLevelStatus,
    dms.dmsIllumMaxPhotocellLevel,
    dms.dmsLightSensorNumRows,
  ]);
  if (scalars.every((value) => value === undefined)) throw await lacking(client, 'photocells');
  const [errors, level, full, count] = scalars;
  const map = count ? await client.getOptional(dms.dmsLightSensorStatusMap) : undefined;
  const photocells: Photocell[] = [];
  for (const number of rowsUpTo(count, 16)) {
    const [description, code, reading] = await client.getOptional([
      at(dms.dmsLightSensorDescription, number),
      at(dms.dmsLightSensorStatus, number),
      at(dms.dmsLightSensorCurrentReading, number),
    ]);
    const status = nameOf(dms.dmsLightSensorStatus, code) ?? mapped(map, number, 'fail');
    const light = status === 'fail' ? null : percentOf(inRange(dms.dmsLightSensorCurrentReading, reading), 65535);
    photocells.push({ number, description: textOf(description), status, light });
  }
  // With no row for each, darkness beside an error is more likely the error.
  const blind =
    photocells.length > 0
      ? photocells.every(({ status }) => status === 'fail')
      : level === 0 && Boolean((errors ?? 0) & PHOTOCELL_ERROR);
  const scale = inRange(dms.dmsIllumMaxPhotocellLevel, full);
  return {
    error: errors === undefined ? null : Boolean(errors & PHOTOCELL_ERROR),
    light: blind ? null : percentOf(inRange(dms.dmsIllumPhotocellLevelStatus, level), scale),
    photocells,
  };
}

/** Part 1 is the low bit of the first octet. */
function mapped(map: Uint8Array | undefined, number: number, fault: string): string | null {
  const octet = map?.at((number - 1) >> 3);
  if (octet === undefined) return null;
  return octet & (1 << ((number - 1) & 7)) ? fault : 'noError';
}

function voltsOf(hundredths: number | null): number | null {
  return hundredths === null ? null : hundredths / 100;
}

function textOf(octets: Uint8Array | undefined): string | null {
  return (octets && fromOctets(octets).replaceAll('\0', '').trim()) || null;
}
