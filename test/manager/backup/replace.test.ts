import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { checkWritable, replaceFile } from '../../../host/save-file.ts';
import { BACKUP_FILE } from '../../../manager/backup/file.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { backupText } from './rig.ts';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, fsyncSync: vi.fn(real.fsyncSync), writeFileSync: vi.fn(real.writeFileSync) };
});

const read = (file: string) => fs.readFileSync(file, 'utf8');
const failure = (code: string) => () => {
  throw Object.assign(new Error(code), { code });
};

function existing(content: string | Uint8Array = 'old') {
  const folder = scratchFolder();
  const file = join(folder, 'notes.txt');
  fs.writeFileSync(file, content);
  onTestFinished(() => void vi.mocked(fs.fsyncSync).mockReset());
  return { folder, file };
}

async function addressOf(kind: 'weather' | 'sign') {
  const device = await emulate(kind);
  onTestFinished(() => device.close());
  return device.address;
}

it('syncs the whole new file before it takes the name, and the folder after', () => {
  const { file } = existing();
  const synced = [];
  vi.mocked(fs.fsyncSync).mockImplementation((descriptor) => {
    const stats = fs.fstatSync(descriptor);
    synced.push([stats.isDirectory() ? 'folder' : stats.size, read(file)]);
  });
  replaceFile(file, 'newer');
  expect(synced).toEqual([
    [5, 'old'],
    ['folder', 'newer'],
  ]);
});

it.each(['writeFileSync', 'fsyncSync'] as const)('keeps the old file when %s finds the disk full', (call) => {
  const { file, folder } = existing();
  vi.mocked(fs[call]).mockImplementationOnce(failure('ENOSPC'));
  expect(() => replaceFile(file, 'new')).toThrow('notes.txt: the disk is full');
  expect([read(file), fs.readdirSync(folder)]).toEqual(['old', ['notes.txt']]);
});

it('allows for a folder that cannot be synced, but not for a sync that fails', () => {
  const { file } = existing();
  vi.mocked(fs.fsyncSync).mockReturnValueOnce().mockImplementationOnce(failure('EPERM'));
  replaceFile(file, 'new');
  vi.mocked(fs.fsyncSync).mockReturnValueOnce().mockImplementationOnce(failure('EIO'));
  expect(() => replaceFile(file, 'new')).toThrow('EIO');
});

it('lets two writers of one name each leave a whole file', () => {
  const { file, folder } = existing();
  vi.mocked(fs.fsyncSync).mockImplementationOnce(() => replaceFile(file, 'the other writer'));
  replaceFile(file, 'new');
  expect([read(file), fs.readdirSync(folder)]).toEqual(['new', ['notes.txt']]);
});

it('writes through a link, and keeps a private file private', () => {
  const { file, folder } = existing();
  fs.chmodSync(file, 0o600);
  fs.symlinkSync(file, join(folder, 'latest'));
  replaceFile(join(folder, 'latest'), 'new');
  expect([read(file), fs.statSync(file).mode & 0o777]).toEqual(['new', 0o600]);
});

it('knows a backup as an editor saves it', () => {
  const text = `# Café\r\n${backupText('signal').replace(/\n/g, '\r\n')}`;
  for (const saved of ['', text, `\ufeff${text}`, Buffer.from(`\ufeff${text}`, 'utf16le'), Buffer.from(text, 'latin1')])
    expect(() => checkWritable(existing(saved).file, BACKUP_FILE)).not.toThrow();
});

it.each([
  ['weather', 'backup ADDRESS FILE --only ess'],
  ['weather', 'check ADDRESS --html FILE'],
  ['weather', 'check ADDRESS --junit FILE'],
  ['sign', 'sign preview ICE --png FILE'],
  ['sign', 'sign font ADDRESS FILE --download 1'],
] as const)('replaces its own kind of file, and another only by force (%s: %s)', async (kind, line) => {
  const { file } = existing('Ring Sam about the loop');
  const words = { ADDRESS: await addressOf(kind), FILE: file };
  const args = line.split(' ').map((word) => words[word] ?? word);
  expect(await ntcip(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('add --force') });
  expect(read(file)).toBe('Ring Sam about the loop');
  expect((await ntcip([...args, '--force'])).status).toBe(0);
  expect(read(file)).not.toContain('Ring Sam');
  expect((await ntcip(args)).status).toBe(0);
});
