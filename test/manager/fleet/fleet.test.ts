import { describe, expect, it } from 'vitest';
import { connect } from '../../../manager/client/index.ts';
import type { AuditEntry, Change, FleetTrap } from '../../../manager/fleet/index.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { town } from './rig.ts';

const LINE = 'serial:///dev/ttyS1?baud=9600&drop=1';
const greens = (everyMs: number) => [{ name: 'greens', everyMs, objects: ['phaseStatusGroupGreens.1'] }];

describe('polling', () => {
  it('reads eleven objects of a signal every second by STMP, and reports only what changed', async () => {
    const { clock, devices, fleet } = town();
    const signals = await devices('signal');
    const city = fleet(signals.settings);
    const changes: Change[] = [];
    city.on('change', (change) => changes.push(change)).start();
    await clock.advanceAsync(9500);
    const [device] = city.devices;
    expect(device).toMatchObject({ state: 'online', protocol: 'stmp', polls: 10, failed: 0 });
    expect(changes.map(({ values }) => Object.keys(values).length)).toEqual([11]);
    expect(device.readings).toEqual({ mode: { value: 'free' }, green: { value: '2, 6' } });

    signals.devices[0].hardware.pulseDetector(4);
    await clock.advanceAsync(20_000);
    expect(changes[1].values['phaseStatusGroupVehCalls.1']).toBe(8);
    expect(changes[1].values).not.toHaveProperty(['coordPatternStatus.0']);
    expect(device.values['phaseStatusGroupGreens.1']).toBe(signals.devices[0].get('phaseStatusGroupGreens.1'));
    expect(device.readings.green.value).toMatch(/^4/);
  });

  it('has usual polls for signs and weather stations, with units', async () => {
    const { clock, devices, fleet } = town();
    const [signs, stations] = [await devices('sign'), await devices('weather')];
    const city = fleet([...signs.settings, ...stations.settings]);
    city.start();
    await clock.advanceAsync(1000);
    expect(city.device('sign1')?.readings).toMatchObject({ message: { value: '' }, lightOutput: { unit: '%' } });
    const tenths = Number(stations.devices[0].get('essAirTemperature.1'));
    expect(city.device('weather1')?.readings.airTemperature).toEqual({ value: tenths / 10, unit: '°C' });
    expect(city.device('weather1')?.readings).toHaveProperty('surfaceTemperature_2');
  });

  it('spreads polls over the interval, and moves a large fleet to STMP by degrees', async () => {
    const { clock, devices, fleet } = town();
    const city = fleet((await devices('signal', 250)).settings);
    city.start();
    const polls = [];
    for (let tenth = 0; tenth < 10; tenth++) {
      const before = city.statistics().polls;
      await clock.advanceAsync(tenth === 0 ? 99 : 100);
      polls.push(city.statistics().polls - before);
    }
    expect(Math.min(...polls)).toBeGreaterThanOrEqual(22);
    expect(Math.max(...polls)).toBeLessThanOrEqual(28);
    expect(new Set(city.devices.map(({ protocol }) => protocol))).toEqual(new Set(['snmp', 'stmp']));
    await clock.advanceAsync(6000);
    expect(new Set(city.devices.map(({ protocol }) => protocol))).toEqual(new Set(['stmp']));
    expect(city.statistics()).toMatchObject({ polls: 1750, failed: 0, shed: 0, lateP99Ms: 0 });
  });

  it('starts a very large fleet in waves, and counts no poll as missed by that', async () => {
    const { clock, devices, fleet } = town();
    const { settings } = await devices('signal', 1100);
    const city = fleet(settings.map((each) => ({ ...each, protocol: 'snmp', groups: greens(1000) })));
    city.start();
    await clock.advanceAsync(999);
    expect(city.statistics()).toMatchObject({ polls: 1000, states: { unknown: 100 } });
    await clock.advanceAsync(1000);
    expect(city.statistics()).toMatchObject({ polls: 2100, shed: 0, lateMaxMs: 0, states: { online: 1100 } });
  });

  it('sheds the polls that fill in by SNMP when it falls behind, and not those by STMP', async () => {
    const { clock, devices, fleet } = town();
    const city = fleet((await devices('signal', 60)).settings.map((each) => ({ ...each, groups: greens(100) })));
    city.start();
    await clock.advanceAsync(99);
    const byStmp = city.devices.map(({ protocol }) => protocol === 'stmp');
    const now = clock.now.bind(clock);
    clock.now = () => now() + 550;
    clock.advance(100);
    clock.now = now;
    await clock.advanceAsync(0);
    expect(byStmp).toContain(false);
    expect(city.devices.map(({ polls }) => polls > 1)).toEqual(byStmp);
    expect(city.statistics().shed).toBeGreaterThanOrEqual(byStmp.filter((each) => !each).length);
  });

  it('does not fight other pollers, or its own groups, over dynamic objects', async () => {
    const { clock, transport, devices, fleet } = town();
    const {
      devices: [signal],
      settings,
    } = await devices('signal');
    const groups = [1, 2, 3, 4, 5].map((n) => ({ name: `g${n}`, everyMs: 5000, objects: [`phaseMinimumGreen.${n}`] }));
    const city = fleet([{ ...settings[0], groups }]);
    city.start();
    await clock.advanceAsync(70_000);
    const owners = () => [9, 10, 11, 12, 13].map((n) => String(signal.get(`dynObjConfigOwner.${n}`)));
    const before = owners();
    const client = connect(signal.address, { clock, transport });
    for (let n = 1; n <= 6; n++) await clock.until(new Poller(client, [`phaseWalk.${n}`]).poll());
    const configId = signal.get('dynamicObjectTableConfigID.0');
    await clock.advanceAsync(70_000);
    expect(new Set(before).size).toBe(5);
    expect(owners()).toEqual(before);
    expect(signal.get('dynamicObjectTableConfigID.0')).toBe(configId);
    expect(city.devices[0]).toMatchObject({ state: 'online', protocol: 'stmp', failed: 0 });
  });

  it('writes nothing when it polls once', async () => {
    const { clock, devices, fleet } = town();
    const signals = await devices('signal', 2, { address: LINE });
    const city = fleet(signals.settings);
    await clock.until(city.pollOnce());
    expect(city.devices.map(({ state, protocol }) => `${state} ${protocol}`)).toEqual(['online snmp', 'online snmp']);
    expect(city.lineStatistics()).toMatchObject([{ sent: 4 }]);
  });

  it('goes on when a listener throws', async () => {
    const { clock, devices, fleet, log } = town();
    const city = fleet((await devices('signal')).settings);
    city.on('change', () => JSON.parse('')).start();
    await clock.advanceAsync(2500);
    expect(city.devices[0].polls).toBe(3);
    expect(log.lines).toContainEqual(expect.objectContaining({ level: 'error', event: 'change' }));
  });
});

