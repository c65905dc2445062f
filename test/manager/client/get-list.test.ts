import { expect, it } from 'vitest';
import { codec, rig } from './rig.ts';

it('sends a repeated get with its own request-id, and with the version and community of whoever asks', async () => {
  const { device, manager, client, tap, run } = await rig({ objects: { 'phaseWalk.2': 7, 'phaseWalk.4': 8 } });
  const others = [{ version: 'v2c' }, { community: 'administrator' }, { quirks: { maxRequestId: 3 } }] as const;
  const names = ['phaseWalk.2'];
  for (const each of [client, ...others.map((options) => manager.connect(device.address, options))]) {
    for (let i = 0; i < 2; i++) expect(await run(each.get(names))).toEqual([7]);
  }
  const sent = tap.sent.map((bytes) => codec.decode(bytes));
  const senders = ['v1 public', 'v2c public', 'v1 administrator', 'v1 public'].flatMap((each) => [each, each]);
  expect(sent.map(({ version, community }) => `${version} ${Buffer.from(community)}`)).toEqual(senders);
  expect(new Set(sent.map(({ pdu }) => pdu.requestId)).size).toBe(8);
  names[0] = 'phaseWalk.4';
  expect(await run(client.get(names))).toEqual([8]);
});
