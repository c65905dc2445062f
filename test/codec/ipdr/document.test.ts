import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { IpdrWriter, measureIpdr, readIpdr, writeIpdr } from '../../../codec/ipdr/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { formatJson } from '../../../manager/cli/formats/json.ts';
import { describeNeeding } from '../../support/needs.ts';
import { readVectors, refusal } from '../other-encodings/support.ts';
import { descriptor, documentOf, elementsOf, HEADER, octetsOf, record } from './samples.ts';

const RECORD_START = '0000000200000001FFFFFFFF';

function started(attributes) {
  const writer = new IpdrWriter();
  writer.write(HEADER);
  return { writer, described: toHex(writer.write(descriptor(attributes))) };
}

describeNeeding(['shared'], 'the IPDR vectors', () => {
  for (const { id, type, typeId, fields, value, hex } of readVectors('ipdr')) {
    const nested = fields?.find((field) => field.fields);
    if (nested) {
      it(`${id} is refused by the name of its nested attribute`, () => {
        expect(refusal(() => started(fields))).toMatchObject({ code: 'unsupported', path: nested.name });
      });
      continue;
    }
    it(id, async () => {
      const [attributes, data] = fields ? [fields, value.data] : [[{ name: 'v', type }], { v: value }];
      const { writer, described } = started(attributes);
      if (typeId) expect(parseInt(described.slice(-8), 16)).toBe(typeId);
      expect(toHex(writer.write(record(data)))).toBe(fields ? hex : RECORD_START + hex);
      const [, , read] = await elementsOf(octetsOf(documentOf(attributes, [data])));
      expect(JSON.parse(formatJson(read))).toEqual(record(data));
    });
  }
});

const SMALL = [
  '00000004 0000000172 0000000000000001 0000000164 00000001 0000000175 0000000169 00000001 0000000173',
  '00000010 000102030405060708090A0B0C0D0E0F FFFFFFFF',
  '00000001 00000001 0000000154 00000001 0000000176 00000029',
  `${RECORD_START} 01`,
  '00000003 00000001 0000000000000002',
].join(' ');

it('lays out a document as clause 3 defines it', async () => {
  const elements = documentOf([{ name: 'v', type: 'boolean' }], [{ v: true }]);
  expect(toHex(octetsOf(elements))).toBe(toHex(fromHex(SMALL)));
  expect(await elementsOf(fromHex(SMALL))).toEqual(elements);
});

it.each([
  ['ipdr:ipV6Addr', '2001:db8::1', '0000001020010DB8000000000000000000000001'],
  ['ipdr:ipV6Addr', '', '00000000'],
  ['ipdr:macAddress', '00:00:5E:00:53:01', '000000005E005301'],
  ['ipdr:dateTimeMsec', 1000, '00000000000003E8'],
  ['base64Binary', 'AQI=', '000000020102'],
  [0x827, 'C0000201', '00000004C0000201'],
])('lays out the %s %s as its base type', (type, v, hex) => {
  expect(toHex(started([{ name: 'v', type }]).writer.write(record({ v })))).toBe(RECORD_START + hex);
});

it('gives back every type, however the input is cut', async () => {
  const values = {
    int: fc.integer(),
    unsignedInt: fc.nat(2 ** 32 - 1),
    long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    unsignedLong: fc.bigInt(0n, 2n ** 64n - 1n),
    float: fc.float(),
    double: fc.double(),
    hexBinary: fc.uint8Array(),
    string: fc.string({ unit: 'binary' }),
    boolean: fc.boolean(),
    byte: fc.integer({ min: -128, max: 127 }),
    unsignedByte: fc.nat(255),
    short: fc.integer({ min: -32768, max: 32767 }),
    unsignedShort: fc.nat(65535),
    dateTime: fc.nat(),
    'ipdr:dateTimeMsec': fc.maxSafeNat(),
    'ipdr:dateTimeUsec': fc.maxSafeInteger(),
    'ipdr:ipV4Addr': fc.ipV4(),
    'ipdr:ipV6Addr': fc.ipV6().map((text) => new URL(`http://[${text}]`).hostname.slice(1, -1)),
    'ipdr:uuid': fc.uuid(),
    'ipdr:macAddress': fc.uint8Array({ minLength: 6, maxLength: 6 }).map((octets) => toHex(octets, ':')),
  };
  const attributes = Object.keys(values).map((type) => ({ name: type, type }));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.record(values), { maxLength: 3 }),
      fc.integer({ min: 1, max: 99 }),
      async (rows, size) => {
        const elements = documentOf(attributes, rows);
        expect(await elementsOf(octetsOf(elements), size)).toEqual(elements);
      },
    ),
    { numRuns: 50 },
  );
});

