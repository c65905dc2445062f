import { fromHex } from '../../../codec/text/hex.ts';

// Packets and capture files made by hand, for what loopback never shows. The tests have tshark read them too.

type Bytes = Uint8Array | number[];

const join = (...parts: Bytes[]) => Uint8Array.from(Buffer.concat(parts.map((part) => Uint8Array.from(part))));
const u16 = (value: number) => [(value >> 8) & 0xff, value & 0xff];
const u32 = (value: number) => [...u16(value >>> 16), ...u16(value)];

export interface Route {
  /** From the device to the manager. */
  back?: boolean;
  port?: number;
  /** The last octet of the device's address. */
  host?: number;
}

interface Transport extends Route {
  protocol: number;
  octets: Uint8Array;
}

const ordered = <T>(pair: T[], { back }: Route) => (back ? pair.toReversed() : pair);
const ports = (route: Route) => ordered([50000, route.port ?? 161], route).flatMap(u16);

export const udp = (payload: Uint8Array, route: Route = {}): Transport => ({
  ...route,
  protocol: 17,
  octets: join(ports(route), u16(payload.length + 8), [0, 0], payload),
});

export const tcp = (
  payload: Bytes,
  sequence: number,
  { flags = 0x08, ack = 0, ...route }: Route & { flags?: number; ack?: number } = {},
): Transport => ({
  ...route,
  protocol: 6,
  octets: join(ports(route), u32(sequence), u32(ack), [0x50, flags], u16(8192), u32(0), payload),
});

function fragments(octets: Uint8Array, size: number) {
  return Array.from({ length: Math.ceil(octets.length / size) }, (_, i) => ({
    offset: i * size,
    more: (i + 1) * size < octets.length,
    piece: octets.subarray(i * size, (i + 1) * size),
  }));
}

/** One packet, or fragments of `size` octets. */
export function ipv4({ protocol, octets, ...route }: Transport, size = 1 << 20) {
  const addresses = ordered([1, route.host ?? 2], route).flatMap((last) => [127, 0, 0, last]);
  return fragments(octets, size).map(({ offset, more, piece }) =>
    join(
      [0x45, 0],
      u16(20 + piece.length),
      u16(7),
      u16((more ? 0x2000 : 0) | (offset / 8)),
      [64, protocol, 0, 0],
      addresses,
      piece,
    ),
  );
}

/** With a hop-by-hop header, which has to be stepped over. */
export function ipv6({ protocol, octets, ...route }: Transport, size = 1 << 20) {
  const addresses = ordered([1, route.host ?? 2], route).flatMap((last) => [0xfd, ...Array(14).fill(0), last]);
  const split = octets.length > size;
  return fragments(octets, size).map(({ offset, more, piece }) => {
    const rest = join(
      [split ? 44 : protocol, 0, 1, 4, 0, 0, 0, 0],
      split ? [protocol, 0, ...u16(offset | Number(more)), ...u32(7)] : [],
      piece,
    );
    return join([0x60, 0, 0, 0], u16(rest.length), [0, 64], addresses, rest);
  });
}

const MACS = fromHex('00005E005301 00005E005302');
const etherType = (packet: Uint8Array) => u16(packet[0] >> 4 === 4 ? 0x0800 : 0x86dd);
const family = (packet: Uint8Array) => u32(packet[0] >> 4 === 4 ? 2 : 24);

/** The link type, and the way to wrap an IP packet. */
export const LINKS: Record<string, [number, (packet: Uint8Array) => Uint8Array]> = {
  ethernet: [1, (packet) => join(MACS, etherType(packet), packet, Array(Math.max(0, 46 - packet.length)).fill(0))],
  'two VLAN tags': [1, (packet) => join(MACS, fromHex('88A8 0064 8100 0005'), etherType(packet), packet)],
  'Linux cooked': [113, (packet) => join(fromHex('0000 0001 0006 00005E0053010000'), etherType(packet), packet)],
  'Linux cooked v2': [
    276,
    (packet) => join(etherType(packet), fromHex('0000 00000001 0001 00 06 00005E0053010000'), packet),
  ],
  'BSD null': [0, (packet) => join(family(packet).reverse(), packet)],
  'OpenBSD loop': [108, (packet) => join(family(packet), packet)],
  'raw IP': [101, (packet) => packet],
};

/** 2024-01-01T00:00:00Z. Each packet is 10 ms after the one before. */
const START_SECONDS = 1704067200;

const writers = (little: boolean) =>
  [u16, u32].map((write) => (value: number) => (little ? write(value).reverse() : write(value)));

export function pcap(frames: Uint8Array[], { linkType = 1, little = true, snap = 262144 } = {}) {
  const [short, long] = writers(little);
  const records = frames.map((frame, i) => {
    const kept = frame.subarray(0, snap);
    return join(
      [START_SECONDS + Math.floor(i / 100), (i % 100) * 10_000, kept.length, frame.length].flatMap(long),
      kept,
    );
  });
  return Uint8Array.from(
    Buffer.concat([join(long(0xa1b2c3d4), short(2), short(4), [0, 0, snap, linkType].flatMap(long)), ...records]),
  );
}

/** Its times are in milliseconds from an offset, and it has a block that a reader must pass over. */
export function pcapng(frames: Uint8Array[], { linkType = 1, little = true } = {}) {
  const [short, long] = writers(little);
  const block = (type: number, ...parts: Bytes[]) => {
    const body = join(...parts);
    const padding = Array(-body.length & 3).fill(0);
    const length = long(12 + body.length + padding.length);
    return join(long(type), length, body, padding, length);
  };
  const offset = (little ? [START_SECONDS, 0] : [0, START_SECONDS]).flatMap(long);
  return join(
    block(0x0a0d0d0a, long(0x1a2b3c4d), short(1), short(0), Array(8).fill(0xff)),
    block(1, short(linkType), [0, 0], long(0), short(9), short(1), [3, 0, 0, 0], short(14), short(8), offset, long(0)),
    block(4, long(0)),
    ...frames.map((frame, i) => block(6, [0, 0, 10 * i, frame.length, frame.length].flatMap(long), frame)),
  );
}
