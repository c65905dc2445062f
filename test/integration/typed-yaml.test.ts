import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseBackup } from '../../manager/backup/parse.ts';
import { readInventory } from '../../manager/fleet/index.ts';
import { startAgent } from '../agent/cli/start.ts';
import { backupText } from '../manager/backup/rig.ts';
import { scratchFolder } from '../support/programs.ts';

function save(content: string | Buffer) {
  const file = join(scratchFolder(), 'typed.yaml');
  writeFileSync(file, content);
  return file;
}

describe("an agent's configuration", () => {
  const HEAD = 'version: 1\ndevice: signal\nlisten: [udp://127.0.0.1:0]\n';
  const check = (rest: string, encoding: BufferEncoding = 'utf8') =>
    startAgent(['--config', save(Buffer.from(HEAD + rest, encoding)), '--check-config']).ended;

  it.each([
    ['communities:\n  admin: hunter2hunter2 #2024', 'comment'],
    ['objects:\n  sysLocation: Pole #12 NE corner', 'comment'],
    ['objects:\n  sysLocation: Pole # 12', 'comment'],
    ['objects:\n  sysLocation: #12 Elm', 'comment'],
    ['objects:\n  sysLocation: &5th Elm', 'anchor'],
  ])('loads %j, with a warning that names the line and quotes nothing', async (text, cause) => {
    const { status, stdout, stderr } = await check(`${text}\n`);
    expect([status, stdout]).toEqual([0, 'the configuration can be used, but see the warnings\n']);
    expect(stderr).toMatch(new RegExp(`typed.yaml:5: .*${cause}`));
    expect(stderr).not.toMatch(/hunter|#2024|Pole|Elm/);
  });

  it.each([
    "sysLocation: 'Pole #12' #2024",
    'sysLocation: Pole#12',
    'sysLocation: Elm # by the school',
    'phaseWalk.2: 7 # 7 s',
  ])('has no warning for %j', async (line) => {
    expect(await check(`objects:\n  ${line}\n`)).toMatchObject({ stdout: 'the configuration is good\n', stderr: '' });
  });

  it.each([
    ['a code page', 'objects:\n  sysName: \xf3\xeb\xe8\xf6\xe0\n', 5],
    ['one stray byte in UTF-8', 'objects:\n  sysName: Pe\xc3\xb1a\n# 20\xb0\n', 6],
  ])('warns of %s', async (_, text, line) => {
    const { status, stderr } = await check(text, 'latin1');
    expect([status, stderr]).toEqual([0, expect.stringContaining(`typed.yaml:${line}: the file is not Unicode`)]);
  });
});

it('warns of names that an inventory cuts short, but not without end', async () => {
  const rows = Array.from(
    { length: 30 },
    (_, i) => `  - name: Main ${i} #2\n    address: 10.0.0.${i + 1}\n    device: sign\n`,
  );
  const warnings: string[] = [];
  const devices = await readInventory(save(`version: 1\ndevices:\n${rows.join('')}`), {
    onWarning: (text) => warnings.push(text),
  });
  expect(devices[0].name).toBe('Main 0');
  expect(warnings[0]).toContain('typed.yaml:3: all from the # on is read as a comment');
  expect(warnings.slice(20)).toEqual(['and 10 more like these, from line 63']);
});

it('warns of text that a backup cuts short, and not of a remark on a number', () => {
  const { warnings } = parseBackup(backupText('signal', 'phaseWalk.2: 7 #was 5', 'sysLocation.0: 100 #2'), {
    file: 'b.yaml',
  });
  expect(warnings).toEqual([expect.stringContaining('b.yaml:6: all from the # on')]);
});

it.each([
  ['Markdown fence', (text: string) => `\`\`\`yaml\n${text}\`\`\`\n`],
  ['no-break space', (text: string) => text.replace(': ', ':\u00a0')],
])('names the %s in an inventory or a backup that was pasted', async (cause, paste) => {
  await expect(readInventory(save(paste('version: 1\ndevices: city.csv\n')))).rejects.toThrow(cause);
  expect(() => parseBackup(paste(backupText('signal', 'phaseWalk.2: 7')))).toThrow(cause);
});
