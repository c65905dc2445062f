import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { VirtualClock } from '../../../agent/testing/index.ts';
import { History } from '../../../manager/fleet/history/history.ts';
import type { ObjectRow, Sample } from '../../../manager/api/shapes.ts';
import { SIGNAL, TOKEN, town } from './town.ts';

const SLOW_LINE = 'pmpp+tcp://127.0.0.1:4001?drop=1&baud=9600';

describe('devices', () => {
  it('gives values, states and link counts, and no secret', async () => {
    const { call } = await town();
    const [list, detail] = [await call('api/devices'), await call(SIGNAL)];
    expect(list.json.devices).toMatchObject([
      { name: 'Main/1st', state: 'online' },
      { kind: 'sign' },
      { kind: 'weather' },
    ]);
    expect(detail.json.values).toMatchObject({ 'phaseStatusGroupGreens.1': 0b100010 });
    expect(detail.json.link.device.answered).toBeGreaterThan(2);
    expect(list.text + detail.text).not.toContain('administrator');
  });

  it('reads the rings once for all who look', async () => {
    const { call, fleet } = await town();
    const sent = () => fleet.device('Main/1st')!.client.statistics().device.sent;
    expect((await call(`${SIGNAL}/rings`)).json.rings.map((ring: number[][]) => ring.join(' | '))).toEqual([
      '1,2 | 3,4',
      '5,6 | 7,8',
    ]);
    const before = sent();
    await call(`${SIGNAL}/rings`);
    expect(sent()).toBe(before);
  });

  it('follows the face of a sign, with fields filled in', async () => {
    const { call, post, clock } = await town({ token: TOKEN });
    expect((await call('api/devices/sign/face')).json.multi).toBe('');
    expect((await post('sign', { show: '[f11] [[f11]]' })).json).toEqual({ outcome: 'done' });
    await clock.advanceAsync(5000);
    expect((await call('api/devices/sign/face')).json).toMatchObject({
      multi: '2026 [[f11]]',
      profile: { width: 145 },
    });
    expect((await call('api/devices/sign/preview?multi=[zz]')).status).toBe(400);
  });

  it('refuses a command with a field that it would ignore', async () => {
    const { post } = await town({ token: TOKEN });
    for (const command of [
      { show: 'FOG', minute: 5 },
      { blank: true, minutes: 5 },
    ]) {
      expect(await post('sign', command)).toMatchObject({
        status: 400,
        json: { code: 'bad-command', error: expect.stringMatching(/^"minutes?" is no field/) },
      });
    }
  });

  it('says that a write with a lost reply is in doubt', async () => {
    const { post, signal, during } = await town({ token: TOKEN });
    signal.inject({ loseReplies: 100 });
    const answer = await during(post('Main%2F1st', { set: { 'phaseControlGroupVehCall.1': 8 } }));
    expect(answer).toMatchObject({ status: 504, json: { outcome: 'unconfirmed' } });
  });

  it('gives metrics in the Prometheus text format', async () => {
    const { call, clock, signal, fleet } = await town({ signalAddress: SLOW_LINE });
    signal.powerOff();
    await clock.advanceAsync(30_000);
    const { headers, text } = await call('metrics');
    expect(headers['content-type']).toContain('version=0.0.4');
    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'ntcip_devices{state="online"} 2',
        'ntcip_device_trouble{device="Main/1st",kind="signal",state="offline"} 1',
        '# TYPE ntcip_polls_total counter',
        `ntcip_polls_total ${fleet.statistics().polls}`,
        'ntcip_line_timeouts_total{line="udp"} 0',
        expect.stringMatching(/^ntcip_line_timeouts_total{line="pmpp\+tcp:\/\/127.0.0.1:4001"} [1-9]/),
        expect.stringMatching(/^process_resident_memory_bytes \d+/),
      ]),
    );
  });
});

