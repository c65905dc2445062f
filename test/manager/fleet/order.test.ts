import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate, MemoryNetwork, VirtualClock } from '../../../agent/testing/index.ts';
import { Fleet, type FleetCommand } from '../../../manager/fleet/index.ts';

async function oneSign() {
  const [clock, network] = [new VirtualClock(), new MemoryNetwork()];
  const sign = await emulate('sign', { clock, inMemory: network });
  const fleet = new Fleet([{ name: 'sign', kind: 'sign', address: sign.address }], { clock, transport: network });
  onTestFinished(async () => {
    await clock.until(fleet.close());
    await sign.close();
  });
  const send = (command: FleetCommand, signal?: AbortSignal) =>
    fleet.command('sign', command, { source: 'test' }, signal);
  const shown = async () => {
    await clock.until(fleet.pollOnce());
    return fleet.device('sign')!.readings.text.value;
  };
  return { clock, fleet, send, shown };
}

describe('commands for one device', () => {
  it.each<[FleetCommand, string]>([
    [{ blank: true }, ''],
    [{ show: 'ICE' }, 'ICE'],
  ])('run in order, so that %j has the last word', async (last, text) => {
    const { clock, send, shown } = await oneSign();
    const results = await clock.until(Promise.all([send({ show: 'FOG' }), send(last)]));
    expect(results).toEqual([{ outcome: 'done' }, { outcome: 'done' }]);
    expect(await shown()).toBe(text);
  });

  it('are not sent if they are called off while they wait', async () => {
    const { clock, send, shown } = await oneSign();
    const expiry = new AbortController();
    const results = Promise.all([send({ show: 'FOG' }), send({ blank: true }, expiry.signal)]);
    expiry.abort();
    expect(await clock.until(results)).toMatchObject([{ outcome: 'done' }, { outcome: 'rejected' }]);
    expect(await shown()).toBe('FOG');
  });

  it('are finished or rejected when the fleet stops', async () => {
    const { clock, fleet, send } = await oneSign();
    const results = Promise.all([send({ show: 'FOG' }), send({ blank: true })]);
    await clock.until(fleet.close());
    expect(await results).toMatchObject([{ outcome: 'done' }, { outcome: 'rejected', code: 'closed' }]);
  });
});
