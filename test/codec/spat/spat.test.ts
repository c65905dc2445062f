import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeJ2735Spat, decodeTscbm, encodeJ2735Spat, encodeTscbm, NO_BOUND } from '../../../codec/spat/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { describeNeeding, shared } from '../../support/needs.ts';

/** A value as the published decodings have it: XER read into JSON, where a list of one is its item. */
function published(value, key = '') {
  const items = { intersections: 'IntersectionState', states: 'MovementState', 'state-time-speed': 'MovementEvent' };
  if (Array.isArray(value)) {
    return { [items[key]]: value.length === 1 ? published(value[0]) : value.map((item) => published(item)) };
  }
  if (key === 'status') return [...value.bytes].map((octet) => octet.toString(2).padStart(8, '0')).join('');
  if (typeof value === 'string') return { [value]: '' };
  if (typeof value === 'number') return String(value);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, published(field, name)]));
}

describeNeeding(['shared'], 'SPaT messages that others made', () => {
  const vectors = JSON.parse(readFileSync(shared('vectors', 'spat.json'), 'utf8'));
  const bytesOf = (id) => fromHex(vectors.find((vector) => vector.id === id).hex);

  for (const { id, format, hex, decoded } of vectors) {
    const bytes = fromHex(hex);
    if (format === 'tscbm') {
      it(`encodes ${id} as it came`, () => expect(toHex(encodeTscbm(decodeTscbm(bytes)))).toBe(toHex(bytes)));
      continue;
    }
    it(`decodes ${id} to its published values, and encodes the same octets`, () => {
      const spat = decodeJ2735Spat(bytes);
      expect(published(spat)).toEqual(decoded.MessageFrame.value.SPAT);
      expect(toHex(encodeJ2735Spat(spat))).toBe(toHex(bytes));
    });
  }

  it('finds each field of the push', () => {
    const push = decodeTscbm(bytesOf('mcity'));
    expect(push.blocks[1]).toEqual({
      number: 2,
      phase: { least: 0, most: 125 },
      crossing: { least: 220, most: 682 },
      overlap: { least: 0, most: 0 },
    });
    expect(push).toMatchObject({ reds: 0xdd, yellows: 0, greens: 0x22, dontWalks: 0xff, version: 1, sequence: 0x5d });
    expect(push).toMatchObject({ secondOfDay: 16074, millisecond: 974, pedestrianCalls: { direct: 0, latched: 0 } });
    const short = decodeTscbm(bytesOf('v2xhub-at-rest'));
    expect(short.blocks[0].phase).toEqual({ least: 40, most: NO_BOUND });
    expect(short.pedestrianCalls).toBeUndefined();
  });

  it('refuses a value that does not fit its field', () => {
    expect(() => encodeTscbm({ ...decodeTscbm(bytesOf('mcity')), greens: 65536 })).toThrow('greens 65536 is outside');
  });
});

describe('a damaged SPaT message', () => {
  const push = (length) => Uint8Array.from({ length }, (_, i) => [0xcd, 16][i] ?? 0);
  it.each([
    [() => decodeTscbm(push(243)), '241 or 245'],
    [() => decodeTscbm(push(246)), 'stray octets'],
    [() => decodeTscbm(fromHex('CD08')), '16 blocks, not 8'],
    [() => decodeJ2735Spat(fromHex('00120100')), 'message 18 is not a SPaT'],
    [() => decodeJ2735Spat(fromHex('0013190010')), 'offset'],
  ])('is refused with its fault (%#)', (decode, reason) => expect(decode).toThrow(reason));
});
