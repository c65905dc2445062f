import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type AuditEntry, type CommandResult, type FleetOptions, publishToMqtt } from '../../../manager/fleet/index.ts';
import { eventually } from './broker.ts';
import { town } from './rig.ts';
import { type Rules, strictBroker } from './strict-broker.ts';

const set = { 'phaseWalk.2': 11 };

/** Two signals that take commands. No time passes unless the test moves the clock. */
async function desk(rules: Rules = {}, options: FleetOptions = {}) {
  const broker = await strictBroker(rules);
  const { clock, devices, fleet, log } = town();
  const signals = await devices('signal', 2);
  const city = fleet(signals.settings, options);
  const trail: AuditEntry[] = [];
  city.on('audit', (entry) => trail.push(entry));
  const link = await publishToMqtt(city, { url: broker.url, log, allow: ['phaseWalk'] });
  onTestFinished(() => link.close());
  await eventually(() => expect(broker.filters.size).toBe(1));
  const at = (ms = 0) => new Date(clock.wall() + ms).toISOString();
  const send = (fields: object, name = 'signal1') => broker.command(name, { id: 'c1', issued: at(), set, ...fields });
  const results = async (count: number) => {
    await eventually(() => expect(broker.on('result').length).toBeGreaterThanOrEqual(count));
    return broker.on('result');
  };
  const walks = () => signals.devices.map((each) => each.get('phaseWalk.2'));
  return { broker, clock, city, link, log, trail, signals: signals.devices, at, send, results, walks };
}

describe('a command by MQTT', () => {
  it('runs on each of two devices that are given one id', async () => {
    const { send, results, walks } = await desk();
    send({});
    await results(1);
    send({}, 'signal2');
    expect((await results(2)).map(({ outcome, duplicate }) => duplicate ?? outcome)).toEqual(['done', 'done']);
    expect(walks()).toEqual([11, 11]);
  });

  it('runs once, and not before its time, though it comes twice from a clock that is ahead', async () => {
    const { clock, at, send, results, trail } = await desk();
    send({ issued: at(5000) });
    send({ issued: at(5000) });
    send({ id: 'later', issued: at(5001) });
    expect(await results(1)).toMatchObject([{ id: 'later', code: 'bad-command' }]);
    await clock.advanceAsync(4999);
    expect(trail).toHaveLength(1);
    await clock.advanceAsync(1);
    await results(2);
    expect(trail.map(({ outcome }) => outcome)).toEqual(['rejected', 'started', 'done']);
  });

  it('is remembered for ten minutes, and then forgotten', async () => {
    const { clock, send, results } = await desk();
    for (const [i, ms] of [0, 599_999, 1].entries()) {
      clock.advance(ms);
      send({});
      await results(i + 1);
    }
    expect((await results(3)).map(({ duplicate }) => duplicate)).toEqual([undefined, true, undefined]);
  });

  it('is rejected once it has expired, at 30 s unless it says otherwise', async () => {
    const { clock, at, send, results, trail } = await desk();
    clock.advance(400_000);
    send({ id: 'a', issued: at(-30_000) });
    send({ id: 'b', issued: at(-1000), expires: at(-1) });
    send({ id: 'c', issued: at(-29_999) });
    send({ id: 'd', issued: at(-299_999), expires: at(1) });
    const codes = Object.fromEntries((await results(4)).map(({ id, code, outcome }) => [id, code ?? outcome]));
    expect(codes).toEqual({ a: 'expired', b: 'expired', c: 'done', d: 'done' });
    expect(trail.filter(({ id }) => id === 'a')).toMatchObject([{ error: `it expired at ${at()}` }]);
  });

  it('ends when it expires, though the device has not answered', async () => {
    const { clock, at, send, results, trail, signals } = await desk();
    signals[0].inject({ loss: 1 });
    send({ expires: at(100) });
    await eventually(() => expect(trail).toHaveLength(1));
    await clock.advanceAsync(100);
    const ended = trail.length;
    await clock.advanceAsync(60_000);
    expect([ended, await results(1)]).toMatchObject([2, [{ outcome: 'unconfirmed', code: 'expired' }]]);
  });

  it.each([
    ['a time without a zone', (now: string) => ({ issued: now.slice(0, -1) })],
    ['too long an id', () => ({ id: 'x'.repeat(129) })],
    ['too large a payload', () => ({ by: 'x'.repeat(16_384) })],
  ])('is rejected for %s', async (_, fields) => {
    const { at, send, results } = await desk();
    send(fields(at()));
    expect(await results(1)).toMatchObject([{ outcome: 'rejected', code: 'bad-command' }]);
  });

  it('is rejected when a broker of MQTT 3.1.1 will not say whether it is retained', async () => {
    const { send, results } = await desk({ only311: 'answer', subscribe: (to) => (to.includes('+') ? 0 : 0x80) });
    send({});
    expect(await results(1)).toMatchObject([{ outcome: 'rejected', code: 'unverified' }]);
  });

  it('is ignored beyond 100 a second, with a warning', async () => {
    const { clock, send, results, log, trail } = await desk();
    for (let i = 0; i < 101; i++) send({ id: `${i}`, issued: 'never' });
    await results(100);
    expect([trail.length, log.lines.filter(({ msg }) => /too fast/.test(msg as string)).length]).toEqual([100, 1]);
    clock.advance(1000);
    send({});
    expect((await results(101))[100]).toMatchObject({ id: 'c1', outcome: 'done' });
  });

  it('is ignored while 1,000 are under way', async () => {
    const { broker, city, clock, send } = await desk();
    let resolve!: (result: CommandResult) => void;
    const promise = new Promise<CommandResult>((done) => (resolve = done));
    const command = vi.spyOn(city, 'command').mockReturnValue(promise);
    for (let second = 0; second < 11; second++) {
      for (let i = 0; i < 100; i++) send({ id: `${second}.${i}` });
      await broker.roundTrip();
      clock.advance(1000);
    }
    resolve({ outcome: 'done' });
    expect(command).toHaveBeenCalledTimes(1000);
  });

  it('draws no answer when it is empty, or its name too long to be a device', async () => {
    const { broker, send, results } = await desk();
    broker.command('signal1', '');
    send({}, 'x'.repeat(2000));
    send({ id: 'last' }, 'nobody');
    expect(await results(1)).toMatchObject([{ id: 'last', code: 'no-such-device' }]);
  });

  it("is left to another shard when the device is not this one's", async () => {
    const { broker, city, send, results } = await desk({}, { shard: { number: 1, count: 2 } });
    city.reload(
      Array.from({ length: 8 }, (_, i) => ({ name: `d${i}`, address: `127.0.0.1:${i + 1}`, kind: 'signal' })),
    );
    send({}, 'nobody');
    broker.command(city.devices[0].name, '{');
    expect(await results(1)).toMatchObject([{ name: city.devices[0].name }]);
  });

  it('is answered before the fleet leaves the broker, and none is begun meanwhile', async () => {
    const { broker, clock, at, send, results, link, trail } = await desk();
    send({ issued: at(1000) });
    send({ id: 'marker', issued: 'never' });
    await results(1);
    const closed = link.close();
    send({ id: 'late' }, 'signal2');
    await broker.roundTrip();
    await clock.advanceAsync(1000);
    await closed;
    expect([broker.on('result').at(-1), trail.length]).toMatchObject([{ id: 'c1', outcome: 'done' }, 3]);
  });
});
