import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeNeeding, ROOT } from '../../support/needs.ts';
import { commandLine, runProgram } from '../../support/programs.ts';

describeNeeding(['pytest-3', 'snmpget', 'snmpset'], 'the pytest example', () => {
  it('passes', async () => {
    const NTCIP_AGENT = commandLine('ntcip-agent')
      .map((word) => JSON.stringify(word))
      .join(' ');
    const { status, stdout } = await runProgram('pytest-3', ['-q', '-p', 'no:cacheprovider'], {
      cwd: join(ROOT, 'deploy/example/pytest'),
      env: { NTCIP_AGENT, PYTHONDONTWRITEBYTECODE: '1' },
    });
    expect([status, stdout]).toEqual([0, expect.stringContaining('2 passed')]);
  });
});