describe('the past', () => {
  it('ends a trail at the last answer, and lists the outage', async () => {
    const { call, clock, signal, fleet } = await town();
    signal.hardware.pulseDetector(4);
    await clock.advanceAsync(12_000);
    signal.powerOff();
    await clock.advanceAsync(30_000);
    const { names, samples } = (await call(`${SIGNAL}/trail`)).json;
    const greens = new Set(samples.map((sample: Sample) => sample[1 + names.indexOf('Greens')]));
    expect([...greens].filter((mask) => mask !== null)).toEqual([0b100010, 0, 0b1000]);
    expect(samples.at(-1)).toEqual([fleet.device('Main/1st')!.polledAt! + 1, ...names.map(() => null)]);
    expect((await call(`${SIGNAL}/trail?since=${clock.wall()}`)).json.samples).toHaveLength(1);
    expect((await call(`${SIGNAL}/events`)).json.events).toMatchObject([{ kind: 'offline' }, { kind: 'degraded' }]);
  });

  it('starts a trail at the first answer, or with a gap if the device was offline before it', async () => {
    const { call, clock, fleet, inventory, signal } = await town();
    signal.powerOff();
    fleet.reload(inventory.map((settings) => ({ ...settings, description: 'taken on anew' })));
    expect((await call('api/devices/bridge/trail')).json.samples).toEqual([]);
    await clock.advanceAsync(10_000);
    expect((await call('api/devices/bridge/trail')).json.samples[0][1]).toBeTypeOf('number');
    expect((await call(`${SIGNAL}/trail`)).json.samples[0][1]).toBeNull();
  });

  it('lists a trap without any secret that it carries', async () => {
    const { call, clock, fleet } = await town();
    const bindings = ['sysName.0', 'communityNameAdmin.0'].map((name) => ({
      ...fleet.catalog.instance(name),
      tag: 4,
      value: new TextEncoder().encode(`${name} text`),
    }));
    const head = { received: new Date(clock.wall()), source: '127.0.0.1', protocol: 'v1', inform: false } as const;
    fleet.emit('trap', {
      device: fleet.device('sign'),
      trap: { ...head, oid: '1.3.6.1.6.3.1.1.5.1', name: 'coldStart', bindings },
    });
    expect((await call('api/events')).json.events).toEqual([
      {
        time: clock.wall(),
        device: 'sign',
        kind: 'trap',
        text: 'coldStart from 127.0.0.1; sysName.0 = sysName.0 text',
      },
    ]);
  });

  it('keeps a day of weather in a bounded trail', async () => {
    const { call, clock, fleet } = await town();
    const device = fleet.device('bridge')!;
    for (let i = 1; i <= 6000; i++) {
      Object.assign(device, { polledAt: clock.wall() + i * 20_000 });
      fleet.emit('change', { device, time: device.polledAt!, values: {}, readings: {} });
    }
    const { samples } = (await call('api/devices/bridge/trail')).json;
    expect(samples.length).toBeLessThanOrEqual(1000);
    expect((samples.at(-1)[0] - samples[0][0]) / 3_600_000).toSatisfy((hours: number) => hours >= 24 && hours < 25);
  });

  it('recalls plots and events from the history after a restart, with a gap between', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'ntcip-web-'));
    const clock = new VirtualClock(Date.now());
    const history = await History.open(join(folder, 'history.db'));
    onTestFinished(async () => {
      await history.close();
      rmSync(folder, { recursive: true });
    });
    const first = await town({ clock, history, token: TOKEN });
    await first.post('sign', { show: 'FOG' });
    const air = first.fleet.device('bridge')!.readings.airTemperature.value;
    await first.close();
    await history.flush();
    await clock.advanceAsync(600_000);

    const { call } = await town({ clock, history });
    const { samples } = (await call('api/devices/bridge/trail')).json;
    expect(samples.slice(0, 2).map((sample: Sample) => sample[1])).toEqual([air, null]);
    expect(samples.at(-1)[1]).toBeTypeOf('number');
    expect((await call('api/devices/sign/events')).json.events).toMatchObject([
      { text: 'done: show FOG (http, 127.0.0.1)' },
    ]);
  });
});

