import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { expect, it, onTestFinished, vi } from 'vitest';
import { emulateMany } from '../../../agent/testing/index.ts';
import { threadsFor } from '../../../manager/cli/fleet/threads.ts';
import { Manager } from '../../../manager/client/index.ts';
import { SocketHost } from '../../../manager/links/threads/host.ts';
import { SocketThreads } from '../../../manager/links/threads/pool.ts';
import { RemoteSockets } from '../../../manager/links/threads/remote.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { scratchFolder } from '../../support/programs.ts';

/** Both ends on this thread, with a real channel between them. */
function remote() {
  const { port1, port2 } = new MessageChannel();
  new SocketHost(port2);
  const sockets = new RemoteSockets(port1);
  const manager = new Manager({ openSocket: (family, listener) => sockets.open(family, listener) });
  onTestFinished(() => manager.close().then(() => port1.close()));
  return manager;
}

async function signals(count: number) {
  const devices = await emulateMany('signal', count);
  onTestFinished(() => devices[0].close());
  devices.forEach((device, i) => device.set({ 'phaseWalk.2': i + 1 }));
  return devices;
}

it('gives each device its own replies through sockets that another thread owns', async () => {
  const [devices, manager] = [await signals(12), remote()];
  const results = devices.map(async ({ address }) => {
    const poller = new Poller(manager.connect(address), ['phaseWalk.2']);
    const polls = [await poller.poll(), await poller.poll()];
    return polls.map(({ protocol, outcomes }) => `${protocol} ${outcomes[0].value}`);
  });
  expect(await Promise.all(results)).toEqual(devices.map((_, i) => Array(2).fill(`stmp ${i + 1}`)));
});

it('tells why a datagram could not be sent from there, as it would from here', async () => {
  const [{ address }] = await signals(1);
  const direct = new Manager();
  onTestFinished(() => direct.close());
  const failures = [direct, remote()].map((manager) =>
    manager
      .connect(address, { retries: 0 })
      .raw.bytes(new Uint8Array(70_000))
      .catch(({ cause }) => [cause.code, cause.message]),
  );
  const [here, there] = await Promise.all(failures);
  expect(there).toEqual(here);
  expect(here[1]).toContain('too large for a datagram');
});

it('holds replies back while the manager has not read the last, and loses none by that', async () => {
  const peer = createSocket('udp4').bind(0, '127.0.0.1');
  await once(peer, 'listening');
  const reports = [];
  let order;
  new SocketHost({ on: (_, listener) => (order = listener), postMessage: (report) => reports.push(report) });
  onTestFinished(() => void (order({ type: 'close', socket: 1 }), peer.close()));
  order({ type: 'open', socket: 1, family: 4 });
  const numbers = Int32Array.of(1, peer.address().port, 1);
  order({ type: 'send', bundle: { numbers, hosts: '127.0.0.1', octets: Uint8Array.of(0) } });
  const [, { port }] = await once(peer, 'message');
  const send = (value: number) => new Promise((sent) => peer.send(Uint8Array.of(value), port, '127.0.0.1', sent));
  for (const value of [1, 2, 3, 4]) {
    await send(value);
    await vi.waitFor(() => expect(reports).toHaveLength(value), { interval: 2 });
  }
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  for (const value of [5, 6]) {
    await send(value);
    for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
    vi.runAllTimers();
  }
  order({ type: 'taken' });
  vi.runAllTimers();
  expect(reports.map(({ bundle }) => [...bundle.octets])).toEqual([[1], [2], [3], [4], [5, 6]]);
});

it('opens the sockets of a thread that has died on its own thread, and says so', async () => {
  const [{ address }] = await signals(1);
  const program = join(scratchFolder(), 'dies.cjs');
  writeFileSync(program, "require('worker_threads').parentPort.on('message', () => { throw new Error('broken'); });");
  const onDeath = vi.fn();
  const threads = new SocketThreads(1, onDeath, program);
  const manager = new Manager({ openSocket: threads.open });
  onTestFinished(() => manager.close().then(() => threads.close()));
  expect(await manager.connect(address, { timeoutMs: 20_000, retries: 1 }).get('phaseWalk.2')).toBe(1);
  expect(onDeath.mock.calls).toMatchObject([[{ message: 'broken' }]]);
});

it.each([
  [10_000, 1000, 1, 8, 1],
  [15_000, 1000, 1, 8, 2],
  [15_000, 1000, 1, 1, 1],
  [15_000, 1000, 2, 8, 1],
  [3000, 100, 1, 8, 3],
  [10_000, 100, 1, 64, 4],
])('gives %i devices at %i ms in %i shards on %i cores %i threads', (count, everyMs, shards, cores, threads) => {
  const device = { name: '', address: '', kind: 'signal', groups: [{ name: 'a', everyMs, objects: [] }] } as const;
  expect(threadsFor(Array(count).fill(device), { number: 1, count: shards }, cores)).toBe(threads);
});
