// DER and UPER beside asn1c -O2 on PersonnelRecord (X.691 A.1). Needs asn1c and gcc.
// Run it alone with: npx tsx test/bench/rules.ts
import { deepStrictEqual, strictEqual } from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileSchema } from '../../codec/asn1/notation/schema.ts';
import { der } from '../../codec/ber/index.ts';
import { uper } from '../../codec/per/index.ts';
import { toHex } from '../../codec/text/hex.ts';
import { PERSONNEL_RECORD, PERSONNEL_SCHEMA } from '../codec/asn1/samples.ts';
import { buildWithAsn1c } from '../interop/asn1/asn1c.ts';

const ROUNDS = 11;
const CALLS = 30_000;
const PEER = fileURLToPath(new URL('rules-peer.c', import.meta.url));

/** asn1c 0.9.28 has no PER for a SET. A SEQUENCE in the order of the tags has the same encoding. */
const AS_SEQUENCES = PERSONNEL_SCHEMA.replaceAll(' SET ', ' SEQUENCE ').replace(/(title .*?,) (number .*?,)/, '$2 $1');

const median = (numbers: number[]) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Microseconds of CPU for each call. */
function time(work: () => unknown, expected: unknown, calls = CALLS) {
  let result: unknown;
  const start = process.cpuUsage();
  for (let i = 0; i < calls; i++) result = work();
  const { user, system } = process.cpuUsage(start);
  deepStrictEqual(result, expected);
  return (user + system) / calls;
}

/** Medians over rounds in which the two take turns, after two rounds to warm up. */
function inTurn(ours: () => number, theirs: () => number) {
  const rounds = Array.from({ length: ROUNDS + 2 }, () => [ours(), theirs()]).slice(2);
  return { ours: median(rounds.map(([a]) => a)), theirs: median(rounds.map(([, b]) => b)) };
}

function measureRule(rule: typeof der, peerSchema: string, size: number, target: number, folder: string) {
  const flags = { asn1c: rule === uper ? ['-gen-PER'] : [], gcc: ['-O2'] };
  const program = buildWithAsn1c(mkdtempSync(join(folder, rule.name)), peerSchema, PEER, flags);
  const codec = rule.compile(compileSchema(PERSONNEL_SCHEMA).type('PersonnelRecord'));
  const value = JSON.parse(JSON.stringify(PERSONNEL_RECORD));
  const octets = codec.encode(value).slice();
  strictEqual(octets.length, size);
  const peer = (work: string) => () =>
    Number(execFileSync(program, [rule.name, work, `${CALLS}`, toHex(octets)])) / 1000;
  const encodeMany = (count: number) => {
    const large = { ...value, children: Array.from({ length: count }, (_, i) => value.children[i % 2]) };
    const expected = codec.encode(large);
    deepStrictEqual(codec.decode(expected), large);
    return () => time(() => codec.encode(large), expected, 50_000 / count);
  };
  const name = rule.name.toUpperCase();
  const encode = inTurn(() => time(() => codec.encode(value), octets), peer('encode'));
  const decode = inTurn(() => time(() => codec.decode(octets), value), peer('decode'));
  const growth = inTurn(encodeMany(10_000), encodeMany(1000));
  return [
    { work: `${name} encode`, ...encode, peer: 'asn1c -O2', target },
    { work: `${name} decode`, ...decode, peer: 'asn1c -O2', target },
    { work: `${name} encode, 10,000 items`, ...growth, peer: '1,000 items', target: 12 },
  ];
}

export function measureRules() {
  const folder = mkdtempSync(join(tmpdir(), 'ntcip-bench-'));
  try {
    return [...measureRule(der, PERSONNEL_SCHEMA, 136, 1, folder), ...measureRule(uper, AS_SEQUENCES, 84, 1.5, folder)];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  for (const { work, ours, peer, theirs, target } of measureRules()) {
    const ratio = `${(ours / theirs).toFixed(2)} × (target ${target})`;
    console.log(`${work}: ${ours.toFixed(2)} µs; ${peer}: ${theirs.toFixed(2)} µs; ${ratio}`);
  }
}
