import { renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { Fleet } from '../../../manager/fleet/fleet.ts';
import { History } from '../../../manager/fleet/history/history.ts';
import { serveWeb } from '../../../manager/web/server.ts';
import { MemoryNetwork, VirtualClock } from '../../../agent/testing/index.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { launchChromium } from './chromium.ts';
import { TOKEN, town } from './town.ts';

const PATIENCE = { timeout: 20_000 };

describeNeeding(['chromium'], 'the page in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  /** The service's clock runs along, since the page takes silence for an outage. Any fault in the page fails the test. */
  async function open(url: string, clock: VirtualClock) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, locale: 'en-US' });
    const faults: string[] = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.text().startsWith('Failed to load') || faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()));
    const timer = setInterval(() => clock.advance(100), 50);
    onTestFinished(async () => {
      clearInterval(timer);
      await page.context().close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });

  async function signIn(page: Page, token = TOKEN) {
    await page.getByLabel('token').fill(token);
    await page.keyboard.press('Enter');
  }

  it('is steered by keyboard to a signal, whose diagram follows the street', async () => {
    const { web, clock, signal } = await town();
    const page = await open(web.url, clock);
    await page.locator('.pin', { hasText: 'Main/1st' }).waitFor();
    await page.getByText('1 without coordinates').waitFor();
    await page.keyboard.press('/');
    await page.keyboard.type('main');
    await page.getByText('1 of 3 devices').waitFor();
    await page.keyboard.press('Enter');
    await page.getByRole('img', { name: /phase 2 green.*phase 4 red/ }).waitFor();
    await page.locator('.rings').getByText('Ring 2').waitFor();

    signal.set({ 'phaseWalk.4': 200, 'phaseControlGroupHold.1': 0b10 });
    signal.hardware.pulseDetector(4);
    signal.hardware.pressButton(4);
    await page.locator('[data-phase="4"] .called').waitFor();
    signal.set({ 'phaseControlGroupHold.1': 0 });
    await clock.advanceAsync(10_000);
    await page.getByRole('img', { name: /phase 2 red.*phase 4 green/ }).waitFor();
    await page.getByText('P4 WALK').waitFor();
    await expect.poll(() => page.locator('svg[role=img] .barrier').count(), PATIENCE).toBe(1);
  });

  it('moves a sign with errors to the top, and finds it by them', async () => {
    const { web, clock, sign } = await town();
    const page = await open(web.url, clock);
    await page.getByRole('option').first().getByText('Main/1st').waitFor();
    sign.hardware.setDoorOpen(true);
    await clock.advanceAsync(6000);
    await page.getByRole('option').first().getByText('Errors: door open').waitFor();
    await page.getByLabel('Search the devices').fill('door');
    await page.getByText('1 of 3 devices').waitFor();
    sign.hardware.setDoorOpen(false);
    await clock.advanceAsync(6000);
    await page.getByText('0 of 3 devices').waitFor();
  });

  it('lists a flash, and lets a named operator acknowledge it', async () => {
    const { web, clock, signal } = await town({ operators: { 'Day shift': TOKEN } });
    const page = await open(web.url, clock);
    signal.hardware.localFlash = true;
    const alarms = page.getByRole('region', { name: 'Alarms' });
    await alarms.getByText('Flash (local manual)').waitFor();
    expect(await button(page, 'Acknowledge').count()).toBe(0);
    await button(page, 'Sign in to write').click();
    await signIn(page);
    await button(page, 'Acknowledge').click();
    await alarms.getByText('acknowledged by Day shift').waitFor();
    await button(page, '1 alarm').click();
    await page.getByText('1 of 3 devices').waitFor();
  });

  it('shows a device of no known kind by its state, uptime and objects, and raises no alarm for it', async () => {
    const { web, clock, fleet, inventory, signal } = await town();
    const objects = ['sysUpTime.0', 'maxPhases.0'];
    const groups = [{ name: 'listed', everyMs: 1000, objects }];
    fleet.reload([{ name: 'camera', kind: 'other', address: signal.address, groups }, inventory[1]]);
    const page = await open(web.url, clock);
    await button(page, 'Other').click();
    expect(await button(page, 'Signals').count()).toBe(0);
    await page.getByRole('option', { name: /camera Up for \d+ s/ }).click();
    await page.locator('.panel.other .tile', { hasText: /Uptime\d+ s/ }).waitFor();
    await page.locator('.facts div', { hasText: `maxPhases.0${signal.get('maxPhases.0')}` }).waitFor();
    expect(await page.locator('.alarmed').count()).toBe(0);
  });

  it('says when a device or the service has gone, and recovers', async () => {
    const { web, clock, signal, fleet } = await town();
    const page = await open(`${web.url}#device=Main%2F1st`, clock);
    await page.locator('.intersection').waitFor();
    signal.powerOff();
    await clock.advanceAsync(20_000);
    await page.getByText('What you see is old').waitFor();
    await page.getByRole('option', { name: /Main\/1st Offline for/ }).waitFor();

    await web.close();
    await page.getByRole('alert').getByText('Not live').waitFor();
    onTestFinished((await serveWeb(fleet, { address: web.url })).close);
    await page.locator('.connection.live').waitFor();
    expect(await page.locator('.banner').count()).toBe(0);
  });

  it('draws a sign pixel for pixel, puts up a message after a question, and keeps its text as text', async () => {
    const { web, clock, sign } = await town({ token: TOKEN });
    const page = await open(`${web.url}#device=sign`, clock);
    await page.locator('.housing canvas').waitFor();
    expect(await page.locator('.composer').count()).toBe(0);
    await button(page, 'Sign in to write').click();
    await signIn(page);
    await page.getByLabel('MULTI').fill('<b>ICE</b>\n[cf255,0,0]SLOW');
    await button(page, 'Show').click();
    await button(page, 'Write').click();
    await page.getByText('Done.').waitFor();
    await clock.advanceAsync(5000);
    await page.locator('.multi', { hasText: '<b>ICE</b>[nl]' }).waitFor();

    const { width, height, rgb } = sign.hardware.frame;
    const lit = (red: number, green: number) => (red < 128 ? '.' : green < 128 ? 'r' : 'a');
    const expected = Array.from({ length: width * height }, (_, i) => lit(rgb[3 * i], rgb[3 * i + 1])).join('');
    const drawn = async () => {
      const lamps = await page.locator('.housing canvas').evaluate((canvas: HTMLCanvasElement, columns) => {
        const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d')!;
        copy.drawImage(canvas, 0, 0);
        const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
        const pitch = canvas.width / columns;
        return Array.from({ length: (columns * canvas.height) / pitch }, (_, i) => {
          const [x, y] = [i % columns, Math.floor(i / columns)].map((at) => at * pitch + (pitch >> 1));
          return [...data.slice(4 * (y * canvas.width + x), 4 * (y * canvas.width + x) + 2)];
        });
      }, width);
      return lamps.map(([red, green]) => lit(red, green)).join('');
    };
    expect(expected).toMatch(/a.*r/);
    await expect.poll(drawn, PATIENCE).toBe(expected);
  });

  it('says that the history is failing, and blanks a sign without it when told to', async () => {
    const file = join(scratchFolder(), 'city.db');
    const history = await History.open(file, { clock: new VirtualClock() });
    onTestFinished(() => history.close().catch(() => undefined));
    const { web, clock, sign, post } = await town({ token: TOKEN, history });
    await post('sign', { show: 'ICE' });
    renameSync(file, `${file}.moved`);
    const page = await open(`${web.url}#device=sign`, clock);
    await button(page, 'Sign in to write').click();
    await signIn(page);
    await page.getByRole('button', { name: /^Blank/ }).click();
    await button(page, 'Write').click();
    await page.getByText('The history cannot be written').waitFor();
    expect(sign.hardware.frame.rgb.some(Boolean)).toBe(true);
    await button(page, 'Write without the record').click();
    await expect.poll(() => sign.hardware.frame.rgb.some(Boolean), PATIENCE).toBe(false);
  });

  it('browses the MIB, sets a value, and shows a refusal', async () => {
    const { web, clock, signal } = await town({ token: TOKEN, hosts: ['tmc.example'] });
    const page = await open(`${web.url}#device=Main%2F1st&tab=mib`, clock);
    await signIn(page, 'not-the-token');
    await page.getByText('the token is not right').waitFor();
    await signIn(page);
    await page.getByLabel('Find a name').fill('minimum green');
    await page.getByRole('link', { name: 'phaseMinimumGreen column' }).click();
    await button(page, 'Change phaseMinimumGreen.2').click();
    const write = async (value: string) => {
      await page.getByLabel('New value').fill(value);
      await page.keyboard.press('Enter');
      await button(page, 'Write').click();
    };
    await write('999');
    await page.getByText(/Not done:.*255/).waitFor();
    await button(page, 'Close').click();
    await write('17');
    await page.getByRole('row', { name: /phaseMinimumGreen.2 17 seconds Change/ }).waitFor();
    expect(signal.get('phaseMinimumGreen.2')).toBe(17);
    await page.getByRole('link', { name: 'Events' }).click();
    await page.getByText('done: set phaseMinimumGreen.2 = 17').waitFor();
  });

  it('stays signed in on a wall screen without the means to write, and plots the weather', async () => {
    const { web, clock, fleet } = await town({ token: TOKEN, hosts: ['tmc.example'] });
    await clock.advanceAsync(40_000);
    const page = await open(`${web.url}#device=bridge`, clock);
    await page.getByLabel('wall screen').check();
    await signIn(page);
    await button(page, 'US units').click();
    await page.reload();
    await button(page, 'Sign in to write').waitFor();
    expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain(TOKEN);
    await page.getByRole('img', { name: 'Plot of Air, Road, Dew point' }).locator('canvas').waitFor();
    const error = async () => {
      const shown = await page.locator('.tile strong', { hasText: '°F' }).first().innerText();
      return Math.abs(parseFloat(shown) - (Number(fleet.device('bridge')!.readings.airTemperature.value) * 1.8 + 32));
    };
    await expect.poll(error, PATIENCE).toBeLessThan(0.1);
  });

  it('holds only the rows in view of 10,000 devices', async () => {
    const clock = new VirtualClock();
    const devices = Array.from({ length: 10_000 }, (_, i) => ({
      name: `S${i}`,
      kind: 'signal' as const,
      address: `127.0.0.1:${20_000 + i}`,
    }));
    const web = await serveWeb(new Fleet(devices, { clock, transport: new MemoryNetwork() }), { address: '0' });
    onTestFinished(web.close);
    const page = await open(web.url, clock);
    await page.getByRole('listbox').press('End');
    await page.getByRole('option', { name: 'S9999' }).waitFor();
    expect(await page.getByRole('option').count()).toBeLessThan(30);
    await page.getByLabel('Search the devices').fill('s4321');
    await page.getByText('1 of 10,000 devices').waitFor();
    await page.getByRole('option', { name: 'S4321' }).waitFor();
  });
});
