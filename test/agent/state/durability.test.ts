import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { openStorage } from '../../../agent/state/file-storage.ts';
import { scratchFolder } from '../../support/programs.ts';

// SIGKILL cannot show a missing sync, so these tests watch the calls and model what a power cut would leave.

const hooks = vi.hoisted(() => ({ around: undefined }));
vi.mock('node:fs', async (original) => {
  const real = await original();
  const names = ['openSync', 'writeSync', 'fdatasyncSync', 'fsyncSync', 'ftruncateSync', 'renameSync', 'copyFileSync'];
  const wrap =
    (name) =>
    (...args) =>
      hooks.around ? hooks.around(name, args, real[name]) : real[name](...args);
  return { ...real, ...Object.fromEntries(names.map((name) => [name, wrap(name)])) };
});
afterEach(() => void (hooks.around = undefined));

const records = (object) => new Map(Object.entries(object));

/** `fault` may throw in place of a call. `afterSync` runs each time that more becomes durable. */
function watchDisk(folder: string) {
  const paths = new Map<number, string>();
  /** By inode: what was synced, and the number of the file, as inodes are used again. */
  const files = new Map<number, { synced: Buffer }>();
  let names = new Map<string, { synced: Buffer }>();
  const listed = () =>
    new Map(
      ['state', 'state.previous', 'state.new']
        .filter((name) => fs.existsSync(join(folder, name)))
        .map((name) => [name, files.get(fs.statSync(join(folder, name)).ino)]),
    );
  const disk = {
    syncedFolders: [] as string[],
    fault: (_call: string, _name: string): unknown => undefined,
    afterCall: () => undefined,
    /** What a cut would leave: only synced data, under the synced names or, if the disk was early, the latest. */
    cut: (early = false) => [...(early ? listed() : names)].map(([name, file]) => [name, file.synced]),
  };
  const around = (call, args, real) => {
    const path = typeof args[0] === 'number' ? paths.get(args[0]) : args[0];
    hooks.around = undefined;
    try {
      const most = disk.fault(call, basename(path));
      const creates = call === 'openSync' && args[1] === 'w';
      const result = typeof most === 'number' ? real(...args.with(3, Math.min(most, args[3]))) : real(...args);
      if (call === 'openSync') paths.set(result, path);
      if (creates) files.set(fs.fstatSync(result).ino, { synced: Buffer.alloc(0) });
      if (call.endsWith('syncSync') && fs.statSync(path).isDirectory()) {
        disk.syncedFolders.push(path);
        if (path === folder) names = listed();
      } else if (call.endsWith('syncSync')) files.get(fs.fstatSync(args[0]).ino).synced = fs.readFileSync(path);
      disk.afterCall();
      return result;
    } finally {
      hooks.around = around;
    }
  };
  hooks.around = around;
  return disk;
}

async function stateAfter(cut) {
  const { around } = hooks;
  hooks.around = undefined;
  const folder = scratchFolder();
  for (const [name, bytes] of cut) fs.writeFileSync(join(folder, name), bytes);
  const storage = await openStorage(folder);
  storage.close();
  hooks.around = around;
  return Object.fromEntries(storage.records);
}

async function watched(folder = scratchFolder()) {
  const disk = watchDisk(folder);
  const warnings: string[] = [];
  const storage = await openStorage(folder, { warn: (text) => warnings.push(text) });
  onTestFinished(() => storage.close());
  /** What a kill would leave. */
  const cache = () => [['state', fs.readFileSync(join(folder, 'state'))]];
  /** Makes the next `times` such calls fail. */
  const fail = (calls: RegExp, times = Infinity) =>
    (disk.fault = (call, name) => {
      if (calls.test(`${call} ${name}`) && times-- > 0) throw Object.assign(new Error('I/O error'), { code: 'EIO' });
    });
  return { folder, disk, storage, warnings, cache, fail, mend: () => (disk.fault = () => undefined) };
}

const BIG = 'x'.repeat(300_000);

it('has synced a write before it returns, however little the system takes at a time', async () => {
  const { disk, storage } = await watched();
  disk.fault = (call) => (call === 'writeSync' ? 5 : undefined);
  storage.write(records({ a: 1 }));
  expect(await stateAfter(disk.cut())).toEqual({ a: 1 });
});

