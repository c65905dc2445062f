import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodePmpp, PmppDecoder, protocolOf } from '../../../codec/ntcip/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';

const GOOD = '7E 05 13 C1 81 8B BE 7E';
const frame = fc.record({
  address: fc.integer({ min: 1, max: 8191 }),
  group: fc.constant(false),
  control: fc.nat(255),
  ipi: fc.constantFrom(0xc1, 0x21, 0x8021),
  payload: fc
    .array(fc.constantFrom(0x7e, 0x7d, 0x5e, 0, 0xff), { maxLength: 200, size: 'max' })
    .map((all) => Uint8Array.from(all)),
});

describe('the PMPP decoder', () => {
  it('finds every frame among noise, in any chunking and layout', () => {
    const line = fc.array(fc.tuple(fc.uint8Array(), frame), { maxLength: 5 });
    fc.assert(
      fc.property(line, fc.integer({ min: 1, max: 50 }), fc.constantFrom('a', 'b', 'c'), (parts, size, layout) => {
        const stream = Buffer.concat(parts.flatMap(([noise, each]) => [noise, encodePmpp(each, layout)]));
        const decoder = new PmppDecoder({ layout });
        const events = [];
        for (let at = 0; at < stream.length; at += size) events.push(...decoder.push(stream.subarray(at, at + size)));
        expect(events.flatMap((event) => event.frame ?? [])).toEqual(parts.map(([, each]) => each));
      }),
    );
  });

  it('lets one flag serve two frames', () => {
    expect(new PmppDecoder().push(fromHex(GOOD + GOOD.slice(2))).map(({ kind }) => kind)).toEqual(['frame', 'frame']);
  });

  it.each([
    ['01 02', 'noise', 0, 2],
    ['7E 05 13 C1 81 8B BF', 'bad-fcs', 1, 6],
    ['7E 05 13 C1 7D', 'aborted', 1, 4],
    ['7E 05 13', 'too-short', 1, 2],
    [`7E ${'00'.repeat(17)}`, 'too-long', 1, 17],
  ])('reports %s as %s and recovers', (hex, reason, offset, length) => {
    const events = new PmppDecoder({ maxLength: 16 }).push(fromHex(`${hex} ${GOOD}`));
    expect(events).toMatchObject([{ kind: 'damage', reason, offset, length }, { kind: 'frame' }]);
  });

  it('reports a frame that the end of the stream cuts off', () => {
    const decoder = new PmppDecoder();
    decoder.push(fromHex('7E 05 13'));
    expect(decoder.end()).toMatchObject([{ reason: 'unfinished', offset: 1, octets: fromHex('05 13') }]);
  });

  it("does not take another layout's address for a short one", () => {
    const bytes = encodePmpp({ address: 128, group: false, control: 0x33, payload: new Uint8Array() }, 'c');
    expect(new PmppDecoder({ layout: 'a' }).push(bytes)).toMatchObject([{ reason: 'bad-address' }]);
  });
});

it('tells the protocols apart by the first octet', () => {
  const told = (...octets: number[]) => new Set(octets.map((octet) => protocolOf(Uint8Array.of(octet))));
  expect(told(0x30)).toEqual(new Set(['snmp']));
  expect(told(0x81, 0x8d, 0xb1, 0xed)).toEqual(new Set(['stmp']));
  expect(told(0x80, 0x90, 0xa0, 0xc0, 0xd0, 0xe0, 0xf0)).toEqual(new Set(['sfmp']));
  expect(told(0x00, 0x31, 0x8e, 0x8f, 0xb0, 0xf1)).toEqual(new Set([undefined]));
});
