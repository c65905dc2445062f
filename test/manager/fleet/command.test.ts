import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulateMany } from '../../../agent/testing/index.ts';
import { describeNeeding, ROOT } from '../../support/needs.ts';
import { freePort, ntcip, runProgram, scratchFolder, start } from '../../support/programs.ts';
import { eventually, mosquitto, observer } from './broker.ts';
import { jsonLines } from './rig.ts';
import { strictBroker } from './strict-broker.ts';

async function city(count: number, columns = '', cells = '') {
  const devices = await emulateMany('signal', count);
  onTestFinished(() => devices[0].close());
  const folder = scratchFolder();
  const file = join(folder, 'city.csv');
  const rows = devices.map(({ address }, i) => `s${i},${address},signal${cells}`);
  const write = (lines: string[]) => writeFileSync(file, [`name,address,device${columns}`, ...lines].join('\n'));
  write(rows);
  return { devices, folder, file, rows, write };
}

function service(args: string[]) {
  const program = start('ntcip', ['fleet', '--json', ...args]);
  onTestFinished(async () => void (await program.stop('SIGKILL')));
  return program;
}

describe('ntcip fleet', () => {
  it.each([
    ['takes everything', {}, 0],
    ['refuses the values', { publish: (topic) => (topic.endsWith('values') ? 0x87 : 0) }, 1],
    ['has no room for the values', { limits: { maximumPacketSize: 400 } }, 1],
  ])('with --once and a broker that %s, has the status of that', async (_, rules, status) => {
    const [{ file }, { url }] = await Promise.all([city(1), strictBroker(rules)]);
    expect(await ntcip(['fleet', file, '--once', '--mqtt', url])).toMatchObject({ status });
  });

  it('prints a line for each device with --once, and fails if one does not answer', async () => {
    const { devices, file } = await city(2, ',timeout,community', ',300ms,administrator');
    expect(await ntcip(['fleet', file, '--once'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^s0 +online +mode = free/),
    });
    devices[0].powerOff();
    const { status, stdout, stderr } = await ntcip(['fleet', file, '--once', '--json', '--log-level', 'debug']);
    expect(jsonLines(stdout)).toMatchObject([
      { name: 's0', ok: false, values: {}, error: expect.stringContaining('no answer') },
      { name: 's1', ok: true, values: { 'phaseStatusGroupGreens.1': 34 } },
    ]);
    expect(status).toBe(1);
    expect(jsonLines(stderr)).toContainEqual(expect.objectContaining({ level: 'warn', device: 's0', msg: 'offline' }));
    expect(stdout + stderr).not.toContain('administrator');
  });

  it('ends with a summary after --for, and leaves a history', async () => {
    const { file, folder } = await city(2, ',every', ',100ms');
    const db = join(folder, 'city.db');
    const { status, stdout } = await ntcip(['fleet', file, '--for', '500ms', '--json', '--db', db]);
    const { summary } = jsonLines(stdout).at(-1);
    expect([status, summary.devices, summary.failed, typeof summary.lateP99Ms]).toEqual([0, 2, 0, 'number']);
    const states = await ntcip(['history', db, '--kind', 'state', '--json']);
    expect(states.stdout.match(/"online"/g)?.length ?? 0).toBe(stdout.match(/"state":"online"/g)?.length ?? 0);
  });

  it('says so when a shard has nothing to poll', async () => {
    const { file } = await city(1);
    const runs = await Promise.all(['1/2', '2/2'].map((shard) => ntcip(['fleet', file, '--check', '--shard', shard])));
    expect(runs.filter(({ stderr }) => stderr.includes('no line falls to this shard'))).toMatchObject([{ stdout: '' }]);
  });

  it.each([
    [['--shard', '4/3'], 'write a shard as I/N'],
    [['--threads', '0'], 'from 1 to 4'],
    [['--mqtt-allow', 'show'], '--mqtt-allow needs --mqtt'],
    [['--mqtt', 'http://user:hush@127.0.0.1'], 'write the broker like'],
    [['--mqtt', '127.0.0.1:1', '--mqtt-prefix', 'a/#'], 'an MQTT prefix is'],
    [['--mqtt', '127.0.0.1:1', '--mqtt-allow', 'phaseWlak'], 'phaseWalk'],
    [['--mqtt', 'mqtts://127.0.0.1:1', '--mqtt-ca', import.meta.filename], 'must be in PEM'],
    [['--db-keep', '30'], 'in days or hours'],
    [['--db-keep-audit', '6m'], 'in days or hours'],
    [['--once', '--for', '1s'], 'cannot be used with'],
  ])('refuses %j', async (args, message) => {
    const { status, stdout, stderr } = await ntcip(['fleet', (await city(1)).file, ...args]);
    expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(stderr).not.toContain('hush');
  });
});