it('loses no answered write to a power cut at any step of compacting', async () => {
  const { disk, storage } = await watched();
  const cuts = [];
  let answered = 0;
  disk.afterCall = () => void cuts.push([answered, disk.cut()], [answered, disk.cut(true)]);
  for (const more of [{}, { big: BIG }, { big: undefined }]) {
    storage.write(records({ count: answered + 1, ...more }));
    answered++;
  }
  storage.close();
  expect(cuts.some(([, cut]) => cut.some(([name]) => name === 'state.previous'))).toBe(true);
  const distinct = new Map(cuts.map((each) => [`${each[0]} ${each[1].map(([n, b]) => n + b.length)}`, each]));
  for (const [least, cut] of distinct.values())
    expect((await stateAfter(cut)).count ?? 0).toBeGreaterThanOrEqual(least);
});

it('syncs the folders above those that it makes', async () => {
  const top = scratchFolder();
  const { disk, folder } = await watched(join(top, 'devices', '7'));
  expect(new Set(disk.syncedFolders)).toEqual(new Set([top, dirname(folder), folder]));
});

it.each([
  ['the sync fails', /fdatasyncSync state$/, 1],
  ['every sync of the file fails', /fdatasyncSync state$/, Infinity],
  ['the file cannot even be cut back', /(fdatasync|ftruncate)Sync state$/, Infinity],
])('does not bring back a refused write when %s', async (_, calls, times) => {
  const { disk, storage, cache, fail, mend } = await watched();
  storage.write(records({ a: 1 }));
  fail(calls, times);
  expect(() => storage.write(records({ a: 2, b: 'refused' }))).toThrow('I/O error');
  mend();
  expect([Object.fromEntries(storage.records), await stateAfter(cache())]).toEqual([{ a: 1 }, { a: 1 }]);
  storage.write(records({ c: 3 }));
  expect(await stateAfter(disk.cut())).toEqual({ a: 1, c: 3 });
});

it('does not bring back a refused write that reached the disk, after a power cut', async () => {
  const { disk, storage, mend } = await watched();
  disk.fault = (call) => {
    if (call !== 'fdatasyncSync') return;
    disk.afterCall = () => {
      disk.afterCall = () => undefined;
      mend();
      throw new Error('I/O error');
    };
  };
  expect(() => storage.write(records({ a: 1 }))).toThrow('I/O error');
  expect(await stateAfter(disk.cut())).toEqual({});
});

it('drops a refused write at the stop if it could not before', async () => {
  const { storage, cache, fail, mend } = await watched();
  fail(/(fdatasync|ftruncate)Sync/);
  expect(() => storage.write(records({ a: 1 }))).toThrow('I/O error');
  mend();
  storage.close();
  expect(await stateAfter(cache())).toEqual({});
});

it.each([/writeSync state\.new/, /renameSync state$/, /renameSync state\.new/, /fsyncSync/])(
  'keeps every write when compacting fails at %s',
  async (calls) => {
    const { disk, storage, warnings, fail } = await watched();
    fail(calls, 1);
    storage.write(records({ big: BIG }));
    expect(warnings).toEqual([expect.stringContaining('could not be compacted')]);
    storage.write(records({ a: 1 }));
    expect(Object.keys(await stateAfter(disk.cut()))).toEqual(['big', 'a']);
  },
);

it('frees the room of a compaction that did not fit, and does not try again at each write', async () => {
  const { folder, storage, warnings, fail } = await watched();
  fail(/writeSync state\.new/);
  for (const write of [{ big: BIG }, { a: 1 }]) storage.write(records(write));
  expect([warnings.length, fs.existsSync(join(folder, 'state.new'))]).toEqual([1, false]);
});

it('starts on a full disk after a torn write, and appends after the last good line', async () => {
  const first = await watched();
  first.storage.write(records({ a: 1 }));
  const [[, sound]] = first.cache();
  first.storage.close();
  fs.writeFileSync(join(first.folder, 'state'), `${sound}${'torn'.repeat(50)}`);
  hooks.around = (call, args, real) => {
    if (call === 'copyFileSync' || (call === 'openSync' && args[1] === 'w')) throw new Error('the disk is full');
    return real(...args);
  };
  const storage = await openStorage(first.folder);
  storage.write(records({ b: 2 }));
  storage.close();
  expect(`${first.cache()[0][1]}`).not.toContain('torn');
  expect(await stateAfter(first.cache())).toEqual({ a: 1, b: 2 });
});
