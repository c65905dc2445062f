import { deepStrictEqual, equal } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { readConfig } from '../../../agent/config/read.ts';
import { builtInFonts, formatTfon, parseTfon, renderMulti, signProfile } from '../../../codec/multi/index.ts';
import { formatAddress, parseAddress } from '../../../codec/ntcip/index.ts';
import { decodeText } from '../../../codec/text/decode.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../../codec/text/octets.ts';
import { formatBackup } from '../../../manager/backup/format.ts';
import { parseBackup } from '../../../manager/backup/parse.ts';
import { parseQuirks } from '../../../manager/kinds/connect.ts';
import { TrafficDecoder } from '../../../manager/decode/decoder.ts';
import { type DecodedMessage, describeMessage, parseDefinitions } from '../../../manager/decode/index.ts';
import { readInventory } from '../../../manager/fleet/inventory/read.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { valueCoderOf } from '../../../mibs/encoding/oer.ts';
import { MibLoader } from '../../../mibs/smi/loader.ts';
import * as net from '../../manager/decode/packets.ts';
import { chunksOf, join, message, octets, pick, text } from '../mutate.ts';
import { frame, frames, linesOf, MESSAGES, SNMP, STMP } from '../samples.ts';
import type { Mutator, Target, Targets } from '../target.ts';

const MIBS = [
  `ACME DEFINITIONS ::= BEGIN
IMPORTS enterprises, Counter, IpAddress FROM RFC1155-SMI OBJECT-TYPE FROM RFC-1212 TRAP-TYPE FROM RFC-1215;
acme OBJECT IDENTIFIER ::= { enterprises 99999 } -- a comment
Level ::= INTEGER (0..255 | 1000)
mode OBJECT-TYPE SYNTAX INTEGER { off(1), on(2) } ACCESS read-write STATUS mandatory DESCRIPTION "<Unit> s" DEFVAL { on } ::= { acme 1 }
grid OBJECT-TYPE SYNTAX SEQUENCE OF Line ACCESS not-accessible STATUS mandatory ::= { acme 9 }
line OBJECT-TYPE SYNTAX Line ACCESS not-accessible STATUS mandatory INDEX { row, host } ::= { grid 1 }
Line ::= SEQUENCE { row Level, host IpAddress, cell OCTET STRING }
row OBJECT-TYPE SYNTAX Level ACCESS read-only STATUS mandatory ::= { line 1 }
host OBJECT-TYPE SYNTAX IpAddress ACCESS read-only STATUS mandatory ::= { line 2 }
cell OBJECT-TYPE SYNTAX OCTET STRING (SIZE (0..8)) ACCESS read-write STATUS optional DEFVAL { '0A'H } ::= { line 3 }
alarm TRAP-TYPE ENTERPRISE acme VARIABLES { mode } ::= 3
END`,
  `NEWER DEFINITIONS ::= BEGIN
IMPORTS MODULE-IDENTITY, OBJECT-TYPE, Counter64, Unsigned32 FROM SNMPv2-SMI TEXTUAL-CONVENTION, RowStatus FROM SNMPv2-TC;
newer MODULE-IDENTITY LAST-UPDATED "202401010000Z" ORGANIZATION "" CONTACT-INFO "" DESCRIPTION "" ::= { iso org(3) 6 1 4 1 9 }
Flags ::= TEXTUAL-CONVENTION DISPLAY-HINT "1x" STATUS current DESCRIPTION "" SYNTAX BITS { a(0), b(9) }
flags OBJECT-TYPE SYNTAX Flags MAX-ACCESS read-create STATUS current DEFVAL { { a, b } } ::= { newer 1 }
size OBJECT-TYPE SYNTAX Unsigned32 (1..'FF'h) UNITS "m" MAX-ACCESS read-only STATUS current ::= { newer 2 }
wider OBJECT-TYPE SYNTAX Counter64 MAX-ACCESS read-only STATUS current AUGMENTS { size } ::= { newer 3 }
END`,
];

