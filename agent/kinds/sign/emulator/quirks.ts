import type { Varbind } from '../../../../codec/ntcip/snmp/message.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import type { Device } from '../../../device/device.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks } from '../../entry.ts';

const SWITCHES = {
  /** A sign obeys modifyReq but answers genErr. */
  genErrOnModifyRequest: 'switch',
  /** A sign's dmsValidateMessageError names no cause. */
  unexplainedValidationError: 'switch',
  /** A sign reports and expects the Modbus CRC of a message. */
  modbusCrc: 'switch',
  /** A sign activates a message whatever CRC it is given. */
  ignoresCrc: 'switch',
} as const;

export type SignQuirks = FaultsIn<typeof SWITCHES>;

export const hooks: QuirkHooks<SignQuirks> = {
  switches: SWITCHES,
  adapt: adaptActivation,
  misreport,
  deniesSuccess: (varbind, quirks) => quirks.genErrOnModifyRequest === true && isModifyRequest(varbind),
};

// A MessageActivationCode: duration (2), priority, memory type, number (2), CRC (2), source address (4).
const [MEMORY_AT, NUMBER_AT, CRC_AT, CODE_LENGTH] = [3, 4, 6, 12];
const { blank } = dms.dmsMessageMemoryType.syntax.labels;

/** Gives an activation the CRC that the standard sign underneath will judge as the quirky one would. */
function adaptActivation(varbind: Varbind, device: Device, { modbusCrc, ignoresCrc }: SignQuirks): Varbind {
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

function modbusCrcOf(device: Device, row: string): number {
  if (row.startsWith(`${blank}.`)) return 0;
  const columns = [dms.dmsMessageMultiString, dms.dmsMessageBeacon, dms.dmsMessagePixelService];
  let crc = 0xffff;
  for (const { oid } of columns) {
    const value = device.registry.get(device, `${oid}.${row}`) ?? 0;
    for (const octet of value instanceof Uint8Array ? value : [Number(value)]) {
      crc ^= octet;
      for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
    }
  }
  return crc;
}
