import fc from 'fast-check';
import snmp from 'net-snmp';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../codec/errors.ts';
import { MessageSplitter, SNMP_TAG, SnmpCodec, SnmpV3Codec } from '../../../codec/ntcip/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';

const codec = new SnmpCodec();
const tlv = (tag: string, ...parts: string[]) => {
  const contents = parts.join('').replaceAll(' ', '');
  return tag + toHex(Uint8Array.of(contents.length / 2)) + contents;
};
const response = ({ version = '020100', id = '020101', value = '0500', oid = '06032B0601' }) =>
  fromHex(tlv('30', version, '040170', tlv('A2', id, '020100 020100', tlv('30', tlv('30', oid, value)))));
const valueOf = (value: string) => codec.decode(response({ value })).pdu.varbinds[0].value;

const oid = fc.array(fc.nat(0xffffffff), { maxLength: 20 }).map((arcs) => ['1.3', ...arcs].join('.'));
const octets = fc.uint8Array({ maxLength: 300, size: 'max' });
const typed = (tags: number[], value) =>
  fc.record({ oid, tag: fc.constantFrom(...tags), value }, { noNullPrototype: true });
const varbinds = fc.array(
  fc.oneof(
    typed([0x02], fc.maxSafeInteger()),
    typed([0x41, 0x42, 0x43], fc.nat(0xffffffff)),
    typed([0x46], fc.bigInt(0n, 2n ** 64n - 1n)),
    typed([0x04, 0x40, 0x44], octets),
    typed([0x06], oid),
    typed([0x05, 0x80, 0x81, 0x82], fc.constant(null)),
  ),
);
const pdu = fc.oneof(
  fc.record({
    type: fc.constantFrom('get', 'get-next', 'response', 'set', 'inform', 'trap-v2', 'report'),
    requestId: fc.integer(),
    errorStatus: fc.nat(18),
    errorIndex: fc.nat(),
    varbinds,
  }),
  fc.record({
    type: fc.constant('get-bulk'),
    requestId: fc.integer(),
    nonRepeaters: fc.nat(),
    maxRepetitions: fc.nat(),
    varbinds,
  }),
  fc.record({
    type: fc.constant('trap'),
    enterprise: oid,
    agentAddress: fc.uint8Array({ minLength: 4, maxLength: 4 }),
    genericTrap: fc.nat(6),
    specificTrap: fc.nat(),
    timestamp: fc.nat(0xffffffff),
    varbinds,
  }),
);
const message = fc.record({ version: fc.constantFrom('v1', 'v2c'), community: octets, pdu });