const CONFIG = `version: 1
device: signal
listen: [udp://127.0.0.1:16100]
communities:
  admin: change-this-one
  users:
    - &user { name: change-me-too, access: read-write }
protocols: { snmpV1: true, sfmp: false }
stmp: { sources: [127.0.0.1, 127.0.0.0/28] }
snmpV3:
  users: [{ name: central, access: read-write, auth: { protocol: sha256, password: a long pass phrase } }]
limits: { ratePerSecond: 200 }
objects: { sysName: Main St, phaseMaximum1.2: 45 }
`;

const CSV =
  'name,address,device,every,lat,lon,objects,quirks\nElm,127.0.0.1:161,signal,1s,44.9,-93.2,globalTime,\n"Oak, N",serial:///dev/ttyS1?drop=5,sign,5s,,,,ledstar\n';
const YAML = `version: 1
defaults: { device: signal, timeout: 2s }
groups:
  clock: { objects: [globalTime, sysUpTime], every: 10s }
devices:
  - &elm { name: Elm, address: 127.0.0.1, poll: clock }
  - { name: Oak, address: "pmpp+tcp://127.0.0.1:4001?drop=5", retries: 1 }
`;

const BACKUP = `format: ntcip-backup
version: 1
kind: signal
description: "Main St"
configuration:
  sysName.0: "Elm \\u00e9"
  globalDaylightSaving.0: enableUSDST
  phaseWalk.2: 7 # seconds
  phaseConcurrency.2: 0x0506
  eventConfigLogOID.1: globalTime.0
secrets:
  communityNameUser.1: "change-me"
`;

const texts = (seeds: string[], read: (content: string) => unknown, baseBytes?: number): Target => ({
  weight: baseBytes ? 20 : 1,
  open: () => ({ seeds: seeds.map(toOctets), mutate: text, read: (input) => read(decodeText(input).text), baseBytes }),
});

/** An unknown name is compared with every known one, for the sake of a suggestion. */
const CATALOG_BYTES = 32 * 2 ** 20;

const files = (name: string, seeds: string[], read: (file: string) => unknown): Target => ({
  weight: 5,
  open: (folder) => ({
    seeds: seeds.map(toOctets),
    mutate: text,
    read(input) {
      writeFileSync(joinPath(folder, name), input);
      return read(joinPath(folder, name));
    },
  }),
});

function loadMib(file: string) {
  const { modules, problems } = new MibLoader().load(file);
  const catalog = new Catalog(modules);
  for (const { oid, object } of modules.flatMap(({ definitions }) => definitions)) {
    catalog.identify(`${oid}.1.2.3.4.5`);
    if (object) valueCoderOf(object.syntax);
  }
  return problems.length === 0;
}

function readAddress(written: string) {
  const address = parseAddress(written);
  deepStrictEqual(parseAddress(formatAddress(address)), address);
}

function decodeAll(input: Uint8Array) {
  let sound = true;
  const decoder = new TrafficDecoder((decoded: DecodedMessage) => {
    sound &&= decoded.damage === undefined;
    describeMessage(decoded);
    decoded.fields.reduce(
      (at, { offset, hex }) => (equal(offset, at, 'fields must adjoin'), at + Math.ceil(hex.length / 3)),
      0,
    );
  });
  for (const chunk of chunksOf(input)) decoder.push(chunk);
  decoder.end();
  return sound;
}

/** Builds a sound capture file round packets whose headers or contents are edited, or else damages the file itself. */
const capture: Mutator = (random, seed, seeds) => {
  if (random.chance(0.2)) return octets(random, seed, seeds);
  const ip = pick(random, [net.ipv4, net.ipv6]);
  const payloads = [pick(random, MESSAGES), message(random, pick(random, MESSAGES), MESSAGES)];
  const content = join(random.chance(0.5) ? payloads : payloads.map((payload) => frame(payload)));
  const packets = pick(random, [
    () => payloads.flatMap((payload) => ip(net.udp(payload))),
    () => ip(net.udp(content), 24),
    () => [...chunksOf(content)].slice(0, 12).flatMap((chunk) => ip(net.tcp(chunk, chunk.byteOffset))),
  ])();
  const [linkType, wrap] = pick(random, Object.values(net.LINKS));
  const edited = packets.map(wrap).map((packet) => (random.chance(0.2) ? octets(random, packet, packets) : packet));
  if (random.chance(0.3)) edited.reverse();
  return pick(random, [net.pcap, net.pcapng])(edited, { linkType, little: random.chance(0.5) });
};

