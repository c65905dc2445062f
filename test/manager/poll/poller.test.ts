import { describe, expect, it } from 'vitest';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import type { Client } from '../../../manager/client/index.ts';
import { Poller, type PollerOptions } from '../../../manager/poll/index.ts';
import { dynamicObjectTableConfigID } from '../../../mibs/generated/ntcip1103.ts';
import { altered, isSet, pduOf, rig } from '../client/rig.ts';

const objects = { 'phaseWalk.2': 7, 'phaseWalk.4': 8, 'phaseWalk.6': 9, 'phaseWalk.8': 10 };
const LIST = ['phaseWalk.2', 'phaseWalk.4'];
const SLOTS = Array.from({ length: 13 }, (_, i) => i + 1);

async function site(options: Parameters<typeof rig>[0] = {}) {
  const parts = await rig({ objects, ...options });
  const notices: string[] = [];
  const pollerOf = (list = LIST, more: PollerOptions = {}, client = parts.client) => {
    const poller = new Poller(client, list, { onNotice: (notice) => notices.push(notice), ...more });
    const poll = () =>
      poller.poll().then(({ protocol, outcomes }) => [protocol, ...outcomes.map(({ value }) => value)]);
    return Object.assign(() => parts.run(poll()), { unclocked: poll });
  };
  const used = () => SLOTS.filter((slot) => parts.device.get(`dynObjConfigStatus.${slot}`) !== 3);
  return { ...parts, notices, pollerOf, used };
}

/** As another make of manager would. */
async function defineAs(owner: string, client: Client, slot: number, members: string[]) {
  await client.set([[`dynObjConfigStatus.${slot}`, 3]]);
  await client.set([[`dynObjConfigStatus.${slot}`, 2]]);
  const variables = members.map((name, i) => [`dynObjVariable.${slot}.${i + 1}`, client.resolve(name).oid] as const);
  await client.set([[`dynObjConfigOwner.${slot}`, owner], ...variables]);
  await client.set([[`dynObjConfigStatus.${slot}`, 1]]);
}

