import { chmodSync, copyFileSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { HistoryReader } from '../../../manager/fleet/history/reader.ts';
import { loadSqlite } from '../../../manager/fleet/history/sqlite.ts';
import { HistoryWriter } from '../../../manager/fleet/history/writer.ts';
import { History, type HistoryOptions } from '../../../manager/fleet/index.ts';
import { fileError } from '../../../host/files.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { TOKEN, town as servedTown } from '../web/town.ts';
import { collect, memoryLog, town } from './rig.ts';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const START = new VirtualClock().wall();
const DONE = { source: 'http', outcome: 'done' };

class SettableClock extends VirtualClock {
  /** The time of day was set. */
  stepMs = 0;
  /** The machine slept, and its monotonic clock counted that. */
  sleptMs = 0;
  now = () => super.now() + this.sleptMs;
  wall = () => super.wall() + this.stepMs + this.sleptMs;
}

const newFile = () => join(scratchFolder(), 'city.db');
const devicesIn = async (source) => (await collect(source.query())).map(({ device }) => device).sort();

async function open(file = newFile(), startMs = 0, options: HistoryOptions = {}) {
  const [clock, log] = [new SettableClock(START + startMs), memoryLog()];
  const history = await History.open(file, { clock, log, ...options });
  onTestFinished(() => history.close().catch(() => undefined));
  const note = (device: string) => {
    history.add('audit', clock.wall(), device, DONE);
    return history.flush();
  };
  /** Lets the history prune and write once. */
  const tick = async (ms = 60_000) => {
    const after = vi.spyOn(clock, 'after');
    clock.advance(ms);
    await vi.waitFor(() => expect(after).toHaveBeenCalled(), { interval: 2, timeout: 20_000 });
    after.mockRestore();
  };
  return { file, clock, log, history, note, tick };
}

/** A short run of a fleet, which leaves one record. Gives the records that are left, and the warnings. */
async function run(file: string, startMs: number, device: string, options?: HistoryOptions) {
  const { history, log, note, tick } = await open(file, startMs, options);
  await tick(500);
  await note(device);
  const left = await devicesIn(history);
  await history.close();
  return { left, warnings: log.lines.map(({ msg }) => msg) };
}

function sql(file: string, statements: string) {
  const database = new Sqlite(file);
  database.exec(statements);
  database.close();
}

const refuse = (file: string, when = 'true') =>
  sql(file, `CREATE TRIGGER broken BEFORE INSERT ON audit WHEN ${when} BEGIN SELECT raise(FAIL, 'no room'); END`);

describe('a history under a wrong clock', () => {
  const LEAPT = [expect.stringContaining('the clock has leapt')];

  it.each([400, -400])('loses nothing to runs that are %i days out, and warns', async (days) => {
    const file = newFile();
    expect(await run(file, 0, 'a')).toEqual({ left: ['a'], warnings: [] });
    expect(await run(file, days * DAY_MS, 'b')).toEqual({ left: ['a', 'b'], warnings: LEAPT });
    expect(await run(file, days * DAY_MS + 5000, 'c')).toEqual({ left: ['a', 'b', 'c'], warnings: [] });
    expect(await run(file, HOUR_MS, 'd')).toEqual({ left: ['a', 'b', 'c', 'd'], warnings: LEAPT });
  });

  it.each([
    ['stepMs', 400],
    ['stepMs', -400],
    ['sleptMs', 400],
  ])('loses nothing when the clock leaps while it runs (%s, %i days)', async (how, days) => {
    const { history, clock, log, note, tick } = await open();
    await note('a');
    clock[how] = days * DAY_MS;
    await tick();
    await note('b');
    clock.stepMs = 0;
    await tick();
    expect(await devicesIn(history)).toEqual(['a', 'b']);
    expect(log.lines[0]).toMatchObject({ level: 'warn', msg: LEAPT[0] });
  });

  it('goes by the last record in a file that has not noted the time', async () => {
    const file = newFile();
    await run(file, 0, 'a');
    sql(file, 'DROP TABLE clock; DROP TABLE leaps');
    expect(await run(file, 400 * DAY_MS, 'b')).toEqual({ left: ['a', 'b'], warnings: LEAPT });
  });

  it('expires records again once their time has really passed, stops included', async () => {
    const [file, keep] = [newFile(), { keepMs: 10 * HOUR_MS, keepAuditMs: 10 * HOUR_MS }];
    await run(file, 0, 'old', keep);
    const kept = [];
    for (let hour = 0; hour <= 10; hour++) {
      if ((await run(file, 400 * DAY_MS + hour * HOUR_MS, 'new', keep)).left.includes('old')) kept.push(hour);
    }
    expect(kept).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  });

  it('expires the records of a fleet that runs once a week, late but never early', async () => {
    const [file, keep] = [newFile(), { keepMs: 10 * DAY_MS, keepAuditMs: 10 * DAY_MS }];
    const counts = [];
    for (let week = 0; week < 15; week++) counts.push((await run(file, week * 7 * DAY_MS, 'a', keep)).left.length);
    expect(counts).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 12, 12, 12]);
  });

  it('keeps a record that is nearly due when the clock leaps between runs', async () => {
    const [file, keep] = [newFile(), { keepMs: 10 * DAY_MS, keepAuditMs: 10 * DAY_MS }];
    const { history, note, tick } = await open(file, 0, keep);
    await note('a');
    for (let half = 0; half < 19; half++) await tick(DAY_MS / 2);
    await history.close();
    expect((await run(file, 400 * DAY_MS, 'b', keep)).left).toEqual(['a', 'b']);
  });

  it('does not take a quiet spell for a leap', async () => {
    const { file, history, note, tick } = await open();
    await note('a');
    await tick(2 * DAY_MS);
    await history.close();
    expect((await run(file, 2 * DAY_MS, 'b')).warnings).toEqual([]);
  });
});