const hexDump = (bytes: Uint8Array) =>
  Array.from({ length: Math.ceil(bytes.length / 16) }, (_, row) => {
    const part = bytes.subarray(16 * row, 16 * row + 16);
    return `${(16 * row).toString(16).padStart(8, '0')}  ${toHex(part, ' ').padEnd(48)} |${String.fromCharCode(...part).replace(/[^ -~]/g, '.')}|`;
  }).join('\n');

const PACKETS = net.ipv4(net.udp(SNMP[0])).map(net.LINKS.ethernet[1]);

export const FILE_TARGETS: Targets = {
  captures: {
    open: () => ({ seeds: [net.pcap(PACKETS), net.pcapng(PACKETS)], mutate: capture, read: decodeAll }),
  },
  'serial-dumps': { open: () => ({ seeds: linesOf(MESSAGES), mutate: frames, read: decodeAll }) },
  'hex-text': {
    weight: 2,
    open: () => ({
      seeds: [
        hexDump(SNMP[2]),
        `${hexDump(PACKETS[0])}\n*\n00000100`,
        `12:00:01.5 TX: ${toHex(frame(STMP[2]), ' ')}\n# note\n<- {0x83, 0x1}\n${toHex(SNMP[0])}`,
      ].map(toOctets),
      mutate: text,
      read: decodeAll,
      // A line with a * may stand for 64 KiB.
      baseBytes: 16 << 20,
    }),
  },
  definitions: texts(
    [
      '3: globalTime, sysName # time\ndynObjVariable.4.1 = 1.3.6.1.2.1.1.3.0\n{"oid":"1.3.6.1.4.1.1206.4.1.3.1.1.3.4.2","value":"0.0"}',
    ],
    parseDefinitions,
    CATALOG_BYTES,
  ),
  addresses: texts(
    [
      '[::1]:161',
      'tcp://127.0.0.1:501',
      'serial:///dev/ttyS1?baud=1200&drop=5&parity=even',
      'pmpp+tcp://localhost:4001?group=all&layout=b&dial=yes',
    ],
    readAddress,
  ),
  'object-names': texts(
    ['phaseWalk.2', 'NTCIP-KIT-1201::globalTime.0', '.1.3.6.1.2.1.1.3.0', 'dynObjVariable.3."a"'],
    (name) => Catalog.builtIn.instance(name),
    CATALOG_BYTES,
  ),
  quirks: texts(['ledstar, max-varbinds=4, turnaround=20ms, skip=sysName'], parseQuirks),
  fonts: {
    open() {
      const [font] = builtInFonts();
      const small = { ...font, glyphs: new Map([...font.glyphs].filter(([code]) => code === 65 || code === 66)) };
      const read = (input: Uint8Array) =>
        renderMulti('AB', signProfile({ fonts: [parseTfon(fromOctets(input))] })).frameAt(0);
      return { seeds: [toOctets(formatTfon(small))], mutate: text, read };
    },
  },
  backups: texts([BACKUP], (content) => formatBackup(parseBackup(content)), CATALOG_BYTES),
  mibs: files('vendor.mib', MIBS, loadMib),
  configuration: files('agent.yaml', [CONFIG], readConfig),
  'inventory-csv': files('fleet.csv', [CSV, CSV.replaceAll(',', ';')], (file) => readInventory(file, { env: {} })),
  'inventory-yaml': files('fleet.yaml', [YAML], (file) => readInventory(file, { env: {} })),
};