describe('setting STMP up', () => {
  it('happens once, after which a poll is one octet out and the values and a guard back', async () => {
    const { pollerOf, device, tap, client } = await site();
    const poll = pollerOf();
    expect(await poll()).toEqual(['stmp', 7, 8]);
    device.set({ 'phaseWalk.4': 20 });
    tap.sent = [];
    const before = client.statistics().line.octetsReceived;
    expect(await poll()).toEqual(['stmp', 7, 20]);
    expect(tap.sent).toEqual([Uint8Array.of(0x8d)]);
    expect(client.statistics().line.octetsReceived - before).toBe(5);
  });

  it("reuses its own earlier definition, or another owner's, without writing", async () => {
    const { pollerOf, tap, client } = await site();
    await pollerOf()();
    await defineAs('central', client, 1, ['phaseWalk.6']);
    tap.sent = [];
    expect([await pollerOf()(), await pollerOf(['phaseWalk.6'])()]).toEqual([
      ['stmp', 7, 8],
      ['stmp', 9],
    ]);
    expect(tap.sent.filter(isSet)).toEqual([]);
  });

  it('does not leak slots over many runs, beside a poll that goes on', async () => {
    const { pollerOf, used, clock } = await site();
    const steady = pollerOf();
    for (let run = 1; run <= 30; run++) {
      expect((await pollerOf(Array(run).fill('phaseWalk.6'))())[0]).toBe('stmp');
      expect(await steady()).toEqual(['stmp', 7, 8]);
      clock.advance(30_000);
    }
    expect(used().length).toBeLessThanOrEqual(4);
  });

  it('spreads a list over several dynamic objects, and reads by SNMP what may not be in one', async () => {
    const { pollerOf, used, notices } = await site({ client: { community: 'administrator' } });
    const list = [...Array(300).fill('phaseWalk.2'), 'communityNamesMax', 'phaseWalk.200', 'phaseWalk.4'];
    expect(await pollerOf(list)()).toEqual(['stmp', ...Array(300).fill(7), expect.any(Number), undefined, 8]);
    expect(used()).toHaveLength(2);
    expect(notices).toEqual([expect.stringContaining('communityNamesMax.0')]);
  });

  it.each(['max-varbinds=1', 'ledstar'])('works with the quirk %s', async (quirks) => {
    const { pollerOf } = await site({ client: { quirks }, faults: { maxVarbinds: quirks === 'ledstar' ? 99 : 1 } });
    expect(await pollerOf()()).toEqual(['stmp', 7, 8]);
  });

  it('survives the loss of any one request or reply, and leaves no slot half made', async () => {
    for (let lost = 0; lost < 20; lost++) {
      const { pollerOf, tap, used } = await site();
      let count = 0;
      tap.onRequest = tap.onReply = (bytes, pass) => void (count++ === lost || pass(bytes));
      expect(await pollerOf()()).toEqual(['stmp', 7, 8]);
      expect(used()).toEqual([13]);
    }
  });

  it('frees the slot when it is aborted half way', async () => {
    const { pollerOf, tap, used } = await site();
    const stop = new AbortController();
    tap.onRequest = (bytes, pass) => {
      if (isSet(bytes)) stop.abort('enough');
      pass(bytes);
    };
    await expect(pollerOf(LIST, { signal: stop.signal })()).rejects.toBe('enough');
    expect(used()).toEqual([]);
  });

  it('lets five managers start at once and settle', async () => {
    const { pollerOf, tap, run } = await site({ faults: { delayMs: 5, jitterMs: 10 } });
    const lists = [['phaseWalk.2'], ['phaseWalk.4'], ['phaseWalk.6'], ['phaseWalk.8'], LIST];
    const polls = lists.map((list) => pollerOf(list));
    for (let round = 0; round < 6; round++) {
      tap.sent = [];
      const results = await run(Promise.all(polls.map((poll) => poll.unclocked())));
      expect(results.map((result) => result.slice(1))).toEqual([[7], [8], [9], [10], [7, 8]]);
    }
    expect(tap.sent.map(protocolOf)).toEqual(Array(5).fill('stmp'));
  });
});

describe('a definition that goes wrong', () => {
  it('is made again after a reboot has lost it', async () => {
    const { pollerOf, device, notices } = await site({ objects: { ...objects, dynamicObjectPersistence: 0 } });
    const poll = pollerOf();
    await poll();
    device.reboot();
    expect(await poll()).toEqual(['stmp', 7, 8]);
    expect(notices).toEqual([expect.stringContaining('lost or changed')]);
  });

  it.each([
    [['phaseWalk.6', 'phaseWalk.8', 'dynamicObjectTableConfigID']],
    [['phaseWalk.6', 'phaseWalk.8', 'unitBackupTime']],
  ])('is noticed at once when another owner puts %j of the same length in its place', async (members) => {
    const { pollerOf, client, device } = await site();
    const poll = pollerOf();
    await poll();
    await defineAs('central', client, 13, members);
    expect(await poll()).toEqual(['stmp', 7, 8]);
    expect(fromOctets(device.get('dynObjConfigOwner.13') as Uint8Array)).toBe('central');
  });

  it('is noticed at once when it was borrowed and has no guard', async () => {
    const { pollerOf, client } = await site();
    await defineAs('central', client, 1, LIST);
    const poll = pollerOf();
    await poll();
    await defineAs('central', client, 1, ['phaseWalk.6', 'phaseWalk.8']);
    expect(await poll()).toEqual(['stmp', 7, 8]);
  });

  it('is noticed within 30 s on a device with no configuration ID', async () => {
    const quirks = { skip: [dynamicObjectTableConfigID.name] };
    const { pollerOf, client, clock } = await site({ client: { quirks } });
    const poll = pollerOf();
    await poll();
    await defineAs('central', client, 13, ['phaseWalk.6', 'phaseWalk.8']);
    clock.advance(30_000);
    expect(await poll()).toEqual(['stmp', 7, 8]);
  });

  it('is not confused with a late reply to the poll before', async () => {
    const { pollerOf, device, clock } = await site({ client: { retries: 0, timeoutMs: 1000 } });
    const poll = pollerOf(LIST, { protocol: 'stmp' });
    await poll();
    device.inject({ delayMs: 1500 });
    await expect(poll()).rejects.toMatchObject({ code: 'timeout' });
    device.inject({ delayMs: 900 });
    device.set({ 'phaseWalk.2': 30 });
    expect(await poll()).toEqual(['stmp', 30, 8]);
    expect(clock.now()).toBeGreaterThan(2000);
  });
});