describe('a reader of a history', () => {
  /** The files as a fleet that stopped, or was killed, leaves them. */
  async function leftBehind(suffixes: string[]) {
    const { file, history, note } = await open();
    await note('a');
    if (!suffixes.includes('-wal')) await history.close();
    const copy = join(scratchFolder(), 'a 100% #1.db');
    for (const suffix of suffixes) copyFileSync(file + suffix, copy + suffix);
    return copy;
  }

  it.each([[['']], [['', '-wal']], [['', '-wal', '-shm']]])('needs no right to write (%j)', async (suffixes) => {
    const file = await leftBehind(suffixes);
    const folder = dirname(file);
    const contents = () => readdirSync(folder).map((name) => name.endsWith('-shm') || readFileSync(join(folder, name)));
    const before = contents();
    expect((await ntcip(['history', file, '--json'])).stdout).toContain('"device":"a"');
    expect(contents()).toEqual(before);

    const closed = await leftBehind(suffixes);
    for (const suffix of suffixes) chmodSync(closed + suffix, 0o444);
    chmodSync(dirname(closed), 0o555);
    const root = process.geteuid?.() === 0;
    if (root) process.seteuid(65534);
    try {
      const reader = await HistoryReader.open(closed);
      expect(await devicesIn(reader)).toEqual(['a']);
      reader.close();
    } finally {
      if (root) process.seteuid(0);
      chmodSync(dirname(closed), 0o700);
    }
  });

  it('sees the records of a fleet that starts after it', async () => {
    const file = await leftBehind(['']);
    const reader = await HistoryReader.open(file);
    onTestFinished(() => reader.close());
    expect(await devicesIn(reader)).toEqual(['a']);
    await (await open(file)).note('b');
    expect(await devicesIn(reader)).toEqual(['a', 'b']);
  });
});

