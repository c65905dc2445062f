import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished, vi } from 'vitest';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { ntcip, runProgram, scratchFolder, start } from '../support/programs.ts';

const MAIN = join(ROOT, 'dist/deploy/demo/main.js');

async function town(env = {}) {
  const demo = start(process.execPath, [MAIN], { env });
  onTestFinished(async () => void (await demo.stop()));
  const [directions, page, broker, signal] = await demo.prints(/(http:\S+)[^]*(mqtt:\S+)[^]*watch (\S+)[^]*Ctrl-C/);
  const answers = async () =>
    (await ntcip(['get', signal, 'maxPhases', '--timeout', '300ms', '--retries', '0'])).status === 0;
  return { demo, directions, page, broker, answers };
}

describeNeeding([MAIN], 'npm start', () => {
  it('brings up a town with its page and broker, and Ctrl-C stops it all', async () => {
    const { demo, page, broker, answers } = await town();
    expect(await (await fetch(page)).text()).toContain('<title>');
    const client = await connectAsync(broker);
    const published = new Promise((resolve) => client.once('message', (_, payload) => resolve(`${payload}`)));
    await client.subscribeAsync('ntcip/devices/main-1st/values');
    expect(await published).toContain('phaseStatusGroupGreens');
    await client.endAsync();
    expect(await demo.stop('SIGINT')).toMatchObject({ status: 0 });
    expect(await answers()).toBe(false);
  });

  it('prints commands that run as they stand', async () => {
    const commands = (await town()).directions.match(/node dist.*/g) ?? [];
    expect(commands).toHaveLength(4);
    for (const command of commands) {
      const line = command.includes(' watch ') ? `${command} --for 1s` : command;
      expect(await runProgram('sh', ['-c', line], { cwd: ROOT }), line).toMatchObject({ status: 0 });
    }
  });

  it('runs without a history where SQLite has no binary, and leaves no device running when it is killed', async () => {
    const preload = join(scratchFolder(), 'no-binary.cjs');
    writeFileSync(
      preload,
      `const Module = require('node:module'), load = Module._load;
      Module._load = (name, ...rest) => load(name.startsWith('@libsql/') ? '@libsql/absent' : name, ...rest);`,
    );
    const { demo, directions, answers } = await town({ NODE_OPTIONS: `--require "${preload}"` });
    expect(demo.output.stderr).toMatch(/runs without history.*no working binary/);
    expect(directions).not.toContain(' history ');
    await demo.stop('SIGKILL');
    await vi.waitFor(async () => expect(await answers()).toBe(false), { timeout: 10_000 });
  });
});
