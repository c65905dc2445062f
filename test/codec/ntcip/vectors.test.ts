import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as wire from '../../../codec/ntcip/index.ts';
import { decodeStation, encodeStation } from '../../../codec/ntcip/pmpp/station.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../../codec/text/octets.ts';
import { describeNeeding, shared } from '../../support/needs.ts';

const rows = (name: string) =>
  readFileSync(shared('devices', name), 'utf8')
    .trimEnd()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split('\t'));

describeNeeding(['shared'], 'bytes that others made', () => {
  const { vectors, transcripts } = JSON.parse(readFileSync(shared('vectors/ntcip-wire.json'), 'utf8'));
  const layer = (name: string) => {
    const cases = vectors.filter((vector) => vector.layer === name);
    if (cases.length === 0) throw new Error(`no vectors for ${name}`);
    return cases;
  };
  const codec = new wire.SnmpCodec();

  it.each(layer('fcs'))('frame check $id', ({ hex, fcs }) => {
    expect(wire.frameCheck(fromHex(hex))).toBe(parseInt(fcs, 16));
  });

  it.each(layer('pmpp'))('frame $id', ({ hex, fields }) => {
    const ipi = fields.ipi === null ? undefined : parseInt(fields.ipi, 16);
    const frame = { ...fields, control: parseInt(fields.control, 16), ipi, payload: fromHex(fields.payload) };
    expect(new wire.PmppDecoder().push(fromHex(hex))).toMatchObject([{ kind: 'frame', frame }]);
    expect(toHex(wire.encodePmpp(frame), ' ')).toBe(hex);
  });

  it.each(layer('pmpp-address'))('address $id', ({ id, hex, address }) => {
    const [first, second] = fromHex(hex);
    expect(encodeStation({ address, group: false }, id.at(-1))).toEqual([first, second]);
    expect(decodeStation(first, second, id.at(-1))).toEqual({ address, group: false });
  });

  it.each(layer('stmp'))('STMP $id', ({ hex, type, object, status, index }) => {
    const message = wire.decodeStmp(fromHex(hex));
    expect(message).toMatchObject(type === 'error' ? { type, object, status, index } : { type, object });
    expect(toHex(wire.encodeStmp(message), ' ')).toBe(hex);
  });

  it.each(layer('sfmp'))('SFMP $id', ({ hex, type, requestNumber, relativeOid, data, community, status, index }) => {
    const message = {
      type,
      requestNumber,
      oid: relativeOid && `1.3.6.1.4.1.1206.${relativeOid}`,
      data: data && fromHex(data),
      community: community && toOctets(community),
      error: status && { status, index },
    };
    expect(wire.protocolOf(fromHex(hex))).toBe('sfmp');
    expect(wire.decodeSfmp(fromHex(hex))).toEqual(message);
    expect(toHex(wire.encodeSfmp(message), ' ')).toBe(hex);
  });

  it.each(layer('t2'))('T2 $id', ({ hex, sourcePort, destinationPort, payload }) => {
    const packet = { method: 'ports', sourcePort, destinationPort, message: fromHex(payload) } as const;
    expect(wire.decodeT2(fromHex(hex))).toEqual(packet);
    expect(toHex(wire.encodeT2(packet), ' ')).toBe(hex);
  });

  it('reads every SNMP exchange with the Field Device Simulator, long-form lengths and all', () => {
    const message = (hex: string) => {
      const [event] = new wire.PmppDecoder().push(fromHex(hex));
      return (
        event.kind === 'frame' && wire.protocolOf(event.frame.payload) === 'snmp' && codec.decode(event.frame.payload)
      );
    };
    const steps = transcripts.flatMap(({ steps }) => steps).filter(({ response }) => response);
    const exchanges = steps.map(({ request, response }) => [message(request), message(response)]).filter(([, b]) => b);
    expect(exchanges.length).toBeGreaterThan(10);
    for (const [request, response] of exchanges) {
      expect(response.pdu).toMatchObject({ type: 'response', requestId: request.pdu.requestId });
    }
    expect(exchanges[0][1].pdu.varbinds).toEqual([{ oid: '1.3.6.1.4.1.1206.4.2.6.3.1.0', tag: 0x41, value: 0x123456 }]);
  });

  it("re-encodes a sign's recorded sets exactly, and refuses those whose lengths overrun", () => {
    for (const [request, response] of rows('sign-tcp-sets.tsv')) {
      expect(fromOctets(codec.decode(fromHex(response)).community)).toBe('administrator');
      if (request.startsWith('3038')) expect(() => codec.decode(fromHex(request))).toThrow(/ends inside/);
      else expect(toHex(codec.encode(codec.decode(fromHex(request))))).toBe(request.toUpperCase());
    }
  });

  it('splits the recorded TCP stream at the outer lengths, even round the faulty requests', () => {
    const requests = rows('sign-tcp-sets.tsv').map(([request]) => request.toUpperCase());
    const splitter = new wire.MessageSplitter();
    const found = [];
    for (const octet of fromHex(requests.join(''))) {
      splitter.push(Uint8Array.of(octet));
      const message = splitter.next();
      if (message) found.push(toHex(message));
    }
    expect(found).toEqual(requests);
  });
});
