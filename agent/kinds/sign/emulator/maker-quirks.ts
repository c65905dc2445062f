import type { ErrorName, Varbind } from '../../../../codec/ntcip/snmp/message.ts';
import { toOctets } from '../../../../codec/text/octets.ts';
import { moduleMake, moduleVersion } from '../../../../mibs/generated/ntcip1201.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject, Oid } from '../../../../mibs/model.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks, QuirkScene } from '../../entry.ts';

// What marks out one maker's signs. Their own objects answer gets and sets, and a walk passes over them.

const SWITCHES = {
  /** The module table names Ledstar. The sign has that maker's settings, and shows nothing past its bad pixel limit. */
  madeByLedstar: 'switch',
  /** The module table names Skyline, and the sign has that maker's status of supplies and sensors. */
  madeBySkyline: 'switch',
  /** The module table names this maker. */
  madeByAddco: 'switch',
  madeByAmericanSignal: 'switch',
  /** A sign fails each activation with the cause `other`, and gives these bits in Ledstar's own object. */
  ledstarActivationError: 'count',
  /** A sign gives the version of Ledstar's firmware 2.6, and refuses every set while dmsTimeCommLoss is not 0. */
  locksOnCommLossTime: 'switch',
  /** A sign gives the version of Addco's firmware 3.4.21, and finds no message valid while defaultFont is above 2. */
  locksOnDefaultFont: 'switch',
} as const;

type MakerQuirks = FaultsIn<typeof SWITCHES>;
type Scene = QuirkScene<MakerQuirks>;

const MAKES = [
  ['madeByLedstar', 'LEDSTAR Inc.'],
  ['madeBySkyline', 'Skyline Products'],
  ['madeByAddco', 'ADDCO'],
  ['madeByAmericanSignal', 'American Signal'],
] as const;

const LEDSTAR = '1.3.6.1.4.1.1206.3.16.1';
const ACTIVATION_ERROR = `${LEDSTAR}.2.12.0`;
const BAD_PIXEL_LIMIT = `${LEDSTAR}.1.3.0`;
const PAST_PIXEL_LIMIT = 1 << 1;
/** The temperature cut-off, the limit, the base of the drive current, and the bounds on a sound pixel's current. */
const LEDSTAR_SETTINGS = new Map([
  [`${LEDSTAR}.1.1.0`, 60],
  [BAD_PIXEL_LIMIT, 500],
  [`${LEDSTAR}.1.6.0`, 20],
  [`${LEDSTAR}.1.7.0`, 5],
  [`${LEDSTAR}.1.8.0`, 40],
]);

const SKYLINE = '1.3.6.1.4.1.1206.3.18.2.3';
const CRITICAL_TEMPERATURE = `${SKYLINE}.1.11.0`;
const SUPPLIES = `${SKYLINE}.9.2.0`;
const FAILED_SENSORS = `${SKYLINE}.9.17.0`;
const [SUPPLY_LOW, SUPPLY_OK] = [1, 3];

const MESSAGE = dms.dmsMessageStatus.syntax.labels;

export const hooks: QuirkHooks<MakerQuirks> = { switches: SWITCHES, read, write };

function valueOf({ device }: Scene, object: MibObject, index = 0): unknown {
  return device.registry.get(device, `${object.oid}.${index}`);
}

function read(oid: Oid, scene: Scene): number | Uint8Array | undefined {
  const { device, quirks } = scene;
  if (oid === `${moduleMake.oid}.1`) {
    const make = MAKES.find(([quirk]) => quirks[quirk]);
    return make && toOctets(make[1]);
  }
  if (oid === `${moduleVersion.oid}.1`) {
    if (quirks.locksOnCommLossTime) return toOctets('VMS-MN2A-27x105 V2.6 Apr 20,2011');
    return quirks.locksOnDefaultFont ? toOctets('3.4.21') : undefined;
  }
  if (oid === ACTIVATION_ERROR) return activationError(scene) || (quirks.madeByLedstar ? 0 : undefined);
  if (oid === `${dms.dmsActivateMsgError.oid}.0` && activationError(scene))
    return dms.dmsActivateMsgError.syntax.labels.other;
  if (isUnder(oid, LEDSTAR)) return ledstarSetting(oid, scene);
  if (quirks.madeBySkyline && isUnder(oid, SKYLINE)) return readSkyline(oid, scene);
  if (!hasBadDefaultFont(scene) || !isUnder(oid, dms.dmsMessageStatus.oid)) return undefined;
  return scene.memory.has(`invalid ${oid}`) && device.registry.get(device, oid) === MESSAGE.modifying
    ? MESSAGE.error
    : undefined;
}

function write({ oid, value }: Varbind, scene: Scene): ErrorName | undefined {
  const { quirks, memory } = scene;
  if (quirks.locksOnCommLossTime && valueOf(scene, dms.dmsTimeCommLoss)) return 'genErr';
  if (isUnder(oid, dms.dmsActivateMessage.oid) && activationError(scene)) return 'genErr';
  if (ledstarSetting(oid, scene) !== undefined) {
    if (typeof value !== 'number') return 'badValue';
    memory.set(oid, value);
    return 'noError';
  }
  if (!hasBadDefaultFont(scene) || !isUnder(oid, dms.dmsMessageStatus.oid)) return undefined;
  memory.delete(`invalid ${oid}`);
  if (value !== MESSAGE.validateReq) return undefined;
  memory.set(`invalid ${oid}`, 1);
  return 'noError';
}

function ledstarSetting(oid: Oid, { quirks, memory }: Scene): number | undefined {
  return quirks.madeByLedstar && LEDSTAR_SETTINGS.has(oid) ? (memory.get(oid) ?? LEDSTAR_SETTINGS.get(oid)) : undefined;
}

/** A bad pixel limit of 0 is no limit. */
function activationError(scene: Scene): number {
  const limit = ledstarSetting(BAD_PIXEL_LIMIT, scene);
  const isPast = limit && Number(valueOf(scene, dms.pixelFailureTableNumRows)) >= limit;
  return (scene.quirks.ledstarActivationError ?? 0) | (isPast ? PAST_PIXEL_LIMIT : 0);
}

function readSkyline(oid: Oid, scene: Scene): number | Uint8Array | undefined {
  if (oid === CRITICAL_TEMPERATURE)
    return valueOf(scene, dms.dmsTempSensorHighestCriticalTempThreshold) as number | undefined;
  if (oid === FAILED_SENSORS) return valueOf(scene, dms.dmsTempSensorStatusMap) as Uint8Array | undefined;
  if (oid !== SUPPLIES) return undefined;
  return Uint8Array.from({ length: Number(valueOf(scene, dms.dmsPowerNumRows)) }, (_, i) =>
    valueOf(scene, dms.dmsPowerStatus, i + 1) === dms.dmsPowerStatus.syntax.labels.noError ? SUPPLY_OK : SUPPLY_LOW,
  );
}

function hasBadDefaultFont(scene: Scene): boolean {
  return scene.quirks.locksOnDefaultFont === true && Number(valueOf(scene, dms.defaultFont)) > 2;
}
