import { viewOf } from './file.ts';

/** The LINKTYPE_ numbers of tcpdump.org. */
export const LINK = { null: 0, ethernet: 1, raw: 101, loop: 108, cooked: 113, ipv4: 228, ipv6: 229, cooked2: 276 };

/** Where the EtherType stands and where the header ends. */
const TYPED_LINKS = new Map([
  [LINK.ethernet, [12, 14]],
  [LINK.cooked, [14, 16]],
  [LINK.cooked2, [0, 20]],
]);
/** Links that carry only IP, with the length of their header. 12 and 14 are what some systems write for raw IP. */
const IP_LINKS = new Map([
  [LINK.null, 4],
  [LINK.loop, 4],
  ...[LINK.raw, LINK.ipv4, LINK.ipv6, 12, 14].map((type) => [type, 0] as const),
]);
const IP_TYPES = [0x0800, 0x86dd];
const MPLS_TYPES = [0x8847, 0x8848];
const PPPOE_TYPE = 0x8864;
const PPPOE_HEADER = 8;
const VLAN_TYPES = [0x8100, 0x88a8, 0x9100];

const IPV4_HEADER = 20;
const IPV6_HEADER = 40;
const NEXT = { hopByHop: 0, routing: 43, fragment: 44, authentication: 51, destination: 60 };

export interface IpPacket {
  readonly source: string;
  readonly destination: string;
  readonly protocol: number;
  readonly payload: Uint8Array;
  /** The octets of the payload that the capture did not keep. */
  readonly missing: number;
  readonly fragment?: { readonly id: number; readonly offset: number; readonly more: boolean };
}

export function isKnownLink(linkType: number): boolean {
  return TYPED_LINKS.has(linkType) || IP_LINKS.has(linkType);
}

/** Undefined for a frame that holds no IP packet. Checksums are ignored: a sender's capture is taken before they are set. */
export function readIp(linkType: number, frame: Uint8Array): IpPacket | undefined {
  const start = IP_LINKS.get(linkType) ?? ipStart(linkType, frame);
  if (start === undefined) return undefined;
  const octets = frame.subarray(start);
  if (octets[0] >> 4 === 4 && octets.length >= IPV4_HEADER) return readIpv4(octets);
  return octets[0] >> 4 === 6 && octets.length >= IPV6_HEADER ? readIpv6(octets) : undefined;
}

function ipStart(linkType: number, frame: Uint8Array): number | undefined {
  const view = viewOf(frame);
  let [typeAt, start] = TYPED_LINKS.get(linkType) ?? [0, Infinity];
  for (; start <= frame.length; typeAt = start + 2, start += 4) {
    const type = view.getUint16(typeAt);
    if (type === PPPOE_TYPE) return start + PPPOE_HEADER;
    if (MPLS_TYPES.includes(type)) return pastLabels(frame, start);
    if (!VLAN_TYPES.includes(type)) return IP_TYPES.includes(type) ? start : undefined;
  }
  return undefined;
}

/** RFC 3032 2.1 */
function pastLabels(frame: Uint8Array, start: number): number | undefined {
  for (let at = start; at + 4 <= frame.length; at += 4) if (frame[at + 2] & 1) return at + 4;
  return undefined;
}

/** RFC 791 3.1 */
function readIpv4(octets: Uint8Array): IpPacket | undefined {
  const view = viewOf(octets);
  const header = 4 * (octets[0] & 0x0f);
  // With segmentation offload, a sender's capture has 0 here.
  const length = view.getUint16(2) || octets.length;
  if (header < IPV4_HEADER || length < header) return undefined;
  const flags = view.getUint16(6);
  const fragment = { id: view.getUint16(4), offset: 8 * (flags & 0x1fff), more: (flags & 0x2000) !== 0 };
  return {
    source: octets.subarray(12, 16).join('.'),
    destination: octets.subarray(16, 20).join('.'),
    protocol: octets[9],
    payload: octets.subarray(header, length),
    missing: Math.max(0, length - octets.length),
    fragment: flags & 0x3fff ? fragment : undefined,
  };
}

/** RFC 8200 3 */
function readIpv6(octets: Uint8Array): IpPacket | undefined {
  const length = IPV6_HEADER + (viewOf(octets).getUint16(4) || octets.length - IPV6_HEADER);
  return pastExtensions({
    source: formatIpv6(octets.subarray(8, 24)),
    destination: formatIpv6(octets.subarray(24, 40)),
    protocol: octets[6],
    payload: octets.subarray(IPV6_HEADER, length),
    missing: Math.max(0, length - octets.length),
  });
}

/** RFC 8200 4. What follows a fragment header can be read only once the fragments are joined. */
export function pastExtensions(packet: IpPacket): IpPacket | undefined {
  let { protocol, payload } = packet;
  while (Object.values(NEXT).includes(protocol)) {
    if (payload.length < 8) return undefined;
    if (protocol === NEXT.fragment) {
      const view = viewOf(payload);
      const fragment = { id: view.getUint32(4), offset: view.getUint16(2) & 0xfff8, more: (payload[3] & 1) !== 0 };
      return { ...packet, protocol: payload[0], payload: payload.subarray(8), fragment };
    }
    const length = protocol === NEXT.authentication ? 4 * (payload[1] + 2) : 8 * (payload[1] + 1);
    [protocol, payload] = [payload[0], payload.subarray(length)];
  }
  return { ...packet, protocol, payload };
}

/** A URL writes its host as RFC 5952 asks. */
function formatIpv6(octets: Uint8Array): string {
  const view = viewOf(octets);
  const groups = Array.from({ length: 8 }, (_, i) => view.getUint16(2 * i).toString(16));
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}
