import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseArguments } from '../../../../agent/cli/arguments.ts';
import { prepareLaunch } from '../../../../agent/cli/launch.ts';
import { Service } from '../../../../agent/cli/service.ts';
import { SILENT } from '../../../../agent/log.ts';
import { emulate, emulateMany, VirtualClock } from '../../../../agent/testing/index.ts';
import { decodeJ2735Spat, decodeTscbm, NO_BOUND } from '../../../../codec/spat/index.ts';
import { scratchFolder } from '../../../support/programs.ts';
import { readReply, snmpRequest } from '../../rig.ts';
import { mask } from './rig.ts';

const J2735 = 'udp://127.0.0.1:6053?format=j2735';
const ENABLE = '1.3.6.1.4.1.1206.3.5.2.9.44.1';
const ASC = '1.3.6.1.4.1.1206.4.2.1';
/** 23:59:50 on the last day of a leap year. */
const START = Date.UTC(2028, 11, 31, 23, 59, 50);

/** Signals in memory, whose datagrams are kept. */
async function signals(count, spat, options = {}) {
  const sent = [];
  const sendDatagram = async (host, port, bytes) => void sent.push({ host, port, bytes });
  const all = await emulateMany('signal', count, {
    inMemory: true,
    clock: new VirtualClock(START),
    spat,
    agent: { sendDatagram },
    ...options,
  });
  onTestFinished(() => all[0].close());
  /** Returns what was sent meanwhile. */
  const run = (seconds) => (all[0].clock.advance(Math.round(seconds * 1000)), sent.splice(0));
  const pushes = (seconds) => run(seconds).map(({ bytes }) => decodeTscbm(bytes));
  const spats = (seconds) => run(seconds).map(({ bytes }) => decodeJ2735Spat(bytes).intersections[0]);
  let reply;
  const link = all[0].transport.connect(all[0].address, (octets) => (reply = octets));
  /** SNMPv1, one object a request, as all three programs do it. */
  const ask = (oid, value?, community = 'public') => {
    const [type, item] = value === undefined ? ['get', oid] : ['set', { oid, tag: 0x02, value }];
    link.send(snmpRequest(type, [item], { version: 'v1', community }));
    const { outcome, values } = readReply(reply);
    if (outcome !== 'noError 0') throw new Error(outcome);
    return values[0];
  };
  return { signal: all[0], run, pushes, spats, ask };
}

const one = (spat = '127.0.0.1', options = {}) => signals(1, spat, options);
const eventOf = (spat, group) => spat.states.find(({ signalGroup }) => signalGroup === group)['state-time-speed'][0];
const statesOf = (spats, group) =>
  spats.map((spat) => eventOf(spat, group).eventState).filter((state, i, all) => state !== all[i - 1]);

