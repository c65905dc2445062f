import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import Sqlite from 'libsql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readIpdr } from '../../../codec/ipdr/index.ts';
import { History, type HistoryOptions } from '../../../manager/fleet/index.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { describeNeeding } from '../../support/needs.ts';
import { ntcip, runProgram, scratchFolder } from '../../support/programs.ts';
import { collect, jsonLines, town } from './rig.ts';

const DAY_MS = 86_400_000;
const change = (value: number | string | null, name = 'phaseYellowChange.2') => ({
  values: { [name]: value },
  readings: {},
});

async function open(options: HistoryOptions = {}) {
  const file = join(scratchFolder(), 'city.db');
  const clock = new VirtualClock();
  const history = await History.open(file, { clock, ...options });
  onTestFinished(() => history.close());
  return { file, clock, history, now: clock.wall() };
}

function sql(file: string, statements: string) {
  const database = new Sqlite(file);
  database.exec(statements);
  database.close();
}

describe('the history', () => {
  it("keeps a fleet's states, changes and writes from one run to the next", async () => {
    const { file, clock, history } = await open();
    const { devices, fleet } = town(clock);
    const [settings] = (await devices('signal')).settings;
    const city = fleet([{ ...settings, protocol: 'snmp' }], { history });
    await city.pollOnce();
    await city.command('signal1', { set: { 'phaseWalk.2': 9 } }, { source: 'http', actor: '127.0.0.1' });
    await history.close();
    const again = await History.open(file, { clock });
    expect(await collect(again.query())).toMatchObject([
      { kind: 'state', device: 'signal1', time: clock.wall(), data: { state: 'online', previous: 'unknown' } },
      { kind: 'change', data: { values: { 'phaseStatusGroupGreens.1': 34 }, readings: { mode: { value: 'free' } } } },
      { kind: 'audit', data: { outcome: 'started' } },
      {
        kind: 'audit',
        data: { outcome: 'done', source: 'http', actor: '127.0.0.1', command: { set: { 'phaseWalk.2': 9 } } },
      },
    ]);
    await again.close();
  });

  it('answers any query as a plain filter would', async () => {
    const { history, now } = await open();
    const all = Array.from({ length: 3000 }, (_, i) => ({ time: now + i * i * 7, device: `d'${i % 3}`, value: i }));
    for (const { time, device, value } of all) history.add('change', time, device, change(value));
    await history.flush();
    for (const query of [
      {},
      { device: "d'1" },
      { since: all[700].time, until: all[900].time },
      { device: "d'2", since: all[5].time + 1, newestFirst: true },
      { newestFirst: true, limit: 7, until: all[2000].time },
      { device: 'nobody' },
    ]) {
      const { device, since = 0, until = Infinity, newestFirst = false, limit = Infinity } = query;
      const matching = all.filter(
        (each) => each.time >= since && each.time < until && (device ?? each.device) === each.device,
      );
      const expected = (newestFirst ? matching.reverse() : matching).slice(0, limit).map(({ time }) => time);
      expect((await collect(history.query(query))).map(({ time }) => time)).toEqual(expected);
    }
  });

  it('forgets old changes, and keeps the audit trail longer', async () => {
    const { history, clock, now } = await open({ keepMs: DAY_MS, keepAuditMs: 10 * DAY_MS });
    for (const days of [0, 2, 20]) {
      history.add('change', now - days * DAY_MS, `${days}`, change(1));
      history.add('audit', now - days * DAY_MS, `${days}`, { source: 'http', outcome: 'done' });
    }
    await history.flush();
    clock.advance(500);
    await history.flush();
    expect((await collect(history.query())).map(({ kind, device }) => `${kind} ${device}`)).toEqual([
      'audit 2',
      'change 0',
      'audit 0',
    ]);
  });

  it('lets the oldest changes go when it is at its size limit', async () => {
    const { history, clock, now } = await open({ maxBytes: 1e6 });
    for (let i = 0; i < 21_000; i++) history.add('change', now - 1e6 + i, 'd', change(i));
    history.add('audit', now - 2e6, 'd', { source: 'http', outcome: 'done' });
    await history.flush();
    clock.advance(500);
    await history.flush();
    expect(await collect(history.query({ limit: 2 }))).toMatchObject([{ kind: 'audit' }, { data: change(20_000) }]);
  });

  it('lets a flood of traps go at its size limit, and spares the few changes', async () => {
    const { history, clock, now } = await open({ maxBytes: 1e6 });
    history.add('change', now - 2e6, 'd', change(0));
    for (let i = 0; i < 21_000; i++) history.add('trap', now - 1e6 + i, 'd', { name: 'x'.repeat(40), i });
    await history.flush();
    clock.advance(500);
    await history.flush();
    expect(await collect(history.query({ limit: 2 }))).toMatchObject([{ kind: 'change' }, { data: { i: 20_000 } }]);
  });

  it('holds records while it cannot write, and meanwhile lets no command through', async () => {
    const { file, history, clock } = await open();
    const { devices, fleet } = town(clock);
    const signals = await devices('signal');
    const city = fleet(signals.settings, { history });
    const walk = signals.devices[0].get('phaseWalk.2');
    sql(file, "CREATE TRIGGER broken BEFORE INSERT ON audit BEGIN SELECT raise(FAIL, 'no room'); END");
    await city.pollOnce();
    const result = await city.command('signal1', { set: { 'phaseWalk.2': 99 } }, { source: 'http' });
    expect(result).toMatchObject({ outcome: 'rejected', code: 'history-failed' });
    expect(signals.devices[0].get('phaseWalk.2')).toBe(walk);
    expect(history.statistics()).toMatchObject({ written: 0, waiting: 4, fault: expect.stringContaining('no room') });
    sql(file, 'DROP TRIGGER broken');
    clock.advance(500);
    await vi.waitFor(() =>
      expect(history.statistics()).toEqual({ written: 4, waiting: 0, dropped: 0, fault: undefined }),
    );
    expect(await collect(history.query())).toHaveLength(4);
  });

  it('refuses a file that is not its own, and leaves it alone', async () => {
    const { file, history } = await open();
    await history.close();
    const [text, other] = ['notes.txt', 'other.db'].map((name) => join(scratchFolder(), name));
    writeFileSync(text, 'name,address,device');
    sql(other, 'CREATE TABLE accounts (id)');
    sql(file, 'PRAGMA user_version = 2');
    const before = readFileSync(other);
    await expect(History.open(text)).rejects.toThrow('notes.txt: this is not an SQLite database');
    await expect(History.open(other)).rejects.toThrow("not a fleet's history");
    await expect(History.open(file)).rejects.toThrow('has version 2, and this release reads 1');
    expect(readFileSync(other)).toEqual(before);
    expect(await ntcip(['history', `${file}.gone`])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no such file'),
    });
  });
});

