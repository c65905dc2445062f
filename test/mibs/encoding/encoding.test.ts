import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { decodeValue, decodeValues, encodeValue, encodeValues } from '../../../mibs/encoding/index.ts';
import { unwrapOpaque, wrapOpaque } from '../../../mibs/encoding/opaque.ts';
import { decodeTrapData, encodeTrapData, encodeTrapEvent } from '../../../mibs/encoding/trap-data.ts';
import { eventClassDescription } from '../../../mibs/generated/ntcip1103.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';

const ranged = (min, max) => ({ base: 'INTEGER', ranges: [[min, max]] });
const named = { base: 'INTEGER', labels: { two: 2, big: 128, minus: -1 } };

describe('the OER of a syntax', () => {
  it.each([
    [ranged(0, 255), 120, '78'],
    [ranged(1999, 2000), 2000, '07D0'],
    [ranged(-1000, 1000), -129, 'FF7F'],
    [ranged(0, 4294967295), 4294967295, 'FFFFFFFF'],
    [{ base: 'INTEGER' }, 120, '0178'],
    [named, 2, '02'],
    [named, 128, '820080'],
    [named, -1, '81FF'],
    [{ ...named, ranges: [[0, 65535]] }, 3, '0003'],
    [{ base: 'Counter' }, 120, '00000078'],
    [{ base: 'Gauge', ranges: [[0, 255]] }, 120, '78'],
    [{ base: 'Counter64' }, 5n, '0105'],
    [{ base: 'OCTET STRING' }, toOctets('NTCIP'), '054E54434950'],
    [{ base: 'OCTET STRING', sizes: [[5, 5]] }, toOctets('NTCIP'), '4E54434950'],
    [{ base: 'OBJECT IDENTIFIER' }, '0.0', '0100'],
    [{ base: 'IpAddress' }, Uint8Array.of(192, 0, 2, 1), 'C0000201'],
    [{ base: 'IpAddress', convention: 'NetworkAddress' }, Uint8Array.of(192, 0, 2, 1), '40C0000201'],
    [{ base: 'Opaque' }, Uint8Array.of(4, 0), '020400'],
  ])('follows NTCIP 1102 for %j', (syntax, value, hex) => {
    expect(toHex(encodeValue(syntax, value))).toBe(hex);
    expect(decodeValue(syntax, fromHex(hex))).toEqual(value);
  });

  it('lays values end to end', () => {
    const objects = [
      global.globalTime,
      global.globalDaylightSaving,
      global.controllerStandardTimeZone,
      eventClassDescription,
    ];
    const syntaxes = objects.map(({ syntax }) => syntax);
    const [values, octets] = [
      [975463200, 3, -18000, toOctets('Sample')],
      fromHex('3A246320 03 FFFFB9B0 0653616D706C65'),
    ];
    expect(encodeValues(syntaxes, values)).toEqual(octets);
    expect(decodeValues(syntaxes, octets)).toEqual(values);
    expect(() => decodeValues(syntaxes, octets.subarray(0, 6))).toThrow(/^\[2\]: the input ends early/);
  });

  it('sends no value outside the syntax, but passes one on that a device sent', () => {
    expect(() => encodeValue(ranged(0, 100), 101)).toThrow(/101/);
    expect(() => encodeValue(named, 3)).toThrow(/\b3\b/);
    expect([decodeValue(ranged(0, 100), fromHex('FF')), decodeValue(named, fromHex('03'))]).toEqual([255, 3]);
  });
});

describe('an Opaque', () => {
  it('holds one BER value, or NULL for none', () => {
    expect(toHex(wrapOpaque({ base: 'Counter' }, 200))).toBe('410200C8');
    expect(toHex(wrapOpaque(undefined, undefined))).toBe('0500');
    expect(unwrapOpaque(fromHex('0201FE'))).toEqual({ tag: 2, value: -2 });
  });
});

describe('trapData', () => {
  const octets = fromHex('01 01 0005 3A246320 00FA 02');
  const event = { id: 5, time: new Date(975463200_250) };

  it('has a sequence number, a channel and events', () => {
    expect(encodeTrapData(1, 1, [encodeTrapEvent(5, 975463200_250, Uint8Array.of(2))])).toEqual(octets);
    expect(decodeTrapData(octets, () => ranged(0, 255))).toEqual({
      sequence: 1,
      channel: 1,
      events: [{ ...event, value: 2 }],
    });
  });

  it.each([
    ['a length and a BER value for each field', '01 01 03020105 06410400000320 03020102'],
    ['the same from the start', '03020101 03020101 03020105 0641043A246320 03020102'],
    ['BER values', '020101 020101 020105 41043A246320 020102'],
    ['a BER sequence', '300F 020101 020101 020105 41043A246320'],
    ['text', toHex(Buffer.from('Cabinet door open'))],
    ['no milliseconds', '01 01 0005 3A246320 02'],
  ])('does not fit when it has %s', (_, hex) => {
    const misfit = expect.stringContaining('does not fit');
    expect(decodeTrapData(fromHex(hex), () => undefined)).toMatchObject({ events: [], unread: fromHex(hex), misfit });
  });

  it('may come from a device whose clock was never set', () => {
    const data = decodeTrapData(fromHex('01 01 0005 00000320 00FA'), () => null);
    expect(data).toEqual({ sequence: 1, channel: 1, events: [{ id: 5, time: new Date(800_250) }] });
  });

  it.each([undefined, ranged(0, 65535)])(
    'leaves a value unread when its syntax is unknown or does not fit',
    (syntax) => {
      expect(decodeTrapData(octets, () => syntax)).toMatchObject({ events: [event], unread: Uint8Array.of(2) });
    },
  );
});
