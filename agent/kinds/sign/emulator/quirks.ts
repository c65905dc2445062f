import { decodeMessageId, encodeMessageId, signCrc } from '../../../../codec/multi/codes.ts';
import type { ErrorName, Varbind } from '../../../../codec/ntcip/snmp/message.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject, Oid } from '../../../../mibs/model.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import type { Device } from '../../../device/device.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks, QuirkScene } from '../../entry.ts';

const SWITCHES = {
  /** A sign obeys modifyReq but answers genErr. */
  genErrOnModifyRequest: 'switch',
  /** A sign's dmsValidateMessageError names no cause. */
  unexplainedValidationError: 'switch',
  /** A sign reports and expects the Modbus CRC of a message. */
  modbusCrc: 'switch',
  /** A sign activates a message whatever CRC it is given. */
  ignoresCrc: 'switch',
  /** A sign has no blank memory type, as in the first edition. */
  noBlankMemory: 'switch',
  /** A blank sign gives memory type 0 as its source, and has no current message. */
  undefinedBlankSource: 'switch',
  /** A sign gives a memory type that does not exist as its source. */
  invalidSource: 'switch',
  /** A sign shows a message for ever, whatever duration its activation has. */
  ignoresDuration: 'switch',
  /** A sign gives this number as dmsControlMode, and answers genErr to any set of a sign's objects. */
  stuckInControlMode: 'count',
  /** A sign is under local control, and answers that it has carried out sets which it ignores. */
  ignoresSetsInLocalMode: 'switch',
  /** A sign answers noSuchName to an activation, as Ledstar's do to a community that may only read. */
  noSuchNameOnActivation: 'switch',
  /** A sign says that it is a line matrix, and gives a character height of 0. */
  linesWithoutHeight: 'switch',
  /** A sign swaps its lowest and highest temperatures. Where they are equal, the lowest is made 2 °C less. */
  swapsTemperatures: 'switch',
} as const;

export type SignQuirks = FaultsIn<typeof SWITCHES>;

export const hooks: QuirkHooks<SignQuirks> = {
  switches: SWITCHES,
  adapt(varbind, device, quirks) {
    const id = quirks.modbusCrc && swapCrc(varbind.oid, varbind.value, device);
    return id ? { ...varbind, value: id } : adaptCrc(adaptTerms(varbind, quirks), device, quirks);
  },
  read,
  write,
  misreport,
  deniesSuccess: (varbind, quirks) => quirks.genErrOnModifyRequest === true && isModifyRequest(varbind),
};

// A MessageActivationCode: duration (2), priority, memory type, number (2), CRC (2), source address (4).
const [MEMORY_AT, NUMBER_AT, CRC_AT, CODE_LENGTH] = [3, 4, 6, 12];
const { blank } = dms.dmsMessageMemoryType.syntax.labels;

const { validateReq } = dms.dmsMessageStatus.syntax.labels;

const NO_MEMORY = 0xff;
const SIGN_NODE = '1.3.6.1.4.1.1206.4.2.3';
/** Its objects of five octets are the MessageIDCodes of the fallback messages. */
const CONTROL_NODE = `${SIGN_NODE}.6`;
const ID_LENGTH = 5;
const THERMOMETERS = [
  [dms.tempMinCtrlCabinet, dms.tempMaxCtrlCabinet],
  [dms.tempMinSignHousing, dms.tempMaxSignHousing],
  [dms.tempMinAmbient, dms.tempMaxAmbient],
];

function read(oid: Oid, { device, quirks }: QuirkScene<SignQuirks>): number | Uint8Array | null | undefined {
  const is = (object: MibObject): boolean => oid === `${object.oid}.0`;
  const actual = (object: MibObject): unknown => device.registry.get(device, `${object.oid}.0`);
  if (quirks.stuckInControlMode && is(dms.dmsControlMode)) return quirks.stuckInControlMode;
  if (quirks.ignoresSetsInLocalMode && is(dms.dmsControlMode)) return dms.dmsControlMode.syntax.labels.local;
  if (quirks.linesWithoutHeight && is(dms.dmsSignType)) return dms.dmsSignType.syntax.labels.vmsLine;
  if (quirks.linesWithoutHeight && is(dms.vmsCharacterHeightPixels)) return 0;
  const pair = quirks.swapsTemperatures && THERMOMETERS.find((each) => each.some(is));
  if (pair) {
    const [min, max] = pair.map(actual) as (number | undefined)[];
    return is(pair[0]) ? max : min !== undefined && min === max ? Math.max(min - 2, -128) : min;
  }
  if (quirks.invalidSource && is(dms.dmsMsgTableSource)) return new Uint8Array(ID_LENGTH).fill(0xff);
  const source = quirks.undefinedBlankSource && actual(dms.dmsMsgTableSource);
  if (!(source instanceof Uint8Array) || source[0] !== blank)
    return quirks.modbusCrc ? swapCrc(oid, device.registry.get(device, oid), device) : undefined;
  if (is(dms.dmsMsgTableSource)) return new Uint8Array(source.length);
  return oid === `${dms.dmsMessageMultiString.oid}.5.1` ? null : undefined;
}