describe('states', () => {
  it('goes degraded, then offline, backs off, and comes back', async () => {
    const { clock, devices, fleet } = town();
    const signals = await devices('signal');
    const city = fleet(signals.settings);
    const states: string[] = [];
    city.on('state', ({ state }) => states.push(state)).start();
    await clock.advanceAsync(2000);
    signals.devices[0].powerOff();
    await clock.advanceAsync(120_000);
    const [device] = city.devices;
    expect(device.reason).toBe(`no answer from ${signals.devices[0].address}`);
    const { sent } = device.client.statistics().device;
    await clock.advanceAsync(100_000);
    expect(device.client.statistics().device.sent - sent).toBe(3);
    signals.devices[0].powerOn();
    await clock.advanceAsync(35_000);
    expect(states).toEqual(['online', 'degraded', 'offline', 'online']);
    expect(device).toMatchObject({ reason: undefined, protocol: 'stmp' });
    expect(city.statistics().shed).toBe(0);
  });

  it('names the cause for a wrong community, a wrong kind and a missing object', async () => {
    const { clock, devices, fleet } = town();
    const [a, b, c] = (await devices('signal', 3)).settings;
    const groups = [{ name: 'g', everyMs: 1000, objects: ['phaseWalk.1', 'phaseWalk.99'] }];
    const city = fleet([
      { ...a, community: 'wrong' },
      { ...b, kind: 'sign' },
      { ...c, groups },
    ]);
    city.start();
    await clock.advanceAsync(6000);
    expect(city.devices.map(({ state, reason }) => `${state}: ${reason}`)).toEqual([
      expect.stringMatching(/^offline: no answer.*check the address and credentials/),
      'degraded: the device gives none of the objects of the poll group "sign"',
      expect.stringMatching(/^degraded: cannot read phaseWalk.99: .*noSuchName/),
    ]);
    expect(city.devices[2].values).toEqual({ 'phaseWalk.1': expect.any(Number), 'phaseWalk.99': null });
  });
});

