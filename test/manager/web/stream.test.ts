import type { ServerResponse } from 'node:http';
import { Writable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import type { Fleet } from '../../../manager/fleet/fleet.ts';
import { follow } from '../../../manager/web/feeds.ts';
import { glanceOf } from '../../../manager/web/views.ts';
import { town } from './town.ts';

/** A reader that can stop reading, with no socket buffer to hide that. */
function subscribe(streams: ReturnType<typeof follow>['streams']) {
  const reader = { messages: [] as ReturnType<typeof JSON.parse>[], stalled: false, resume: () => {} };
  const response = new Writable({
    highWaterMark: 1,
    write(chunk, _, done) {
      reader.messages.push(JSON.parse(/^data: (.*)$/m.exec(String(chunk))![1]));
      if (reader.stalled) reader.resume = () => ((reader.stalled = false), done());
      else done();
    },
  });
  streams.open(Object.assign(response, { writeHead() {} }) as unknown as ServerResponse);
  return Object.assign(reader, { response });
}

function replayed([snapshot, ...deltas]: ReturnType<typeof subscribe>['messages']) {
  const devices = snapshot.devices.map(({ glance, state }: { glance: unknown; state: string }) => ({ glance, state }));
  for (const [index, glance, status] of deltas.flatMap((delta) => delta.changes)) {
    devices[index] = { glance, state: status?.state ?? devices[index].state };
  }
  return devices;
}

const truth = (fleet: Fleet) => fleet.devices.map((device) => ({ glance: glanceOf(device), state: device.state }));

describe('the event stream', () => {
  it('is served as server-sent events', async () => {
    const { web } = await town();
    const response = await fetch(`${web.url}api/stream`);
    const { value } = await response.body!.getReader().read();
    expect(response.headers.get('content-type')).toContain('text/event-stream');
    expect(new TextDecoder().decode(value)).toMatch(/^event: snapshot\ndata: {.*"Main\/1st".*}\n\n$/);
  });

  it('queues nothing for a stalled reader, and then brings it up to date in one message', async () => {
    const { fleet, clock, signal, sign } = await town();
    const { streams } = follow(fleet);
    const [quick, slow] = [subscribe(streams), subscribe(streams)];
    slow.stalled = true;
    signal.hardware.pulseDetector(4);
    sign.powerOff();
    await clock.advanceAsync(25_000);
    expect(slow.messages).toHaveLength(2);
    expect(slow.response.writableLength).toBeLessThan(1000);
    slow.resume();
    await clock.advanceAsync(500);
    expect(slow.messages).toHaveLength(3);
    expect(truth(fleet)[1].state).toBe('offline');
    for (const { messages } of [quick, slow]) {
      expect(replayed(messages)).toEqual(truth(fleet));
      expect(messages.flatMap(({ events }) => events)).toHaveLength(2);
    }
    expect(quick.messages.filter(({ changes }) => changes?.length === 0).length).toBeGreaterThan(30);
  });

  it('drops a reader that stays stalled', async () => {
    const { fleet, clock } = await town();
    const { streams } = follow(fleet);
    subscribe(streams).stalled = true;
    await clock.advanceAsync(32_000);
    expect(streams.count).toBe(0);
  });

  it('starts afresh after a reload', async () => {
    const { fleet, clock, inventory } = await town();
    const { messages } = subscribe(follow(fleet).streams);
    fleet.reload(inventory.slice(1));
    await clock.advanceAsync(500);
    expect(messages[1].devices).toMatchObject([{ name: 'sign' }, { name: 'bridge' }]);
  });

  it('refuses the 65th reader', async () => {
    const { streams } = follow((await town()).fleet);
    for (let i = 0; i < 64; i++) subscribe(streams);
    expect(() => subscribe(streams)).toThrow('64 streams are open');
  });
});
