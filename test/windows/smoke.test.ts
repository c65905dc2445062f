import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { emulate } from '../../agent/testing/index.ts';
import { jsonLines } from '../manager/fleet/rig.ts';
import { describeNeeding } from '../support/needs.ts';
import { freePort, scratchFolder } from '../support/programs.ts';
import { build, NEEDS, plugIn, startNode, startNtcip, windowsPath } from './wine.ts';

const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 40_000, interval: 100 });

/** As Windows PowerShell's `>` saves text. */
const utf16 = (...lines: string[]) => Buffer.from(`\ufeff${lines.join('\r\n')}\r\n`, 'utf16le');

async function desk() {
  const signal = await emulate('signal');
  onTestFinished(() => signal.close());
  const folder = join(scratchFolder(), 'José #1 100%');
  mkdirSync(folder);
  return { signal, folder };
}

describeNeeding(NEEDS, 'Windows, under Wine (test/windows/fetch.sh)', () => {
  beforeAll(build);

  it('runs the command line', async () => {
    const { signal, folder } = await desk();
    const file = join(folder, 'signal.yaml');
    const set = await startNtcip(['set', signal.address, 'sysLocation=Peña Blvd']).ended;
    expect(set).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('Peña Blvd') });
    expect(await startNtcip(['backup', signal.address, windowsPath(file)]).ended).toMatchObject({ status: 0 });
    expect(readFileSync(file, 'utf8')).toContain('phaseMinimumGreen');
  });

  it('asks a device on a COM port, and says when there is no such port', async () => {
    const signal = await emulate('signal', { address: 'pmpp+tcp://127.0.0.1:0?drop=5' });
    onTestFinished(() => signal.close());
    await plugIn('com76', signal.address);
    expect(await startNtcip(['get', 'com76?baud=9600,drop=5', 'sysDescr', '--timeout', '10s']).ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('signal controller'),
    });
    expect(await startNtcip(['get', 'com77?drop=1', 'sysDescr']).ended).toMatchObject({
      status: 1,
      stderr: 'ntcip: cannot use serial://COM77: there is no such port\n',
    });
  });

  it('runs the fleet, with its page, its history and a reload, until Ctrl-C', async () => {
    const { signal, folder } = await desk();
    const rows = ['name;address;device;timeout', `Peña;${signal.address};signal;1s`];
    writeFileSync(join(folder, 'city.csv'), utf16(...rows));
    const args = ['fleet', 'city.csv', '--watch', '--json', '--db', 'city.db', '--http', '127.0.0.1:0'];
    const fleet = startNtcip(args, folder);
    const { url } = await eventually(() => {
      expect(fleet.output()).toMatchObject({ stderr: expect.stringContaining('"polling"') });
      return jsonLines(fleet.output().stderr).find((line) => line.url);
    });
    const get = (path: string) => fetch(new URL(path, url));
    const state = async (name: string) => (await (await get(`api/devices/${name}`)).json()).state;
    expect(await (await get('')).text()).toMatch(/<!doctype html>/i);
    await eventually(async () => expect(await state('Peña')).toBe('online'));

    // Windows reports a closed UDP port as an error on the socket that all devices share.
    writeFileSync(join(folder, 'city.csv'), utf16(...rows, `gone;127.0.0.1:${await freePort()};signal;50ms`));
    await eventually(async () => expect(await state('gone')).toBe('offline'));
    expect(await state('Peña')).toBe('online');

    expect(await fleet.stop('SIGINT')).toMatchObject({ status: 0, stdout: expect.stringContaining('"summary"') });
    const history = await startNtcip(['history', 'city.db', '--kind', 'state', '--json'], folder).ended;
    expect(jsonLines(history.stdout)).toMatchObject([{ device: 'Peña' }, { device: 'gone' }]);
  });

  it('runs the test library', async () => {
    const program = `
      import { connect } from 'ntcip-kit/manager';
      import { emulate } from 'ntcip-kit/testing';
      const signal = await emulate('signal');
      const client = connect(signal.address);
      signal.hardware.pulseDetector(4);
      signal.clock.advance(25_000);
      console.log(process.platform, await client.get('phaseStatusGroupGreens.1'));
      await client.close();
      await signal.close();`;
    const result = await startNode(['--input-type=module', '--eval', program]).ended;
    expect(result).toEqual({ status: 0, stdout: 'win32 8\n', stderr: '' });
  });
});
