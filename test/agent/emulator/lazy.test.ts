import { expect, it } from 'vitest';
import { Agent } from '../../../agent/agent.ts';
import { DeviceModel } from '../../../agent/model/create.ts';
import { signalKind } from '../../../agent/kinds/signal/kind.ts';
import { LazyAgent, LazyClock } from '../../../agent/emulator/lazy.ts';
import { IN_PROCESS } from '../../../agent/security/origin.ts';
import { SnmpCodec } from '../../../codec/ntcip/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { trapControl } from '../../../mibs/generated/ntcip1103.ts';
import { globalTime } from '../../../mibs/generated/ntcip1201.ts';
import { phaseStatusGroupGreens, phaseStatusGroupVehCalls, ringStatus } from '../../../mibs/generated/ntcip1202.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

const model = new DeviceModel(signalKind);
const signalOn = (clock) => () =>
  model.start({ clock, backend: signalKind.emulate({ clock, seed: 7, traffic: 'random' }) });

function get(...oids: string[]) {
  const varbinds = oids.map((oid) => ({ oid, tag: 0x05, value: null }));
  return request('get', varbinds);
}

function request(type: 'get' | 'set', varbinds: { oid: string; tag: number; value: number | null }[]) {
  const pdu = { type, requestId: 1, errorStatus: 0, errorIndex: 0, varbinds } as const;
  const message = new SnmpCodec().encode({ version: 'v1', community: toOctets('public'), pdu });
  return (agent: Agent) => {
    let answer = '';
    agent.receive(message, IN_PROCESS, (octets) => (answer = toHex(octets!)));
    return answer;
  };
}

it('answers as a signal that takes each step on time does, whenever it is asked', () => {
  const clock = new VirtualClock();
  const lazyClock = new LazyClock(clock);
  const [prompt, lazy] = [new Agent(signalOn(clock)), new LazyAgent(signalOn(lazyClock), lazyClock)];
  const columns = [phaseStatusGroupGreens, phaseStatusGroupVehCalls, ringStatus];
  const ask = get(`${globalTime.oid}.0`, ...columns.map(({ oid }) => `${oid}.1`));
  const answers = new Set();
  for (let i = 0; i < 500; i++) {
    clock.advance((i * 737) % 3100);
    expect(ask(lazy)).toBe(ask(prompt));
    answers.add(ask(lazy));
  }
  expect(answers.size).toBeGreaterThan(400);
});

it('keeps within two seconds unasked, runs timers at their own times, and stops when closed', () => {
  const clock = new VirtualClock();
  const lazyClock = new LazyClock(clock);
  const agent = new LazyAgent(signalOn(lazyClock), lazyClock);
  const times: number[] = [];
  const note = () => void times.push(lazyClock.now());
  lazyClock.after(250, () => {
    const cancel = lazyClock.every(300, () => (note(), times.length === 3 && cancel()));
    note();
  });
  get(`${globalTime.oid}.0`)(agent);
  clock.advance(2000);
  expect(times).toEqual([250, 550, 850]);
  clock.advance(400);
  agent.close();
  clock.advance(5000);
  expect(lazyClock.now()).toBe(2400);
});

it('follows a step of the host’s time of day, and times intervals as before', () => {
  let stepMs = 0;
  class SteppedClock extends VirtualClock {
    override wall = (): number => super.wall() + stepMs;
  }
  const clock = new SteppedClock();
  const lazyClock = new LazyClock(clock);
  const lags: number[] = [];
  lazyClock.after(300, () => lags.push(clock.wall() - lazyClock.wall()));
  stepMs = 3_600_000;
  clock.advance(1000);
  lazyClock.catchUp();
  expect([lazyClock.wall(), lazyClock.now(), lags]).toEqual([clock.wall(), 1000, [700]]);
});

it('answers on time although a tick and a timer throw, and reports what they threw', () => {
  const clock = new VirtualClock();
  const lazyClock = new LazyClock(clock);
  const [prompt, lazy] = [new Agent(signalOn(clock)), new LazyAgent(signalOn(lazyClock), lazyClock)];
  const fail = (message: string) => () => {
    throw new Error(message);
  };
  lazyClock.after(200, fail('timer'));
  lazyClock.every(500, fail('tick'));
  clock.advance(950);
  const ask = get(`${globalTime.oid}.0`, `${ringStatus.oid}.1`);
  expect(ask(lazy)).toBe(ask(prompt));
  expect(lazyClock.now()).toBe(950);
  expect(() => clock.advance(0)).toThrow('timer');
  expect(() => clock.advance(0)).toThrow('tick');
});

it('drops the steps of a long stall but for the last five seconds, and no timer', () => {
  const clock = new VirtualClock();
  const lazyClock = new LazyClock(clock);
  const times: number[] = [];
  const note = () => void times.push(lazyClock.now());
  lazyClock.every(2000, note);
  lazyClock.after(60_000, note);
  clock.advance(3_600_500);
  lazyClock.catchUp();
  expect(times).toEqual([60_000, 3_596_000, 3_598_000, 3_600_000]);
});

it('keeps up step by step while traps are on, so that none times out within a burst', () => {
  const clock = new VirtualClock();
  const lazyClock = new LazyClock(clock);
  const agent = new LazyAgent(signalOn(lazyClock), lazyClock);
  const worstLagWith = (value: number): number => {
    request('set', [{ oid: `${trapControl.oid}.0`, tag: 0x02, value }])(agent);
    const lags = Array.from({ length: 30 }, () => (clock.advance(100), clock.now() - lazyClock.now()));
    return Math.max(...lags);
  };
  expect([worstLagWith(1), worstLagWith(0)]).toEqual([100, 1900]);
});
