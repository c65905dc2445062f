import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { commandLine, ntcip, runProgram, scratchFolder, start } from '../support/programs.ts';
import { killDuringWrites } from './kills.ts';

const KILLS = Number(process.env.KILLS ?? 4);

const agentArguments = (folder) => ['--device', 'signal', '--listen', 'udp://127.0.0.1:0', '--state', folder];

async function listening(agent) {
  onTestFinished(async () => void (await agent.stop()));
  return (await agent.prints(/udp:\/\/127\.0\.0\.1:\d+/))[0];
}

it(
  'loses no acknowledged write and leaves no half transaction when it is killed',
  { timeout: 60_000 + KILLS * 5000 },
  async () => {
    const tally = await killDuringWrites(scratchFolder(), KILLS);
    if (process.env.KILLS) console.log(tally);
    expect(tally).toMatchObject({ lost: 0, halves: 0, uncleanStarts: 0 });
    expect(tally.acknowledged).toBeGreaterThan(KILLS);
  },
);

it('writes nothing under steady polling, and keeps a second agent out of its folder', async () => {
  const folder = scratchFolder();
  const address = await listening(start('ntcip-agent', agentArguments(folder)));
  const poll = () =>
    ntcip(['poll', address, 'phaseStatusGroupGreens.1', 'globalTime', '--every', '10ms', '--count', '30', '--json']);
  const files = () => readdirSync(folder).map((name) => [name, statSync(join(folder, name)).mtimeMs]);
  await poll();
  const before = files();
  expect((await poll()).stdout).toContain('"protocol":"stmp"');
  const second = await runProgram('ntcip-agent', agentArguments(folder));
  expect([second.status, second.stderr]).toEqual([
    2,
    expect.stringContaining('another agent is using this state folder'),
  ]);
  expect(files()).toEqual(before);
});

describeNeeding(['prlimit'], 'when its files can grow no more', () => {
  it('refuses the set, carries on, and takes the set once there is room', async () => {
    const folder = scratchFolder();
    const [node, ...rest] = commandLine('ntcip-agent');
    const agent = start(node, [...rest, ...agentArguments(folder)]);
    const address = await listening(agent);
    const limit = (bytes) => runProgram('prlimit', ['--pid', `${agent.child.pid}`, `--fsize=${bytes}:`]);
    await ntcip(['set', address, 'sysName=before']);
    await limit(statSync(join(folder, 'state')).size + 10);
    expect(await ntcip(['set', address, 'sysName=refused'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('genErr'),
    });
    expect((await ntcip(['get', address, 'sysName'])).stdout).toContain('before');
    await limit('unlimited');
    expect((await ntcip(['set', address, 'sysLocation=after'])).status).toBe(0);
    await agent.stop('SIGKILL');

    const restarted = start('ntcip-agent', agentArguments(folder));
    expect((await ntcip(['get', await listening(restarted), 'sysName', 'sysLocation'])).stdout).toMatch(
      /before[^]*after/,
    );
    expect(restarted.output.stderr).not.toContain('damaged');
  });
});
