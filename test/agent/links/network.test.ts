import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { listen } from '../../../agent/links/listen.ts';
import { pace } from '../../../agent/links/pacer.ts';
import { outboxOf } from '../../../agent/protocols/outbox.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { snmpInASNParseErrs, snmpOutTraps } from '../../../mibs/generated/system.ts';
import { askUdp, portOf, talk, talkTcp } from '../peers.ts';
import { at, bind, readReply, rig, snmpRequest, text, word } from '../rig.ts';

const POLL = '7E 05 13 C1 81 8B BE 7E';
const ANSWER = '7E 05 13 C1 C1 00 19 E0 B0 7E';

async function serve(address: string, options = {}, devices = [rig()]) {
  for (const device of devices) device.define(1, at(word));
  const link = await listen(
    address,
    devices.map(({ agent }) => agent),
    options,
  );
  onTestFinished(() => link.close());
  return { ...devices[0], link, port: portOf(link.addresses[0]) };
}

describe('UDP', () => {
  it('answers all three protocols from the port that was asked', async () => {
    const { port } = await serve('udp://localhost:0');
    expect(readReply(await askUdp(port, '', 'FF', snmpRequest('get', [at(word)]))).values).toEqual([25]);
    expect(toHex(await askUdp(port, '81'))).toBe('C10019');
    expect(toHex(await askUdp(port, '80 14 01 04 03 63 01 00'))).toBe('C012010019');
  });

  it('answers a burst in order', async () => {
    const { port } = await serve('udp://127.0.0.1:0');
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    const ids = Array.from({ length: 60 }, (_, i) => i);
    const heard: number[] = [];
    socket.on('message', (reply) => heard.push(readReply(reply).requestId));
    for (const requestId of ids) socket.send(snmpRequest('get', [at(word)], { requestId }), port, '127.0.0.1');
    while (heard.length < ids.length) await once(socket, 'message');
    expect(heard).toEqual(ids);
  });

  it('puts several devices on consecutive ports', async () => {
    const devices = [rig(), rig(), rig()];
    devices[2].set(bind(word, 3));
    const { port, link } = await serve('udp://127.0.0.1:0', {}, devices);
    expect(link.addresses.map(portOf)).toEqual([port, port + 1, port + 2]);
    expect(toHex(await askUdp(port + 2, '81'))).toBe('C10003');
  });

  it('keeps its port through a restart, and lets a test distort what it sends', async () => {
    const { port, agent } = await serve('udp://127.0.0.1:0', { distort: (octets, send) => send(octets.subarray(1)) });
    const before = agent.device;
    before.requestRestart();
    expect(agent.device).not.toBe(before);
    expect(toHex(await askUdp(port, '81'))).toBe('0019');
  });

  it('sends traps, and counts them', async () => {
    const receiver = createSocket('udp4').bind(0, '127.0.0.1');
    onTestFinished(() => void receiver.close());
    await once(receiver, 'listening');
    const { agent, value } = await serve('udp://127.0.0.1:0');
    const outbox = outboxOf(agent.device);
    const [[trap]] = await Promise.all([
      once(receiver, 'message'),
      outbox.sendDatagram('127.0.0.1', receiver.address().port, fromHex('3000')),
    ]);
    expect([toHex(trap), value(snmpOutTraps), outbox.localAddress.join('.')]).toEqual(['3000', 1, '127.0.0.1']);
  });
});

it.each(['udp', 'tcp'])('says that a %s port is taken', async (scheme) => {
  const { link, agent } = await serve(`${scheme}://127.0.0.1:0`);
  await expect(listen(link.addresses[0], agent)).rejects.toThrow(/already in use/);
});

describe('TCP', () => {
  it('takes all three protocols end to end, split anywhere', async () => {
    const { port } = await serve('tcp://127.0.0.1:0');
    const peer = talkTcp(port);
    expect(await peer.ask('81 91 00', 3)).toBe('C1 00 19');
    expect(await peer.ask('07 90 16 01 04 03 63 01 00 00', 1)).toBe('D1');
    expect(await peer.ask('08 81', 6)).toBe('D0 10 01 C1 00 08');
    const get = snmpRequest('get', [at(word)]);
    peer.stream.write(get.subarray(0, 1));
    expect(readReply(fromHex(await peer.ask(get.subarray(1), get.length + 1))).values).toEqual([8]);
  });

  it('skips a message that does not parse, and hangs up when the boundaries are lost', async () => {
    const { port, value } = await serve('tcp://127.0.0.1:0');
    const peer = talkTcp(port);
    peer.stream.write(fromHex('30 02 02 7F 81 47 81'));
    expect([await peer.closed, value(snmpInASNParseErrs)]).toEqual(['C1 00 19', 2]);
  });

  it('answers everything sent before a half close, however much', async () => {
    const { port, set, define } = await serve('tcp://127.0.0.1:0');
    set(bind(text, 'x'.repeat(100)));
    define(2, at(text));
    const peer = talkTcp(port);
    peer.stream.end(Buffer.alloc(3000, 0x82));
    expect(fromHex(await peer.closed)).toHaveLength(3000 * 102);
  });

  it('caps connections', async () => {
    const { port } = await serve('tcp://127.0.0.1:0', { maxConnections: 1 });
    const first = talkTcp(port);
    await first.ask('81', 3);
    expect(await talkTcp(port).closed).toBe('');
    expect(await first.ask('81', 3)).toBe('C1 00 19');
  });

  it('closes a connection that trickles octets but no message', async () => {
    const peer = talkTcp((await serve('tcp://127.0.0.1:0', { idleMs: 50 })).port);
    peer.stream.write(fromHex('30 82 FF 00'));
    const trickle = setInterval(() => peer.stream.write(fromHex('00')), 10);
    onTestFinished(() => clearInterval(trickle));
    expect(await peer.closed).toBe('');
  });
});

describe('PMPP through a terminal server', () => {
  it('joins a frame that is split across datagrams', async () => {
    const { port } = await serve('pmpp+udp://127.0.0.1:0?drop=1');
    expect(toHex(await askUdp(port, POLL.slice(0, 11), POLL.slice(11)), ' ')).toBe(ANSWER);
  });

  it('serves a new connection after one drops inside a frame', async () => {
    const { port, link } = await serve('pmpp+tcp://127.0.0.1:0?drop=1', {}, [rig(), rig()]);
    expect(link.addresses[1]).toBe(`pmpp+tcp://127.0.0.1:${port}?drop=2`);
    const first = talkTcp(port);
    await first.ask(`${POLL} 7E 05 7D`, 10);
    first.stream.destroy();
    expect(await talkTcp(port).ask(POLL, 10)).toBe(ANSWER);
  });

  it('dials again when the server hangs up', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    let call = once(server, 'connection');
    await serve(`pmpp+tcp://127.0.0.1:${server.address().port}?drop=1&dial=yes`, { reconnectMs: 5 });
    for (let round = 0; round < 3; round++) {
      const peer = talk((await call)[0]);
      expect(await peer.ask(POLL, 10)).toBe(ANSWER);
      call = once(server, 'connection');
      peer.stream.destroy();
    }
  });
});

it('lets timers and other work run while one peer has endless work', async () => {
  const done: string[] = [];
  setTimeout(() => done.push('timer'));
  await new Promise<void>((resolve) => {
    pace(() => done.length < 2 || (resolve(), false));
    pace(() => (done.push('other'), false));
  });
  expect(done.sort()).toEqual(['other', 'timer']);
});
