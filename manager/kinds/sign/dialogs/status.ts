import { FOR_EVER } from '../../../../codec/multi/codes.ts';
import { plainText } from '../../../../codec/multi/parse.ts';
import { fromOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject } from '../../../../mibs/model.ts';
import { misfitOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { internalsOf } from '../../../client/internals.ts';
import { at } from '../../../client/objects.ts';
import { probe } from '../../../client/snmp.ts';
import {
  type Measurements,
  type PolledValues,
  pollValues,
  readValues,
  rowsUpTo,
} from '../../../dialogs/measurements.ts';
import { isUnanswered } from '../../../links/errors.ts';
import { nameOf, SignError } from './errors.ts';
import { formatSlot, isBlankSource, isInvalidSource, multiOf, slotOf } from './slots.ts';

/** What a sign is doing. Whatever it lacks, or gives out of range, is null. */
export interface SignStatus {
  /** The current message in MULTI; empty on a blank sign. */
  readonly message: string | null;
  /** Its words without tags. */
  readonly text: string | null;
  /** The row that it was copied from, such as `changeable.3`. */
  readonly slot: string | null;
  readonly owner: string | null;
  readonly runTimePriority: number | null;
  readonly beacon: boolean | null;
  /** What put it up: `central`, `timebasedScheduler`, `commLoss` and so on. */
  readonly source: string | null;
  readonly expires: boolean | null;
  /** In minutes; null too when it does not expire. */
  readonly timeRemaining: number | null;
  readonly controlMode: string | null;
  readonly brightnessControl: string | null;
  readonly brightnessLevel: number | null;
  /** In percent. */
  readonly lightOutput: number | null;
  /**
   * The bits of shortErrorStatus that are set, by name, and `invalidSource` or `invalidStatus` if `message` cannot be
   * trusted.
   */
  readonly errors: readonly string[] | null;
  /** A poll gives the sign's own total, in which some signs count a pixel twice. */
  readonly failedPixels: number | null;
  readonly powerSource: string | null;
  /** The highest in each place, in degrees Celsius. */
  readonly cabinetTemperature: number | null;
  readonly housingTemperature: number | null;
  readonly ambientTemperature: number | null;
}

const ERROR_BITS = [
  'other',
  'communications',
  'power',
  'attachedDevice',
  'lamp',
  'pixel',
  'photocell',
  'message',
  'controller',
  'temperatureWarning',
  'climateControl',
  'criticalTemperature',
  'drum',
  'doorOpen',
  'humidity',
  'invisibleText',
];

const UNITS: Readonly<Record<string, string | undefined>> = {
  timeRemaining: 'min',
  lightOutput: '%',
  cabinetTemperature: '°C',
  housingTemperature: '°C',
  ambientTemperature: '°C',
};

/** Some signs list a pixel under both. */
const PIXEL_COUNTS = [dms.dmsPixelFailureTestRows, dms.dmsPixelFailureMessageRows];
const PIXELS_PER_MAP_ROW = 3200;

/** A column is read in the current buffer. */
function instanceName({ name, column }: MibObject): string {
  return `${name}.${column ? '5.1' : '0'}`;
}

/** What to poll for `signStatusOf` and `signMeasurements`. They fill one request, and any may be left out. */
export const SIGN_STATUS_OBJECTS: readonly string[] = [
  dms.dmsMessageMultiString,
  dms.dmsMessageOwner,
  dms.dmsMessageRunTimePriority,
  dms.dmsMessageBeacon,
  dms.dmsMessageStatus,
  dms.dmsMsgTableSource,
  dms.dmsMsgSourceMode,
  dms.dmsMessageTimeRemaining,
  dms.dmsControlMode,
  dms.dmsIllumControl,
  dms.dmsIllumBrightLevelStatus,
  dms.dmsIllumLightOutputStatus,
  dms.shortErrorStatus,
  dms.pixelFailureTableNumRows,
  dms.powerSource,
  dms.tempMaxCtrlCabinet,
  dms.tempMaxSignHousing,
  dms.tempMaxAmbient,
  dms.tempMinCtrlCabinet,
  dms.tempMinSignHousing,
].map(instanceName);

/** With these, a poll would take a second request. */
const FINER_OBJECTS = [dms.tempMinAmbient, ...PIXEL_COUNTS].map(instanceName);

const THERMOMETERS = [
  [dms.tempMinCtrlCabinet, dms.tempMaxCtrlCabinet],
  [dms.tempMinSignHousing, dms.tempMaxSignHousing],
  [dms.tempMinAmbient, dms.tempMaxAmbient],
].map((pair) => pair.map(instanceName));

/** Only a sign that is seen to swap its lowest and highest temperatures pays for one more object in each poll. */
export async function findSignObjects(client: Client): Promise<readonly string[]> {
  const values = await pollValues(client, THERMOMETERS.flat()).catch(async (error: unknown): Promise<PolledValues> => {
    if (!isUnanswered(error)) throw error;
    // A sign that is up is only silent about a thermometer that it lacks.
    await probe(internalsOf(client.with({ retries: 0 })).session).catch(() => Promise.reject(error));
    return {};
  });
  const degrees = (name: string): number => (Math.abs(Number(values[name])) < 127 ? Number(values[name]) : NaN);
  const swaps = THERMOMETERS.some(([min, max]) => degrees(min) > degrees(max));
  return swaps ? [...SIGN_STATUS_OBJECTS, instanceName(dms.tempMinAmbient)] : SIGN_STATUS_OBJECTS;
}

export async function readSignStatus(client: Client): Promise<SignStatus> {
  const values = await readValues(client, [...SIGN_STATUS_OBJECTS, ...FINER_OBJECTS]);
  if (Object.values(values).every((value) => value === undefined))
    throw new SignError('not-a-sign', 'the device has none of the objects of a message sign (NTCIP 1203)');
  const status = signStatusOf(values);
  const [byTest, byDisplay] = PIXEL_COUNTS.map((object) => Number(values[instanceName(object)]));
  if (!(byTest > 0 && byDisplay > 0)) return status;
  const mapped = await countMappedPixels(client);
  const agrees = mapped >= Math.max(byTest, byDisplay) && mapped <= byTest + byDisplay;
  return agrees ? { ...status, failedPixels: mapped } : status;
}

/** The map of failed pixels has each of them once, however it was found. */
async function countMappedPixels(client: Client): Promise<number> {
  const [width = 0, height = 0] = await client.getOptional([dms.vmsSignWidthPixels, dms.vmsSignHeightPixels]);
  let count = 0;
  for (const row of rowsUpTo(Math.ceil((width * height) / PIXELS_PER_MAP_ROW), 255)) {
    const piece = await client.getOptional(at(dms.dmsPixelStatus, row));
    if (!piece) break;
    for (const octet of piece) for (let bits = octet; bits > 0; bits >>= 1) count += bits & 1;
  }
  return count;
}

export function signStatusOf(values: PolledValues): SignStatus {
  const octets = (object: MibObject<Uint8Array>): Uint8Array | undefined => {
    const value = values[instanceName(object)];
    return value instanceof Uint8Array ? value : undefined;
  };
  const number = (object: MibObject<number>): number | null => {
    const value = values[instanceName(object)];
    return typeof value === 'number' && (object.syntax.labels || !misfitOf(object.syntax, value)) ? value : null;
  };
  const label = (object: MibObject<number>): string | null => nameOf(object, number(object) ?? undefined) ?? null;
  // Signs put the ends of the range where a thermometer is absent or broken, and some swap the lowest and highest.
  const celsius = (...objects: MibObject<number>[]): number | null => {
    const [min, max] = objects.map((object) =>
      given(number(object), (value) => (Math.abs(value) < 127 ? value : null)),
    );
    return max === null ? null : Math.max(min ?? max, max);
  };
  const source = octets(dms.dmsMsgTableSource);
  const message = isBlankSource(source) ? '' : given(octets(dms.dmsMessageMultiString), multiOf);
  const minutes = number(dms.dmsMessageTimeRemaining);
  const errors = given(number(dms.shortErrorStatus), (bits) => ERROR_BITS.filter((_, bit) => bits & (1 << bit)));
  const doubt = doubtAbout(source, label(dms.dmsMessageStatus));
  return {
    message,
    text: given(message, plainText),
    slot: given(slotOf(source), formatSlot),
    owner: given(octets(dms.dmsMessageOwner), fromOctets),
    runTimePriority: number(dms.dmsMessageRunTimePriority),
    beacon: given(number(dms.dmsMessageBeacon), Boolean),
    source: label(dms.dmsMsgSourceMode),
    expires: given(minutes, (value) => value !== FOR_EVER),
    timeRemaining: minutes === FOR_EVER ? null : minutes,
    controlMode: label(dms.dmsControlMode),
    brightnessControl: label(dms.dmsIllumControl),
    brightnessLevel: number(dms.dmsIllumBrightLevelStatus),
    lightOutput: given(number(dms.dmsIllumLightOutputStatus), (output) => Math.round((100 * output) / 65535)),
    errors: doubt ? [...(errors ?? []), doubt] : errors,
    failedPixels: number(dms.pixelFailureTableNumRows),
    powerSource: label(dms.powerSource),
    cabinetTemperature: celsius(dms.tempMinCtrlCabinet, dms.tempMaxCtrlCabinet),
    housingTemperature: celsius(dms.tempMinSignHousing, dms.tempMaxSignHousing),
    ambientTemperature: celsius(dms.tempMinAmbient, dms.tempMaxAmbient),
  };
}

/** A blank sign may leave its current buffer in any state. */
function doubtAbout(source: Uint8Array | undefined, status: string | null): string | undefined {
  if (isInvalidSource(source)) return 'invalidSource';
  const showing = source?.length && !isBlankSource(source);
  return showing && status !== null && status !== 'valid' ? 'invalidStatus' : undefined;
}

/** The status as readings with units. The errors are joined by commas. */
export function signMeasurements(values: PolledValues): Measurements {
  return measurementsOf(signStatusOf(values));
}

export function measurementsOf(status: SignStatus): Measurements {
  const flat = { ...status, errors: status.errors?.join(', ') ?? null };
  return Object.fromEntries(
    Object.entries(flat).map(([name, value]) => [name, UNITS[name] ? { value, unit: UNITS[name] } : { value }]),
  );
}

function given<T, U>(value: T | null | undefined, convert: (value: T) => U): U | null {
  return value === null || value === undefined ? null : convert(value);
}
