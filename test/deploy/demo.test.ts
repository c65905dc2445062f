import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished, vi } from 'vitest';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { ntcip, runProgram, start } from '../support/programs.ts';

const MAIN = join(ROOT, 'dist/deploy/demo/main.js');

async function town() {
  const demo = start(process.execPath, [MAIN]);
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

  it('leaves no device running when it is killed', async () => {
    const { demo, answers } = await town();
    await demo.stop('SIGKILL');
    await vi.waitFor(async () => expect(await answers()).toBe(false), { timeout: 10_000 });
  });
});
