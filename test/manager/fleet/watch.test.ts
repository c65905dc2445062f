import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { FileWatch } from '../../../manager/cli/fleet/file-watch.ts';
import { readInventory } from '../../../manager/fleet/inventory/read.ts';
import { scratchFolder } from '../../support/programs.ts';

/** Watches an inventory in three files. Each `look` is one turn of the watch, and gives the reloads so far. */
async function watched() {
  const folder = scratchFolder();
  const path = (name: string) => join(folder, name);
  const table = (...names: string[]) =>
    ['name,address,device,community', ...names.map((name, i) => `${name},127.0.0.1:${i + 1},signal,file:key`)].join(
      '\n',
    );
  writeFileSync(path('city.yaml'), 'devices: city.csv');
  writeFileSync(path('city.csv'), table('a'));
  writeFileSync(path('key'), 'one');
  const files = new FileWatch();
  const read = () => readInventory(path('city.yaml'), { onFile: files.reading });
  await read();

  const reloads: string[] = [];
  const stop = new AbortController();
  let [wake, asleep] = [() => {}, () => {}];
  const clock = { sleep: () => new Promise<void>((resolve) => ((wake = resolve), asleep())) };
  const running = files.run(clock, stop.signal, async () => {
    files.forget();
    const shown = read().then((devices) => devices.map(({ name, community }) => `${name}:${community}`).join());
    reloads.push(await shown.catch(() => 'refused'));
  });
  onTestFinished(() => (stop.abort(), wake(), running));
  const look = async (times = 1) => {
    while (times--) await new Promise<void>((resolve) => ((asleep = resolve), wake()));
    return reloads;
  };
  return { path, table, look };
}

it('reloads once for a save, and not while the file is still being written', async () => {
  const { path, table, look } = await watched();
  expect(await look(3)).toEqual([]);
  writeFileSync(path('city.csv'), table('a', 'b'));
  expect(await look()).toEqual([]);
  writeFileSync(path('city.csv'), table('a', 'b', 'c'));
  expect(await look()).toEqual([]);
  expect(await look(4)).toEqual(['a:one,b:one,c:one']);
});

it('sees a save by renaming, though the size is the same', async () => {
  const { path, table, look } = await watched();
  writeFileSync(path('draft'), table('b'));
  renameSync(path('draft'), path('city.csv'));
  expect(await look(2)).toEqual(['b:one']);
});

it('refuses a missing secret once, and reloads when it is back', async () => {
  const { path, look } = await watched();
  rmSync(path('key'));
  expect(await look(5)).toEqual(['refused']);
  writeFileSync(path('key'), 'two');
  expect(await look(2)).toEqual(['refused', 'a:two']);
});