function write({ oid, value }: Varbind, scene: QuirkScene<SignQuirks>): ErrorName | undefined {
  const { quirks } = scene;
  const namesBlank = value instanceof Uint8Array && value.length === ID_LENGTH && value[0] === blank;
  if (quirks.noBlankMemory && namesBlank && isUnder(oid, CONTROL_NODE)) return 'badValue';
  if (quirks.noSuchNameOnActivation && isUnder(oid, dms.dmsActivateMessage.oid)) return 'noSuchName';
  if (!isUnder(oid, SIGN_NODE)) return undefined;
  if (quirks.ignoresSetsInLocalMode) return 'noError';
  if (quirks.stuckInControlMode) return 'genErr';
  if (quirks.modbusCrc && isUnder(oid, dms.dmsMessageStatus.oid) && value === validateReq)
    adaptFallbacks(oid.slice(dms.dmsMessageStatus.oid.length + 1), scene);
  return undefined;
}

/** A fallback may be set before its message is stored, and only then can its CRC be put in the standard's terms. */
function adaptFallbacks(row: string, scene: QuirkScene<SignQuirks>): void {
  const { device } = scene;
  for (const { object } of device.registry.entries) {
    const oid = `${object.oid}.0`;
    const code = object.access === 'read-write' && isUnder(oid, CONTROL_NODE) && device.registry.get(device, oid);
    if (!(code instanceof Uint8Array) || code.length !== ID_LENGTH) continue;
    const id = decodeMessageId(code);
    if (`${id.memoryType}.${id.number}` === row && id.crc === modbusCrcOf(device, row))
      scene.set(oid, encodeMessageId({ ...id, crc: signCrc(checkedOctets(device, row)) }));
  }
}

function adaptTerms(varbind: Varbind, { noBlankMemory, ignoresDuration }: SignQuirks): Varbind {
  const { oid, value } = varbind;
  if (oid !== `${dms.dmsActivateMessage.oid}.0` || !(value instanceof Uint8Array)) return varbind;
  const code = new Uint8Array(value);
  if (noBlankMemory && code[MEMORY_AT] === blank) code[MEMORY_AT] = NO_MEMORY;
  return { ...varbind, value: ignoresDuration ? code.fill(0xff, 0, 2) : code };
}

/** Gives an activation the CRC that the standard sign underneath will judge as the quirky one would. */
function adaptCrc(varbind: Varbind, device: Device, { modbusCrc, ignoresCrc }: SignQuirks): Varbind {
  const { oid, value } = varbind;
  if (!(modbusCrc || ignoresCrc) || oid !== `${dms.dmsActivateMessage.oid}.0`) return varbind;
  if (!(value instanceof Uint8Array) || value.length !== CODE_LENGTH) return varbind;
  const code = new Uint8Array(value);
  const fields = new DataView(code.buffer);
  const row = `${code[MEMORY_AT]}.${fields.getUint16(NUMBER_AT)}`;
  const standard = device.registry.get(device, `${dms.dmsMessageCRC.oid}.${row}`);
  if (typeof standard !== 'number') return varbind;
  const accepted = ignoresCrc || fields.getUint16(CRC_AT) === modbusCrcOf(device, row);
  fields.setUint16(CRC_AT, accepted ? standard : ~standard);
  return { ...varbind, value: code };
}

/** In a MessageIDCode, puts the Modbus CRC for the standard one, and the other way about. */
function swapCrc(oid: Oid, code: unknown, device: Device): Uint8Array | undefined {
  if (!isUnder(oid, CONTROL_NODE) || !(code instanceof Uint8Array) || code.length !== ID_LENGTH) return undefined;
  const id = decodeMessageId(code);
  const row = `${id.memoryType}.${id.number}`;
  const crcs = [Number(device.registry.get(device, `${dms.dmsMessageCRC.oid}.${row}`)), modbusCrcOf(device, row)];
  const other = crcs[1 - crcs.indexOf(id.crc)];
  return Number.isInteger(other) ? encodeMessageId({ ...id, crc: other }) : undefined;
}

function misreport(varbind: Varbind, device: Device, quirks: SignQuirks): Varbind {
  const { oid, value } = varbind;
  if (typeof value !== 'number') return varbind;
  if (quirks.modbusCrc && isUnder(oid, dms.dmsMessageCRC.oid)) {
    return { ...varbind, value: modbusCrcOf(device, oid.slice(dms.dmsMessageCRC.oid.length + 1)) };
  }
  if (quirks.unexplainedValidationError && isUnder(oid, dms.dmsValidateMessageError.oid)) {
    return { ...varbind, value: dms.dmsValidateMessageError.syntax.labels.none };
  }
  return varbind;
}

function isModifyRequest({ oid, value }: Varbind): boolean {
  return isUnder(oid, dms.dmsMessageStatus.oid) && value === dms.dmsMessageStatus.syntax.labels.modifyReq;
}

function checkedOctets(device: Device, row: string): Uint8Array {
  const columns = [dms.dmsMessageMultiString, dms.dmsMessageBeacon, dms.dmsMessagePixelService];
  const values = columns.map(({ oid }) => device.registry.get(device, `${oid}.${row}`) ?? 0);
  return Uint8Array.from(values.flatMap((value) => (value instanceof Uint8Array ? [...value] : Number(value))));
}

function modbusCrcOf(device: Device, row: string): number {
  if (row.startsWith(`${blank}.`)) return 0;
  let crc = 0xffff;
  for (const octet of checkedOctets(device, row)) {
    crc ^= octet;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  }
  return crc;
}
