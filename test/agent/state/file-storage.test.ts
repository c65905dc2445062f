import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { EngineIdentity } from '../../../agent/security/engine-identity.ts';
import { openStorage } from '../../../agent/state/file-storage.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { scratchFolder } from '../../support/programs.ts';

const records = (object) => new Map(Object.entries(object));

async function reopen(folder) {
  const warnings = [];
  const storage = await openStorage(folder, { warn: (text) => warnings.push(text) });
  storage.close();
  return { state: Object.fromEntries(storage.records), warnings };
}

/** The folder as a power cut would leave it after these writes. */
async function afterPowerCut(...writes) {
  const [live, copy] = [scratchFolder(), scratchFolder()];
  const storage = await openStorage(live);
  for (const write of writes) storage.write(records(write));
  cpSync(live, copy, { recursive: true, filter: (path) => !path.endsWith('lock') });
  storage.close();
  return copy;
}

it('says so when it is given a file for a folder', async () => {
  const file = join(scratchFolder(), 'state.json');
  writeFileSync(file, '{}');
  await expect(openStorage(file)).rejects.toThrow(/state\.json: it is a file, not a folder/);
});

it('has every write on disk by the time that it returns', async () => {
  const folder = await afterPowerCut({ a: 1, b: [2], c: null }, { a: undefined, d: 'é\n' });
  expect(await reopen(folder)).toEqual({ state: { b: [2], c: null, d: 'é\n' }, warnings: [] });
});

it('reads format 1', async () => {
  const folder = scratchFolder();
  const lines = [
    '{"format":"ntcip-kit-state","version":1}',
    '[["1.3.6.1.2.1.1.5.0","4D61696E"],["time/skew",5]]',
    '[["time/skew"]]',
  ];
  writeFileSync(
    join(folder, 'state'),
    lines.map((json) => `${crc32(json).toString(16).padStart(8, '0')} ${json}\n`).join(''),
  );
  expect(await reopen(folder)).toEqual({ state: { '1.3.6.1.2.1.1.5.0': '4D61696E' }, warnings: [] });
});

it('drops a torn write whole, wherever it was cut, and says so', async () => {
  const folder = await afterPowerCut({ a: 1 }, { a: 2, b: 2 });
  const whole = readFileSync(join(folder, 'state'));
  for (let length = whole.lastIndexOf('\n', -2) + 2; length < whole.length; length++) {
    writeFileSync(join(folder, 'state'), whole.subarray(0, length));
    expect(await reopen(folder)).toEqual({ state: { a: 1 }, warnings: [expect.stringContaining('last good state')] });
  }
});

it('never applies a write that follows a corrupt one, and keeps the damaged file', async () => {
  const folder = await afterPowerCut({ a: 1 }, { a: 2 }, { b: 3 });
  const damaged = readFileSync(join(folder, 'state'), 'utf8').replace('["a",2]', '["a",7]');
  writeFileSync(join(folder, 'state'), damaged);
  expect((await reopen(folder)).state).toEqual({ a: 1 });
  expect(readFileSync(join(folder, 'state.damaged'), 'utf8')).toBe(damaged);
  expect(await reopen(folder)).toEqual({ state: { a: 1 }, warnings: [] });
});

it.each(['', 'rubbish\n'])('loses nothing when the file becomes %j after a clean stop', async (content) => {
  const folder = scratchFolder();
  const storage = await openStorage(folder);
  storage.write(records({ a: 1 }));
  storage.close();
  writeFileSync(join(folder, 'state'), content);
  expect(await reopen(folder)).toEqual({ state: { a: 1 }, warnings: [expect.stringContaining('state.previous')] });
  expect(await reopen(folder)).toEqual({ state: { a: 1 }, warnings: [] });
});

it('will not run on factory settings when both copies are ruined', async () => {
  const folder = await afterPowerCut({ a: 1 });
  for (const name of readdirSync(folder)) writeFileSync(join(folder, name), 'rubbish');
  await expect(openStorage(folder)).rejects.toMatchObject({ code: 'state-corrupt' });
});

it('leaves the state of a later release untouched', async () => {
  const folder = scratchFolder();
  const header = '{"format":"ntcip-kit-state","version":2}';
  const content = `${crc32(header).toString(16).padStart(8, '0')} ${header}\n`;
  writeFileSync(join(folder, 'state'), content);
  await expect(openStorage(folder)).rejects.toThrow('state format 2');
  expect(readFileSync(join(folder, 'state'), 'utf8')).toBe(content);
});

it('stays small however often it is written', async () => {
  const folder = await afterPowerCut(...Array.from({ length: 100 }, (_, i) => ({ a: `${i}`.padEnd(20_000) })));
  expect(statSync(join(folder, 'state')).size).toBeLessThan(320_000);
  expect((await reopen(folder)).state.a.trim()).toBe('99');
});

it('is private to its owner and to one agent at a time', async () => {
  const folder = scratchFolder();
  const first = await openStorage(folder);
  expect(statSync(join(folder, 'state')).mode & 0o077).toBe(0);
  await expect(openStorage(join(folder, '.'))).rejects.toMatchObject({ code: 'state-in-use' });
  first.close();
  expect((await reopen(folder)).warnings).toEqual([]);
});

it('never lets SNMPv3 count a boot twice after falling back', async () => {
  const folder = scratchFolder();
  const boot = async () => {
    const storage = await openStorage(folder);
    const { boots } = new EngineIdentity({ storage }, new VirtualClock());
    storage.close();
    return boots;
  };
  await boot();
  const early = readFileSync(join(folder, 'state'));
  expect([await boot(), await boot()]).toEqual([2, 3]);
  writeFileSync(join(folder, 'state'), `${early}corrupt\n`);
  expect(await boot()).toBeGreaterThan(3);
});

it.each([
  ['is missing', (file) => rmSync(file)],
  ['ends after its header', (file) => truncateSync(file, readFileSync(file).indexOf('\n') + 1)],
])('falls back when the file %s, and keeps the copy that saved it', async (_, damage) => {
  const folder = await afterPowerCut({ a: 1 });
  await reopen(folder);
  const previous = readFileSync(join(folder, 'state.previous'));
  damage(join(folder, 'state'));
  const storage = await openStorage(folder);
  storage.close();
  expect([storage.records.get('a'), storage.fellBack]).toEqual([1, true]);
  expect(readFileSync(join(folder, 'state.previous'))).toEqual(previous);
});

it('lets go of a folder that it could not open, and writes nothing once it has let go', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'state'), 'rubbish');
  await expect(openStorage(folder)).rejects.toMatchObject({ code: 'state-corrupt' });
  rmSync(join(folder, 'state'));
  const storage = await openStorage(folder);
  storage.close();
  expect(() => storage.write(records({ a: 1 }))).toThrow('closed');
});

it('keeps out of a folder that an agent in another container holds', async () => {
  const folder = scratchFolder();
  const theirs = createServer((socket) => socket.destroy());
  onTestFinished(() => void theirs.close());
  await once(theirs.listen(join(folder, 'lock')), 'listening');
  await expect(openStorage(folder)).rejects.toMatchObject({ code: 'state-in-use' });
});
