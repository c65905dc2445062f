import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { runProgram, scratchFolder } from '../support/programs.ts';

/** A user's project with the built package installed in it. */
function userProject() {
  const folder = scratchFolder();
  const installed = join(folder, 'node_modules/ntcip-kit');
  mkdirSync(installed, { recursive: true });
  for (const name of ['package.json', 'dist']) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(folder, 'node_modules/vitest'));
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  return folder;
}

describeNeeding([join(ROOT, 'dist')], 'the built package', () => {
  it('has five exports that share their classes', async () => {
    const input = `
      const names = ['codec', 'mibs', 'agent', 'manager', 'testing'];
      const [codec, mibs, agent, manager, testing] = await Promise.all(names.map((name) => import('ntcip-kit/' + name)));
      console.log(mibs.Refusal.genErr('x') instanceof manager.NtcipError, codec.InputError === agent.InputError, testing.SystemClock === agent.SystemClock);`;
    const result = await runProgram(process.execPath, ['--input-type=module'], { cwd: userProject(), input });
    expect(result).toMatchObject({ status: 0, stdout: 'true true true\n' });
  });

  it('passes the vitest examples of the docs', async () => {
    const cwd = userProject();
    for (const page of ['walkthrough-test', 'testing']) {
      const [, example] = /```ts\n([^]*?)```/.exec(readFileSync(join(ROOT, `docs/${page}.md`), 'utf8'));
      writeFileSync(join(cwd, `${page}.test.ts`), example);
    }
    const { stdout } = await runProgram(
      process.execPath,
      [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--reporter=json'],
      { cwd },
    );
    expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 3, numFailedTests: 0 });
  });
});
