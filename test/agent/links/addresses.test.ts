import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { listen } from '../../../agent/links/listen.ts';
import { outboxOf } from '../../../agent/protocols/outbox.ts';
import { Policy } from '../../../agent/security/policy.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { talk } from '../peers.ts';
import { at, rig, word } from '../rig.ts';

const POLL = '7E 05 13 C1 81 8B BE 7E';
const ANSWER = '7E 05 13 C1 C1 00 19 E0 B0 7E';

// Elsewhere, loopback is 127.0.0.1 alone.
describe.runIf(process.platform === 'linux')('on several loopback addresses', () => {
  async function terminalServer(host: string, port = 0) {
    const server = createServer().listen(port, host);
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    return { port: server.address().port, called: once(server, 'connection').then(([socket]) => talk(socket)) };
  }

  it('dials a name that resolves late and then moves, and judges the caller by its new address', async () => {
    const first = await terminalServer('127.0.0.2');
    const second = await terminalServer('127.0.0.3', first.port);
    const { agent, define, logged } = rig({ policy: new Policy({ stmpSources: ['127.0.0.2'] }) });
    define(1, at(word));
    let addresses: string[] | undefined = undefined;
    const warnings: string[] = [];
    const link = await listen(`pmpp+tcp://server.invalid:${first.port}?drop=1&dial=yes`, agent, {
      reconnectMs: 5,
      lookUp: async () => addresses ?? Promise.reject(new Error('no such name')),
      log: { warn: (text) => warnings.push(text), info() {}, error() {} },
    });
    onTestFinished(() => link.close());
    expect(warnings).toEqual([expect.stringContaining('its name does not resolve')]);

    addresses = ['127.0.0.2'];
    expect(await (await first.called).ask(POLL, 10)).toBe(ANSWER);
    addresses = ['127.0.0.3'];
    (await first.called).stream.destroy();
    expect(await (await second.called).ask(POLL, 6)).toBe('7E 05 13 E5 53 7E');
    expect(logged).toEqual([expect.stringMatching(/from 127\.0\.0\.3 .*not among stmp.sources/)]);
  });

  it.each([
    [['udp://127.0.0.7:0'], '127.0.0.7'],
    [['tcp://127.0.0.7:0'], '127.0.0.7'],
    [['pmpp+udp://127.0.0.7:0?drop=1'], '127.0.0.7'],
    [['udp://127.0.0.7:0', 'udp://127.0.0.8:0'], '127.0.0.7'],
    [['udp://127.0.0.7:0', 'udp://127.0.0.1:0'], '127.0.0.1'],
  ])('sends the traps of an agent on %j from %s, until the links close', async (addresses, source) => {
    const receiver = createSocket('udp4').bind(0, '127.0.0.1');
    onTestFinished(() => void receiver.close());
    await once(receiver, 'listening');
    const { agent } = rig();
    const sourceOfTrap = async () => {
      void outboxOf(agent.device).sendDatagram('127.0.0.1', receiver.address().port, fromHex('3000'));
      return (await once(receiver, 'message'))[1].address;
    };
    const links = [];
    for (const address of addresses) links.push(await listen(address, agent));
    const whileOpen = await sourceOfTrap();
    for (const link of links) await link.close();
    expect([whileOpen, await sourceOfTrap()]).toEqual([source, '127.0.0.1']);
  });
});

it('refuses a name to listen on that does not resolve', async () => {
  const lookUp = () => Promise.reject(Object.assign(new Error(), { code: 'ENOTFOUND' }));
  await expect(listen('udp://agent.invalid:0', rig().agent, { lookUp })).rejects.toThrow('there is no such host');
});
