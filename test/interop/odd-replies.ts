import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { encodeOid } from '../../codec/ntcip/arcs.ts';
import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';
import type { PlainPdu } from '../../codec/ntcip/snmp/message.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';

/** How a message departs from a plain one. All octets are in hexadecimal. */
export interface Oddity {
  /** The first value. The others are 7. */
  value?: string;
  version?: string;
  community?: string;
  id?(id: number): string;
  status?: string;
  /** Octets of each long-form length. */
  lengthOctets?: number;
  /** What is added to the true length of the first binding, the list, the PDU or the message. */
  wrong?: Partial<Record<Layer, number>>;
  /** What follows their contents, inside their lengths. */
  stray?: Partial<Record<Layer, string>>;
  after?: string;
  from?: 'port' | 'address';
}
type Layer = 'binding' | 'list' | 'pdu' | 'message';

export const hex = (number: number, octets: number) => (number >>> 0).toString(16).padStart(2 * octets, '0');

/** A response, or with `trapHead` in place of the three numbers, an SNMPv1 trap. */
export function oddMessage(odd: Oddity, id: number, oids: readonly string[], trapHead?: string) {
  const tlv = (tag: string, contents: string, layer?: Layer) => {
    const all = contents.replaceAll(' ', '') + (odd.stray?.[layer] ?? '');
    const length = all.length / 2 + (odd.wrong?.[layer] ?? 0);
    const octets = odd.lengthOctets ?? (length < 128 ? 0 : 2);
    return tag + (octets ? hex(128 + octets, 1) : '') + hex(length, octets || 1) + all;
  };
  const bindings = oids.map((oid, i) => {
    const value = (i === 0 && odd.value) || tlv('02', '07');
    return tlv('30', tlv('06', toHex(encodeOid(oid))) + value, i === 0 ? 'binding' : undefined);
  });
  const head = trapHead ?? `${odd.id?.(id) ?? tlv('02', hex(id, 4))}${odd.status ?? '020100'}020100`;
  const pdu = tlv(trapHead ? 'A4' : 'A2', head + tlv('30', bindings.join(''), 'list'), 'pdu');
  const contents = (odd.version ?? '020100') + (odd.community ?? tlv('04', '7075626C6963')) + pdu;
  return fromHex(tlv('30', contents, 'message') + (odd.after ?? ''));
}

/** Answers every SNMP request, as `device.odd` says at the time. */
export async function oddDevice() {
  const codec = new SnmpCodec();
  const hosts = ['127.0.0.1', '127.0.0.1', process.platform === 'linux' ? '127.0.0.2' : '127.0.0.1'];
  const sockets = hosts.map((host) => createSocket('udp4').bind(0, host));
  await Promise.all(sockets.map((socket) => once(socket, 'listening')));
  const device = {
    odd: {} as Oddity,
    address: `127.0.0.1:${sockets[0].address().port}`,
    close: () => sockets.forEach((socket) => socket.close()),
  };
  sockets[0].on('message', (request, { port, address }) => {
    if (request[0] !== 0x30) return;
    const { requestId, varbinds } = codec.decode(request).pdu as PlainPdu;
    const reply = oddMessage(
      device.odd,
      requestId,
      varbinds.map(({ oid }) => oid),
    );
    sockets[[undefined, 'port', 'address'].indexOf(device.odd.from)].send(reply, port, address);
  });
  return device;
}
