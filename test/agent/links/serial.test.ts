import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { expect, it, onTestFinished, vi } from 'vitest';
import { listen } from '../../../agent/links/listen.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { talk } from '../peers.ts';
import { at, rig, word } from '../rig.ts';

const WAIT = { timeout: 30_000, interval: 5 };

/** A serial port at `path`, whose far end is the stream returned. */
async function plugIn(path: string) {
  const socat = spawn('socat', ['-d', '-d', `pty,raw,echo=0,link=${path}`, 'stdio']);
  onTestFinished(() => void socat.kill());
  let said = '';
  socat.stderr.on('data', (text) => (said += text));
  await vi.waitFor(() => expect(said).toContain('starting data transfer'), WAIT);
  const unplug = () => (socat.kill(), once(socat, 'close'));
  return { ...talk(Duplex.from({ readable: socat.stdout, writable: socat.stdin })), unplug };
}

describeNeeding(['socat'], 'a serial port', () => {
  it('that vanishes and returns is served again', async () => {
    const path = join(scratchFolder(), 'tty');
    const { agent, define } = rig();
    define(1, at(word));
    const log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
    let port = await plugIn(path);
    const link = await listen(`serial://${path}?baud=9600&drop=1`, agent, { log, reconnectMs: 10 });
    onTestFinished(() => link.close());
    for (let round = 1; round <= 4; round++) {
      expect(await port.ask('7E 05 13 C1 81 8B BE 7E', 10)).toBe('7E 05 13 C1 C1 00 19 E0 B0 7E');
      // Pulled in the middle of a read, a port gives no error: it reads as empty for ever.
      if (round > 1) await port.ask(`7E 05 13 C1 81 8B BE ${'7E'.repeat(200_000)}`, 10);
      await port.unplug();
      await vi.waitFor(() => expect(log.warn).toHaveBeenCalledTimes(round), WAIT);
      port = await plugIn(path);
      await vi.waitFor(() => expect(log.info).toHaveBeenCalledTimes(round), WAIT);
    }
  });

  it('that is not there at the start is an error', async () => {
    await expect(listen(`serial://${scratchFolder()}/tty?drop=1`, rig().agent)).rejects.toThrow(
      /cannot listen.*No such file/,
    );
  });
});
