import { deepStrictEqual, strictEqual } from 'node:assert/strict';
import type * as Codec from '../../codec/index.ts';
import { PERSONNEL_RECORD, PERSONNEL_SCHEMA } from '../codec/asn1/samples.ts';
import { cpuPerCall, inTurn } from './measure.ts';
import { reportRatio } from './report.ts';
import { built } from './rig.ts';

// One encoding rule on PersonnelRecord, the example of X.690, X.691 and X.696, beside a peer.

/** Turns are short, since a shared core can change its speed by half within a second. */
export const CALLS = 15_000;
const TURNS = 51;
const ROUNDS = 15;

export const JSON_TEXT = JSON.stringify(PERSONNEL_RECORD);
export const RECORD = JSON.parse(JSON_TEXT);

interface Comparison {
  rule: 'oer' | 'der' | 'uper';
  /** The length of the standard's own encoding. */
  octets: number;
  limit: number;
  peer: string;
  /** Microseconds for each call. */
  timePeer?: (work: 'encode' | 'decode', octets: Uint8Array) => number | Promise<number>;
}

interface Sides<V> extends Required<Pick<Comparison, 'limit' | 'timePeer'>> {
  codec: Codec.Codec<V>;
  value: V;
  octets: Uint8Array;
}

export async function compareBothWays<V>(title: (work: string) => string, sides: Sides<V>) {
  const { codec, value, octets, timePeer, limit } = sides;
  const cpu = await inTurn(TURNS, {
    encode: () => cpuPerCall(() => codec.encode(value), octets, CALLS),
    peerEncode: () => timePeer('encode', octets),
    decode: () => cpuPerCall(() => codec.decode(octets), value, CALLS),
    peerDecode: () => timePeer('decode', octets),
  });
  reportRatio(title('encode'), cpu.encode, cpu.peerEncode, 'µs', limit);
  reportRatio(title('decode'), cpu.decode, cpu.peerDecode, 'µs', limit);
}

export async function compareRule({ rule, octets: length, limit, peer, timePeer }: Comparison) {
  const { compileSchema, loadRule } = await built<typeof Codec>('codec');
  const codec = (await loadRule(rule)).compile(compileSchema(PERSONNEL_SCHEMA).type('PersonnelRecord'));
  const octets = codec.encode(RECORD).slice() as Uint8Array;
  strictEqual(octets.length, length);
  const name = rule.toUpperCase();

  if (timePeer) {
    const sides = { codec, value: RECORD, octets, timePeer, limit };
    await compareBothWays((work) => `${name} ${work}, against ${peer}`, sides);
  }

  const withChildren = (count: number) => {
    const large = { ...RECORD, children: Array.from({ length: count }, (_, i) => RECORD.children[i % 2]) };
    const expected = codec.encode(large);
    deepStrictEqual(codec.decode(expected), large);
    return () => cpuPerCall(() => codec.encode(large), expected, 200_000 / count);
  };
  const { few, many } = await inTurn(ROUNDS, { few: withChildren(1000), many: withChildren(10_000) });
  reportRatio(`Growth: 10,000 items in ${name}, against 1,000`, many, few, 'µs', 12);
}
