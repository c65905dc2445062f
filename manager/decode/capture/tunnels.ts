import { viewOf } from './file.ts';
import { type IpPacket, LINK } from './ip.ts';

const PROTOCOL = { ipv4: 4, udp: 17, ipv6: 41, gre: 47 };
const GRE_TYPE = { ipv4: 0x0800, ipv6: 0x86dd, ethernet: 0x6558, erspan: 0x88be, erspan3: 0x22eb };
/** Checksum, key and sequence number, each of which adds four octets (RFC 2890 2). */
const GRE_OPTIONS = [0x80, 0x20, 0x10];
const GRE_SEQUENCED = 0x10;
const PORT = { vxlan: 4789, tzsp: 37008 };
const UDP_HEADER = 8;
const VXLAN_HEADER = 8;

export interface InnerFrame {
  readonly linkType: number;
  readonly octets: Uint8Array;
}

/** The frame inside a packet of a tunnel, or of a switch that mirrors a port to another host. */
export function unwrap({ protocol, payload }: IpPacket): InnerFrame | undefined {
  if (protocol === PROTOCOL.ipv4 || protocol === PROTOCOL.ipv6) return { linkType: LINK.raw, octets: payload };
  if (payload.length < UDP_HEADER) return undefined;
  if (protocol === PROTOCOL.gre) return fromGre(payload);
  if (protocol !== PROTOCOL.udp) return undefined;
  const port = viewOf(payload).getUint16(2);
  const data = payload.subarray(UDP_HEADER);
  // A manager may happen to send from either port, but no NTCIP message begins as these do.
  if (port === PORT.vxlan && data[0] === 0x08) return ethernet(data, VXLAN_HEADER);
  return port === PORT.tzsp && data[0] === 1 && data[3] === 1 ? fromTzsp(data) : undefined;
}

/** RFC 2784 2, and draft-foschiano-erspan-03 4 */
function fromGre(packet: Uint8Array): InnerFrame | undefined {
  const flags = packet[0];
  const inner = packet.subarray(4 + 4 * GRE_OPTIONS.filter((bit) => flags & bit).length);
  switch (viewOf(packet).getUint16(2)) {
    case GRE_TYPE.ipv4:
    case GRE_TYPE.ipv6:
      return { linkType: LINK.raw, octets: inner };
    case GRE_TYPE.ethernet:
      return ethernet(inner, 0);
    case GRE_TYPE.erspan:
      // Type I has neither a sequence number nor a header.
      return ethernet(inner, flags & GRE_SEQUENCED ? 8 : 0);
    case GRE_TYPE.erspan3: {
      const isIp = ((inner[10] >> 2) & 0x1f) === 2;
      return { linkType: isIp ? LINK.raw : LINK.ethernet, octets: inner.subarray(inner[11] & 1 ? 20 : 12) };
    }
    default:
      return undefined;
  }
}

/** As MikroTik's routers stream it: four octets, then tagged fields up to the tag 1. The tag 0 is padding. */
function fromTzsp(data: Uint8Array): InnerFrame {
  let at = 4;
  while (at + 1 < data.length && data[at] !== 1) at += data[at] === 0 ? 1 : 2 + data[at + 1];
  return ethernet(data, at + 1);
}

function ethernet(octets: Uint8Array, start: number): InnerFrame {
  return { linkType: LINK.ethernet, octets: octets.subarray(start) };
}
