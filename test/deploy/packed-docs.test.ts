import { execSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/needs.ts';
import { scratchFolder } from '../support/programs.ts';

/** What npm would pack, asked of a copy: even a dry run builds, which would take dist/ from under other tests. */
function packedFiles(): string[] {
  const cwd = scratchFolder();
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const path of ['README.md', ...manifest.files].filter((path) => !/^!?dist/.test(path))) {
    if (existsSync(join(ROOT, path))) cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  }
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const [{ files }] = JSON.parse(execSync('npm pack --dry-run --json --offline', { cwd, encoding: 'utf8' }));
  return files.map(({ path }) => path);
}

const proseOf = (page: string) => readFileSync(join(ROOT, page), 'utf8').replace(/^```[^]*?^```/gm, '');

const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

it('packs every file and heading that its docs link to', () => {
  const files = packedFiles();
  const links = files
    .filter((file) => file.endsWith('.md'))
    .flatMap((page) =>
      [...proseOf(page).matchAll(/`[^`\n]*`|\]\((?!\w+:)([^)\s]+)\)/g)].flatMap(([, to]) => (to ? { page, to } : [])),
    );
  const dead = links.filter(({ page, to }) => {
    const [path, anchor] = to.split('#');
    const target = path ? posix.join(posix.dirname(page), path).replace(/\/$/, '') : page;
    if (!files.some((file) => file === target || file.startsWith(`${target}/`))) return true;
    return anchor !== undefined && target.endsWith('.md') && !anchorsOf(target).includes(anchor);
  });
  expect(links.length).toBeGreaterThan(50);
  expect(dead).toEqual([]);
});