describeNeeding(['snmptrap'], "ntcip fleet with Net-SNMP's snmptrap", () => {
  it("records a trap under its sender's name, and drops one with another community", async () => {
    const { file, folder } = await city(1);
    const [db, address] = [join(folder, 'city.db'), `127.0.0.1:${await freePort()}`];
    const stop = new AbortController();
    const args = ['fleet', file, '--json', '--traps', address, '--trap-community', 'ours', '--db', db];
    const running = ntcip(args, { signal: stop.signal });
    const inform = (community: string, retries: string) =>
      runProgram('snmptrap', [
        '-Ci',
        '-m',
        '',
        '-v2c',
        '-c',
        community,
        '-r',
        retries,
        '-t',
        '0.1',
        address,
        '1',
        '1.3.6.1.6.3.1.1.5.1',
      ]);
    expect((await inform('ours', '200')).status).toBe(0);
    expect((await inform('theirs', '0')).status).toBe(1);
    stop.abort();
    expect(jsonLines((await running).stdout).filter(({ trap }) => trap)).toMatchObject([
      { name: 's0', trap: { name: 'coldStart' } },
    ]);
    const kept = await ntcip(['history', db, '--kind', 'trap', '--json']);
    expect(jsonLines(kept.stdout)).toMatchObject([{ device: 's0', name: 'coldStart', value: '127.0.0.1' }]);
  });
});

describeNeeding(['mosquitto'], 'three shards on one mosquitto', () => {
  it('divide the city, outlive the death of one, take it back, and reload on SIGHUP', async () => {
    const { devices, file, rows, write } = await city(41);
    write(rows.slice(0, 40));
    const { url } = await mosquitto();
    const watcher = await observer(url);
    const shard = (number: number) => service([file, '--mqtt', url, '--shard', `${number}/3`]);
    const shards = [1, 2, 3].map(shard);
    const states = () => [1, 2, 3].map((number) => watcher.on(`ntcip/fleet/${number}-of-3/status`).at(-1)?.state);
    const owners = (i: number) => [...new Set(watcher.on(`ntcip/devices/s${i}/status`).map(({ shard }) => shard))];
    const calls = (i: number) => watcher.on(`ntcip/devices/s${i}/values`).at(-1)?.values['phaseStatusGroupVehCalls.1'];
    const all = Array.from({ length: 40 }, (_, i) => i);
    await eventually(() => expect(all.map(calls)).toEqual(all.map(() => 0)));

    await shards[1].stop('SIGKILL');
    await eventually(() => expect(states()).toEqual(['online', 'offline', 'online']));
    for (const device of devices) device.hardware.pulseDetector(4);
    devices[0].clock.advance(300);
    await eventually(() => expect(all.map(calls)).toEqual(all.map((i) => (owners(i)[0] === '2-of-3' ? 0 : 8))));
    expect(all.map(calls)).toContain(0);

    shards[1] = shard(2);
    await eventually(() => expect(all.map(calls)).toEqual(all.map(() => 8)));
    expect(states()).toEqual(['online', 'online', 'online']);

    write(['bad,,signal']);
    shards[0].child.kill('SIGHUP');
    await shards[0].prints(/was not reloaded: .*city.csv:2: bad: the address is missing/);
    write(rows);
    for (const { child } of shards) child.kill('SIGHUP');
    await eventually(() => expect(calls(40)).toBe(8));
    expect([...all, 40].map((i) => owners(i).length)).toEqual(devices.map(() => 1));

    const ends = await Promise.all(shards.map((each) => each.stop()));
    expect(ends.map(({ status }) => status)).toEqual([0, 0, 0]);
    expect(ends.reduce((sum, { stdout }) => sum + jsonLines(stdout).at(-1).summary.devices, 0)).toBe(41);
    await eventually(() => expect(states()).toEqual(['offline', 'offline', 'offline']));
  });
});

describeNeeding([join(ROOT, 'dist/manager/links/threads/main.js')], 'ntcip fleet --threads', () => {
  it('polls on several threads when told to, and ends by itself', async () => {
    const { file } = await city(3, ',every', ',100ms');
    const { status, stdout, stderr } = await runProgram('ntcip', [
      'fleet',
      file,
      '--for',
      '1s',
      '--json',
      '--threads',
      '3',
    ]);
    expect([status, jsonLines(stdout).at(-1).summary]).toMatchObject([0, { failed: 0, states: { online: 3 } }]);
    expect(jsonLines(stderr).filter(({ threads, level }) => threads || level === 'error')).toMatchObject([
      { threads: 3 },
    ]);
  });
});
