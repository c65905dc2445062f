import { describe, expect, it } from 'vitest';
import { SNMP_TAG, type SnmpValue } from '../../../codec/ntcip/snmp/message.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { parseQuirks } from '../../../manager/kinds/connect.ts';
import { altered, codec, pduOf, rig, scripted } from './rig.ts';

const objects = { 'phaseWalk.2': 7, 'phaseWalk.4': 8, 'phaseWalk.6': 9 };
const WALKS = ['phaseWalk.2', 'phaseWalk.4', 'phaseWalk.6'];

function answering(tag: number, value: SnmpValue) {
  const { client, tap } = scripted();
  tap.onRequest = (bytes, _, answer) =>
    answer(altered(bytes, { type: 'response', varbinds: [{ ...pduOf(bytes).varbinds[0], tag, value }] }));
  return client;
}

describe('a device that departs from the standards', () => {
  it.each([undefined, 'ledstar'])('may drop the sign octet of request-ids (quirks: %s)', async (quirks) => {
    const { client, tap } = await rig({ objects, faults: { unsignedRequestId: true }, client: { quirks } });
    for (let i = 0; i < 300; i++) expect(await client.get('phaseWalk.2')).toBe(7);
    expect(new Set(tap.sent.map((bytes) => pduOf(bytes).requestId)).size).toBe(quirks ? 127 : 300);
  });

  it('may pad integers and lengths', async () => {
    const { client } = await rig({ objects, faults: { paddedIntegers: true, longLengths: true } });
    expect(await client.get(WALKS)).toEqual([7, 8, 9]);
  });

  it('may use another integer tag, which is kept for display', async () => {
    expect(await answering(SNMP_TAG.Gauge, 5000).read(['dmsFreeVolatileMemory'])).toMatchObject([
      { value: 5000, tag: SNMP_TAG.Gauge },
    ]);
  });

  it.each([
    ['phaseStatusGroupGreens.1', -120, 136],
    ['globalTime', -1_000_000_000, 3_294_967_296],
    ['controllerStandardTimeZone', -18_000, -18_000],
    // 0xFF and 0xFFFF would both arrive as -1.
    ['unitBackupTime', -1, -1],
  ])('may leave out the zero octet of %s', async (name, sent, read) => {
    expect(await answering(SNMP_TAG.INTEGER, sent).get(name)).toBe(read);
  });

  it('may want globalTime as an INTEGER', async () => {
    const { client, tap } = await rig({ client: { quirks: 'econolite' } });
    await client.set([['globalTime', 1_700_000_000]]).catch(() => undefined);
    expect(pduOf(tap.sent[0]).varbinds[0].tag).toBe(SNMP_TAG.INTEGER);
  });

  it('may take few objects at a time, which is learnt once', async () => {
    const { client, tap } = await rig({ objects, faults: { maxVarbinds: 1 } });
    expect(await client.get(WALKS)).toEqual([7, 8, 9]);
    tap.sent = [];
    await client.get(WALKS);
    expect(tap.sent).toHaveLength(3);
  });

  it('may answer tooBig with no bindings, as one recorded agent did', async () => {
    const { client, tap } = scripted(undefined, { version: 'v2c' });
    tap.onRequest = (bytes, _, answer) => {
      const id = toHex(Buffer.from(pduOf(bytes).requestId.toString(16).padStart(8, '0'), 'hex'));
      answer(fromHex(`3082001F 020101 04067075626C6963 A2820010 0204${id} 020101 020100 30820000`));
    };
    await expect(client.get('sysDescr')).rejects.toMatchObject({ status: 'tooBig', object: 'sysDescr.0' });
  });

  it('may be silent about an object that it lacks, which is not the same as being down', async () => {
    const { client, device, run } = await rig({ objects, faults: { silentOnMissing: true } });
    const wanted = ['phaseWalk.2', 'dmsSignType', 'phaseWalk.4'];
    expect(await run(client.getOptional(wanted))).toEqual([7, undefined, 8]);
    device.powerOff();
    await expect(run(client.getOptional(wanted))).rejects.toMatchObject({ code: 'timeout' });
  });

  it('is never asked for what its profile skips', async () => {
    const { client, tap } = await rig({ objects, client: { quirks: 'skip=dms+phaseWalk.4' } });
    expect(await client.getOptional(['dmsSignType', 'phaseWalk.2', 'phaseWalk.4'])).toEqual([undefined, 7, undefined]);
    expect(tap.sent.flatMap((bytes) => pduOf(bytes).varbinds)).toHaveLength(1);
  });

  it('may give an error index that names no object', async () => {
    const { client, tap } = await rig({ objects });
    tap.onReply = (bytes, pass) => pass(pduOf(bytes).errorStatus ? altered(bytes, { errorIndex: 6 }) : bytes);
    expect(await client.getOptional(['phaseWalk.2', 'phaseWalk.200', 'phaseWalk.4'])).toEqual([7, undefined, 8]);
    const refused = client.set([
      ['phaseWalk.2', 1],
      ['phaseWalk.200', 1],
    ]);
    await expect(refused).rejects.toMatchObject({ index: 6, object: undefined });
  });

  it('may answer with another community unless that is to be checked', async () => {
    const { client, manager, device, tap, run } = await rig({ objects });
    tap.onReply = (bytes, pass) => pass(codec.encode({ ...codec.decode(bytes), community: toOctets('Public') }));
    expect(await client.get('phaseWalk.2')).toBe(7);
    const strict = manager.connect(device.address, { quirks: 'check-community=yes' });
    await expect(run(strict.get('phaseWalk.2'))).rejects.toThrow(/answered, but with another community/);
  });

  it('may give a bitmap as octets, which is a number only if the profile says so', async () => {
    const { client, manager, device } = await rig({ faults: { bitmapsAsOctets: true } });
    await expect(client.get('phaseStatusGroupGreens.1')).rejects.toMatchObject({ code: 'bad-reply' });
    const lenient = manager.connect(device.address, { quirks: { numbersAsOctets: true } });
    expect(await lenient.get('phaseStatusGroupGreens.1')).toBe(device.get('phaseStatusGroupGreens.1'));
  });
});

describe('quirks as text', () => {
  it('lays settings over profiles, in any spelling', () => {
    expect(parseQuirks(' Ledstar; maxVarbinds = 4, MAX-REQUEST-ID=100 silent_on_missing')).toEqual({
      maxRequestId: 100,
      maxVarbinds: 4,
      silentOnMissing: true,
    });
  });

  it.each([
    ['ledstra', /no quirk "ledstra"; the profiles are ledstar/],
    ['constructor', /no quirk/],
    ['max-varbinds=0', /takes a number from 1/],
  ])('explains what is wrong with %s', (text, message) => expect(() => parseQuirks(text)).toThrow(message));
});
