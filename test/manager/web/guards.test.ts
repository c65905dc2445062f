import { describe, expect, it, vi } from 'vitest';
import { Access } from '../../../manager/web/access.ts';
import { LineGate } from '../../../manager/web/line-gate.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

const code = (code: string) => expect.objectContaining({ code });

describe('access', () => {
  const check = (headers, path = '/api/devices') =>
    new Access('127.0.0.1', [], undefined).checkSource({ host: 'localhost:80', ...headers }, path);

  it.each(['same-site', 'cross-site'])('lets a %s request with no Origin have the page alone', (site) => {
    expect(() => check({ 'sec-fetch-site': site })).toThrow(code('foreign-origin'));
    expect(() => check({ 'sec-fetch-site': site }, '/')).not.toThrow();
  });

  it.each(['http://localhost:8080', 'http://localhost:80.example.org', 'null'])('refuses the origin %s', (origin) => {
    expect(() => check({ origin })).toThrow(code('foreign-origin'));
  });

  it.each(['sixteen or more letters', 'sechzehn-oder-größer'])('refuses the token "%s" at the start', (token) => {
    expect(() => new Access('127.0.0.1', [], token)).toThrow(code('bad-token'));
  });
});

describe('the gate of a line', () => {
  const device = { state: 'online', line: 'a' };

  function setUp() {
    const [clock, closing] = [new VirtualClock(), new AbortController()];
    const gate = new LineGate(clock, closing.signal);
    /** A reader that holds the line for a time, and gives the time at which it began. */
    const read = (ms: number) =>
      gate.pass(device, async () => {
        const began = clock.now();
        await clock.sleep(ms);
        return began;
      });
    return { clock, closing, gate, read };
  }

  it('rests the line for as long as it was used, up to 5 s', async () => {
    const { clock, read } = setUp();
    expect(await clock.until(Promise.all([read(100), read(60_000), read(1)]))).toEqual([0, 200, 65_200]);
  });

  it('keeps a latecomer behind those who still wait', async () => {
    const { clock, read } = setUp();
    const late = clock.sleep(250).then(() => read(1));
    expect(await clock.until(Promise.all([read(100), read(100), late]))).toEqual([0, 200, 400]);
  });

  it('turns a fifth reader away, and has room again after readers that failed', async () => {
    const { clock, gate, read } = setUp();
    const failing = [1, 2, 3, 4].map(() => gate.pass(device, () => Promise.reject(new Error('no answer'))));
    const settled = Promise.allSettled(failing);
    await expect(clock.until(read(1))).rejects.toEqual(code('line-busy'));
    await settled;
    await clock.advanceAsync(1);
    expect(await clock.until(read(1))).toBe(1);
  });

  it('asks nothing of a device that is offline, or once the service is stopping', async () => {
    const { gate, closing } = setUp();
    const work = vi.fn();
    await expect(gate.pass({ ...device, state: 'offline' }, work)).rejects.toEqual(code('offline'));
    closing.abort();
    await expect(gate.pass(device, work)).rejects.toEqual(code('closing'));
    expect(work).not.toHaveBeenCalled();
  });
});