async function sample() {
  const { file, history, now } = await open();
  history.add('change', now, 'Main St', change(35));
  history.add('change', now + 1000, 'Pass', {
    values: { 'essAirTemperature.1': -31, 'essVisibility.0': null },
    readings: { airTemperature: { value: -3.1, unit: '°C' }, icy: { value: true } },
  });
  history.add('state', now + 2000, 'Main St', { state: 'offline', previous: 'online', reason: 'no answer' });
  history.add('change', now + 3000, '=cmd()', change('@SUM(1),"x";+2\n\x1b[2J', 'sysName.0'));
  history.add('audit', now + 4000, 'Main St', {
    source: 'mqtt',
    outcome: 'done',
    command: { set: { 'phaseWalk.2': 9 } },
  });
  await history.flush();
  return file;
}

describe('ntcip history', () => {
  it('selects by device, kind, object and time, while the fleet has the file open', async () => {
    const file = await sample();
    const names = async (...args: string[]) =>
      jsonLines((await ntcip(['history', file, '--json', ...args])).stdout).map(({ name }) => name);
    expect(await names('--device', 'Main St')).toEqual(['phaseYellowChange.2', 'state', 'set']);
    expect(await names('--kind', 'readings,audit', '--newest', '--limit', '2')).toEqual(['set', 'airTemperature']);
    expect(await names('--object', 'essAirTemperature', '--object', 'phaseYellowChange.22')).toEqual([
      'essAirTemperature.1',
    ]);
    expect(await names('--since', '2026-01-05T13:00:02+01:00', '--until', '2026-01-05T12:00:03Z')).toEqual(['state']);
    for (const bad of ['2026-02-30', '01/02/2026', '2026'])
      expect((await ntcip(['history', file, '--since', bad])).status).toBe(2);
  });

  it('takes an object in any case, and refuses options that cannot work', async () => {
    const file = await sample();
    expect((await ntcip(['history', file, '--object', 'ESSAIRTEMPERATURE'])).stdout).toContain('essAirTemperature.1');
    expect(await ntcip(['history', file, '--since', '1h', '--until', '2h'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--since must be the earlier time'),
    });
    expect((await ntcip(['history', file, '--json', '--bom'])).stderr).toContain('--bom needs --csv');
  });

  it('keeps text from devices out of formulas and terminals', async () => {
    const file = await sample();
    const rows = parse((await ntcip(['history', file, '--csv'])).stdout, { columns: true });
    expect(rows[0]).toMatchObject({
      time: '2026-01-05T12:00:00.000Z',
      value: '35',
      unit: expect.stringMatching(/tenths/),
    });
    expect(rows[3]).toMatchObject({ kind: 'reading', value: '-3.1', unit: '°C' });
    expect(rows[6]).toMatchObject({ device: "'=cmd()", value: `'@SUM(1),"x";'+2\n\ufffd[2J` });
    expect((await ntcip(['history', file, '--csv', '--bom'])).stdout).toMatch(/^\ufefftime,/);
    expect((await ntcip(['history', file])).stdout).toContain('+2\\n\\x1b[2J');
  });

  it('exports the same rows as IPDR', async () => {
    const file = await sample();
    const elements = await collect(readIpdr([(await ntcip(['history', file, '--format', 'ipdr'])).bytes]));
    const records = elements.flatMap((element) => (element.kind === 'IPDRREC' ? element.data : []));
    const rows = jsonLines((await ntcip(['history', file, '--json'])).stdout);
    expect(records.map(({ name, value }) => `${name} ${value ?? null}`)).toEqual(
      rows.map(({ name, value }) => `${name} ${value}`),
    );
    expect(records).toHaveLength(8);
    expect(elements.at(-1)?.kind).toBe('DOCEND');
  });
});

describeNeeding(['sqlite3'], "Debian's sqlite3", () => {
  it('reads the file', async () => {
    const query = `PRAGMA integrity_check; SELECT device, data ->> '$.state' FROM states`;
    expect((await runProgram('sqlite3', [await sample(), query])).stdout).toBe('ok\nMain St|offline\n');
  });
});
