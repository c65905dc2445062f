import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { bind, frame, pdu, snmp } from '../../fuzz/samples.ts';
import { describeNeeding } from '../../support/needs.ts';
import { ipv4, LINKS, udp } from './packets.ts';
import { decode, hexOf, inChunks } from './rig.ts';

// Its text makes the text column of a dump look like hex, and its rows repeat.
const MESSAGE = snmp(pdu('response', [bind('sysDescr', `${'41 42 '.repeat(6)}${'AB'.repeat(41)}`)]));
const HEX = toHex(MESSAGE, ' ');
const read = async (input: Parameters<typeof decode>[0]) => (await decode(input, { showSecrets: true })).map(hexOf);
const rows = (bytes: Uint8Array, row: (part: Uint8Array, offset: number, text: string) => string) =>
  inChunks(bytes, 16)
    .map((part, i) => row(part, 16 * i, String.fromCharCode(...part).replace(/[^ -~]/g, '.')))
    .join('\n');
const hex4 = (offset: number) => offset.toString(16).padStart(4, '0');

it.each([
  ['colons', toHex(MESSAGE, ':').toLowerCase()],
  ['a C array', `const uint8_t packet[] = {${Array.from(MESSAGE, (octet) => `0x${octet.toString(16)}`).join(', ')}};`],
  ['escapes', `"\\x${toHex(MESSAGE, '\\x')}"`],
  ['brackets', `[${toHex(MESSAGE, '][')}]`],
  ['a log line', `2024-05-01 12:00:01.250 RX: ${HEX}  # from the sign`],
  ['a label', `Frame 12: ${HEX}`],
  ['an American date', `12/21/2026 10:15:02.123 AM TX ${HEX}`],
  ['a syslog line', `Dec 21 10:15:02 cabinet drop 5 ${HEX}`],
  ['a count before', `RX (171 bytes) ${HEX}`],
  ['a count after', `${HEX} (171 bytes)`],
  ['columns', `Time,Port,Dir,Data\n0.123,COM1,TX,"${HEX}"`],
  ['a text column and no offsets', rows(MESSAGE, (part, _, text) => ` ${toHex(part, ' ').padEnd(47)}  ${text}`)],
  ['a Markdown fence', `\`\`\`\n${HEX}\n\`\`\``],
  ['wrapped lines', toHex(MESSAGE).replace(/.{60}/g, '$&\r\n')],
  ['no-break spaces', HEX.replaceAll(' ', '\u00a0')],
  [
    'a Wireshark dump',
    rows(MESSAGE, (part, offset, text) => `${hex4(offset)}   ${toHex(part, ' ').padEnd(47)}   ${text}`),
  ],
  [
    'a Net-SNMP dump, whose offsets are decimal',
    `Received 171 byte packet from UDP: [127.0.0.1]:161->[0.0.0.0]:39041\n${rows(MESSAGE, (part, offset, text) => `${String(offset).padStart(4, '0')}: ${toHex(part, ' ').replace(/.{12}/g, '$& ').padEnd(53)} ${text}`)}`,
  ],
  [
    'a whole packet from tcpdump -XX',
    `12:00:01.123456 IP 127.0.0.1.50000 > 127.0.0.2.161:  GetResponse(150)\n${rows(LINKS.ethernet[1](ipv4(udp(MESSAGE))[0]), (part, offset, text) => `\t0x${hex4(offset)}:  ${toHex(part).replace(/.{4}/g, '$& ').padEnd(40)} ${text}`)}`,
  ],
])('reads hex with %s', async (_, text) => {
  expect(await read(text)).toEqual([HEX]);
});

it.each([
  ['UTF-16', Buffer.from(`\ufeff${HEX}\r\n`, 'utf16le')],
  ['UTF-16 with no mark', Buffer.from(HEX, 'utf16le').swap16()],
  ['a byte order mark', Buffer.from(`\ufeff${HEX}`)],
  ['a code page', Buffer.from(`Stra\xdfe\n${HEX.replaceAll(' ', '\xa0')}`, 'latin1')],
  ['no encoding at all', MESSAGE],
])('reads a file with %s, in any chunking', async (_, bytes) => {
  expect([await read(bytes), await read(inChunks(bytes, 3)), await read(gzipSync(bytes))]).toEqual([
    [HEX],
    [HEX],
    [HEX],
  ]);
});

