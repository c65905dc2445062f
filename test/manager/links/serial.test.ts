import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { connect } from '../../../manager/client/index.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder, start } from '../../support/programs.ts';

/** A set to a group waits for no reply, so it only opens the port and writes. */
function broadcast(path: string) {
  const client = connect(`serial://${path}?group=all`, { retries: 0 });
  onTestFinished(() => client.close());
  return client.set([['phaseWalk.2', 7]]);
}

it('says that a serial port is not there', async () => {
  await expect(broadcast(join(scratchFolder(), 'absent'))).rejects.toThrow(/absent: there is no such port$/);
});

describeNeeding(['socat'], 'a serial port', () => {
  it('says that another program has it open', async () => {
    const path = join(scratchFolder(), 'port');
    const cable = start('socat', ['-d', '-d', `pty,raw,echo=0,link=${path}`, 'pty,raw,echo=0']);
    onTestFinished(async () => void (await cable.stop()));
    await cable.prints(/starting data transfer/);
    await broadcast(path);
    await expect(broadcast(path)).rejects.toThrow(/port: another program has the port open$/);
  });
});
