import { describe, expect, it } from 'vitest';
import { PmppDecoder } from '../../../codec/ntcip/pmpp/decoder.ts';
import { encodePmpp } from '../../../codec/ntcip/pmpp/frame.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { MAX_WAITING } from '../../../manager/links/line.ts';
import { altered, codec, pduOf, rig, scripted } from '../client/rig.ts';

const LINE = 'serial:///dev/line?baud=1200&drop=1';

function frameIn(bytes: Uint8Array) {
  const [event] = new PmppDecoder().push(bytes);
  if (event.kind !== 'frame') throw new Error(event.reason);
  return event.frame;
}

const reply = (address: number, payload: Uint8Array) =>
  encodePmpp({ address, group: false, control: 0x13, ipi: 0xc1, payload });

const TRAP = codec.encode({
  version: 'v1',
  community: toOctets('public'),
  pdu: {
    type: 'trap',
    enterprise: '1.3.6.1.4.1.1206',
    agentAddress: new Uint8Array(4),
    genericTrap: 6,
    specificTrap: 1,
    timestamp: 0,
    varbinds: [],
  },
});

describe('a shared line', () => {
  it('carries one request at a time, the operator first, even ahead of a retry', async () => {
    const { clients, devices, tap, run } = await rig({ count: 3, address: LINE, faults: { baud: 1200 } });
    devices[0].powerOff();
    const dead = clients[0].get('maxPhases', { priority: 'poll', retries: 1 }).catch((error) => error.code);
    await new Promise(setImmediate);
    const others = [clients[1].get('maxPhases', { priority: 'poll' }), clients[2].get('maxPhases')];
    expect(tap.sent).toHaveLength(1);
    expect((await run(Promise.all([dead, ...others])))[0]).toBe('timeout');
    expect(tap.sent.map((bytes) => frameIn(bytes).address)).toEqual([1, 3, 1, 2]);
    expect(clients[1].statistics()).toMatchObject({ device: { sent: 1, timeouts: 0 }, line: { sent: 4, timeouts: 2 } });
  });

  it('allows for the time that a long request and a longer reply take at 1200 bit/s', async () => {
    const objects = { sysLocation: 'x'.repeat(250), sysName: 'y'.repeat(250) };
    const client = { timeoutMs: 100, retries: 0 };
    const site = await rig({ address: LINE, objects, faults: { baud: 1200, delayMs: 50 }, client });
    expect(await site.run(site.client.get(Array(15).fill('maxPhases')))).toHaveLength(15);
    expect(await site.run(site.client.get(['sysLocation', 'sysName']))).toHaveLength(2);
    expect(site.clock.now()).toBeGreaterThan(9000);
  });

  it('is not held for ever by noise', async () => {
    const { client, clock, tap, run } = scripted(LINE, { retries: 0 });
    tap.onRequest = (_, __, answer) => void clock.every(50, () => answer(Uint8Array.of(0x55)));
    await expect(run(client.get('maxPhases'))).rejects.toMatchObject({ code: 'timeout' });
    expect(clock.now()).toBeLessThan(14_000);
  });

  it('gives up on half a frame whatever the clock reads', async () => {
    const { client, clock, tap, run } = scripted('serial:///dev/line?baud=19200&drop=1', { timeoutMs: 10, retries: 0 });
    tap.onRequest = (_, __, answer) => answer(Uint8Array.of(0x7e, 0x05));
    for (let i = 0; i < 20; i++) {
      clock.advance(123_456.789 * i);
      await expect(run(client.get('maxPhases'))).rejects.toMatchObject({ code: 'timeout' });
    }
  });

  it('keeps quiet for the turnaround time', async () => {
    const { client, clock, run } = await rig({ address: LINE, client: { quirks: 'turnaround-ms=40' } });
    await run(Promise.all([client.get('maxPhases'), client.get('maxPhases')]));
    expect(clock.now()).toBe(40);
  });

  it('ignores its own echo and the answer of another drop', async () => {
    const { client, tap } = await rig({ address: LINE, objects: { 'phaseWalk.2': 7 } });
    tap.onRequest = (bytes, pass, answer) => {
      answer(bytes);
      const { payload } = frameIn(bytes);
      const varbinds = [{ ...pduOf(payload).varbinds[0], tag: 2, value: 99 }];
      answer(reply(2, altered(payload, { type: 'response', varbinds })));
      pass(bytes);
    };
    expect(await client.get('phaseWalk.2')).toBe(7);
  });

  it.each([
    ['bare', '7E0533E7727E'],
    ['with-ipi', '7E0533C13EB47E'],
  ] as const)('hands a trap to the listener and polls on for the answer (%s)', async (pollFrame, poll) => {
    const { client, tap, run } = await rig({ address: LINE, client: { quirks: { pollFrame } } });
    const traps: Uint8Array[] = [];
    client.onUnsolicited((message) => traps.push(message));
    const waiting = [reply(1, TRAP), reply(1, new Uint8Array(0))];
    tap.onReply = (bytes, pass) => {
      waiting.push(bytes);
      pass(waiting.shift()!);
    };
    expect(await run(client.get('maxRings'))).toBeGreaterThan(1);
    expect(tap.sent).toHaveLength(3);
    expect(toHex(tap.sent[1]).slice(4, 6)).toBe(poll.slice(4, 6));
    expect(tap.sent[1]).toHaveLength(poll.length / 2);
    expect(traps.map((trap) => toHex(trap))).toEqual([toHex(TRAP)]);
  });

  it('collects the traps that a station has waiting', async () => {
    const { client, tap } = scripted(LINE);
    const waiting = [reply(1, TRAP), reply(1, TRAP), fromHex('7E 05 13 E5 53 7E')];
    tap.onRequest = (_, __, answer) => answer(waiting.shift()!);
    expect(await client.collectTraps()).toHaveLength(2);
  });

  it('exchanges the frames recorded from the ARINC field device simulator', async () => {
    const { client, tap } = scripted(LINE);
    tap.onRequest = (_, __, answer) => answer(fromHex('7E 05 13 C1 C1 00 19 E0 B0 7E'));
    const result = await client.raw.stmp({ type: 'get', object: 1 });
    expect(toHex(tap.sent[0], ' ')).toBe('7E 05 13 C1 81 8B BE 7E');
    expect(result.reply).toEqual({ type: 'get-response', object: 1, data: Uint8Array.of(0, 0x19) });
  });

  it('refuses drops that disagree on its speed, and more requests than it can hold', async () => {
    const { manager, client } = await rig({ address: LINE, faults: { loss: 1 } });
    expect(() => manager.connect('serial:///dev/line?baud=9600&drop=2')).toThrow(/baud is 9600 here but 1200/);
    const stop = new AbortController();
    for (let i = 0; i <= MAX_WAITING; i++) client.get('maxPhases', { signal: stop.signal }).catch(() => undefined);
    await expect(client.get('maxPhases')).rejects.toMatchObject({ code: 'queue-full' });
    stop.abort();
  });
});