describe('a history that cannot be written', () => {
  it('shows it, and lets only a command that asks for it run without the record', async () => {
    const { file, history, clock, tick } = await open();
    const { call, post, sign } = await servedTown({ history, token: TOKEN });
    await post('sign', { show: 'ICE' });
    refuse(file);
    for (const allowUnrecorded of [undefined, false, 'false']) {
      expect((await post('sign', { blank: true, allowUnrecorded })).json).toMatchObject({ code: 'history-failed' });
    }
    expect(sign.hardware.frame.rgb.some(Boolean)).toBe(true);
    expect(await call('healthz')).toMatchObject({ status: 200, json: { status: 'degraded', history: 'failing' } });
    const forced = await post('sign', { blank: true, allowUnrecorded: true });
    expect(forced.json).toEqual({ outcome: 'done', unrecorded: true });
    expect(sign.hardware.frame.rgb.some(Boolean)).toBe(false);

    sql(file, 'DROP TRIGGER broken');
    await tick();
    expect((await call('healthz')).json).toEqual({ status: 'ok' });
    const trail = await collect(history.query({ kinds: ['audit'], since: clock.wall() - DAY_MS }));
    expect(trail.at(-1).data).toMatchObject({ command: { blank: true }, outcome: 'done', unrecorded: true });
  });

  it('says so when it took the start of a command, and not the outcome', async () => {
    const { file, history, clock } = await open();
    const { devices, fleet, log } = town(clock);
    const city = fleet((await devices('signal')).settings, { history });
    refuse(file, "NEW.data ->> 'outcome' = 'done'");
    const result = await city.command('signal1', { set: { 'phaseWalk.2': 9 } }, { source: 'http' });
    expect(result).toEqual({ outcome: 'done', unrecorded: true });
    expect(log.lines).toContainEqual(expect.objectContaining({ msg: 'write', outcome: 'done' }));
  });

  it('writes each record of a failed batch once', async () => {
    const { file, history, clock, note } = await open();
    refuse(file);
    history.add('change', clock.wall(), 'a', { values: {}, readings: {} });
    await expect(note('b')).rejects.toThrow('no room');
    sql(file, 'DROP TRIGGER broken');
    const writing = history.flush();
    await Promise.resolve();
    await Promise.all([note('c'), writing]);
    expect(await devicesIn(history)).toEqual(['a', 'b', 'c']);
  });

  it('does not call an audit record written that it had no room to hold', async () => {
    const { history, clock, note } = await open();
    const insert = vi.spyOn(HistoryWriter.prototype, 'insert').mockResolvedValue();
    onTestFinished(() => insert.mockRestore());
    history.add('audit', clock.wall(), 'x'.repeat(32_000_000), DONE);
    await expect(note('a')).rejects.toThrow('too many records');
    expect(history.statistics().dropped).toBe(1);
    await note('b');
  });

  it('starts on a full disk, and catches up', async () => {
    const full = fileError('city.db', Object.assign(new Error('write failed'), { code: 'ENOSPC' }));
    const opening = vi.spyOn(HistoryWriter, 'open').mockRejectedValue(full);
    onTestFinished(() => opening.mockRestore());
    const { history, note, tick } = await open();
    expect(history.statistics().fault).toBe('the disk is full');
    await expect(note('a')).rejects.toThrow('the disk is full');
    opening.mockRestore();
    await tick();
    expect([await devicesIn(history), history.statistics().fault]).toEqual([['a'], undefined]);
  });

  it.each(['', '-wal'])('notices that city.db%s was moved away', async (suffix) => {
    const { file, history, note } = await open();
    renameSync(file + suffix, `${file}.moved`);
    await expect(note('a')).rejects.toThrow('moved or deleted');
    renameSync(`${file}.moved`, file + suffix);
    await history.flush();
    expect(await devicesIn(history)).toEqual(['a']);
  });
});

describe('opening a history', () => {
  it('carries on in a compacted copy, which has no write-ahead log', async () => {
    const [file, copy] = [newFile(), newFile()];
    await run(file, 0, 'a');
    sql(file, `VACUUM INTO '${copy}'`);
    expect(await run(copy, 1000, 'b')).toEqual({ left: ['a', 'b'], warnings: [] });
  });

  it.each([1, 5000])('leaves a file of %i other bytes alone', async (size) => {
    const file = newFile();
    writeFileSync(file, 'x'.repeat(size));
    await expect(History.open(file)).rejects.toThrow('this is not an SQLite database');
    expect(readFileSync(file, 'utf8')).toBe('x'.repeat(size));
  });

  it('says plainly that SQLite has no binary for the platform', async () => {
    const missing = () => Promise.reject(new Error("Cannot find module '@libsql/win32-arm64-msvc'"));
    await expect(loadSqlite(missing)).rejects.toThrow(/no working binary here.*works without --db/);
  });
});
