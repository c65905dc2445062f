import type { Random } from '../../agent/emulator/random.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../codec/text/octets.ts';
import type { Mutator } from './target.ts';

/** No mutation grows an input past the size of a datagram. */
export const MAX_INPUT = 65535;

/** Edges of numbers, lengths in BER, OER, PER and XDR, and PMPP's flag and escape. */
const BOUNDARIES =
  '00 01 7F 80 81 FF F0 C4 7D 7E 0080 00FF 7FFF 8000 FFFF 82FFFF 00000000 7FFFFFFF 80000000 FFFFFFFF 00FFFFFFFF 84FFFFFFFF 04FFFFFFFF FFFFFFFFFFFFFFFF'
    .split(' ')
    .map(fromHex);
const NUMBERS = '0 -1 1 127 128 255 256 65535 65536 2147483648 4294967296 9007199254740993 1e999 0.5'.split(' ');
const WORDS = ['__proto__', 'constructor', 'toString', 'null', '""', '"', "'", '\0', '\n', '\u00a0', '😀', '[]', '{}'];
const SNMP_TAGS = [
  2, 4, 5, 6, 0x30, 0x40, 0x41, 0x42, 0x43, 0x44, 0x46, 0x80, 0x82, 0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5, 0xa8,
];

export const pick = <T>(random: Random, items: readonly T[]) => items[random.integer(0, items.length - 1)];

/** From Node's pool, since allocating would take longer than most parsers do. */
function allocate(length: number) {
  const { buffer, byteOffset } = Buffer.allocUnsafe(length);
  return new Uint8Array(buffer, byteOffset, length);
}