describe('the SPaT push', () => {
  it('goes out over UDP from the first step, and again after a reboot', async () => {
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    const signal = await emulate('signal', { spat: `udp://localhost:${socket.address().port}` });
    onTestFinished(() => signal.close());
    for (let boot = 0; boot < 2; boot++, signal.reboot()) {
      signal.clock.advance(100);
      const [bytes] = await once(socket, 'message');
      expect([bytes.length, bytes[0], bytes[1], bytes[235]]).toEqual([245, 0xcd, 16, 0]);
    }
  });

  it('sends every step of a long advance in order, though the signal is closed at once', async () => {
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    const signal = await emulate('signal', { spat: `udp://127.0.0.1:${socket.address().port}` });
    const messages = on(socket, 'message');
    signal.clock.advance(7000);
    await signal.close();
    const sequences = [];
    for await (const [bytes] of messages) if (sequences.push(decodeTscbm(bytes).sequence) === 70) break;
    expect(sequences).toEqual([...Array(70).keys()]);
  });

  it("is sent by the program, to the address in its file or to the option's in place of that", async () => {
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    const address = `udp://127.0.0.1:${socket.address().port}`;
    const file = join(scratchFolder(), 'agent.yaml');
    writeFileSync(file, `version: 1\ndevice: signal\nlisten: 127.0.0.1:0\nspat: ${address}?length=241\n`);
    for (const [args, first] of [
      [[], 0xcd],
      [['--spat', `${address}?format=j2735`], 0],
    ] as const) {
      const service = new Service(await prepareLaunch(parseArguments(['--config', file, ...args])), SILENT);
      const heard = new Promise((resolve) =>
        socket.on('message', (bytes) => bytes[0] === first && resolve(bytes.length)),
      );
      onTestFinished(() => service.stop());
      await service.start(() => undefined);
      expect(await heard).toBeLessThanOrEqual(241);
      await service.stop();
    }
  });

  it('numbers and dates each step, in local time', async () => {
    const { pushes } = await one(undefined, { objects: { controllerStandardTimeZone: -18000 } });
    const all = pushes(30);
    expect(all.map(({ sequence }) => sequence)).toEqual(Array.from({ length: 300 }, (_, i) => i % 256));
    const tenths = all.map(({ secondOfDay, millisecond }) => secondOfDay * 10 + millisecond / 100);
    expect(tenths).toEqual(all.map((_, i) => (19 * 3600 - 10) * 10 + 1 + i));
  });

  it('gives the lamps, the calls and exact clearances', async () => {
    const { signal, pushes } = await one();
    expect(pushes(10).at(-1)).toMatchObject({ greens: mask(2, 6), reds: mask(1, 3, 4, 5, 7, 8), dontWalks: 0xff });
    signal.set({ 'pedestrianDetectorControlGroupActuation.1': mask(4) });
    const all = pushes(20);
    const yellow = all.filter(({ yellows }) => yellows & mask(2));
    expect(yellow.map(({ blocks }) => blocks[1].phase)).toEqual(
      yellow.map((_, i) => ({ least: 40 - i, most: 40 - i })),
    );
    expect(yellow[0].blocks[3].phase).toEqual({ least: 55, most: expect.any(Number) });
    expect(yellow[0].pedestrianCalls).toEqual({ direct: mask(4), latched: mask(4) });
    expect(all.find(({ pedestrianClears }) => pedestrianClears).blocks[3].crossing).toEqual({ least: 130, most: 130 });
    expect(all[0].blocks[8]).toMatchObject({ number: 9, phase: { least: 0, most: 0 } });
  });

  it('shows flash by phase, with the crossings dark', async () => {
    const { pushes, signal } = await one(undefined, { objects: { 'channelFlash.2': 2, 'channelFlash.6': 2 } });
    signal.set({ coordOperationalMode: 255 });
    const flash = { yellows: mask(2, 6), reds: 0xdd, greens: 0, flashingPhases: 0xff, dontWalks: 0, status: 0x80 };
    expect(pushes(20).slice(-10)).toMatchObject(Array(10).fill(flash));
  });

  it('has a form of 241 octets', async () => {
    expect((await one('127.0.0.1?length=241')).run(0.1)).toMatchObject([{ port: 6053, bytes: { length: 241 } }]);
  });

  it.each([0, 1])('is switched by instance %i of the enable object', async (instance) => {
    const { ask, pushes, signal } = await one();
    signal.set({ 'phaseControlGroupPedCall.1': mask(4) });
    const after = (value) => (ask(`${ENABLE}.${instance}`, value), pushes(0.1)[0]?.pedestrianCalls.latched);
    expect([0, 2, 6].map(after)).toEqual([undefined, 0, mask(4)]);
    expect(ask(`${ENABLE}.${1 - instance}`)).toBe(6);
    expect(() => ask(`${ENABLE}.${instance}`, 3)).toThrow('badValue');
    expect(() => ask(`${ENABLE}.2`)).toThrow('noSuchName');
  });

  it('is switched by spatOptions, and for one address by spatPortOptions', async () => {
    const { signal, run } = await one(['127.0.0.1:7001', '127.0.0.1:7002?format=j2735']);
    const ports = () => run(0.1).map(({ port }) => port);
    expect(ports()).toEqual([7001, 7002]);
    signal.set({ 'spatPortOptions.1': 0 });
    expect([ports(), signal.get('spatPortStatus.1'), signal.get('spatPortStatus.2')]).toEqual([[7002], 2, 3]);
    signal.set({ spatOptions: 0 });
    expect([ports(), signal.get('signalState.2'), signal.get('spatStatus') >> 13]).toEqual([[], 0, 1]);
  });

  it('marks the SPaT or the MAP as not valid while the options say so', async () => {
    const { signal, run } = await one(['127.0.0.1:7001?format=j2735', '127.0.0.1:7002?format=j2735']);
    const invalid = () => [
      signal.get('spatStatus2') >> 12,
      ...run(0.1).map(({ bytes }) => decodeJ2735Spat(bytes).intersections[0].status.bytes[1]),
    ];
    expect([signal.get('spatOptions'), ...invalid()]).toEqual([7, 0, 0, 0]);
    signal.set({ 'spatPortOptions.2': 5 });
    expect(invalid()).toEqual([2, 0, 0x04]);
    signal.set({ spatOptions: 3, 'spatPortOptions.2': 7 });
    expect(invalid()).toEqual([1, 0x08, 0x08]);
    expect(() => signal.set({ spatOptions: 9 })).toThrow('reserved');
  });

  it('cannot be aimed by a set', async () => {
    const { signal, run, ask } = await one();
    expect(() => signal.set({ 'rsuPortNumber.1': 7000 })).toThrow('configuration');
    expect(() => signal.set({ 'rsuPortNumber.2': 7000 })).toThrow('configuration');
    expect(() => ask(`${ASC}.15.3.1.2.1`, 1)).toThrow('noSuchName');
    expect(run(0.1)).toMatchObject([{ host: '127.0.0.1', port: 6053 }]);
    const silent = await one([]);
    silent.ask(`${ENABLE}.0`, 2);
    expect(silent.run(1)).toEqual([]);
  });

  it('gives each of several signals the next intersection, and the next port if told', async () => {
    const { run } = await signals(2, `${J2735}&intersection=70&region=3&ports=consecutive`);
    expect(run(0.1).map(({ port, bytes }) => [port, decodeJ2735Spat(bytes).intersections[0].id])).toEqual([
      [6053, { region: 3, id: 70 }],
      [6054, { region: 3, id: 71 }],
    ]);
  });

  it.each([
    ['tcp://127.0.0.1:6053', 'over UDP'],
    ['127.0.0.1:0', 'port 0'],
    ['127.0.0.1?format=xml', 'tscbm or j2735'],
    ['127.0.0.1?format=j2735&length=241', 'the options of j2735'],
    ['127.0.0.1?intersection=65536', '0 to 65535'],
    [Array(5).fill('127.0.0.1'), 'at most'],
  ])('refuses the address %s', (spat, reason) => expect(one(spat)).rejects.toThrow(reason));

  it('is for signals alone', () =>
    expect(emulate('weather', { inMemory: true, spat: '127.0.0.1' })).rejects.toThrow('sends no SPaT'));
});

