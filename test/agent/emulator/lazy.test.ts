import { expect, it } from 'vitest';
import { Agent } from '../../../agent/agent.ts';
import { DeviceModel } from '../../../agent/devices/create.ts';
import { signalKind } from '../../../agent/devices/signal/kind.ts';
import { LazyAgent, LazyClock } from '../../../agent/emulator/lazy.ts';
import { IN_PROCESS } from '../../../agent/security/origin.ts';
import { SnmpCodec } from '../../../codec/ntcip/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { globalTime } from '../../../mibs/generated/ntcip1201.ts';
import { phaseStatusGroupGreens, phaseStatusGroupVehCalls, ringStatus } from '../../../mibs/generated/ntcip1202.ts';
import { VirtualClock } from '../../../mibs/time/virtual-clock.ts';

const model = new DeviceModel(signalKind);
const signalOn = (clock) => () =>
  model.start({ clock, backend: signalKind.emulate({ clock, seed: 7, traffic: 'random' }) });

function get(...oids: string[]) {
  const varbinds = oids.map((oid) => ({ oid, tag: 0x05, value: null }));
  const pdu = { type: 'get', requestId: 1, errorStatus: 0, errorIndex: 0, varbinds } as const;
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
