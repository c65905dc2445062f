import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { scratchFolder } from '../support/programs.ts';

const git = (...args: string[]) => execFileSync('git', args, { cwd: ROOT, encoding: 'utf8' });

describeNeeding(['git', join(ROOT, '.git')], 'a checkout by Git for Windows', () => {
  it('keeps the line ends that scripts and units need', () => {
    const folder = scratchFolder();
    const files = git('ls-files', 'deploy', '.ci').trim().split('\n');
    git('-c', 'core.autocrlf=true', 'checkout-index', `--prefix=${folder}/`, ...files);
    expect(files).toContain('.ci/run');
    expect(files.filter((file) => readFileSync(join(folder, file)).includes('\r\n'))).toEqual([]);
  });

  it('meets no file name that Windows refuses or takes for another', () => {
    const files = git('ls-files', '-z').toLowerCase().split('\0');
    const refused = /[<>:"\\|?*]|[. ](\/|$)|(^|\/)(con|prn|aux|nul|com\d|lpt\d)([./]|$)/;
    expect(files.filter((file, i) => refused.test(file) || files.indexOf(file) !== i)).toEqual([]);
  });
});