describe('the J2735 SPaT', () => {
  it('counts from the UTC year and hour, through their ends', async () => {
    const { signal, spats } = await one(J2735);
    spats(7.9);
    signal.set({ 'phaseControlGroupVehCall.1': mask(4) });
    const all = spats(3);
    expect(all[0]).toMatchObject({ moy: 527039, timeStamp: 58000, status: { bytes: Uint8Array.of(0x02, 0) } });
    expect(all.at(-1)).toMatchObject({ moy: 0, timeStamp: 900 });
    for (const spat of all) {
      expect(eventOf(spat, 2)).toEqual({
        eventState: 'protected-clearance',
        timing: { minEndTime: 20, maxEndTime: 20 },
      });
    }
    expect(all[0].states.map(({ signalGroup }) => signalGroup)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  });

  const FYA = { 'overlapType.1': 'fYAFourSection', 'overlapIncludedPhases.1': [2], 'overlapModifierPhases.1': [1] };
  const octets = (objects) =>
    Object.fromEntries(Object.entries(objects).map(([k, v]) => [k, Array.isArray(v) ? Uint8Array.from(v) : v]));
  const serve = (signal, seconds, run, ...turns) =>
    turns.flatMap((phases) => (signal.set({ 'phaseControlGroupVehCall.1': mask(...phases) }), run(seconds)));

  it('gives each of several signals its own states, and a new revision just when they change', async () => {
    const { signal, spats } = await signals(2, J2735, { traffic: 'random' });
    signal.set({ 'phaseOptions.2': 129, 'phaseOptions.6': 129, 'channelControlSource.3': 0 });
    const all = spats(60);
    const [first, second] = [1, 2].map((id) => all.filter((spat) => spat.id.id === id));
    expect(second.at(-1).states.length - first.at(-1).states.length).toBe(1);
    const steps = first.slice(1).map(({ revision, states, status }, i) => {
      const same = JSON.stringify([states, status]) === JSON.stringify([first[i].states, first[i].status]);
      return `${same ? 'same' : 'new'} +${(revision - first[i].revision) & 127}`;
    });
    expect([first[0].revision, new Set(steps)]).toEqual([0, new Set(['same +0', 'new +1'])]);
  });

  it('tells a flashing yellow arrow from the protected turn', async () => {
    const { signal, spats } = await one(J2735, { objects: octets(FYA) });
    expect(statesOf(serve(signal, 20, spats, [4], [1], [4]), 13)).toEqual([
      ...['permissive-Movement-Allowed', 'permissive-clearance', 'stop-And-Remain'],
      ...['protected-Movement-Allowed', 'protected-clearance', 'stop-And-Remain'],
    ]);
    const push = (await one(undefined, { objects: octets(FYA) })).pushes(1);
    expect(push).toMatchObject(Array(10).fill({ overlapYellows: 1, overlapGreens: 0, flashingOverlaps: 1 }));
  });

  it('calls a green permissive while a channel of channelGreenIncluded is not red, and its yellow too', async () => {
    const objects = octets({ 'channelGreenIncluded.2': [6], 'phaseYellowChange.6': 30, 'channelGreenType.4': 3 });
    const { signal, spats } = await one(J2735, { objects });
    const all = serve(signal, 20, spats, [4], [2], [4]);
    expect(statesOf(all, 2)).toEqual([
      ...['permissive-Movement-Allowed', 'permissive-clearance', 'stop-And-Remain'],
      ...['protected-Movement-Allowed', 'protected-clearance', 'stop-And-Remain'],
    ]);
    expect(statesOf(all, 4).slice(1, 3)).toEqual(['permissive-Movement-Allowed', 'permissive-clearance']);
  });

  it('is what the signal status tables say, which need no push', async () => {
    const { signal, run, ask } = await one([]);
    run(10);
    signal.set({ 'phaseControlGroupVehCall.1': mask(4) });
    run(1.05);
    const sae = (arcs) => ask(`1.3.6.1.4.1.1206.4.2.17.1.${arcs}`);
    expect(['16.6.0', '16.7.0', '16.8.0'].map((arcs) => ask(`${ASC}.${arcs}`))).toEqual([10, 50, 10]);
    expect([...signal.get('spatTimestamp')]).toEqual([0, 0, 1, 0, 0]);
    expect([1, 2, 3, 4, 5, 6].map((column) => sae(`7.1.${column}.2`))).toEqual([8, 41, 41, 41, 15, 36001]);
    expect([2, 3, 4, 8].map((column) => sae(`12.1.${column}.2.1`))).toEqual([10, 41, 41, 36111]);
    expect([2, 8].map((column) => sae(`12.1.${column}.2.2`))).toEqual([5, 41]);
    expect([sae('7.1.1.4'), sae('7.1.2.4'), sae('7.1.1.20'), sae('1.0'), sae('10.0')]).toEqual([3, 56, 0, 64, 3136]);
  });

  it.each([0, 1])('keeps every promise under pattern %i, but for a later preempt', async (coordOperationalMode) => {
    const objects = octets({
      ...FYA,
      ...{ 'overlapIncludedPhases.2': [3, 4], 'overlapTrailGreen.2': 2, 'overlapTrailYellow.2': 35 },
      ...{ 'overlapType.3': 'pedestrianNormal', 'overlapIncludedPhases.3': [8], 'channelControlType.15': 5 },
      ...{ 'preemptDelay.2': 3, 'phasePedAdvanceWalkTime.4': 30, 'channelGreenIncluded.2': [6], coordOperationalMode },
    });
    const { signal, spats } = await one(J2735, { objects, traffic: 'random', seed: Number(process.env.SEED ?? 1) });
    const promises = new Map();
    const broken = [];
    let changes = 0;
    for (let second = 0; second < 600; second += 10) {
      if (second % 150 >= 130) signal.set({ 'preemptControlState.2': Number(second % 150 === 130) });
      if (second % 150 === 130) promises.clear();
      for (const spat of spats(10)) {
        const now = (spat.moy % 60) * 600 + spat.timeStamp / 100;
        const since = (mark) => (mark + 100) % 36000;
        for (const { signalGroup, 'state-time-speed': events } of spat.states) {
          const [{ eventState, timing }] = events;
          let held = promises.get(signalGroup);
          if (held && held.eventState !== eventState) {
            if (since(now) < held.least || since(now) > held.most)
              broken.push({ signalGroup, now: since(now), ...held });
            [held, changes] = [undefined, changes + 1];
          }
          promises.set(signalGroup, {
            eventState,
            least: Math.max(held?.least ?? 0, since(timing.minEndTime)),
            most: Math.min(
              held?.most ?? NO_BOUND,
              timing.maxEndTime === undefined ? NO_BOUND : since(timing.maxEndTime),
            ),
          });
        }
      }
    }
    expect(broken).toEqual([]);
    expect(changes).toBeGreaterThan(100);
  });
});

// The requests are those in each program's source. None of the programs was run.
describe('a factory signal that is given a SPaT address', () => {
  const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);
  const CONTROLS = [2, 3, 4, 5, 6, 7].map((column) => `${ASC}.1.5.1.${column}.1`);

  it.each(['public', 'administrator'])('starts V2X-Hub, with the community %s', async (community) => {
    const { ask, pushes } = await one();
    expect(ask(`${ENABLE}.0`, 2, community)).toBe(2);
    expect(pushes(0.3)).toHaveLength(3);
  });

  it('starts CARMA Streets', async () => {
    const { ask, pushes } = await one();
    expect(ask(`${ENABLE}.0`, 2)).toBe(2);
    const channels = upTo(ask(`${ASC}.8.1.0`));
    const sources = (type) =>
      channels.filter((n) => ask(`${ASC}.8.2.1.3.${n}`) === type).map((n) => ask(`${ASC}.8.2.1.2.${n}`));
    // It exits on a source of 0.
    expect([sources(2), sources(3)]).toEqual([upTo(8), [2, 4, 6, 8]]);
    expect(upTo(ask(`${ASC}.7.1.0`)).map((ring) => [...ask(`${ASC}.7.3.1.3.1.${ring}`)].join(''))).toEqual([
      '1234',
      '5678',
      '',
      '',
    ]);
    for (const phase of upTo(8)) {
      for (const column of [6, 4, 8, 9]) expect(ask(`${ASC}.1.2.1.${column}.${phase}`)).toBeGreaterThan(0);
      expect(ask(`${ASC}.1.2.1.23.${phase}`)).toHaveLength(2);
    }
    for (const arcs of ['8.1', '8.2', '9.1', '9.2', '11.1']) expect(ask(`${ASC}.1.4.1.${arcs}`)).toBe(0);
    for (const control of CONTROLS) ask(control, 0);
    ask(`${ASC}.1.5.1.6.1`, mask(4, 8));
    expect(pushes(20).at(-1).greens).toBe(mask(4, 8));
  });

  it('starts MMITSS', async () => {
    const { ask, pushes } = await one();
    expect(ask(`${ENABLE}.1`, 6)).toBe(6);
    const row = (phase) => [1, 2, 3, 4, 5, 6, 8, 9, 22].map((column) => ask(`${ASC}.1.2.1.${column}.${phase}`));
    expect(upTo(8).map(row)[1]).toEqual([2, 7, 11, 8, 30, 30, 40, 15, 1]);
    for (const control of CONTROLS) ask(control, 0);
    ask(`${ASC}.1.5.1.4.1`, mask(2, 6));
    ask(`${ASC}.1.5.1.7.1`, mask(4));
    expect(pushes(20).at(-1)).toMatchObject({ greens: mask(2, 6), pedestrianCalls: { latched: mask(4) } });
  });

  it('keeps the type of a spare channel that is wired, and of all when it sends no push', async () => {
    const { signal } = await one(undefined, { objects: { 'channelControlSource.17': 2 } });
    expect([17, 18].map((n) => signal.get(`channelControlType.${n}`))).toEqual([2, 4]);
    expect((await one(J2735)).signal.get('channelControlType.18')).toBe(2);
  });
});
