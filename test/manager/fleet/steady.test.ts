import { PassThrough } from 'node:stream';
import { generate } from 'mqtt-packet';
import { expect, it, onTestFinished, vi } from 'vitest';
import { connect } from '../../../manager/client/index.ts';
import { Parcel } from '../../../manager/fleet/mqtt/parcel.ts';
import { DynamicObject } from '../../../manager/poll/dynamic-object.ts';
import { town } from './rig.ts';

const WALKS = ['phaseWalk.2', 'phaseWalk.4'];
const objects = { 'phaseWalk.2': 7, 'phaseWalk.4': 8, 'phaseWalk.6': 9, 'phaseWalk.8': 10 };
const group = (name: string, list: string[], everyMs = 1000) => ({ name, everyMs, objects: list });

async function street(count: number, groups = [group('walks', WALKS)], quirks?: string) {
  const parts = town();
  const { clock, transport } = parts;
  const { devices, settings } = await parts.devices('signal', count, { objects });
  const start = () => {
    const city = parts.fleet(settings.map((each) => ({ ...each, groups, quirks })));
    city.start();
    return city;
  };
  /** As another make of manager would, in the slot that the fleet has, and at the same length. */
  const redefine = async (address: string) => {
    const client = connect(address, { clock, transport });
    const members = ['phaseWalk.6', 'phaseWalk.8', 'dynamicObjectTableConfigID'].slice(0, quirks ? 2 : 3);
    const work = async () => {
      await client.set([['dynObjConfigStatus.13', 'invalid']]);
      await client.set([['dynObjConfigStatus.13', 'underCreation']]);
      await client.set(members.map((name, i) => [`dynObjVariable.13.${i + 1}`, client.resolve(name).oid] as const));
      await client.set([['dynObjConfigStatus.13', 'valid']]);
    };
    await Promise.all([work(), clock.advanceAsync(0)]);
  };
  return { ...parts, devices, start, redefine };
}

it('decodes only the replies that differ, and counts the others as polls', async () => {
  const { clock, devices, start } = await street(1);
  const [device] = start().devices;
  await clock.advanceAsync(1500);
  const decode = vi.spyOn(DynamicObject.prototype, 'decode');
  onTestFinished(() => decode.mockRestore());
  await clock.advanceAsync(5000);
  expect([decode.mock.calls.length, device.polls, device.polledAt]).toEqual([0, 7, clock.wall() - 500]);
  devices[0].set({ 'phaseWalk.4': 20 });
  await clock.advanceAsync(3000);
  expect([decode.mock.calls.length, Object.values(device.values)]).toEqual([1, [7, 20]]);
});

it('takes in an unchanged reply when another group has changed one of its objects meanwhile', async () => {
  const { clock, devices, start } = await street(1, [group('often', WALKS), group('seldom', [WALKS[0]], 60_000)]);
  const [device] = start().devices;
  // The second group has its turns 37.08 s into each minute.
  await clock.advanceAsync(37_050);
  devices[0].set({ 'phaseWalk.2': 20 });
  await clock.advanceAsync(100);
  expect(device.values['phaseWalk.2']).toBe(20);
  devices[0].set({ 'phaseWalk.2': 7 });
  await clock.advanceAsync(1000);
  expect(device.values['phaseWalk.2']).toBe(7);
});

it('never reports the values of a definition that was changed under it', async () => {
  const { clock, devices, start, redefine } = await street(1);
  const city = start();
  await clock.advanceAsync(3500);
  const changed = vi.fn();
  city.on('change', changed);
  await redefine(devices[0].address);
  await clock.advanceAsync(3000);
  expect(changed).not.toHaveBeenCalled();
  expect(city.devices[0]).toMatchObject({ polls: 7, failed: 0, protocol: 'stmp' });
});

it('still checks every 30 s the definition of a device with no configuration ID', async () => {
  const { clock, devices, start, redefine } = await street(1, undefined, 'skip=dynamicObjectTableConfigID');
  const [device] = start().devices;
  await clock.advanceAsync(3500);
  await redefine(devices[0].address);
  await clock.advanceAsync(28_000);
  expect(device).toMatchObject({ protocol: 'stmp', values: { 'phaseWalk.2': 7, 'phaseWalk.4': 8 } });
});

it('finds held definitions after a restart in three reads, and is not misled by one that differs', async () => {
  const { clock, devices, start, redefine } = await street(4);
  const first = start();
  await clock.advanceAsync(1500);
  await first.close();
  await redefine(devices[3].address);
  const city = start();
  const seen = new Set<string>();
  city.on('change', ({ values }) => seen.add(Object.values(values).join()));
  await clock.advanceAsync(995);
  expect([...seen]).toEqual(['7,8']);
  expect(city.devices.map(({ protocol }) => protocol)).toEqual(Array(4).fill('stmp'));
  // The first has no precedent. Each count ends with the poll itself.
  expect(city.devices.slice(0, 3).map(({ client }) => client.statistics().device.sent)).toEqual([7, 4, 4]);
});

it.each([4, 5] as const)(
  'writes a parcel for MQTT version %i just as the library writes its packets',
  (protocolVersion) => {
    const stream = new PassThrough({ highWaterMark: 1e7 });
    const parcel = new Parcel(stream, protocolVersion);
    // Round each length at which the header grows, and past the size of the buffer.
    const sizes = [0, 118, 119, 120, 121, 16_374, 16_375, 16_376, 16_377, 200_000, 5];
    const packets = sizes.map((size, i) => ({ topic: 'a/é', payload: `ü${'x'.repeat(size)}`, retain: i % 2 === 0 }));
    for (const { topic, payload, retain } of packets) parcel.add(topic, payload, retain);
    parcel.send();
    const expected = packets.map((each) =>
      generate({ cmd: 'publish', qos: 0, dup: false, ...each }, { protocolVersion }),
    );
    expect(Buffer.compare(stream.read(), Buffer.concat(expected))).toBe(0);
  },
);
