import { emulate, emulateMany, MemoryNetwork, VirtualClock } from '../../../agent/testing/index.ts';
import { Fleet } from '../../../manager/fleet/fleet.ts';
import type { DeviceSettings } from '../../../manager/fleet/model.ts';
import { serveWeb } from '../../../manager/web/server.ts';
import { launchChromium } from './chromium.ts';

// Makes the pictures in docs/images from an emulated town: npx tsx test/manager/web/screenshots.ts

const TOKEN = 'a-token-for-the-pictures';
const clock = new VirtualClock(Date.UTC(2026, 0, 5, 16, 40));
const site = { clock, inMemory: new MemoryNetwork() };
const signals = await emulateMany('signal', 12, { ...site, traffic: 'random', address: 'udp://127.0.0.1:16101' });
const signs = await emulateMany('sign', 2, { ...site, address: 'udp://127.0.0.1:16201' });
const station = await emulate('weather', { ...site, seed: 3, address: 'udp://127.0.0.1:16301' });

const block = (x: number, y: number) => ({ latitude: 44.95 + 0.0042 * y, longitude: -93.1 + 0.0056 * x });
const inventory: DeviceSettings[] = [
  { name: 'DMS-1', kind: 'sign', address: signs[0].address, description: 'Main St west', coordinates: block(-1, 1) },
  { name: 'DMS-2', kind: 'sign', address: signs[1].address, description: 'Oak St east', coordinates: block(4, 2) },
  { name: 'RWIS-1', kind: 'weather', address: station.address, description: 'Mill bridge', coordinates: block(3, -1) },
  ...signals.map(({ address }, i) => ({
    name: `SIG-${101 + i}`,
    kind: 'signal' as const,
    address,
    description: `${['Main', 'Oak', 'Mill'][i >> 2]} St & ${['1st', '2nd', '3rd', '4th'][i % 4]} Ave`,
    coordinates: block(i % 4, [1, 2, 0][i >> 2]),
  })),
];
const fleet = new Fleet(inventory, { clock, transport: site.inMemory });
const web = await serveWeb(fleet, { address: '127.0.0.1:0', operators: { 'Day shift': TOKEN } });
fleet.start();

await clock.until(fleet.command('DMS-1', { show: 'CRASH AHEAD[nl]USE OAK ST' }, { source: 'mqtt' }));
await clock.until(fleet.command('DMS-2', { show: 'ICE ON BRIDGE[nl]SLOW DOWN' }, { source: 'mqtt' }));
await clock.advanceAsync(60_000);
signals[10].powerOff();
await clock.advanceAsync(30_000);
fleet.alarms.acknowledge('SIG-111', 'offline', 'Day shift', 'power is out');
signals[7].hardware.localFlash = true;
signals[1].hardware.pressButton(2);
await clock.advanceAsync(70_000);
signals[4].hardware.setPreempt(1, true);
signals[1].hardware.pressButton(4);
while (!(Number(signals[1].get('phaseStatusGroupWalks.1')) & 0b1000)) await clock.advanceAsync(1000);
await clock.advanceAsync(2000);

const browser = await launchChromium();
const viewport = { width: 1440, height: 900 };
const page = await browser.newPage({ viewport, colorScheme: 'dark', locale: 'en-US', timezoneId: 'UTC' });
await page.addInitScript(`sessionStorage.setItem('ntcip.token', '${TOKEN}')`);
for (const [name, place] of Object.entries({ signal: 'device=SIG-102', overview: '' })) {
  await page.goto(`${web.url}#${place}`);
  for (let tick = 0; tick < 6; tick++) await Promise.all([clock.advanceAsync(500), page.waitForTimeout(500)]);
  await page.screenshot({ path: `docs/images/web-${name}.png` });
}
await browser.close();
await web.close();
await clock.until(fleet.close());
