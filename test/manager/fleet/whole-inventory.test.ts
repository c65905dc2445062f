import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulateMany, VirtualClock } from '../../../agent/testing/index.ts';
import { BackupFolder } from '../../../manager/backup/folder.ts';
import { visitByLine } from '../../../manager/fleet/by-line.ts';
import { NightlyBackups } from '../../../manager/fleet/nightly.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { freePort, ntcip, scratchFolder } from '../../support/programs.ts';
import { jsonLines, town } from './rig.ts';

it('visits the drops of a line in turn, and only so many lines at once', async () => {
  const addresses = ['a', 'b', 'c', 'pmpp+tcp://t:1?drop=1', 'pmpp+tcp://t:1?drop=2'];
  const busy = new Set<string>();
  const seen: string[] = [];
  await visitByLine(
    addresses.map((address) => ({ address })),
    2,
    async ({ address }) => {
      seen.push([...busy.add(address)].map((each) => each.at(-1)).join(''));
      await new Promise(setImmediate);
      busy.delete(address);
    },
  );
  expect(seen).toEqual(['1', '1a', 'a2', '2b', 'bc']);
});

it('names backups so that Windows takes them and no two meet', () => {
  const names = ['Main & 1st', 'A/B: "x"?', '../up.', 'nul', 'COM1.x', 'Oak', 'OAK', 'é'.repeat(128)];
  const folder = new BackupFolder('b', names, Catalog.builtIn);
  expect(names.map((name) => basename(folder.fileOf(name), '.yaml'))).toEqual([
    'Main & 1st',
    'A%2FB%3A %22x%22%3F',
    '%2E.%2Fup%2E',
    '%6Eul',
    '%43OM1.x',
    ...[/^Oak~\w{8}$/, /^OAK~\w{8}$/, /^é{60}~\w{8}$/].map((each) => expect.stringMatching(each)),
  ]);
});

describe('the command line, on an inventory', () => {
  async function city(dead = false) {
    const clock = new VirtualClock(Date.now());
    const devices = await emulateMany('signal', 2, { clock, address: 'pmpp+tcp://127.0.0.1:0?drop=1' });
    onTestFinished(() => devices[0].close());
    const folder = scratchFolder();
    const [file, backups] = [join(folder, 'city.csv'), join(folder, 'backups')];
    const rows = devices.map(({ address }, i) => `Main/${i + 1},${address}`);
    if (dead) rows.push(`Gone,tcp://127.0.0.1:${await freePort('tcp')}`);
    writeFileSync(file, ['name,address', ...rows].join('\n'));
    const run = (...args: string[]) => ntcip([...args, '--device', 'signal', '--retries', '0']);
    return { devices, file, backups, run };
  }
  const only = ['--only', 'phaseWalk', '--no-blocks'];

  it('saves each device, touches only the files that change, and tells what differs', async () => {
    const { devices, file, backups, run } = await city();
    expect(await run('backup', file, backups, ...only)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('2 new'),
    });
    expect(readdirSync(backups)).toEqual(['Main%2F1.yaml', 'Main%2F2.yaml']);
    const first = join(backups, 'Main%2F1.yaml');
    writeFileSync(first, readFileSync(first, 'utf8').replaceAll('\n', '\r\n'));
    utimesSync(first, 1, 1);
    expect((await run('diff', backups, file, ...only)).status).toBe(0);

    await ntcip(['set', devices[1].address, 'phaseWalk.2=19']);
    const { status, stdout } = await run('diff', backups, file, ...only);
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /phaseWalk.2: .* -> 19.*\n\n2 devices: 1 same, 1 differs\nDevice.*\nMain\/2 .* differs +1 value differs.*\n$/,
    );
    expect(jsonLines((await run('diff', file, backups, '--json', ...only)).stdout)).toMatchObject([
      { name: 'Main/1', ok: true, differences: [] },
      { name: 'Main/2', ok: false, differences: [{ name: 'phaseWalk.2', from: 19 }] },
    ]);
    expect((await run('backup', file, backups, ...only)).stdout).toContain('1 unchanged, 1 changed');
    expect(statSync(first).mtimeMs).toBe(1000);
  });

  it('goes on past a device that fails, and loses no file', async () => {
    const { file, backups, run } = await city(true);
    mkdirSync(backups);
    for (const name of ['Main%2F1', 'Gone', 'Old']) writeFileSync(join(backups, `${name}.yaml`), 'mine');
    const { status, stdout, stderr } = await run('backup', file, backups, ...only);
    expect(status).toBe(1);
    expect(stdout).toMatch(/2 failed, 1 new\nDevice.*\nMain\/1 .*is not a backup.*\nGone .*refused.*\n$/);
    expect(stderr).toContain('has these files: Old.yaml');
    for (const name of ['Main%2F1', 'Gone', 'Old'])
      expect(readFileSync(join(backups, `${name}.yaml`), 'utf8')).toBe('mine');
  });

  it('lists the clocks that are out and the alarms, and sets only those clocks', async () => {
    const { devices, file, run } = await city();
    await ntcip(['set', devices[1].address, `globalTime=${Math.round(Date.now() / 1000) - 7200}`]);
    const read = await run('time', file, '--tolerance', '10m');
    expect(read).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/1 right, 1 differs\n.*\nMain\/2 .* s behind/),
    });
    expect((await run('status', file)).stdout).toMatch(
      /Device.*\n(.*\n)?Main\/2 .* alarm +Clock is (2 h|120 min) behind\n$/,
    );
    expect((await run('time', file, '--sync', '--tolerance', '10m')).stdout).toContain('1 left alone, 1 set');
    expect((await run('time', file, '--tolerance', '10m')).status).toBe(0);
  });

  it('blames no device for Ctrl-C, and saves no half backup', async () => {
    const { file, backups } = await city();
    const stop = new AbortController();
    const silent = createSocket('udp4').on('message', () => stop.abort());
    onTestFinished(() => void silent.close());
    await once(silent.bind(0, '127.0.0.1'), 'listening');
    writeFileSync(file, `name,address,device\na,127.0.0.1:${silent.address().port},signal\nb,127.0.0.1:24999,signal`);
    const { status, stdout } = await ntcip(['backup', file, backups, '--parallel', '1'], { signal: stop.signal });
    expect(status).toBe(130);
    expect(stdout).toMatch(/2 devices: 1 stopped, 1 not reached\n$/);
    expect(readdirSync(backups)).toEqual([]);
  });

  it('refuses the options of an inventory with one device', async () => {
    expect(await ntcip(['time', '127.0.0.1:1', '--sheet', 'x'])).toMatchObject({
      status: 2,
      stderr: 'ntcip: --sheet is for an inventory\n',
    });
  });
});

