import * as z from 'zod';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmp } from '../../codec/ntcip/sfmp.ts';
import { SnmpCodec, snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import type { SnmpValue } from '../../codec/ntcip/snmp/message.ts';
import { decodeStmp } from '../../codec/ntcip/stmp.ts';
import { toHex } from '../../codec/text/hex.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import type { Device } from '../device/device.ts';
import { isSecret } from '../security/nodes.ts';

/** A message that reached a device. It is decoded only if someone asks. */
export interface Received {
  readonly ms: number;
  readonly source: string | undefined;
  readonly message: Uint8Array;
}

export const shownValue = z.object({
  value: z.union([z.number(), z.string()]).describe('A number, an OID, or octets read as text'),
  hex: z.string().optional().describe('The octets, if it is a string'),
});

export const shownRequest = z.object({
  number: z.int(),
  ms: z.number().describe('On the clock of /clock'),
  source: z.string().optional(),
  length: z.int(),
  protocol: z.enum(['snmpV1', 'snmpV2c', 'snmpV3', 'stmp', 'sfmp', 'malformed']),
  type: z.string().optional().describe('Such as get, get-next or set. SNMPv3 requests are not opened'),
  dynamicObject: z.int().optional(),
  data: z.string().optional().describe('The OER of an STMP or SFMP set, in hexadecimal'),
  objects: z.array(z.object({ oid: z.string(), name: z.string().optional(), ...shownValue.partial().shape })),
});

type Shown = z.infer<typeof shownRequest>;

const codec = new SnmpCodec();

export function showValue(value: NonNullable<SnmpValue>): z.infer<typeof shownValue> {
  if (value instanceof Uint8Array) return { value: fromOctets(value), hex: toHex(value) };
  return { value: typeof value === 'bigint' ? value.toString() : value };
}

/** It shows no community name, and no value from the security node. */
export function showRequest(number: number, { ms, source, message }: Received, device: Device): Shown {
  const head = { number, ms, source, length: message.length };
  try {
    return { ...head, ...contentOf(message, device) };
  } catch {
    return { ...head, protocol: 'malformed', objects: [] };
  }
}

function contentOf(message: Uint8Array, device: Device): Omit<Shown, 'number' | 'ms' | 'length'> {
  const protocol = protocolOf(message);
  if (protocol === 'stmp') {
    const request = decodeStmp(message);
    const data = 'data' in request ? toHex(request.data) : undefined;
    return { protocol, type: request.type, dynamicObject: request.object, data, objects: [] };
  }
  if (protocol === 'sfmp') {
    const { type, oid, data } = decodeSfmp(message);
    if (oid === undefined) return { protocol, type, objects: [] };
    return {
      protocol,
      type,
      data: data && mayShow(oid, device) ? toHex(data) : undefined,
      objects: [named(oid, device)],
    };
  }
  if (snmpVersionOf(message) === 'v3') return { protocol: 'snmpV3', objects: [] };
  const { version, pdu } = codec.decode(message);
  const objects = pdu.varbinds.map(({ oid, value }) => ({
    ...named(oid, device),
    ...(value === null || !mayShow(oid, device) ? {} : showValue(value)),
  }));
  return { protocol: version === 'v1' ? 'snmpV1' : 'snmpV2c', type: pdu.type, objects };
}

/** A mistyped OID may have been meant for a community name. */
function mayShow(oid: string, { registry }: Device): boolean {
  return !isSecret(oid) && registry.resolve(oid) !== undefined;
}

function named(oid: string, { registry }: Device): { oid: string; name?: string } {
  const instance = registry.resolve(oid);
  if (!instance) return { oid };
  return { oid, name: `${instance.entry.object.name}.${instance.index.join('.') || 0}` };
}
