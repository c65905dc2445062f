import { Reader } from '../../codec/asn1/reader.ts';
import { codeOf } from '../../codec/errors.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmpHead } from '../../codec/ntcip/sfmp.ts';
import { stmpTypeOf } from '../../codec/ntcip/stmp.ts';
import { valueCoderOf } from '../../mibs/encoding/oer.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Device } from '../device/device.ts';
import { isValid, membersOf } from './dynamic-objects.ts';

/**
 * The length of the STMP or SFMP message that starts a stream, or undefined while too little of it has come. Where
 * the MIB cannot tell, it is taken to be all that has come, and gets the error that such a datagram would.
 */
export function measureMessage(device: Device, pending: Uint8Array): number | undefined {
  try {
    return protocolOf(pending) === 'stmp' ? measureStmp(device, pending) : measureSfmp(device, pending);
  } catch (error) {
    return codeOf(error)?.startsWith('truncated') ? undefined : pending.length;
  }
}

function measureStmp(device: Device, pending: Uint8Array): number {
  const type = stmpTypeOf(pending[0]);
  const object = pending[0] & 0x0f;
  if (type === 'get' || type === 'get-next') return 1;
  if ((type !== 'set' && type !== 'set-no-reply') || !isValid(device.values, object)) return pending.length;
  return endOfValues(device, membersOf(device.values, object), pending, 1);
}

function measureSfmp(device: Device, pending: Uint8Array): number {
  const { message, hasData, length } = decodeSfmpHead(pending);
  if (!hasData) return length;
  return message.oid === undefined ? pending.length : endOfValues(device, [message.oid], pending, length);
}

function endOfValues(device: Device, oids: readonly Oid[], pending: Uint8Array, start: number): number {
  const reader = new Reader(pending, start);
  for (const oid of oids) {
    const instance = device.registry.resolve(oid);
    if (!instance) return pending.length;
    valueCoderOf(instance.entry.object.syntax).read(reader);
  }
  return reader.position;
}
