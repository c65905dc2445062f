import { expect, it, onTestFinished } from 'vitest';
import { emulate, emulateMany, SystemClock } from '../../../agent/testing/index.ts';
import { connect } from '../../../manager/client/manager.ts';
import { readClock, sendTime, syncClock } from '../../../manager/dialogs/time.ts';
import { ntcip } from '../../support/programs.ts';

const NOON = Date.UTC(2026, 0, 5, 12) / 1000;

async function slowClock(options = {}) {
  const device = await emulate('weather', {
    inMemory: true,
    objects: { controllerStandardTimeZone: -21600 },
    ...options,
  });
  device.set({ globalTime: NOON - 90 });
  const { address, clock, transport } = device;
  return {
    device,
    clock,
    client: connect(address, { clock, transport }),
    drift: () => device.get('globalTime') - Math.floor(clock.wall() / 1000),
  };
}

it('reads the time, the zone and the drift', async () => {
  const { client, clock } = await slowClock();
  expect(await clock.until(readClock(client))).toEqual({
    utc: '2026-01-05T11:58:30Z',
    local: '2026-01-05T05:58:30',
    zoneSeconds: -21600,
    daylightSaving: 'enableDaylightSavingNode',
    driftSeconds: -90,
  });
});

it('sets the clock to a tenth of a second over a 1200 bit/s line', async () => {
  const { client, clock, drift } = await slowClock({
    address: 'serial:///dev/ttyS1?baud=1200&drop=1',
    faults: { baud: 1200 },
  });
  await clock.until(syncClock(client));
  clock.advance(1100 - (clock.wall() % 1000));
  const early = drift();
  clock.advance(800);
  expect([early, drift()]).toEqual([0, 0]);
});

it('never leaves a stale time behind on a lossy link', async () => {
  for (let seed = 1; seed <= 10; seed++) {
    const { client, clock, drift } = await slowClock({ seed, faults: { loss: 0.15 } });
    await clock.until(syncClock(client.with({ retries: 8 })));
    expect(drift()).toBe(0);
  }
});

it('leaves alone a clock that is within tolerance', async () => {
  const { client, clock, drift } = await slowClock();
  expect((await clock.until(syncClock(client, { toleranceMs: 120_000 }))).after).toBeNull();
  expect(drift()).toBe(-90);
});

it('sets every station on a line with one frame', async () => {
  const devices = await emulateMany('weather', 3, { inMemory: true, address: 'serial:///dev/ttyS1?drop=1' });
  const { clock, transport } = devices[0];
  for (const device of devices) device.set({ globalTime: 5 });
  await clock.until(sendTime(connect('serial:///dev/ttyS1?group=all', { clock, transport })));
  expect(devices.map((device) => device.get('globalTime'))).toEqual([NOON + 1, NOON + 1, NOON + 1]);
});

it('syncs from the command line and says how far out the clock was', async () => {
  const device = await emulate('weather', { clock: new SystemClock() });
  onTestFinished(() => device.close());
  device.set({ globalTime: Math.floor(Date.now() / 1000) + 3605 });
  const { status, stdout } = await ntcip(['time', device.address, '--sync']);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Set\. It was 360\d s ahead of this computer\.\nUTC /)]);
  expect(Math.abs(device.get('globalTime') - Date.now() / 1000)).toBeLessThan(10);
});
