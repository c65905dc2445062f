import { deepStrictEqual, equal, ok } from 'node:assert';
import { plainText, renderMulti, signProfile } from '../../../codec/multi/index.ts';
import * as ntcip from '../../../codec/ntcip/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { fromOctets, sameOctets, toOctets } from '../../../codec/text/octets.ts';
import { afterSelector, ber, chunksOf, join, octets, text } from '../mutate.ts';
import { codec, frames, linesOf, MESSAGES, PDUS, SFMP, SNMP, STMP, stream, v3, v3Codec } from '../samples.ts';
import type { Mutator, Targets } from '../target.ts';

const MULTI = [
  '[jp2][jl2]ROAD[nl3]WORK[np][pt20o5][fo2][sc2]AHEAD[/sc] [[1]]',
  '[pb0,0,40][cf255,128,0][cr1,1,10,10,9,9,9][tr12,1,100,27][jl5]A B[hc41]',
  '[flt5o5]SLOW[/fl] [f1,5] [f4][nl][mvcl60,2,3,ICE ON BRIDGE]',
  '[g1,2,2][cb1][jl4][mvl5r40,1,1,AB][ms1,x]',
];

/** Whatever is read must mean the same when it has been written and read again. */
const roundTrip = <T>(
  seeds: Uint8Array[],
  mutate: Mutator,
  decode: (bytes: Uint8Array) => T,
  encode: (value: T) => Uint8Array,
) => ({
  network: true,
  open: () => ({
    seeds,
    mutate,
    read(input: Uint8Array) {
      const once = encode(decode(input));
      let twice;
      try {
        twice = encode(decode(once));
      } catch (cause) {
        throw new Error('what was written cannot be read', { cause });
      }
      ok(sameOctets(once, twice), 'it changes when written and read again');
    },
  }),
});

function decodeV3(bytes: Uint8Array) {
  const message = v3Codec.decode(bytes);
  return message.level === 'authPriv'
    ? message
    : { ...message, data: v3Codec.encodeScoped(v3Codec.decodeScoped(message.data)) };
}

function readFrames(input: Uint8Array) {
  const [whole, pieces] = [[input], [...chunksOf(input)]].map((chunks) => {
    const decoder = new ntcip.PmppDecoder();
    return [...chunks.flatMap((chunk) => decoder.push(chunk)), ...decoder.end()];
  });
  deepStrictEqual(pieces, whole);
  return whole.every(({ kind }) => kind === 'frame');
}

function split(input: Uint8Array) {
  const splitter = new ntcip.MessageSplitter();
  let length = 0;
  for (const chunk of chunksOf(input)) {
    splitter.push(chunk);
    for (let message; (message = splitter.next()); length += message.length) {
      ok(sameOctets(message, input.subarray(length, length + message.length)), 'a message is not what was sent');
    }
  }
  equal(length + splitter.pending, input.length);
}

const ARROW = {
  number: 1,
  name: '',
  width: 2,
  height: 1,
  type: 'monochrome1bit',
  transparent: true,
  transparentColor: [0],
  bitmap: Uint8Array.of(0x40),
} as const;

export const MESSAGE_TARGETS: Targets = {
  snmp: roundTrip(
    SNMP,
    ber,
    (bytes) => codec.decode(bytes),
    (message) => codec.encode(message),
  ),
  'snmp-v3': roundTrip(PDUS.map(v3), ber, decodeV3, (message) => v3Codec.encode(message)),
  stmp: roundTrip(STMP, octets, ntcip.decodeStmp, ntcip.encodeStmp),
  sfmp: roundTrip(SFMP, octets, ntcip.decodeSfmp, ntcip.encodeSfmp),
  t2: roundTrip(['41 1234 00A1 83', '31 3000', '83'].map(fromHex), octets, ntcip.decodeT2, ntcip.encodeT2),
  pmpp: { network: true, open: () => ({ seeds: linesOf(MESSAGES), mutate: frames, read: readFrames }) },
  splitter: { network: true, open: () => ({ seeds: [...SNMP, STMP[0]], mutate: stream, read: split }) },
  multi: {
    network: true,
    open() {
      const signs = [
        {},
        { characterWidth: 5, characterHeight: 7, width: 100, height: 21 },
        { colorScheme: 'monochrome1bit' as const },
      ].map((face) => signProfile({ graphics: [ARROW], ...face }));
      return {
        seeds: signs.flatMap((_, i) => MULTI.map((multi) => join([[i], toOctets(multi)]))),
        mutate: afterSelector(text),
        read(input) {
          const multi = fromOctets(input.subarray(1));
          plainText(multi);
          renderMulti(multi, signs[input[0]]).frameAt(100 * input.length);
        },
      };
    },
  },
};
