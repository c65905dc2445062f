// OER beside JSON on PersonnelRecord (X.696 A). Run it alone with: npx tsx test/bench/oer.ts
import { deepStrictEqual, strictEqual } from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { compileSchema } from '../../codec/asn1/notation/schema.ts';
import { oer } from '../../codec/oer/index.ts';
import { PERSONNEL_RECORD, PERSONNEL_SCHEMA } from '../codec/asn1/samples.ts';

const ROUNDS = 15;

const median = (numbers: number[]) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Microseconds of CPU for each call, and the last result. */
function time(work: () => unknown, calls: number) {
  let result: unknown;
  const start = process.cpuUsage();
  for (let i = 0; i < calls; i++) result = work();
  const { user, system } = process.cpuUsage(start);
  return { micros: (user + system) / calls, result };
}

/** Runs the jobs in turn, checks what each returned, and gives the median time of each. */
function compare(jobs: { work: () => unknown; expected: unknown; calls: number }[]) {
  const times = jobs.map((): number[] => []);
  for (let round = -2; round < ROUNDS; round++) {
    jobs.forEach(({ work, expected, calls }, i) => {
      const { micros, result } = time(work, calls);
      deepStrictEqual(result, expected);
      if (round >= 0) times[i].push(micros);
    });
  }
  return times.map(median);
}

export function measureOer() {
  const codec = oer.compile(compileSchema(PERSONNEL_SCHEMA).type('PersonnelRecord'));
  const json = JSON.stringify(PERSONNEL_RECORD);
  const value = JSON.parse(json);
  const octets = codec.encode(value).slice();
  strictEqual(octets.length, 95);
  const calls = 30_000;
  const [encode, stringify, decode, parse] = compare([
    { work: () => codec.encode(value), expected: octets, calls },
    { work: () => JSON.stringify(value), expected: json, calls },
    { work: () => codec.decode(octets), expected: value, calls },
    { work: () => JSON.parse(json), expected: value, calls },
  ]);
  const [few, many] = compare(
    [1000, 10_000].map((count) => {
      const large = { ...value, children: Array.from({ length: count }, (_, i) => value.children[i % 2]) };
      const expected = codec.encode(large);
      deepStrictEqual(codec.decode(expected), large);
      return { work: () => codec.encode(large), expected, calls: 100_000 / count };
    }),
  );
  return [
    { work: 'OER encode', ours: encode, peer: 'JSON.stringify', theirs: stringify, target: 0.5 },
    { work: 'OER decode', ours: decode, peer: 'JSON.parse', theirs: parse, target: 0.5 },
    { work: 'OER encode, 10,000 items', ours: many, peer: '1,000 items', theirs: few, target: 12 },
  ];
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  for (const { work, ours, peer, theirs, target } of measureOer()) {
    const ratio = `${(ours / theirs).toFixed(2)} × (target ${target})`;
    console.log(`${work}: ${ours.toFixed(2)} µs; ${peer}: ${theirs.toFixed(2)} µs; ${ratio}`);
  }
}
