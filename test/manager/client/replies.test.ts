import { describe, expect, it } from 'vitest';
import { decodeSfmp, encodeSfmp } from '../../../codec/ntcip/sfmp.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { altered, codec, collect, pduOf, scripted } from './rig.ts';

const OTHER = { oid: '1.3.6.1.4.1.1206.4.2.1.1.1.0', tag: 2, value: 99 };

/** A client whose every request gets these replies, in order. */
function answering(replies: (request: Uint8Array) => Uint8Array[]) {
  const site = scripted(undefined, { retries: 0 });
  site.tap.onRequest = (bytes, _, answer) => replies(bytes).forEach((reply) => answer(reply));
  return site;
}

describe('SNMP', () => {
  const bindings = (request, value) => pduOf(request).varbinds.map(({ oid }) => ({ oid, tag: 2, value }));
  const response = (request, varbinds, more = {}) => altered(request, { type: 'response', varbinds, ...more });

  it.each([
    [
      'another version',
      (bytes) => codec.encode({ ...codec.decode(response(bytes, bindings(bytes, 99))), version: 'v2c' }),
    ],
    ['an object too many', (bytes) => response(bytes, [...bindings(bytes, 99), OTHER])],
    ['another second object', (bytes) => response(bytes, [bindings(bytes, 99)[0], OTHER])],
  ])('passes over a reply with %s', async (_, wrong) => {
    const { client, run } = answering((bytes) => [wrong(bytes), response(bytes, bindings(bytes, 7))]);
    expect(await run(client.get(['phaseWalk.2', 'phaseWalk.4']))).toEqual([7, 7]);
  });

  it('does not take a set for done from a reply about another object', async () => {
    const { client, run } = answering((bytes) => [response(bytes, [OTHER])]);
    await expect(run(client.set([['phaseControlGroupHold.1', 2]]))).rejects.toMatchObject({ code: 'unconfirmed' });
  });

  it.each([
    ['a request-id of one octet', (id) => id % 256, /another request-id; try the quirk max-request-id=127/],
    ['a request-id of 0', () => 0, /max-request-id/],
  ])('names the quirk for %s', async (_, change, advice) => {
    const { client, run } = answering((bytes) => [
      response(bytes, bindings(bytes, 7), { requestId: change(pduOf(bytes).requestId) }),
    ]);
    await expect(run(client.get('phaseWalk.2'))).rejects.toThrow(advice);
  });

  it('names the version of a reply that is in another', async () => {
    const inV2 = (bytes) => codec.encode({ ...codec.decode(response(bytes, bindings(bytes, 7))), version: 'v2c' });
    const { client, run } = answering((bytes) => [inV2(bytes)]);
    await expect(run(client.get('phaseWalk.2'))).rejects.toThrow(/answered, but in SNMPv2c/);
  });

  it('says that a set whose reply cannot be read may have taken effect', async () => {
    const { client, run } = answering((bytes) => [response(bytes, bindings(bytes, 2)).subarray(0, -1)]);
    const set = run(client.set([['phaseControlGroupHold.1', 2]]));
    await expect(set).rejects.toThrow(/cannot be read: .*offset 0.*may have taken effect/);
  });

  it('does not take an empty reply in a walk for silence', async () => {
    const { client, run } = answering((bytes) => [response(bytes, [])]);
    await expect(run(collect(client.walk('phaseWalk')))).rejects.toMatchObject({ code: 'bad-reply' });
  });
});

describe('SFMP', () => {
  const sfmp = { protocol: 'sfmp' } as const;
  const reply = (request, fields) => encodeSfmp({ requestNumber: decodeSfmp(request).requestNumber, ...fields });

  it.each([
    ['about another object', { type: 'get-response', oid: OTHER.oid, data: Uint8Array.of(99) }],
    ['to a set', { type: 'set-response' }],
  ])('passes over a reply %s', async (_, wrong) => {
    const right = { type: 'get-response', data: Uint8Array.of(7) };
    const { client, run } = answering((bytes) => [reply(bytes, wrong), reply(bytes, right)]);
    expect(await run(client.get('phaseWalk.2', sfmp))).toBe(7);
  });

  it("gives the device's refusal of a get or a set", async () => {
    const { client, run } = answering((bytes) => [reply(bytes, { type: 'error', error: { status: 5, index: 0 } })]);
    const refused = { code: 'refused', status: 'genErr' };
    await expect(run(client.get('phaseWalk.2', sfmp))).rejects.toMatchObject(refused);
    await expect(run(client.set([['phaseWalk.2', 9]], sfmp))).rejects.toMatchObject(refused);
  });
});

describe('STMP', () => {
  const [get, set] = [{ type: 'get' }, { type: 'set', data: Uint8Array.of(1) }];

  it.each([
    ['the values of another dynamic object', get, 'C2 63'],
    ["another dynamic object's error", get, 'E2 02 00'],
    ["another dynamic object's set-response", set, 'D2'],
    ['values, after a set', set, 'C1 63'],
  ])('passes over %s', async (_, request, wrong) => {
    const { client, run } = answering(() => [fromHex(wrong), fromHex('E1 05 00')]);
    const { reply } = await run(client.raw.stmp({ ...request, object: 1 }));
    expect(reply).toEqual({ type: 'error', object: 1, status: 5, index: 0 });
  });
});
