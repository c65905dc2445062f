import { describe, expect, it } from 'vitest';
import { PmppDecoder } from '../../../codec/ntcip/pmpp/decoder.ts';
import { encodePmpp } from '../../../codec/ntcip/pmpp/frame.ts';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { Job } from '../../../manager/links/exchange.ts';
import { altered, rig, scripted } from '../client/rig.ts';

/** A device that answers its nth STMP request with the value n, once after each of the nth delays. */
function slowDevice(delaysMs: number[][], options = {}) {
  const { client, clock, tap, run } = scripted(undefined, { timeoutMs: 1000, retries: 0, ...options });
  let count = 0;
  tap.onRequest = (bytes, _, answer) => {
    if (protocolOf(bytes) === 'snmp') return answer(altered(bytes, { type: 'response' }));
    const reply = Uint8Array.of(0xc1, ++count);
    for (const delayMs of delaysMs[count - 1]) clock.after(delayMs, () => answer(reply));
  };
  const get = async () => (await client.raw.stmp({ type: 'get', object: 1 })).reply.data[0];
  return { clock, run, get, sent: () => tap.sent.map(protocolOf) };
}

describe('an STMP request is not answered by', () => {
  it('the reply to the retry of the one before, though it comes over a timeout after that retry', async () => {
    const { get, run } = slowDevice([[1900], [1500], [700]], { retries: 1 });
    expect([await run(get()), await run(get())]).toEqual([1, 3]);
  });

  it('the late reply to the one before, though an SNMP reply could overtake it', async () => {
    const { get, run, sent } = slowDevice([[1500], [700]]);
    await expect(run(get())).rejects.toMatchObject({ code: 'timeout' });
    expect([await run(get()), sent()]).toEqual([2, ['stmp', 'snmp', 'stmp']]);
  });

  it('a duplicate that comes while it waits for the turnaround', async () => {
    const { get, run } = slowDevice([[10, 20], [10]], { quirks: 'turnaround-ms=40' });
    expect(await run(Promise.all([get(), get()]))).toEqual([1, 2]);
  });
});

describe('an SNMP exchange clears the way for STMP', () => {
  it('after a reply that nobody waited for', async () => {
    const { get, run, clock, sent } = slowDevice([[10, 20], [10]]);
    await run(get());
    clock.advance(100);
    expect([await run(get()), sent()]).toEqual([2, ['stmp', 'snmp', 'stmp']]);
  });

  it('after a timeout, even if a bare poll has been answered since', async () => {
    const { client, tap, run } = scripted('serial:///dev/line?drop=1', { retries: 0 });
    const get = () => run(client.raw.stmp({ type: 'get', object: 1 }));
    await expect(get()).rejects.toMatchObject({ code: 'timeout' });
    tap.onRequest = (_, __, answer) => answer(fromHex('7E 05 13 E5 53 7E'));
    await run(client.collectTraps());
    const sent = [];
    tap.onRequest = (bytes, _, answer) => {
      const [{ frame }] = new PmppDecoder().push(bytes);
      sent.push(protocolOf(frame.payload));
      const payload = sent.at(-1) === 'snmp' ? altered(frame.payload, { type: 'response' }) : fromHex('C1 02');
      answer(encodePmpp({ ...frame, payload }));
    };
    await get();
    expect(sent).toEqual(['snmp', 'stmp']);
  });
});

it.each([
  ['unique', 'same', 'alone', false],
  ['unique', 'auto', 'shared', true],
  ['short', 'auto', 'alone', false],
  ['none', 'any', 'alone', true],
  ['none', 'any', 'shared', false],
])('with %s numbering and reply-port=%s, hears another port (%s): %s', (numbering, replyPort, other, heard) => {
  expect(new Job({ numbering }, {}, { replyPort }, {}, {}).hearsFrom(other, true)).toBe(heard);
});

it("fails a closing client's requests, and no others on its line", async () => {
  const { client, manager, device, run } = await rig({ faults: { delayMs: 10 }, objects: { 'phaseWalk.2': 7 } });
  const other = manager.connect(device.address);
  const results = [client, other].map((each) => each.get('phaseWalk.2').catch(({ code }) => code));
  await new Promise(setImmediate);
  await run(client.close());
  expect(await run(Promise.all(results))).toEqual(['closed', 7]);
});