describe('nightly backups', () => {
  const HOUR = 3_600_000;

  async function nights(update = false) {
    const { clock, log, ...rig } = town(new VirtualClock(new Date(2026, 0, 5, 1).getTime()));
    const { devices, settings } = await rig.devices('weather', 1, { clock: new VirtualClock() });
    const fleet = rig.fleet(settings);
    const folder = join(scratchFolder(), 'backups');
    const nightly = new NightlyBackups(fleet, () => settings, { folder, update }, log);
    onTestFinished(() => nightly.close());
    const move = (to: string) =>
      clock.until(fleet.command('weather1', { set: { 'sysLocation.0': to } }, { source: 'test' }));
    const alarms = () => fleet.alarms.list().map(({ device, alarm, text }) => `${device} ${alarm}: ${text}`);
    const [file, changed] = [join(folder, 'weather1.yaml'), join(folder, 'changed', 'weather1.yaml')];
    return { clock, device: devices[0], folder, file, changed, move, alarms };
  }
  const DRIFT = ['weather1 config-drift: 1 value differs from the backup: sysLocation.0'];

  it('save a device at two, and hold its alarm until the change is accepted', async () => {
    const { clock, device, file, changed, move, alarms } = await nights();
    await clock.advanceAsync(0.9 * HOUR);
    expect(existsSync(file)).toBe(false);
    await clock.advanceAsync(0.2 * HOUR);
    const first = readFileSync(file, 'utf8');
    await move('Summit');
    await clock.advanceAsync(23 * HOUR);
    expect(alarms()).toEqual([]);
    await clock.advanceAsync(25 * HOUR);
    expect([alarms(), readFileSync(file, 'utf8')]).toEqual([DRIFT, first]);

    device.inject({ loss: 1 });
    await clock.advanceAsync(24 * HOUR);
    expect(alarms()).toEqual(DRIFT);
    device.heal();
    writeFileSync(file, readFileSync(changed));
    utimesSync(file, 1, 1);
    await clock.advanceAsync(120_000);
    expect([alarms(), existsSync(changed)]).toEqual([[], false]);
  });

  it('replace the backup when told to, and raise an alarm while the folder cannot be written', async () => {
    const { clock, folder, file, move, alarms } = await nights(true);
    rmSync(folder, { recursive: true });
    writeFileSync(folder, '');
    await clock.advanceAsync(2 * HOUR);
    expect(alarms()).toEqual([expect.stringMatching(/^ backup:/)]);
    rmSync(folder);
    await clock.advanceAsync(24 * HOUR);
    await move('Summit');
    await clock.advanceAsync(24 * HOUR);
    expect([alarms(), readFileSync(file, 'utf8')]).toEqual([DRIFT, expect.stringContaining('Summit')]);
    await clock.advanceAsync(24 * HOUR);
    expect(alarms()).toEqual([]);
  });
});