describe('a shared line', () => {
  it('keeps most of its time for the living when most drops are dead, and finds the one that returns', async () => {
    const { clock, devices, fleet } = town();
    const signals = await devices('signal', 16, { address: LINE, faults: { baud: 9600 } });
    for (const dead of signals.devices.slice(1)) dead.powerOff();
    const city = fleet(signals.settings);
    city.start();
    await clock.advanceAsync(30_000);
    const before = city.devices[0].polls;
    await clock.advanceAsync(100_000);
    expect(city.devices[0].polls - before).toBeGreaterThanOrEqual(80);
    expect(city.statistics().states).toMatchObject({ online: 1, offline: 15 });
    signals.devices[9].powerOn();
    await clock.advanceAsync(120_000);
    expect(city.devices[9].state).toBe('online');
  });

  it('sheds polls that it cannot carry, fairly, and says so', async () => {
    const { clock, devices, fleet, log } = town();
    const signals = await devices('signal', 8, { address: LINE, faults: { baud: 9600 } });
    const city = fleet(signals.settings.map((each) => ({ ...each, groups: greens(100) })));
    city.start();
    await clock.advanceAsync(25_000);
    const before = city.devices.map(({ polls }) => polls);
    await clock.advanceAsync(5000);
    const polls = city.devices.map((device, i) => device.polls - before[i]);
    expect(Math.max(...polls) - Math.min(...polls)).toBeLessThanOrEqual(2);
    expect(city.statistics()).toMatchObject({ failed: 0, states: { degraded: 8 } });
    expect(city.devices[0].reason).toMatch(/being shed/);
    expect(city.lineStatistics()[0].pending).toBeLessThanOrEqual(1);
    const warnings = log.lines.filter(({ msg }) => msg === 'overload: stale polls were shed');
    expect(warnings.length).toBeGreaterThan(0);
    expect(warnings.length).toBeLessThanOrEqual(3);

    city.reload(signals.settings.slice(0, 2).map((each) => ({ ...each, groups: greens(100) })));
    await clock.advanceAsync(5000);
    expect(city.statistics().states).toMatchObject({ online: 2, degraded: 0 });
  });

  it("lets an operator's command go ahead of the polls that wait", async () => {
    const { clock, devices, fleet } = town();
    const signals = await devices('signal', 8, { address: LINE, faults: { baud: 9600 } });
    const city = fleet(signals.settings.map((each) => ({ ...each, protocol: 'snmp' })));
    city.start();
    await clock.advanceAsync(10_000);
    const { polls } = city.statistics();
    const result = await clock.until(city.command('signal8', { set: { 'phaseWalk.2': 9 } }, { source: 'test' }));
    expect(result).toEqual({ outcome: 'done' });
    // Each of its requests waits for one poll at most: the set, and a look for a transaction before and after.
    expect(city.statistics().polls - polls).toBeLessThanOrEqual(3);
  });

  it('polls its stations for traps, and acknowledges them', async () => {
    const { clock, devices, fleet } = town();
    const signals = await devices('signal', 2, { address: LINE });
    const signal = signals.devices[1];
    signal.set({ 'eventClassLimit.1': 10, 'eventConfigClass.1': 1, 'eventConfigMode.1': 'onChange' });
    signal.set({ 'eventConfigCompareOID.1': '1.3.6.1.2.1.1.5.0', 'eventConfigLogOID.1': '1.3.6.1.2.1.1.5.0' });
    signal.set({ 'eventConfigAction.1': 'log', 'trapMgmtTransportProtocol.1': 't2' });
    signal.set({ 'trapMgmtRowStatus.1': 'activate' });
    signal.set({ 'trapDestEnable.1.1': 1, 'trapMode.1.1': 'ack', 'trapControl.0': 1 });
    const city = fleet(signals.settings);
    const traps: FleetTrap[] = [];
    city.on('trap', (trap) => traps.push(trap)).start();
    for (const name of ['first', 'second']) {
      await clock.advanceAsync(2000);
      signal.set({ 'sysName.0': name });
      await clock.advanceAsync(7000);
    }
    const seen = traps.map(({ device, trap }) => [
      device?.name,
      Buffer.from(trap.report?.events[0].value as Uint8Array).toString(),
    ]);
    expect(seen).toEqual([
      ['signal2', 'first'],
      ['signal2', 'second'],
    ]);
  });
});

