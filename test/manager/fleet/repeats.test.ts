import { describe, expect, it } from 'vitest';
import { altered, isSet, pduOf, Tap } from '../client/rig.ts';
import { town } from './rig.ts';

const objects = { 'phaseWalk.2': 7, 'phaseWalk.4': 8 };
const groups = [{ name: 'walks', everyMs: 1000, objects: Object.keys(objects) }];

async function street(count: number, settings: object = {}, ofFirst: object = {}) {
  const { clock, transport, ...parts } = town();
  const made = await parts.devices('signal', count, { objects });
  const tap = new Tap(transport);
  const city = parts.fleet(
    made.settings.map((each, i) => ({ ...each, groups, ...settings, ...(i === 0 && ofFirst) })),
    { transport: tap },
  );
  return { clock, tap, city, devices: made.devices, log: parts.log };
}

describe('a steady poll by SNMP', () => {
  async function steady(settings = {}) {
    const parts = await street(1, { protocol: 'snmp', retries: 0, timeoutMs: 400, ...settings });
    parts.city.start();
    await parts.clock.advanceAsync(3500);
    return { ...parts, device: parts.city.devices[0] };
  }

  it.each(['v1', 'v2c'])('has a new request-id each time in %s, and sees a change', async (version) => {
    const { clock, tap, devices, device } = await steady({ version });
    devices[0].set({ 'phaseWalk.4': 20 });
    await clock.advanceAsync(1000);
    expect(new Set(tap.sent.map((bytes) => pduOf(bytes).requestId)).size).toBe(5);
    expect(device).toMatchObject({ polls: 5, failed: 0, protocol: 'snmp', values: { 'phaseWalk.4': 20 } });
  });

  it('does not take a copy of the last reply for an answer', async () => {
    const { clock, tap, device } = await steady();
    let first: Uint8Array | undefined;
    tap.onReply = (bytes, pass) => pass((first ??= bytes));
    await clock.advanceAsync(2000);
    expect(device).toMatchObject({ polls: 6, failed: 1, state: 'degraded' });
    expect(tap.sent).toHaveLength(6);
  });

  it('finds which object has gone missing, and then that it is back', async () => {
    const { clock, tap, device } = await steady();
    const gone = device.client.resolve('phaseWalk.4').oid;
    tap.onReply = (bytes, pass) => {
      const errorIndex = pduOf(bytes).varbinds.findIndex(({ oid }) => oid === gone) + 1;
      pass(errorIndex ? altered(bytes, { errorStatus: 2, errorIndex }) : bytes);
    };
    await clock.advanceAsync(2000);
    expect(device).toMatchObject({ state: 'degraded', values: { 'phaseWalk.2': 7, 'phaseWalk.4': null } });
    tap.onReply = (bytes, pass) => pass(bytes);
    await clock.advanceAsync(1000);
    expect(device).toMatchObject({ state: 'online', values: objects });
  });

  it('names a reply that does not match, rather than report silence', async () => {
    const { clock, tap, device } = await steady();
    tap.onReply = (bytes, pass) => pass(altered(bytes, { varbinds: pduOf(bytes).varbinds.slice(1) }));
    await clock.advanceAsync(1000);
    expect(device.reason).toContain('the number of objects in its reply is 1, not 2');
  });

  it('gives way to STMP when that is due another try', async () => {
    const { clock, tap, city } = await street(1);
    tap.onRequest = (bytes, pass, answer) =>
      isSet(bytes) ? answer(altered(bytes, { type: 'response', errorStatus: 2, errorIndex: 1 })) : pass(bytes);
    city.start();
    await clock.advanceAsync(59_500);
    expect(city.devices[0].protocol).toBe('snmp');
    tap.onRequest = (bytes, pass) => pass(bytes);
    await clock.advanceAsync(2000);
    expect(city.devices[0]).toMatchObject({ protocol: 'stmp', polls: 62, failed: 0 });
  });
});

it('misses no poll of a large fleet while set-ups of STMP take longer than a turn, some in vain', async () => {
  const { clock, tap, city, log } = await street(500, {}, { quirks: 'skip=dynObjConfigStatus' });
  tap.onReply = (bytes, pass) => void clock.after(150, () => pass(bytes));
  city.start();
  await clock.advanceAsync(3500);
  expect(new Set(city.devices.map(({ protocol }) => protocol))).toEqual(new Set(['snmp', 'stmp']));
  tap.onReply = (bytes, pass) => pass(bytes);
  await clock.advanceAsync(5000);
  expect(city.statistics()).toMatchObject({ failed: 0, shed: 0 });
  expect(new Set(city.devices.map(({ polls }) => polls))).toEqual(new Set([8, 9]));
  expect(log.lines.filter(({ stmp }) => stmp)).toMatchObject([{ devices: 500, stmp: 499 }]);
  expect(log.lines.filter(({ msg }) => /^polling by/.test(msg))).toMatchObject([{ device: 'signal1' }]);
});