describe('falling back to SNMP', () => {
  it("leaves other owners' slots alone, and returns to STMP when one is freed", async () => {
    const { pollerOf, client, clock, tap, notices } = await site();
    for (const slot of SLOTS) await defineAs(slot === 1 ? '' : 'central', client, slot, ['maxPhases']);
    tap.sent = [];
    const poll = pollerOf();
    expect([await poll(), await poll()]).toEqual(Array(2).fill(['snmp', 7, 8]));
    expect(tap.sent.filter(isSet)).toEqual([]);
    await client.set([['dynObjConfigStatus.5', 'invalid']]);
    clock.advance(60_000);
    expect(await poll()).toEqual(['stmp', 7, 8]);
    expect(notices).toEqual([expect.stringMatching(/SNMP: every dynamic object .* in use/), 'polling by STMP again']);
  });

  it('says that the community cannot write, or fails if STMP was demanded', async () => {
    const { pollerOf, tap, notices } = await site();
    tap.onRequest = (bytes, pass, answer) =>
      isSet(bytes) ? answer(altered(bytes, { type: 'response', errorStatus: 2, errorIndex: 1 })) : pass(bytes);
    expect(await pollerOf()()).toEqual(['snmp', 7, 8]);
    expect(notices).toEqual([expect.stringContaining('cannot write')]);
    await expect(pollerOf(LIST, { protocol: 'stmp' })()).rejects.toMatchObject({ code: 'no-stmp' });
  });

  it('says that the device does not answer STMP, and stops asking', async () => {
    const { pollerOf, tap, notices, clock } = await site({ faults: { snmpOnly: true } });
    const poll = pollerOf();
    expect(await poll()).toEqual(['snmp', 7, 8]);
    expect(notices).toEqual([expect.stringContaining('answers SNMP but not STMP')]);
    clock.advance(10_000);
    tap.sent = [];
    await poll();
    expect(tap.sent.map((bytes) => pduOf(bytes).type)).toEqual(['get']);
  });

  it('says that the replies do not fit the MIB', async () => {
    const { pollerOf, tap, notices } = await site();
    tap.onReply = (bytes, pass) => pass(protocolOf(bytes) === 'stmp' ? Uint8Array.of(...bytes, 0) : bytes);
    expect(await pollerOf()()).toEqual(['snmp', 7, 8]);
    expect(notices).toEqual([expect.stringContaining('another edition')]);
  });

  it('does not happen merely because the device was down', async () => {
    const { pollerOf, device, clock, notices } = await site();
    const poll = pollerOf();
    await poll();
    device.powerOff();
    for (let i = 0; i < 5; i++) await expect(poll()).rejects.toMatchObject({ code: 'timeout' });
    device.powerOn();
    clock.advance(1000);
    expect(await poll()).toEqual(['stmp', 7, 8]);
    expect(notices).toEqual([]);
  });

  it('is the choice on TCP, where STMP works only on demand', async () => {
    const { pollerOf } = await site({ address: 'tcp://192.0.2.1:161', faults: { baud: 9600 } });
    expect(await pollerOf()()).toEqual(['snmp', 7, 8]);
    const long = Array(40).fill('phaseWalk.2');
    expect(await pollerOf(long, { protocol: 'stmp' })()).toEqual(['stmp', ...Array(40).fill(7)]);
  });
});