export function join(parts: readonly (Uint8Array | number[])[]) {
  const whole = allocate(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Mostly few, and now and then enough to pass any limit of depth or count. */
const repeats = (random: Random) => (random.chance(0.005) ? random.integer(100, 3000) : random.integer(2, 5));

function severalTimes<T>(random: Random, start: T, edit: (value: T) => T) {
  let value = edit(start);
  while (random.chance(0.4)) value = edit(value);
  return value;
}

/** Flips, overwrites, inserts, deletes, repeats, borrows or cuts off octets. */
export const octets: Mutator = (random, seed, seeds) =>
  severalTimes(random, seed, (bytes) => {
    const at = random.integer(0, bytes.length);
    const span = random.integer(1, 8);
    const put = (added: Uint8Array | number[], removed = added.length) =>
      join([bytes.subarray(0, at), added, bytes.subarray(at + removed)]).subarray(0, MAX_INPUT);
    const other = pick(random, seeds);
    const from = random.integer(0, other.length);
    return pick(random, [
      () => put([bytes[at] ^ (1 << random.integer(0, 7))]),
      () => put([bytes[at] + random.integer(-4, 4)]),
      () => put([random.integer(0, 255)]),
      () => put(pick(random, BOUNDARIES)),
      () => put(pick(random, BOUNDARIES), random.integer(0, 1)),
      () => put([], span),
      () => put(other.subarray(from, from + 4 * span), random.integer(0, span)),
      () => put(join(Array(repeats(random)).fill(bytes.subarray(at, at + span))), 0),
      () => bytes.subarray(0, at),
    ])();
  });

/** Replaces, deletes, repeats or borrows words, numbers, punctuation and lines. */
export const text: Mutator = (random, seed, seeds) => {
  if (random.chance(0.05)) return octets(random, seed, seeds);
  const unit = random.chance(0.2) ? /.*\n?/g : /\d+|[a-z][\w-]*|\s+|::=|\.\.\.?|./gis;
  const split = (bytes: Uint8Array) => [...(fromOctets(bytes).match(unit) ?? [''])];
  const edited = severalTimes(random, split(seed), (tokens) => {
    const at = random.integer(0, tokens.length - 1);
    const span = random.integer(1, 4);
    const nextLike = (pattern: RegExp) =>
      Math.max(
        0,
        tokens.findIndex((token, i) => i >= at && pattern.test(token)),
      );
    const other = random.chance(0.5) ? tokens : split(pick(random, seeds));
    const from = random.integer(0, other.length - 1);
    return pick(random, [
      () => tokens.toSpliced(nextLike(/^\d+$/), 1, pick(random, NUMBERS)),
      () => tokens.toSpliced(nextLike(/^\d+$/), 1, `${random.integer(0, 40)}`),
      () => tokens.toSpliced(nextLike(/^[a-z]/i), 1, other.slice(from).find((token) => /^[a-z]/i.test(token)) ?? ''),
      () => tokens.toSpliced(at, 1, pick(random, WORDS)),
      () => tokens.toSpliced(at, span),
      () => tokens.toSpliced(at, random.integer(0, span), ...other.slice(from, from + 2 * span)),
      () =>
        tokens.toSpliced(
          at,
          0,
          tokens
            .slice(at, at + span)
            .join('')
            .slice(0, 200)
            .repeat(repeats(random)),
        ),
    ])();
  });
  return toOctets(edited.join('')).subarray(0, MAX_INPUT);
};

interface Tlv {
  tag: number;
  contents: Uint8Array | Tlv[];
  /** In place of the right one. */
  length?: Uint8Array;
}

/** Edits a tree of BER values and writes it with its lengths right again, so that the damage reaches the leaves. */
export const ber: Mutator = (random, seed, seeds) => {
  const tree = random.chance(0.85) && parse(seed);
  if (!tree) return octets(random, seed, seeds);
  severalTimes(random, tree, () => {
    const places = placesIn(tree);
    // Most of what a message does rests on its last values.
    const place = pick(random, random.chance(0.5) ? places.slice(-3) : places);
    if (place) editTlv(random, ...place, seeds);
    return tree;
  });
  return write(tree).subarray(0, MAX_INPUT);
};

function editTlv(random: Random, siblings: Tlv[], at: number, seeds: readonly Uint8Array[]) {
  const node = siblings[at];
  const { contents } = node;
  const leaf = (edit: (bytes: Uint8Array) => Uint8Array) => () => {
    node.contents = edit(Array.isArray(contents) ? write(contents) : contents);
  };
  const borrowed = () => {
    const places = placesIn(parse(pick(random, seeds)) ?? []);
    const alike = places.map(([list, i]) => list[i]).filter(({ tag }) => tag === node.tag);
    return pick(random, alike) ?? { tag: 5, contents: [] };
  };
  pick(random, [
    leaf((bytes) => octets(random, bytes, [bytes])),
    leaf((bytes) => join([bytes.subarray(0, -1), [random.integer(0, random.chance(0.7) ? 20 : 255)]])),
    leaf((bytes) => (node.tag === 4 ? text(random, bytes, [bytes]) : pick(random, BOUNDARIES))),
    () => (siblings[at] = borrowed()),
    () => siblings.splice(at, 0, borrowed()),
    () => (node.tag = random.chance(0.8) ? pick(random, SNMP_TAGS) : random.integer(0, 255)),
    () => (node.length = pick(random, BOUNDARIES)),
    () => siblings.splice(at, 1),
    () => {
      const copy = { tag: node.tag, contents: Array.isArray(contents) ? write(contents) : contents };
      const count = Math.min(repeats(random), Math.ceil(MAX_INPUT / (copy.contents.length + 2)));
      siblings.splice(at, 0, ...Array.from({ length: count }, () => ({ ...copy })));
    },
    () => {
      let nested = write([node]);
      for (let depth = Math.min(repeats(random), 300); depth > 1; depth--)
        nested = write([{ ...node, contents: nested }]);
      node.contents = nested;
    },
  ])();
}

function parse(bytes: Uint8Array): Tlv[] | undefined {
  const nodes: Tlv[] = [];
  for (let at = 0; at < bytes.length;) {
    const [tag, first] = [bytes[at++], bytes[at++]];
    const length =
      first < 0x80 ? first : bytes.subarray(at, (at += first - 0x80)).reduce((sum, octet) => sum * 256 + octet, 0);
    if (first === 0x80 || !(at + length <= bytes.length)) return undefined;
    const contents = bytes.subarray(at, (at += length));
    // SNMPv3 keeps its security parameters inside an OCTET STRING.
    nodes.push({ tag, contents: ((tag & 0x20 || (tag === 4 && contents[0] === 0x30)) && parse(contents)) || contents });
  }
  return nodes;
}

function placesIn(nodes: Tlv[], places: [Tlv[], number][] = []) {
  nodes.forEach(({ contents }, i) => {
    places.push([nodes, i]);
    if (Array.isArray(contents)) placesIn(contents, places);
  });
  return places;
}

const lengthOf = (node: Tlv, size: number) =>
  node.length ?? (size < 0x80 ? [size] : [0x83, size >> 16, size >> 8, size]);

function sizeOf(contents: Tlv['contents']): number {
  if (!Array.isArray(contents)) return contents.length;
  return contents.reduce((sum, node) => {
    const size = sizeOf(node.contents);
    return sum + 1 + lengthOf(node, size).length + size;
  }, 0);
}

function write(nodes: Tlv[]) {
  const bytes = allocate(sizeOf(nodes));
  let at = 0;
  function put(node: Tlv) {
    bytes[at++] = node.tag;
    for (const octet of lengthOf(node, sizeOf(node.contents))) bytes[at++] = octet;
    if (Array.isArray(node.contents)) return node.contents.forEach(put);
    bytes.set(node.contents, at);
    at += node.contents.length;
  }
  nodes.forEach(put);
  return bytes;
}

/** Any of the three protocols. */
export const message: Mutator = (random, seed, seeds) => (seed[0] === 0x30 ? ber : octets)(random, seed, seeds);

/** For an input whose first octet says how the rest is to be read, and is left alone. */
export const afterSelector =
  (mutate: Mutator): Mutator =>
  (random, seed, seeds) =>
    join([[seed[0]], mutate(random, seed.subarray(1), [seed.subarray(1), pick(random, seeds).subarray(1)])]);

/** Cuts an input in a way that depends on the input alone, so that a saved one replays. */
export function* chunksOf(input: Uint8Array) {
  const size = Math.max(1 + ((input.at(-1) ?? 0) % 61), input.length >> 5);
  for (let at = 0; at < input.length; at += size) yield input.subarray(at, at + size);
}