it('streams both ways in constant memory', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const used = () => (collect(), collect(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
  const count = 20_000;
  function* elements() {
    yield* [HEADER, descriptor([{ name: 'v', type: 'string' }])];
    for (let i = 0; i < count; i++) yield record({ v: String(i).padEnd(1000) });
    yield { kind: 'DOCEND', endTime: 2 } as const;
  }
  const marks = [];
  let seen = 0;
  for await (const element of readIpdr(writeIpdr(elements()))) {
    if (element.kind === 'IPDRREC' && [1000, count].includes(++seen)) marks.push(used());
  }
  // 19 MB pass between the two marks.
  expect(marks[1] - marks[0]).toBeLessThan(2e6);
});

it('measures a record against the XML of 2.1', async () => {
  const elements = documentOf(
    [
      { name: 'at', type: 'dateTime' },
      { name: 's', type: 'string' },
    ],
    [{ at: 0, s: 'a&b' }],
  );
  const xml = '<IPDR xsi:type="T"><at>1970-01-01T00:00:00Z</at><s>a&amp;b</s></IPDR>';
  expect(await measureIpdr(elements)).toEqual({ records: 1, octets: octetsOf(elements).length, xmlOctets: xml.length });
});

it.each([
  ['00000004 0000000172', '00000003 0000000172', { code: 'unsupported' }],
  ['0000000172', '7FFFFFFF72', { code: 'limit', place: { path: 'ipdrRecorderInfo', offset: 4 } }],
  ['00000029', '00010029', { code: 'unsupported', place: { path: 'v' } }],
  ['00000029', '00000030', { code: 'unsupported', place: { path: 'v' } }],
  ['0000000176', '00000001FF', { code: 'bad-encoding', place: { path: 'attributeName', offset: 86 } }],
  [RECORD_START, '0000000200000007FFFFFFFF', { code: 'bad-schema', place: { offset: 95 } }],
  [RECORD_START, '000000020000000100000002', { code: 'bad-encoding' }],
  ['FFFFFFFF 01 ', 'FFFFFFFF 02 ', { code: 'bad-encoding', place: { path: 'v', offset: 107 } }],
  ['00000003 00000001', '00000003 00000002', { code: 'bad-encoding' }],
  [' 0000000000000002', '', { code: 'truncated' }],
  [' 0000000000000002', ' 0000000000000002 00', { code: 'trailing-data', place: { offset: 124 } }],
])('refuses a document where %s becomes %s', async (from, to, expected) => {
  await expect(elementsOf(fromHex(SMALL.replace(from, to)), 7)).rejects.toMatchObject(expected);
});

it('refuses a bad element and carries on', () => {
  const { writer } = started([{ name: 'v', type: 'hexBinary' }]);
  expect(refusal(() => writer.write(record({})))).toMatchObject({ code: 'bad-value', path: 'v' });
  expect(refusal(() => writer.write(record({ v: '', w: 1 }))).message).toContain('no attribute "w"');
  expect(refusal(() => writer.write(record({ v: new Uint8Array(5e6) }))).code).toBe('limit');
  expect(refusal(() => writer.write(HEADER)).message).toContain('one HEADER');
  expect(refusal(() => writer.end()).code).toBe('truncated');
  expect(toHex(writer.write({ kind: 'DOCEND', endTime: 2 }))).toBe('00000003000000000000000000000002');
  expect(refusal(() => writer.write(record({ v: '' }))).message).toContain('nothing may follow');
});