describeNeeding(['xxd', 'hexdump', 'od'], 'the dumps of real programs', () => {
  const dump = (command: string, input: Uint8Array) =>
    execFileSync(command.split(' ')[0], command.split(' ').slice(1), { input });

  it.each([
    'xxd',
    'xxd -g1 -u',
    'xxd -p',
    'xxd -c 8',
    'xxd -i',
    'hexdump -C',
    'od -Ax -tx1z',
    'od -tx1',
    'od -Ad -tx1',
  ])('reads %s', async (command) => {
    expect(await read(dump(command, MESSAGE))).toEqual([HEX]);
    expect(await read(dump(command, frame(MESSAGE)))).toEqual([toHex(frame(MESSAGE), ' ')]);
  });

  it.each(['hexdump', 'od', 'od -x'])('refuses %s, which swaps octets', async (command) => {
    await expect(read(dump(command, MESSAGE))).rejects.toThrow(/line 1: .*hexdump -C/);
  });
});

it('tells messages apart, whether they share a line or a frame spans several', async () => {
  const text = `${HEX} ${HEX}\n83\nC3 07 23\nTX 7E 05 13\nport read\nTX C1 81 8B BE 7E\n${HEX.slice(0, 59)}\n${HEX}`;
  expect(await read(text)).toEqual([HEX, HEX, '83', 'C3 07 23', '7E 05 13 C1 81 8B BE 7E', HEX.slice(0, 59), HEX]);
});

it.each([
  ['0.125 83\n0.250 C3 07', ['83', 'C3 07']],
  ['[21.12.2026 10:15:02] 83\n2026-12-21T10:15:02+01:00 C3 07', ['83', 'C3 07']],
  ['COM1 TX 83\nCOM1 RX C3 07', ['83', 'C3 07']],
  ['Time [s],Value\n1.001,0x7E\n1.002,0x05\n1.003,0x13\n1.004,0xC1 81 8B BE 7E', ['7E 05 13 C1 81 8B BE 7E']],
  ['10:15:02,83\nretry in 30\nPhases 02 06', ['83']],
])('reads the short lines of the log %j', async (text, messages) => {
  expect(await read(text)).toEqual(messages);
});

it('reads frames whose flags an analyser left out, and says so', async () => {
  const notices: string[] = [];
  const messages = await decode('05 13 C1 81 8B BE\n15 13 C1 C3 22 07 94 AE', {
    onNotice: (text) => notices.push(text),
  });
  expect(messages.map(({ drop, protocol, damage }) => [drop, protocol, damage])).toEqual([
    [1, 'stmp', undefined],
    [5, 'stmp', undefined],
  ]);
  expect(notices).toEqual([expect.stringMatching(/^line 1 .* without its flags/)]);
});

it.each([
  ['3O 26 02 01 00 04', /line 1: "O"/],
  ['drop 5 30 26 02 01 0O 04', /line 1: "O"/],
  ['30 26 02 01  0O 04', /line 1: "O"/],
  ['> 1 byte\n    30 3C 02 01 00 04 06 ** ** ** ** ** ** A0', /line 2: some octets are masked/],
  ['sent      30 2D 02 01 00 04 03 xx xx xx A1 20', /line 1: some octets are masked/],
  ['83\n30 26 02 O1 00', /line 2: "O" is not a hexadecimal digit/],
  ['30 26 2 01', /line 1: "2" has an odd number/],
  ['0000  30 26 02 01 00 04 06 70  75 6G 6C 69 63 A0 19 02', /line 1: "G"/],
  ['nothing of the kind', /there is no hex/],
  ['', /nothing to decode/],
  ['A'.repeat(2 ** 20 + 2), /line 1: .*limit/],
  [gzipSync(fromHex('83')).subarray(0, 12), /gzip data is damaged/],
])('refuses bad input %#, and says where', async (input, reason) => {
  await expect(read(input)).rejects.toThrow(reason);
});
