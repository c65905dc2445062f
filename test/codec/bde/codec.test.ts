import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeBde, encodeBde } from '../../../codec/bde/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { describeNeeding } from '../../support/needs.ts';
import { readVectors, refusal } from '../other-encodings/support.ts';

const COMPACT = { encodeDateAndTimeTypesAsBinary: true };
const EXTENDED = { ...COMPACT, bdeVersionConformance: 35500, datetimeFractionalSecondPrecision: 6 };

describeNeeding(['shared'], 'the BDE vectors', () => {
  for (const { id, type, value, options, form, hex } of readVectors('bde-time')) {
    it(id, () => {
      expect(toHex(encodeBde(type, value, options))).toBe(hex);
      expect(decodeBde(type, fromHex(hex))).toEqual({ type, form, value });
    });
  }
});

it('tells every form, and each type from its twin, by the octets alone', () => {
  const instant = fc.date({
    min: new Date('0001-01-01T00:00Z'),
    max: new Date('9999-12-31T23:59:59.999Z'),
    noInvalidDate: true,
  });
  const near = fc.integer({ min: -1e5, max: 1e5 }).map((ms) => new Date(Date.UTC(2020, 0, 1) + ms));
  const zone = fc.constantFrom('', '+00:01', '-00:01', '+05:30', '-23:59', '+23:59');
  const options = fc.constantFrom({}, COMPACT, EXTENDED);
  fc.assert(
    fc.property(fc.oneof(instant, near), zone, options, (date, zone, options) => {
      const [day, time] = date.toISOString().replace('Z', '000').split('T');
      for (const [base, text] of [
        ['Date', day],
        ['Time', time],
        ['Datetime', `${day}T${time}`],
      ]) {
        const type = zone ? `${base}Tz` : base;
        const octets = encodeBde(type, text + zone, options);
        expect(decodeBde(type, octets).value).toBe(text + zone);
        // A late Datetime in compact form carries a zero offset, so it looks like its twin.
        const twin = !zone && base === 'Datetime' && octets.length === 9;
        expect(decodeBde(`${base}Or${base}Tz`, octets).type).toBe(twin ? 'DatetimeTz' : type);
      }
    }),
    { numRuns: 300 },
  );
});

it('tells a short ISO 8601 time with an offset from a long one without', () => {
  expect(decodeBde('TimeOrTimeTz', toOctets('12:00:00+01:00')).type).toBe('TimeTz');
  expect(decodeBde('TimeOrTimeTz', toOctets('12:00:00.123456')).type).toBe('Time');
});

it('reads other spellings of ISO 8601', () => {
  expect(decodeBde('DatetimeTz', toOctets('2020-02-29t01:02:03,5z')).value).toBe('2020-02-29T01:02:03.500000+00:00');
  expect(decodeBde('TimeTz', toOctets('01:02:03-0530')).value).toBe('01:02:03.000000-05:30');
});

it.each([
  ['Date', '2021-02-29', 'there is no date'],
  ['Date', '2021-13-01', 'there is no date'],
  ['Date', '0000-12-31', 'outside 0001-01-01'],
  ['Date', '01/02/2024', 'is not ISO 8601'],
  ['Date', '2020-01-01T00:00:00', 'a Date has a date and no time'],
  ['Time', '24:00:01', 'outside 00:00 to 24:00'],
  ['Time', '12:00:00+01:00', 'so it is a TimeTz'],
  ['TimeTz', '12:00:00', 'needs an offset'],
  ['TimeTz', '12:00:00+24:00', 'outside -23:59'],
  ['Moment', '12:00:00', 'none of Date'],
])('refuses to encode the %s %s', (type, value, reason) => {
  expect(refusal(() => encodeBde(type, value)).message).toContain(reason);
});

it.each([
  ['Date', ''],
  ['Date', '7FFFFF'],
  ['Time', 'FF'],
  ['TimeTz', '05A0000000'],
  ['Time', '8001141DD75FFF'],
  ['DatetimeTz', '00007FFFFFFFFFFFFF'],
])('refuses to decode the %s %s', (type, hex) => {
  expect(refusal(() => decodeBde(type, fromHex(hex)))).toMatchObject({ code: 'bad-encoding', path: type });
});
