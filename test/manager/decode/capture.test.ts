import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { decodeTraffic } from '../../../manager/decode/index.ts';
import { bind, frame, oidOf, pdu, snmp } from '../../fuzz/samples.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { ipv4, ipv6, LINKS, pcap, pcapng, type Route, tcp, udp } from './packets.ts';
import { decode, hexOf, inChunks, valuesOf } from './rig.ts';

const MESSAGE = snmp(pdu('response', [bind('sysName', 'Main St at 5th Ave')]));
const HEX = toHex(MESSAGE, ' ');
const raw = (packets: Uint8Array[][], options = {}) => pcap(packets.flat(), { linkType: 101, ...options });
const read = async (file: Uint8Array) => (await decode(file, { showSecrets: true })).map(hexOf);

async function withNotices(file: Uint8Array, options = {}) {
  const notices: string[] = [];
  return { messages: await decode(file, { ...options, onNotice: (notice) => notices.push(notice) }), notices };
}

/** Fragments of IPv4 in order, then of IPv6 in reverse, in every link and file format. */
const FILES = Object.entries(LINKS).flatMap(([link, [linkType, wrap]]) =>
  [pcap, pcapng].flatMap((format) =>
    [true, false].map((little) => {
      const packets = [...ipv4(udp(MESSAGE), 40), ...ipv6(udp(MESSAGE), 40).reverse()].map(wrap);
      return {
        name: `${link}, ${format.name}, ${little ? 'little' : 'big'}-endian`,
        file: format(packets, { linkType, little }),
      };
    }),
  ),
);

it.each(FILES)('reads $name', async ({ file }) => {
  const messages = await decode(inChunks(file, 13), { showSecrets: true });
  expect(messages.map(hexOf)).toEqual([HEX, HEX]);
  expect(messages).toMatchObject([
    { packet: 2, time: Date.UTC(2024, 0, 1) + 10, source: { host: '127.0.0.1', port: 50000 } },
    { packet: 4, time: Date.UTC(2024, 0, 1) + 30, destination: { host: 'fd00::2', port: 161 } },
  ]);
});

describe('a tunnel', () => {
  const [packet] = ipv4(udp(MESSAGE));
  const inner = LINKS.ethernet[1](packet);
  const after = (head: string, rest = inner) => Uint8Array.of(...fromHex(head), ...rest);
  const gre = (head: string, rest = inner) => ({ protocol: 47, octets: after(head, rest) });

  it.each([
    ['ERSPAN I', gre('0000 88BE')],
    ['ERSPAN II', gre('1000 88BE 00000001 1001 0001 00000000')],
    ['ERSPAN III', gre('1000 22EB 00000001 2001 0001 00000000 0000 0000')],
    ['ERSPAN III with a subheader', gre('1000 22EB 00000001 2001 0001 00000000 0000 0001 0C00000000000000')],
    ['GRE with a key', gre('2000 0800 00000007', packet)],
    ['Ethernet in GRE', gre('0000 6558')],
    ['IP in IP', { protocol: 4, octets: packet }],
    ['VXLAN', udp(after('08000000 00000100'), { port: 4789 })],
    ['TZSP', udp(after('01 00 0001 00 0A01C0 01'), { port: 37008 })],
  ])('is opened: %s', async (_, outer) => {
    expect(await read(raw([ipv4(outer, 48)]))).toEqual([HEX]);
  });

  it('is counted if it cannot be opened', async () => {
    const { notices } = await withNotices(raw([ipv4(gre('0000 880B')), ipv4({ protocol: 50, octets: inner })]));
    expect(notices).toEqual(['passed over 2 packets in which no UDP or TCP was found']);
  });
});

describeNeeding(['tshark', 'mergecap'], 'those same files', () => {
  it('mean the same to Wireshark, and are read after it has joined them', async () => {
    const folder = scratchFolder();
    const paths = FILES.map(({ file }, i) => (writeFileSync(join(folder, `${i}`), file), join(folder, `${i}`)));
    const merged = join(folder, 'merged');
    execFileSync('mergecap', ['-a', '-w', merged, ...paths]);
    const fields = ['frame.number', 'frame.time_epoch'].flatMap((field) => ['-e', field]);
    const theirs = execFileSync('tshark', ['-n', '-r', merged, '-Y', 'snmp', '-T', 'fields', ...fields], {
      stdio: 'pipe',
    });
    const ours = (await decode(readFileSync(merged))).map(
      ({ packet, time }) => `${packet}\t${(time! / 1000).toFixed(3)}000000\n`,
    );
    expect(ours).toHaveLength(2 * FILES.length);
    expect(ours.join('')).toBe(theirs.toString());
  });
});