describe('SNMP messages', () => {
  it('come back as they went, and earlier ones are not overwritten', () => {
    const messages = fc.sample(message, 200);
    expect(messages.map((each) => codec.encode(each)).map((bytes) => codec.decode(bytes))).toEqual(messages);
  });

  it('are encoded as the net-snmp package encodes them', async () => {
    const sent = await new Promise<Buffer>((resolve) => {
      const ignore = () => undefined;
      const socket = { on: ignore, unref: ignore, ref: ignore, close: ignore, send: resolve };
      const session = snmp.createSession('127.0.0.1', 'public', { dgramModule: { createSocket: () => socket } });
      session.set(
        [
          { oid: '1.3.6.1.4.1.1206.70000.0', type: 2, value: -129 },
          { oid: '1.3.6', type: 4, value: 'x'.repeat(200) },
        ],
        ignore,
      );
    });
    expect(codec.decode(sent).pdu.varbinds[0]).toEqual({ oid: '1.3.6.1.4.1.1206.70000.0', tag: 2, value: -129 });
    expect(toHex(codec.encode(codec.decode(sent)))).toBe(toHex(sent));
  });

  it('take integers by value, whatever the padding', () => {
    const { version, pdu } = codec.decode(response({ version: '020400000001', id: '0205FFFB6A6517' }));
    expect([version, pdu]).toMatchObject(['v2c', { requestId: 0xfb6a6517 - 2 ** 32 }]);
    expect(valueOf('020A FFFFFFFFFFFFFFFFFFFE')).toBe(-2);
    expect(valueOf('0209 010000000000000000')).toBe(2n ** 64n);
  });

  it('take long-form lengths, and unsigned values with no leading zero', () => {
    expect(valueOf('02 81 01 17')).toBe(23);
    expect(valueOf('41 04 FFFFFFFF')).toBe(0xffffffff);
    const tooBig = '3082001F020101 0406 7075626C6963 A2820010 02044A6D8B35 020101 020100 30820000';
    expect(codec.decode(fromHex(tooBig)).pdu).toMatchObject({ errorStatus: 1, varbinds: [] });
  });

  it.each([
    [{ version: '020102' }, 'unknown-version', 2],
    [{ id: '0200' }, 'malformed-message', 12],
    [{ id: '02050100000000' }, 'malformed-message', 10],
    [{ oid: '06022B86' }, 'malformed-message', 26],
    [{ oid: '06062B9080808000' }, 'malformed-message', 30],
    [{ value: '0480' }, 'malformed-message', 29],
    [{ value: '050000' }, 'malformed-message', 30],
    [{ value: '0484FFFFFFFF' }, 'truncated-message', 28],
  ])('refuse %j and say where', (parts, code, offset) => {
    expect(() => codec.decode(response(parts))).toThrow(expect.objectContaining({ code, place: { offset } }));
  });

  it('may be followed by zeros and by nothing else', () => {
    expect(codec.decode(Uint8Array.of(...response({}), 0, 0)).version).toBe('v1');
    expect(() => codec.decode(Uint8Array.of(...response({}), 0, 1))).toThrow(/stray/);
  });

  it.each([
    [SNMP_TAG.INTEGER, NaN],
    [SNMP_TAG.INTEGER, 1.5],
    [SNMP_TAG.Gauge, -1],
    [SNMP_TAG['OCTET STRING'], 'text'],
    [SNMP_TAG['OBJECT IDENTIFIER'], '1.40'],
  ])('cannot carry tag %i with %o', (tag, value) => {
    const pdu = {
      type: 'set',
      requestId: 1,
      errorStatus: 0,
      errorIndex: 0,
      varbinds: [{ oid: '1.3', tag, value }],
    } as const;
    expect(() => codec.encode({ version: 'v1', community: new Uint8Array(), pdu })).toThrow(InputError);
  });

  it('decode or are refused with an InputError, whichever octet is changed', () => {
    fc.assert(
      fc.property(message, fc.nat(), fc.nat(255), (each, at, octet) => {
        const bytes = codec.encode(each).slice();
        bytes[at % bytes.length] = octet;
        try {
          codec.decode(bytes);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
    );
  });

  it('of version 3 come back as they went', () => {
    const v3 = new SnmpV3Codec();
    const name = fc.uint8Array({ maxLength: 32 });
    const security = fc.record({
      engineId: name,
      engineBoots: fc.nat(),
      engineTime: fc.nat(),
      userName: name,
      authentication: name,
      privacy: name,
    });
    const level = fc.constantFrom('noAuthNoPriv', 'authNoPriv', 'authPriv');
    const header = fc.record({
      messageId: fc.nat(),
      maxSize: fc.integer({ min: 484 }),
      level,
      reportable: fc.boolean(),
      security,
    });
    fc.assert(
      fc.property(header, fc.record({ contextEngineId: name, contextName: name, pdu }), (head, scoped) => {
        const { data, ...rest } = v3.decode(v3.encode({ ...head, data: v3.encodeScoped(scoped) }));
        expect([rest, v3.decodeScoped(data)]).toEqual([head, scoped]);
      }),
      { numRuns: 40 },
    );
  });
});

describe('the stream splitter', () => {
  it('finds the same messages in any chunking', () => {
    fc.assert(
      fc.property(fc.array(message, { maxLength: 4 }), fc.integer({ min: 1, max: 700 }), (messages, size) => {
        const sent = messages.map((each) => codec.encode(each));
        const stream = Buffer.concat(sent);
        const splitter = new MessageSplitter();
        const found = [];
        for (let at = 0; at < stream.length; at += size) {
          splitter.push(stream.subarray(at, at + size));
          for (let next; (next = splitter.next());) found.push(next);
        }
        expect(found.map((bytes) => toHex(bytes))).toEqual(sent.map((bytes) => toHex(bytes)));
      }),
      { numRuns: 40 },
    );
  });

  it.each([
    ['30 84 7F FF FF FF', /longer than the limit/],
    ['30 80', /no definite length/],
    ['47 45 54', /no message starts/],
  ])('gives up on %s at once', (hex, reason) => {
    const splitter = new MessageSplitter();
    splitter.push(fromHex(hex));
    expect(() => splitter.next()).toThrow(reason);
  });
});
