import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { Agent } from '../../../../agent/agent.ts';
import { openKind } from '../../../../agent/kinds/kinds.ts';
import { readRecording } from '../../../../agent/kinds/recorded/read.ts';
import { DeviceModel } from '../../../../agent/model/create.ts';
import { MemoryStorage } from '../../../../agent/state/storage.ts';
import { emulate } from '../../../../agent/testing/index.ts';
import { Catalog } from '../../../../mibs/catalog/catalog.ts';
import { dynObjConfigStatus, dynObjVariable } from '../../../../mibs/generated/ntcip1103.ts';
import { describeNeeding } from '../../../support/needs.ts';
import { runProgram, scratchFolder } from '../../../support/programs.ts';

const N = '1.3.6.1.4.1.32473';
const MIB = `METER DEFINITIONS ::= BEGIN
IMPORTS enterprises FROM RFC1155-SMI OBJECT-TYPE FROM RFC-1212;
rate OBJECT-TYPE SYNTAX INTEGER (0..200) ACCESS read-write STATUS mandatory ::= { enterprises 32473 1 }
END`;

function save(content: string | Uint8Array) {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, content);
  return file;
}

function read(content: string | Uint8Array, warnings: string[] = []) {
  const { samples } = readRecording(save(content), Catalog.builtIn, (message) => warnings.push(message));
  return samples.map(
    ({ tag, value }) => `${tag} ${value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value}`,
  );
}

it.each([
  ['INTEGER: up(1)', '2 1'],
  ['INTEGER: -21.5 degrees', '2 -215'],
  ['Wrong Type (should be INTEGER): Gauge32: 7', '66 7'],
  ['STRING: a\r\nb', '4 610d0a62'],
  ['STRING: "\\"\n.1.3.1 = "', '4 220a2e312e332e31203d20'],
  ['STRING: 0:c:29:ab:cd:ef', '4 000c29abcdef'],
  ['STRING: 2026-1-2,3:4:5.0,+1:0', '4 07ea0102030405002b0100'],
  ['BITS: 00 20 10 ', '4 0020'],
  ['Network Address: C0:00:02:01', '64 c0000201'],
  ['Opaque: Float: 0.500000', '68 9f78043f000000'],
])('reads %j from a walk', (printed, value) => {
  expect(read(`.${N}.1.0 = ${printed}\nEnd of MIB\n`)).toEqual([value]);
});

it('reads a walk as Windows saves it, and gzipped', () => {
  const walk = `.${N}.1.0 = STRING: "é\nb"\n.${N}.2.0 = Hex-STRING: 01 \n02 \n`;
  const windows = `\ufeff${walk.replaceAll('\n', '\r\n')}`;
  for (const form of [walk, windows, Buffer.from(windows, 'utf16le'), gzipSync(walk)]) {
    expect(read(form)).toEqual(['4 c3a90a62', '4 0102']);
  }
});

it('sorts a .snmprec file, undoes its escapes, and says what becomes of variation modules', () => {
  const warnings: string[] = [];
  const file = `${N}.10|4e|\\x00\\n|\n${N}.09|2:delay|value=6,wait=9\n${N}.8|4:subprocess|echo\n`;
  expect(read(file, warnings)).toEqual(['2 6', '4 000a7c']);
  expect(warnings).toEqual([
    expect.stringMatching(/:2: .*"delay" is not run/),
    expect.stringMatching(/:3: .*left out/),
  ]);
});

it.each([
  [`${N}.1|2|1\n${N}.2|4x|abc`, /:2: "abc" is not pairs/],
  [`${N}.1|65|-1`, /:1: -1 does not fit/],
  [`${N}.1|4|${'a'.repeat(65536)}`, /:1: .*limit of 65535/],
  [`.${N}.1 = STRING: "a\nb"\n.${N}.2 = INTEGER: x`, /:3: "x" is not a whole number/],
  ['SNMPv2-MIB::sysName.0 = STRING: a', /walk with -On/],
])('names the place of fault %#', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

it('checks sets against the MIB, keeps them over a restart, and answers STMP', async () => {
  const from = save(`${N}.1.0|2|7\n${N}.2.0|66|9\n`);
  const storage = new MemoryStorage();
  const start = async (mibs: string[]) => {
    const model = new DeviceModel(await openKind('recorded', { from, mibs }, () => undefined));
    return new Agent(() => model.start({ storage }));
  };
  let agent = await start([]);
  const set = (oid: string, value: number | string) => agent.device.registry.set(agent.device, [{ oid, value }]);
  expect(() => set(`${N}.1.0`, 0)).toThrow(/cannot be written/);
  agent = await start([save(MIB)]);
  expect(() => set(`${N}.1.0`, 201)).toThrow(/outside 0..200/);
  set(`${N}.1.0`, 0);
  set(`${dynObjConfigStatus.oid}.1`, 2);
  for (const i of [1, 2]) set(`${dynObjVariable.oid}.1.${i}`, `${N}.${i}.0`);
  set(`${dynObjConfigStatus.oid}.1`, 1);
  agent.restart();
  expect([...agent.answer(Uint8Array.of(0x81))!]).toEqual([0xc1, 0, 0, 0, 0, 9]);
  expect(agent.device.registry.next(agent.device, '1.3')?.oid).toBe(`${N}.1.0`);
});

describeNeeding(['snmpwalk'], 'Net-SNMP', () => {
  it('walks the very text that the device was made from', async () => {
    const values = [
      '1 = INTEGER: -5',
      '1.1 = Gauge32: 4294967295',
      '1.2 = NULL',
      '1.3 = ""',
      '2.0 = STRING: "a \\"b\\" \\\\\nc"',
      `3.0 = Hex-STRING: ${'00 '.repeat(16)}\nFF `,
      '4.0 = Counter64: 18446744073709551615',
      '5.0 = Timeticks: (123) 0:00:01.23',
      '6.0 = IpAddress: 192.0.2.1',
      '7.0 = OID: .0.0',
      '10.0 = Opaque: Float: 0.050000',
    ];
    const walk = values.map((value) => `.${N}.${value}\n`).join('');
    const device = await emulate('recorded', { from: save(walk) });
    onTestFinished(() => device.close());
    const target = device.address.replace('udp://', '');
    const { stdout } = await runProgram('snmpwalk', ['-v2c', '-cpublic', '-On', '-m', '', target, '.1']);
    expect(stdout.replace(/.*No more variables.*\n/, '')).toBe(walk);
  });
});