describe('TCP', () => {
  const stream = Buffer.concat([MESSAGE, MESSAGE]);
  const piece = (start: number, end: number, first = 1000, bytes: Uint8Array = stream) =>
    ipv4(tcp(bytes.subarray(start, end), (first + start) >>> 0));
  const syn = (first = 1000) => ipv4(tcp([], first - 1, { flags: 0x02 }));

  it.each([1000, 2 ** 32 - 30])('puts segments in order from %i, and drops what comes twice', async (first) => {
    const at = (start: number, end: number) => piece(start, end, first);
    expect(await read(raw([syn(first), at(20, 90), at(0, 10), at(0, 10), at(5, 25), at(80, 999), at(0, 999)]))).toEqual(
      [HEX, HEX],
    );
  });

  it('reports a hole that the other end has acknowledged, and goes on', async () => {
    const ack = ipv4(tcp([], 1, { back: true, flags: 0x10, ack: 1000 + stream.length }));
    const messages = await decode(raw([piece(0, 30), piece(MESSAGE.length, 999), ack, ipv4(udp(fromHex('83')))]));
    expect(messages.map(({ damage, type }) => damage ?? type)).toEqual([
      expect.stringMatching(/ends inside/),
      `the capture lacks ${MESSAGE.length - 30} octets here`,
      'response',
      'get',
    ]);
  });

  it('begins anew when the ports are used for another connection', async () => {
    expect(await read(raw([syn(), piece(0, 999), syn(7), piece(0, 999, 7)]))).toHaveLength(4);
  });

  it('splits STMP by the definitions', async () => {
    const data = fromHex('C3 0723 C3 0824');
    const messages = await decode(raw([piece(0, 2, 1, data), piece(2, 6, 1, data)]), {
      definitions: { 3: ['unitBackupTime'] },
    });
    expect(messages.map(valuesOf)).toEqual([{ 'unitBackupTime.0': 0x0723 }, { 'unitBackupTime.0': 0x0824 }]);
  });
});

describe('on ports that are not the standard ones', () => {
  const port = 4001;

  it.each([
    ['PMPP over TCP', frame(MESSAGE), (chunk: Uint8Array) => tcp(chunk, chunk.byteOffset, { port })],
    ['PMPP over UDP', frame(MESSAGE), (chunk: Uint8Array) => udp(chunk, { port })],
    ['SNMP over TCP', Uint8Array.from(MESSAGE), (chunk: Uint8Array) => tcp(chunk, chunk.byteOffset, { port })],
  ])('finds %s in pieces of any size', async (_, bytes, send) => {
    for (const size of [1, 9, 999]) {
      expect(await read(raw(inChunks(bytes, size).map((chunk) => ipv4(send(chunk)))))).toEqual([toHex(bytes, ' ')]);
    }
  });

  it('is not fooled by a good frame check in other traffic', async () => {
    expect(await read(raw([ipv4(tcp(frame(MESSAGE, 5, 0x9c), 1, { port }))]))).toEqual([]);
  });

  it('passes over other traffic and says so, unless the port is named', async () => {
    const file = raw([ipv4(udp(fromHex('C3 07 23'), { port })), ipv4(udp(fromHex('83'), { port: 501 }))]);
    expect(await withNotices(file)).toMatchObject({
      messages: [{ packet: 2 }],
      notices: [expect.stringMatching(/^1 packet did not/)],
    });
    expect(await withNotices(file, { ports: [port] })).toMatchObject({ messages: [{ packet: 1 }], notices: [] });
  });
});

it('keeps definitions for each device, and shares them between its ports 161 and 501', async () => {
  const defined = (name: string, route: Route) => {
    const varbinds = [bind('dynObjVariable.3.1', oidOf(name))];
    return [
      ipv4(udp(snmp(pdu('set', varbinds)), route)),
      ipv4(udp(snmp(pdu('response', varbinds)), { ...route, back: true })),
    ];
  };
  const polled = (route: Route, from = route) => [
    ipv4(udp(fromHex('83'), route)),
    ipv4(udp(fromHex('C3 07'), { ...from, back: true })),
  ];
  const file = raw([
    ...defined('phaseWalk.1', { host: 2 }),
    ...defined('phaseWalk.2', { host: 3 }),
    ...defined('phaseWalk.3', { host: 3, port: 2000 }),
    ...polled({ host: 2, port: 501 }),
    ...polled({ host: 3 }),
    ...polled({ host: 3, port: 2000 }, { host: 3, port: 2001 }),
    ...polled({ host: 4 }),
  ]);
  const replies = (await decode(file)).filter(({ type }) => type === 'get-response');
  expect(replies.map(valuesOf)).toEqual([{ 'phaseWalk.1': 7 }, { 'phaseWalk.2': 7 }, { 'phaseWalk.3': 7 }, {}]);
  expect(replies.map(({ roundTripMs }) => roundTripMs)).toEqual([10, 10, 10, 10]);
});

it('says what the capture left out', async () => {
  const [cut] = await decode(raw([ipv4(udp(MESSAGE))], { snap: 60 }));
  expect(cut.damage).toBe(`the capture kept only 32 of its ${MESSAGE.length} octets`);
  expect((await withNotices(raw([ipv4(udp(MESSAGE), 40).slice(1)]))).notices).toEqual([
    'fragments are missing from 1 IP datagram',
  ]);
  expect((await withNotices(pcap([MESSAGE], { linkType: 127 }))).notices).toEqual([
    'packets of link type 127 cannot be read',
  ]);
});

it.each([pcap, pcapng])('gives what comes before the fault in a file that is cut short', async (format) => {
  const file = format([...ipv4(udp(MESSAGE)), ...ipv4(udp(MESSAGE))], { linkType: 101 });
  const messages = decodeTraffic(file.subarray(0, -5));
  expect((await messages.next()).value.packet).toBe(1);
  await expect(messages.next()).rejects.toThrow(/after packet 1, the file is cut short \(at offset \d+\)/);
});

it('refuses a record of impossible length at once', async () => {
  const file = raw([ipv4(udp(MESSAGE))]).fill(0xff, 32, 36);
  await expect(decode(file)).rejects.toThrow(/over the limit/);
});
