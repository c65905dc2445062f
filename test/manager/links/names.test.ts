import { createSocket } from 'node:dgram';
import resolver from 'node:dns/promises';
import { syncBuiltinESMExports } from 'node:module';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { connect } from '../../../manager/client/index.ts';
import { Fleet, type FleetTrap } from '../../../manager/fleet/index.ts';
import { TrapReceiver } from '../../../manager/traps/index.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

/** Addresses, or the code of an error, or `hang`. No name here reaches a real resolver. */
const dns = { names: {} as Record<string, string[] | string>, lookups: 0 };
beforeEach(() => {
  Object.assign(dns, { names: {}, lookups: 0 });
  // Not vi.mock, which hands out the real module to imports that overlap.
  const spy = vi.spyOn(resolver, 'lookup').mockImplementation((async (host: string) => {
    dns.lookups++;
    const found = dns.names[host] ?? 'ENOTFOUND';
    if (found === 'hang') await new Promise(() => undefined);
    if (typeof found === 'string') throw Object.assign(new Error(found), { code: found });
    return found.map((address) => ({ address, family: 4 }));
  }) as never);
  syncBuiltinESMExports();
  return () => (spy.mockRestore(), syncBuiltinESMExports());
});

const [A, B, C] = ['127.0.0.1', '127.0.0.2', '127.0.0.3'];
/** Elsewhere, loopback may have only one address. */
const onLinux = describe.runIf(process.platform === 'linux');

onLinux.each(['udp', 'tcp', 'pmpp+tcp'])("a device's name, by %s", (scheme) => {
  const query = scheme === 'pmpp+tcp' ? '?drop=1' : '';
  async function pair() {
    const first = await emulate('signal', { address: `${scheme}://${A}:0${query}`, objects: { 'phaseWalk.2': 1 } });
    const second = await emulate('signal', { address: first.address.replace(A, B), objects: { 'phaseWalk.2': 2 } });
    const clock = new VirtualClock();
    const client = connect(first.address.replace(A, 'main.test'), { clock, retries: 0, timeoutMs: 1000 });
    onTestFinished(async () => void (await Promise.all([client.close(), first.close(), second.close()])));
    const read = () => client.get('phaseWalk.2').catch(({ code }) => code);
    /** Moves the clock only once a look-up has begun, or a request has left. */
    const readAfter = async (begun: () => number, ms: number) => {
      const [before, answer] = [begun(), read()];
      await vi.waitFor(() => expect(begun()).toBeGreaterThan(before), { interval: 2, timeout: 10_000 });
      clock.advance(ms);
      return answer;
    };
    return { first, clock, read, readAfter, sent: () => client.statistics().line.sent };
  }

  it('is looked up again after it failed, and each minute, but kept while the resolver is down', async () => {
    const { clock, read, readAfter } = await pair();
    const readAt = (answer: string[] | string) => {
      dns.names['main.test'] = answer;
      clock.advance(60_000);
      return answer === 'hang' ? readAfter(() => dns.lookups, 500) : read();
    };
    expect([await readAt('EAI_AGAIN'), await readAt([A]), await read(), dns.lookups]).toEqual(['link-down', 1, 1, 2]);
    expect([await readAt([B]), await readAt([A, B]), await readAt('EAI_AGAIN')]).toEqual([2, 2, 2]);
    expect([await readAt('ENOTFOUND'), await readAt([A]), await readAt('hang')]).toEqual(['link-down', 1, 1]);
  });

  it.each(scheme === 'udp' ? [[[B]], [[A, B]]] : [[[B]]])(
    'is followed to %j when the device falls silent',
    async (moved) => {
      const { clock, first, read, readAfter, sent } = await pair();
      dns.names['main.test'] = [A];
      expect(await read()).toBe(1);
      clock.advance(1);
      first.inject({ loss: 1 });
      dns.names['main.test'] = moved;
      for (let i = scheme === 'tcp' ? 1 : 3; i > 0; i--) expect(await readAfter(sent, 1500)).toBe('timeout');
      expect(await read()).toBe(2);
    },
  );
});

onLinux("a trap's sender", () => {
  /** An SNMPv1 coldStart. */
  const TRAP = Buffer.from('302102010004067075626c6963a41406012b40047f0000010201000201004301003000', 'hex');
  async function listening() {
    const clock = new VirtualClock();
    const devices = ['a', 'b'].map((name) => ({ name, address: `${name}.test`, kind: 'signal' as const }));
    const fleet = new Fleet(devices, { clock });
    onTestFinished(() => fleet.close());
    const { port } = new URL(await fleet.listenForTraps(`${A}:0`));
    await vi.waitFor(() => expect(dns.lookups).toBe(2));
    const owner = async (source: string) => {
      const socket = createSocket('udp4').bind(0, source);
      socket.send(TRAP, Number(port), A, () => socket.close());
      return (await new Promise<FleetTrap>((resolve) => fleet.once('trap', resolve))).device?.name;
    };
    return { clock, fleet, devices, owner };
  }

  it('is known once its name resolves or moves, and strangers cause few look-ups', async () => {
    const { clock, owner } = await listening();
    dns.names['a.test'] = [A];
    expect([await owner(A), await owner(C), await owner(C), dns.lookups]).toEqual(['a', undefined, undefined, 4]);
    dns.names['a.test'] = [B];
    clock.advance(1000);
    expect([await owner(B), await owner(A)]).toEqual(['a', undefined]);
  });

  it('is still heard after the name of the listener has moved', async () => {
    dns.names['centre.test'] = [A];
    const [clock, onTrap] = [new VirtualClock(), vi.fn()];
    const receiver = new TrapReceiver({ clock, onTrap });
    const socket = createSocket('udp4');
    onTestFinished(() => (socket.close(), receiver.close()));
    const { port } = new URL(await receiver.listen('centre.test:0'));
    dns.names['centre.test'] = [B];
    clock.advance(60_000);
    await vi.waitFor(() => (socket.send(TRAP, Number(port), B), expect(onTrap).toHaveBeenCalled()), 10_000);
  });

  it('is the right one after two names have changed places, and none if it is shared or removed', async () => {
    dns.names = { 'a.test': [A, C], 'b.test': [B, C] };
    const { clock, fleet, devices, owner } = await listening();
    expect([await owner(A), await owner(B), await owner(C)]).toEqual(['a', 'b', undefined]);
    dns.names = { 'a.test': [B], 'b.test': [A] };
    clock.advance(60_000);
    expect([await owner(A), await owner(B)]).toEqual(['b', 'a']);
    fleet.reload([devices[0]]);
    expect(await owner(A)).toBeUndefined();
  });
});