describe('the MIB browser', () => {
  it('describes names and finds them', async () => {
    const { call } = await town();
    expect((await call('api/mib?node=phaseWalk')).json).toMatchObject({
      oid: '1.3.6.1.4.1.1206.4.2.1.1.2.1.2',
      syntax: 'INTEGER (0..255)',
      units: 'seconds',
    });
    expect((await call('api/mib?node=phaseTable')).json.children[1].name).toBe('phaseWalk');
    expect((await call('api/mib/names?search=green+MINIMUM')).json.names[0].name).toBe('phaseMinimumGreen');
  });

  it('reads a column, a scalar and an instance', async () => {
    const { call } = await town();
    const read = async (node: string) => (await call(`${SIGNAL}/objects?node=${node}`)).json.objects;
    expect(await read('phaseWalk')).toHaveLength(16);
    expect(await read('maxPhases')).toMatchObject([{ name: 'maxPhases.0', value: 16, writable: false }]);
    expect(await read('phaseMinimumGreen.2')).toMatchObject([{ text: '8 seconds', writable: true }]);
    expect(await read('dms')).toEqual([]);
  });

  it('steps over the security node, though the community could read it', async () => {
    const { call, fleet } = await town();
    expect(await fleet.device('Main/1st')!.client.get('communityNameAdmin.0')).toHaveLength(13);
    const { oid } = fleet.catalog.resolve('security');
    for (const node of ['security', 'communityNameAdmin.0', `${oid}.1.0`]) {
      expect((await call(`${SIGNAL}/objects?node=${node}`)).status).toBe(403);
      expect((await call(`api/mib?node=${node}`)).status).toBe(403);
    }
    for (const after of [oid.replace(/5$/, '4.99'), oid, `${oid}.1`]) {
      const { status, text, json } = await call(`${SIGNAL}/objects?node=internet&after=${after}`);
      expect(status).toBe(200);
      expect(text).not.toMatch(/community|administrator/i);
      expect(json.objects.filter((row: ObjectRow) => row.oid.startsWith(`${oid}.`))).toEqual([]);
    }
    expect((await call('api/mib/names?search=communityNameAdmin')).json.names).toEqual([]);
  });

  it('leaves alarms that clear when read for the central system', async () => {
    const { call, fleet } = await town();
    const { objects } = (await call(`${SIGNAL}/objects?node=unit`)).json;
    const unread = objects.filter((row: ObjectRow) => row.value === null).map((row: ObjectRow) => row.name);
    expect(unread).toEqual(['unitAlarmStatus2.0', 'shortAlarmStatus.0']);
    for (const node of ['unitFlashStatus', 'unitFlashStatus.0', 'unitAlarmStatus2', 'unitAlarmStatus2.0']) {
      expect((await call(`${SIGNAL}/objects?node=${node}`)).json.objects).toHaveLength(1);
    }
    const powerRestart = async () => (await fleet.device('Main/1st')!.client.get('unitAlarmStatus2.0')) & 1;
    expect([await powerRestart(), await powerRestart()]).toEqual([1, 0]);
  });

  it('lets no crowd of readers cost a slow line a poll', async () => {
    const { call, signal, fleet, during } = await town({ signalAddress: SLOW_LINE });
    signal.inject({ baud: 9600 });
    const before = fleet.statistics();
    const answers = await during(Promise.all(Array.from({ length: 10 }, () => call(`${SIGNAL}/objects?node=asc`))));
    const served = answers.filter(({ status }) => status === 200);
    expect(served).toHaveLength(4);
    expect(answers.filter(({ json }) => json.code === 'line-busy')).toHaveLength(6);
    for (const { json } of served) expect(json.next).toBe(json.objects.at(-1).oid);
    expect(fleet.statistics().polls).toBeGreaterThan(before.polls + 12);
    expect(fleet.statistics()).toMatchObject({ shed: before.shed, failed: 0 });
  });

  it('does not spend the line on a device that is offline', async () => {
    const { call, signal, clock } = await town();
    signal.powerOff();
    await clock.advanceAsync(30_000);
    expect(await call(`${SIGNAL}/objects?node=asc`)).toMatchObject({ status: 503, json: { code: 'offline' } });
  });
});
