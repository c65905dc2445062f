import { ok } from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { FIRST_PORT } from './emulator.ts';
import { coresOf } from './measure.ts';
import { amount, report } from './report.ts';
import { Rig } from './rig.ts';

// A thousand emulated signals with random traffic, sending SPaT to one socket.

const SIGNALS = 1000;
const SETTLE_MS = 10_000;
const WATCH_MS = 15_000;

async function measure(work: string, format?: string) {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 2 ** 24 });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  let received = 0;
  socket.on('message', () => received++);
  try {
    await Rig.use(async (rig) => {
      const spat = format ? ['--spat', `udp://127.0.0.1:${socket.address().port}?format=${format}`] : [];
      const agent = await rig.signals(SIGNALS, 'random', FIRST_PORT, spat);
      await sleep(SETTLE_MS);
      received = 0;
      const cores = await coresOf(agent, () => sleep(WATCH_MS));
      const rate = received / (WATCH_MS / 1000);
      // The receiver may drop some of a burst, but an agent that sent few would be cheap for the wrong reason.
      ok(format ? rate > 5 * SIGNALS : rate === 0, `${rate} messages came each second`);
      report(work, 100 * cores, '% of a core', 50, format && `${amount(Math.round(rate))} messages a second received`);
    });
  } finally {
    socket.close();
  }
}

export async function run() {
  await measure('SPaT, 1,000 signals that send none');
  await measure('The same, sending the push', 'tscbm');
  await measure('The same, sending J2735', 'j2735');
}
