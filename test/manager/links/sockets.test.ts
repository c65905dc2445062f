import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, connect as connectTcp, createServer, type Socket } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate, emulateMany } from '../../../agent/testing/index.ts';
import { type ClientOptions, connect, Manager } from '../../../manager/client/index.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { freePort } from '../../support/programs.ts';
import { altered, pduOf } from '../client/rig.ts';

function clientOf(address: string, options?: ClientOptions) {
  const client = connect(address, options);
  onTestFinished(() => client.close());
  return client;
}

async function udpServer(onMessage: (bytes: Buffer, from: RemoteInfo) => void = () => undefined) {
  const socket = createSocket('udp4', onMessage).bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const send = (bytes: Uint8Array, to: RemoteInfo) => socket.send(bytes, to.port, to.address);
  return { address: `127.0.0.1:${socket.address().port}`, send };
}

describe('shared UDP sockets', () => {
  it('keep the replies of many devices on one host apart, in SNMP with few ids and in STMP', async () => {
    const devices = await emulateMany('signal', 24);
    const manager = new Manager();
    onTestFinished(() => manager.close().then(() => devices[0].close()));
    const results = devices.map(async (device, i) => {
      device.set({ 'phaseWalk.2': i + 1 });
      const client = manager.connect(device.address, { quirks: { maxRequestId: 2 } });
      const { protocol, outcomes } = await new Poller(client, ['phaseWalk.2']).poll();
      return [protocol, outcomes[0].value, await client.get('phaseWalk.2')];
    });
    expect(await Promise.all(results)).toEqual(devices.map((_, i) => ['stmp', i + 1, i + 1]));
  });

  it('hear a reply that came while the process stood still past the timeout', async () => {
    const server = await udpServer((_, from) => {
      server.send(Uint8Array.of(0xc1, 7), from);
      // The timers of the next turn run before any socket is read.
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200));
    });
    const { raw } = clientOf(server.address, { timeoutMs: 50, retries: 0 });
    expect((await raw.stmp({ type: 'get', object: 1 })).reply).toMatchObject({ data: Buffer.of(7) });
  });

  it('serve two names for one endpoint', async () => {
    const device = await emulate('signal', { objects: { 'phaseWalk.2': 7 } });
    const manager = new Manager();
    onTestFinished(() => manager.close().then(() => device.close()));
    const names = [device.address, device.address.replace('127.0.0.1', 'localhost')];
    expect(await Promise.all(names.map((name) => manager.connect(name).get('phaseWalk.2')))).toEqual([7, 7]);
  });

  it('do not take a duplicate of one STMP reply for the next', async () => {
    let count = 0;
    let again: (() => void) | undefined;
    const server = await udpServer((_, from) => {
      again?.();
      const answer = Uint8Array.of(0xc1, ++count);
      (again = () => server.send(answer, from))();
    });
    const { raw } = clientOf(server.address);
    for (let i = 1; i <= 100; i++) {
      expect((await raw.stmp({ type: 'get', object: 1 })).reply).toMatchObject({ data: Buffer.of(i) });
    }
  });

  it.each([
    ['auto', 1, 2],
    ['same', 2, 2],
    ['any', 1, 1],
  ] as const)('with reply-port=%s, hear another port as that allows', async (replyPort, bySnmp, byStmp) => {
    const other = await udpServer();
    const server = await udpServer((bytes, from) => {
      const answer = (value: number) =>
        bytes[0] === 0x30
          ? altered(bytes, { type: 'response', varbinds: [{ ...pduOf(bytes).varbinds[0], tag: 2, value }] })
          : Uint8Array.of(0xc1, value);
      other.send(answer(1), from);
      if (replyPort !== 'any') setImmediate(() => server.send(answer(2), from));
    });
    const client = clientOf(server.address, { quirks: { replyPort } });
    expect(await client.get('maxPhases')).toBe(bySnmp);
    expect((await client.raw.stmp({ type: 'get', object: 1 })).reply).toMatchObject({ data: Buffer.of(byStmp) });
  });
});

describe('a connection', () => {
  it('to a terminal server is made again after each drop, but a command that it cut off is not repeated', async () => {
    const device = await emulate('signal', { address: 'pmpp+tcp://127.0.0.1:0?drop=5', objects: { 'phaseWalk.2': 7 } });
    let cutNext = false;
    const sockets: Socket[] = [];
    const relay = createServer((near) => {
      const far = connectTcp(Number(new URL(device.address).port), '127.0.0.1');
      sockets.push(near, far);
      near.on('error', () => undefined).pipe(far);
      far.on('data', (bytes) => {
        if (cutNext) near.end(bytes.subarray(0, 9));
        else near.write(bytes);
        cutNext = false;
      });
    }).listen(0, '127.0.0.1');
    await once(relay, 'listening');
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy();
      relay.close();
      return device.close();
    });
    const client = clientOf(`pmpp+tcp://127.0.0.1:${(relay.address() as AddressInfo).port}?drop=5`);
    cutNext = true;
    expect(await client.get('phaseWalk.2')).toBe(7);
    cutNext = true;
    await expect(client.set([['phaseControlGroupHold.1', 2]])).rejects.toMatchObject({ code: 'unconfirmed' });
    expect(await client.get('phaseControlGroupHold.1')).toBe(2);
    expect([sockets.length / 2, client.statistics().line.sent]).toEqual([3, 4]);
  });

  it('that is refused says so, and leaves no doubt about a command', async () => {
    const client = clientOf(`tcp://127.0.0.1:${await freePort('tcp')}`, { retries: 0 });
    await expect(client.set([['phaseControlGroupHold.1', 2]])).rejects.toMatchObject({
      code: 'link-down',
      message: expect.stringContaining('the connection was refused'),
    });
  });
});