describe('reload', () => {
  it('adds, changes and removes devices, and leaves the others undisturbed', async () => {
    const { clock, devices, fleet } = town();
    const [a, b, c, d] = (await devices('signal', 4)).settings;
    const city = fleet([a, b, c]);
    city.start();
    await clock.advanceAsync(2999);
    const [kept, , gone] = city.devices;
    const reload = city.reload([{ ...a }, { ...b, groups: greens(500) }, d]);
    expect(reload).toEqual({ added: ['signal4'], changed: ['signal2'], removed: ['signal3'] });
    await clock.advanceAsync(3000);
    expect(city.devices[0]).toBe(kept);
    expect([...city.devices, gone].map(({ polls }) => polls)).toEqual([6, 6, 3, 3]);
    expect(city.lineStatistics()).toHaveLength(3);
  });

  it('changes nothing when a device is bad', async () => {
    const { devices, fleet } = town();
    const [a, b] = (await devices('signal', 2)).settings;
    const city = fleet([a]);
    expect(() => city.reload([b, { ...a, address: 'ftp://x' }])).toThrow(/^signal1: bad address/);
    expect(city.devices.map(({ name }) => name)).toEqual(['signal1']);
  });
});

describe('commands', () => {
  async function audited<K extends 'signal' | 'sign'>(kind: K) {
    const { clock, devices, fleet, log } = town();
    const made = await devices(kind);
    const city = fleet(made.settings);
    const trail: AuditEntry[] = [];
    city.on('audit', (entry) => trail.push(entry));
    const run = (command: Parameters<typeof city.command>[1], name = `${kind}1`) =>
      clock.until(city.command(name, command, { source: 'http', actor: 'desk 4' }));
    return { device: made.devices[0], city, clock, trail, run, log };
  }

  it('are audited before they are sent, and again with their outcome', async () => {
    const { device, trail, run } = await audited('sign');
    expect(await run({ show: 'ROAD[nl]WORK' })).toEqual({ outcome: 'done' });
    expect(Buffer.from(device.get('dmsMessageMultiString.5.1') as Uint8Array).toString()).toBe('ROAD[nl]WORK');
    expect(await run({ show: '[zz]' })).toMatchObject({ outcome: 'failed' });
    expect(await run({ blank: true })).toEqual({ outcome: 'done' });
    expect(trail.map(({ outcome }) => outcome)).toEqual(['started', 'done', 'started', 'failed', 'started', 'done']);
    expect(trail[1]).toMatchObject({
      device: 'sign1',
      source: 'http',
      actor: 'desk 4',
      command: { show: 'ROAD[nl]WORK' },
    });
  });

  it('tell what was never sent from what may have happened', async () => {
    const { device, run } = await audited('signal');
    expect(await run({ set: { 'phaseWalk.2': 999 } })).toMatchObject({ outcome: 'rejected', code: 'bad-value' });
    expect(await run({ show: 'X' })).toMatchObject({ outcome: 'rejected', code: 'not-a-sign' });
    expect(await run({ blank: true }, 'nobody')).toMatchObject({ outcome: 'rejected', code: 'no-such-device' });
    expect(await run({ set: { 'phaseWalk.99': 5 } })).toMatchObject({ outcome: 'failed', code: 'refused' });
    device.inject({ loseReplies: 1 });
    expect(await run({ set: { 'phaseControlGroupHold.1': 2 } })).toMatchObject({ outcome: 'unconfirmed' });
    expect(device.get('phaseControlGroupHold.1')).toBe(2);
  });

  it('leave no community name in the audit trail or the log', async () => {
    const { trail, run, log } = await audited('signal');
    await run({ set: { communityNameAdmin: 'new-secret' } });
    await run({ set: { communityNameAdmn: 'new-secret' } });
    await run({ set: { 'communityNameAccessMask.1': 'new-secret' } });
    expect(trail).toHaveLength(6);
    expect(JSON.stringify([trail, log.lines])).not.toContain('new-secret');
  });

  it("include the fleet's own writes", async () => {
    const { city, clock, trail } = await audited('signal');
    city.start();
    await clock.advanceAsync(1000);
    expect(trail.at(-1)).toMatchObject({
      source: 'fleet',
      outcome: 'done',
      command: { set: { 'dynObjConfigStatus.13': 1 } },
    });
  });
});