describe('a reply that is not the answer', () => {
  it('is passed over when it is late, or has the right id but other objects', async () => {
    const { client, device, tap, run } = await rig({ objects: { 'phaseWalk.2': 7 }, client: { retries: 0 } });
    let late!: Uint8Array;
    tap.onReply = (bytes) => void (late = bytes);
    await expect(run(client.get('phaseWalk.2'))).rejects.toMatchObject({ code: 'timeout' });
    device.set({ 'phaseWalk.2': 8 });
    tap.onReply = (bytes, pass) => {
      pass(late);
      pass(altered(bytes, { varbinds: [{ oid: '1.3.6.1.2.1.1.7.0', tag: 2, value: 1 }] }));
      pass(bytes);
    };
    expect(await client.get('phaseWalk.2')).toBe(8);
    expect(client.statistics().line.discarded).toBe(2);
  });

  it('cannot answer the next STMP request by arriving in the same chunk as the first', async () => {
    const { client, tap, run } = await rig({ address: LINE });
    let count = 0;
    tap.onReply = (bytes, pass) => {
      if (frameIn(bytes).payload[0] === 0x30) return pass(bytes);
      const answer = reply(1, Uint8Array.of(0xc1, ++count));
      queueMicrotask(() => pass(Buffer.concat([answer, answer])));
    };
    const get = () => client.raw.stmp({ type: 'get', object: 1 });
    const results = await run(Promise.all([get(), get()]));
    expect(results.map((result) => result.reply)).toMatchObject([
      { data: Uint8Array.of(1) },
      { data: Uint8Array.of(2) },
    ]);
  });
});
