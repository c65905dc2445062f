import { describe, expect, expectTypeOf, it } from 'vitest';
import { SNMP_TAG } from '../../../codec/ntcip/snmp/message.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import { at, connect } from '../../../manager/client/index.ts';
import * as asc from '../../../mibs/generated/ntcip1202.ts';
import { altered, collect, isSet, pduOf, rig } from './rig.ts';

const objects = { 'phaseMinimumGreen.1': 11, 'phaseMinimumGreen.2': 12, sysLocation: 'Main and 5th' };

describe('reading', () => {
  it.each([
    'udp://192.0.2.1',
    'tcp://192.0.2.1:161',
    'serial:///dev/line?drop=31',
    'pmpp+tcp://192.0.2.1:4001?drop=300',
  ])('gives typed values over %s', async (address) => {
    const { client } = await rig({ objects, address });
    const values = await client.get(['phaseMinimumGreen.1', at(asc.phaseMinimumGreen, 2), 'sysLocation']);
    expectTypeOf(values).toEqualTypeOf<[number, number, Uint8Array]>();
    expect([values[0], values[1], fromOctets(values[2])]).toEqual([11, 12, 'Main and 5th']);
    expect(await client.get(at(asc.phaseMinimumGreen, 2), { protocol: 'sfmp' })).toBe(12);
  });

  it.each([
    ['v1', 'noSuchName'],
    ['v2c', 'noSuchInstance'],
  ] as const)('names the absent object and keeps the raw status in %s', async (version, status) => {
    const { client } = await rig({ objects, client: { version } });
    const wanted = ['phaseMinimumGreen.1', 'phaseMinimumGreen.200', 'phaseMinimumGreen.2'] as const;
    await expect(client.get(wanted)).rejects.toMatchObject({
      code: 'refused',
      status,
      object: wanted[1],
      absent: true,
    });
    expect(await client.getOptional(wanted)).toEqual([11, undefined, 12]);
  });

  it('refuses a mistyped name before sending anything', async () => {
    const { client, tap } = await rig();
    await expect(client.get('phaseMinimumGren.1')).rejects.toThrow(/did you mean phaseMinimumGreen/);
    expect(tap.sent).toEqual([]);
  });

  it('keeps every request of a long get within 484 octets', async () => {
    const { client, tap } = await rig({ objects });
    const values = await client.get(Array.from({ length: 50 }, (_, i) => `phaseMinimumGreen.${(i % 2) + 1}`));
    expect(values).toEqual(Array.from({ length: 50 }, (_, i) => 11 + (i % 2)));
    expect(Math.max(...tap.sent.map(({ length }) => length))).toBeLessThanOrEqual(484);
  });

  it.each(['v1', 'v2c'] as const)('walks a column, one instance, and nothing, in %s', async (version) => {
    const { client, device } = await rig({ objects, client: { version } });
    const column = await collect(client.walk(asc.phaseMinimumGreen));
    expect(column).toHaveLength(device.get('maxPhases') as number);
    expect(column.slice(0, 2)).toMatchObject([{ name: 'phaseMinimumGreen.1', value: 11 }, { value: 12 }]);
    expect(await collect(client.walk('phaseMinimumGreen.2'))).toMatchObject([{ value: 12 }]);
    expect(await collect(client.walk('1.3.6.1.9'))).toEqual([]);
  });

  it('ends a walk that the device leads in a circle', async () => {
    const { client, tap } = await rig();
    const varbinds = [{ oid: `${asc.phaseWalk.oid}.1`, tag: SNMP_TAG.INTEGER, value: 1 }];
    tap.onReply = (bytes, pass) => pass(altered(bytes, { varbinds }));
    await expect(collect(client.walk('phaseWalk'))).rejects.toMatchObject({ code: 'bad-reply' });
  });
});

