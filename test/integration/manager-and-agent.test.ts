import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Manager } from '../../manager/client/index.ts';
import { Poller } from '../../manager/poll/index.ts';
import { describeNeeding } from '../support/needs.ts';
import { freePort, ntcip, runProgram, scratchFolder, start } from '../support/programs.ts';

async function started(program: string, args: string[], ready: RegExp) {
  const running = start(program, args);
  onTestFinished(async () => void (await running.stop()));
  await running.prints(ready);
  return running;
}

const agentOn = (address: string, ...more: string[]) =>
  started('ntcip-agent', ['--device', 'signal', '--traffic', 'none', '--listen', address, ...more], /listening/);

describe('agent and manager as separate processes', () => {
  it('poll by STMP over UDP until Ctrl-C', async () => {
    const address = `udp://127.0.0.1:${await freePort()}`;
    await agentOn(address);
    const args = ['poll', address, 'phaseStatusGroupGreens.1', '--every', '20ms', '--json'];
    const manager = await started('ntcip', args, /(.*\n){3}/);
    const { status, stdout, stderr } = await manager.stop('SIGINT');
    expect([status, stderr]).toEqual([0, '']);
    expect(JSON.parse(stdout.split('\n')[2])).toMatchObject({
      protocol: 'stmp',
      values: { 'phaseStatusGroupGreens.1': 0b100010 },
    });
  });
});

describeNeeding(['socat'], 'agent and manager on a pair of ptys', () => {
  it('keep three drops apart, and carry on after the port has vanished and returned', async () => {
    const folder = scratchFolder();
    const [near, far] = [join(folder, 'near'), join(folder, 'far')];
    const plugIn = () =>
      started(
        'socat',
        ['-d', '-d', `pty,raw,echo=0,link=${near}`, `pty,raw,echo=0,link=${far}`],
        /starting data transfer/,
      );
    const cable = await plugIn();
    await agentOn(`serial://${far}?baud=115200&drop=5`, '--count', '3');
    const drop = (number: number) => `serial://${near}?baud=115200&drop=${number}`;

    expect(await runProgram('ntcip', ['set', drop(5), 'phaseWalk.2=15'])).toMatchObject({ status: 0, stderr: '' });
    await ntcip(['set', drop(6), 'phaseWalk.2=16', '--protocol', 'sfmp']);
    await ntcip(['set', drop(7), 'phaseWalk.2=17', '--protocol', 'stmp']);
    expect(await ntcip(['get', drop(8), 'phaseWalk.2', '--timeout', '50ms', '--retries', '0'])).toMatchObject({
      status: 1,
    });

    const manager = new Manager();
    onTestFinished(() => manager.close());
    const clients = [5, 6, 7].map((number) => manager.connect(drop(number)));
    const pollers = clients.map((client) => new Poller(client, ['phaseWalk.2'], { protocol: 'stmp' }));
    const pollAll = () => Promise.all(pollers.map(async (poller) => (await poller.poll()).outcomes[0].value));
    expect(await pollAll()).toEqual([15, 16, 17]);

    await cable.stop();
    await expect(clients[0].get('maxPhases', { retries: 1 })).rejects.toMatchObject({ code: 'link-down' });
    await plugIn();
    await clients[0].get('maxPhases', { timeoutMs: 200, retries: 100 });
    expect(await pollAll()).toEqual([15, 16, 17]);
  });
});