describe('writing', () => {
  it('takes text and labels, and writes all or none', async () => {
    const { client, device } = await rig();
    await client.set([
      ['sysLocation', 'Elm'],
      ['dynObjConfigStatus.1', 'underCreation'],
    ]);
    expect(device.get('dynObjConfigStatus.1')).toBe(2);
    const refused = client.set([
      ['sysLocation', 'Oak'],
      ['maxPhases', 4],
    ]);
    await expect(refused).rejects.toMatchObject({ code: 'refused', object: 'maxPhases.0', index: 2 });
    expect(fromOctets(await client.get('sysLocation'))).toBe('Elm');
  });

  it('tells an audit trail of each set, through any view, with its error', async () => {
    const trail: unknown[] = [];
    const { client } = await rig({ client: { onSet: (writes, error) => trail.push([writes[0].name, error]) } });
    await client.with({ protocol: 'sfmp' }).set([['phaseWalk.2', 9]]);
    const refusal = await client.set([['maxPhases', 4]]).catch((error) => error);
    expect(trail).toEqual([
      ['phaseWalk.2', undefined],
      ['maxPhases.0', refusal],
    ]);
  });

  it('checks the range unless told not to', async () => {
    const { client } = await rig();
    await expect(client.set([['phaseWalk.2', 256]])).rejects.toMatchObject({ code: 'bad-value' });
    await expect(client.set([['phaseWalk.2', 256]], { check: false })).rejects.toMatchObject({ status: 'badValue' });
  });

  it.each(['snmp', 'sfmp'] as const)('sends a command once when its reply is lost, by %s', async (protocol) => {
    const { client, device, tap, run } = await rig({ faults: { loseReplies: 1 }, client: { protocol } });
    await expect(run(client.set([['phaseControlGroupHold.1', 2]]))).rejects.toMatchObject({ code: 'unconfirmed' });
    expect(tap.sent).toHaveLength(1);
    expect(device.get('phaseControlGroupHold.1')).toBe(2);
  });

  it('repeats configuration, and a command that the caller calls idempotent', async () => {
    const { client, device, tap, run } = await rig({ faults: { loseRequests: 1 } });
    await run(client.set([['phaseWalk.2', 9]]));
    device.inject({ loseRequests: 1 });
    await run(client.set([['phaseControlGroupHold.1', 2]], { idempotent: true }));
    expect(tap.sent.filter(isSet)).toHaveLength(4);
    expect([device.get('phaseWalk.2'), device.get('phaseControlGroupHold.1')]).toEqual([9, 2]);
  });

  it('splits a set only with leave, and then says how far it got', async () => {
    const { client } = await rig({ client: { quirks: 'max-varbinds=1' } });
    const writes = [
      ['phaseWalk.2', 9],
      ['phaseWalk.200', 9],
    ] as const;
    await expect(client.set(writes)).rejects.toMatchObject({ code: 'would-split' });
    await expect(client.set(writes, { split: true })).rejects.toThrow(/already written: phaseWalk.2$/);
  });

  it('writes to all stations at once, and will not read from them', async () => {
    const { manager, devices, run } = await rig({ count: 3, address: 'serial:///dev/line?drop=1' });
    const all = manager.connect('serial:///dev/line?group=all');
    await run(all.set([['phaseWalk.2', 21]]));
    expect(devices.map((device) => device.get('phaseWalk.2'))).toEqual([21, 21, 21]);
    await expect(all.get('maxPhases')).rejects.toMatchObject({ code: 'group-address' });
  });
});

describe('waiting', () => {
  it('gives up after the tries and time that were asked for', async () => {
    const { client, clock, tap, run } = await rig({ faults: { loss: 1 }, client: { timeoutMs: 300, retries: 3 } });
    await expect(run(client.get('maxPhases'))).rejects.toMatchObject({ code: 'timeout' });
    expect([tap.sent.length, clock.now()]).toEqual([4, 1200]);
    expect(client.statistics().device).toMatchObject({ sent: 4, retries: 3, timeouts: 4, answered: 0 });
  });

  it('aborts requests in flight and in the queue, and sends no more of them', async () => {
    const { client, clock, tap } = await rig({ faults: { loss: 1 } });
    const stop = new AbortController();
    const requests = Array.from({ length: 20 }, () => client.get('maxPhases', { signal: stop.signal }).catch((e) => e));
    await clock.advanceAsync(10);
    stop.abort('enough');
    expect(new Set(await Promise.all(requests))).toEqual(new Set(['enough']));
    await clock.advanceAsync(10_000);
    expect(tap.sent).toHaveLength(1);
  });

  it('fails what is waiting when it is closed', async () => {
    const { client } = await rig({ faults: { loss: 1 } });
    const waiting = client.get('maxPhases').catch((error) => error.code);
    await client.close();
    expect(await waiting).toBe('closed');
    await expect(client.get('maxPhases')).rejects.toMatchObject({ code: 'closed' });
  });

  it.each([{ timeoutMs: 0 }, { retries: -1 }, { version: 'v3' }, { quirks: { maxVarbinds: 0 } }] as const)(
    'refuses the option %j',
    (options) => expect(() => connect('192.0.2.1', options)).toThrow(expect.objectContaining({ name: 'InputError' })),
  );
});

describe('the raw level', () => {
  it('sends any PDU and shows tags, errors and octets as they came', async () => {
    const { client } = await rig();
    const varbinds = [{ oid: `${asc.phaseWalk.oid}.2`, tag: SNMP_TAG.Gauge, value: 999 }];
    const { reply, frames } = await client.raw.snmp({ type: 'set', varbinds, requestId: -5 });
    expect(reply).toMatchObject({ requestId: -5, errorStatus: 3, errorIndex: 1 });
    expect(frames.map(({ direction, message }) => [direction, pduOf(message).type])).toEqual([
      ['sent', 'set'],
      ['received', 'response'],
    ]);
    expect((await client.raw.stmp({ type: 'get', object: 4 })).reply).toMatchObject({ type: 'error', status: 2 });
    expect([...(await client.raw.bytes(Uint8Array.of(0x84))).reply]).toEqual([0xe4, 2, 0]);
  });
});

it('says that a set takes pairs when it is given a record', async () => {
  const { client } = await rig({ objects });
  await expect(client.set({ sysLocation: 'Main St' })).rejects.toThrow('a list of pairs');
});
