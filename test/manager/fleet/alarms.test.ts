import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { readOperators } from '../../../manager/cli/fleet/operators.ts';
import { FleetService } from '../../../manager/cli/fleet/service.ts';
import { AlarmBoard } from '../../../manager/fleet/alarms/board.ts';
import { type Fleet, History, publishToMqtt } from '../../../manager/fleet/index.ts';
import { KINDS } from '../../../manager/kinds/kinds.ts';
import { serveWeb } from '../../../manager/web/index.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { describeNeeding } from '../../support/needs.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { eventually, mosquitto, observer } from './broker.ts';
import { collect, memoryLog, town } from './rig.ts';

function told(fleet: Fleet) {
  const events: string[] = [];
  fleet.on('alarm', ({ event, text }) => events.push(`${event} ${text}`));
  return events;
}

async function watched(settings = {}, options = {}) {
  const site = town();
  const {
    devices: [signal],
    settings: [row],
  } = await site.devices('signal', 1, { traffic: 'none' });
  const city = site.fleet([{ ...row, ...settings }], options);
  const events = told(city);
  city.start();
  await site.clock.advanceAsync(2000);
  return { ...site, signal, row, city, events };
}

describe("a signal's values", () => {
  it.each([
    [{ 'unitFlashStatus.0': 0, 'coordPatternStatus.0': 3 }, 'pattern 3', []],
    [{ 'unitFlashStatus.0': 99 }, null, []],
    [{ 'unitFlashStatus.0': 0, 'coordPatternStatus.0': 255 }, 'flash', ['Flash']],
    [{ 'coordPatternStatus.0': 254, 'preemptState.1': 3, 'preemptState.2': 6 }, 'preempt 2', ['Preempt 2']],
    [{ 'preemptStatus.0': 0, 'preemptState.1': 9 }, null, ['Preempt 1 is past its maximum presence']],
    [
      {
        'vehicleDetectorStatusGroupAlarms.1': 8,
        'vehicleDetectorStatusGroupAlarms.2': 1,
        'pedestrianDetectorAlarms.1': 2,
      },
      null,
      ['Failed detectors 4, 9 and pedestrian detector 1'],
    ],
  ])('%o are read as %s', (values, mode, texts) => {
    expect(KINDS.signal.readings(values).mode.value).toBe(mode);
    expect(KINDS.signal.alarms(values).map(({ text }) => text)).toEqual(texts);
  });
});

describe('the board', () => {
  function flicker(texts: (string | undefined)[], everyMs: number) {
    const clock = new VirtualClock();
    const events: string[] = [];
    const board = new AlarmBoard(clock, ({ event }) => events.push(event));
    for (let turn = 0; turn < 40; turn++) {
      board.observe('a', 'x', texts[turn % texts.length], { ms: 5000 });
      clock.advance(everyMs);
    }
    board.observe('a', 'x', undefined, { ms: 5000 });
    clock.advance(300_000);
    return events;
  }

  it('tells once of a condition that flickers', () =>
    expect(flicker(['on', undefined], 1000)).toEqual(['raised', 'cleared']));
  it('learns to wait for one that flaps slowly', () =>
    expect(flicker(['on', undefined], 60_000)).toEqual(['raised', 'cleared', 'raised', 'cleared']));
  it('tells once of each text', () => expect(flicker(['one', 'two'], 1000)).toEqual(['raised', 'changed', 'cleared']));

  it('wants a new acknowledgement when more goes wrong', () => {
    const board = new AlarmBoard(new VirtualClock(), () => undefined);
    board.raise('a', { alarm: 'x', text: 'one' });
    board.acknowledge('a', 'x', 'first');
    expect(board.acknowledge('a', 'x', 'second')?.acknowledged?.by).toBe('first');
    board.raise('a', { alarm: 'x', text: 'two' });
    expect(board.list()[0].acknowledged).toBeUndefined();
  });
});

describe('a fleet', () => {
  it.each([
    ['v03', undefined],
    ['v02', { skip: ['preemptStatus'] }],
  ])('tells of a preempt of a %s signal, and again when it lasts', async (_, quirks) => {
    const { clock, signal, city, events } = await watched({ quirks }, { alarmLimits: { 'long-preempt': 20_000 } });
    signal.hardware.setPreempt(2, true);
    await clock.advanceAsync(15_000);
    expect([city.devices[0].readings.mode.value, ...events]).toEqual(['preempt 2', 'raised Preempt 2']);
    await clock.advanceAsync(10_000);
    signal.hardware.setPreempt(2, false);
    await clock.advanceAsync(30_000);
    const long = 'Preempt 2 has lasted over 20 s';
    expect(events.slice(1)).toEqual([`raised ${long}`, 'cleared Preempt 2', `cleared ${long}`]);
  });

  it('finds a failed detector and a wrong clock, and keeps them through a change of settings', async () => {
    const { clock, signal, row, city, events } = await watched();
    const setClock = (ahead: number) => signal.set({ globalTime: Math.floor(clock.wall() / 1000) + ahead });
    signal.set({ 'vehicleDetectorMaxPresence.4': 1 });
    signal.hardware.stickDetector(4, 'on');
    for (const ahead of [-8, -12, -8, -12]) {
      setClock(ahead);
      await clock.advanceAsync(20_000);
    }
    city.reload([{ ...row, description: 'moved' }]);
    await clock.advanceAsync(10_000);
    expect(events).toEqual(['raised Clock is 12 s behind', 'raised Failed detector 4']);
    signal.hardware.stickDetector(4, undefined);
    setClock(0);
    await clock.advanceAsync(20_000);
    expect([events.length, city.alarms.list()]).toEqual([4, []]);
  });

  it('tells once of a device that comes and goes, and clears what a removed one had', async () => {
    const { clock, signal, city, events } = await watched({ timeoutMs: 200 });
    for (const loss of [1, 0, 1, 0, 1]) {
      signal.inject({ loss });
      await clock.advanceAsync(6000);
    }
    city.reload([]);
    expect(events).toEqual([
      expect.stringMatching(/^raised Offline: no answer/),
      expect.stringMatching(/^cleared Off/),
    ]);
  });

  it('checks the clock of a drop on a slow line, and leaves its polls in good health', async () => {
    const { clock, devices, fleet } = town();
    const address = 'serial:///dev/ttyS1?baud=1200&drop=1';
    const drops = await devices('signal', 1, { address, traffic: 'none', faults: { baud: 1200 } });
    drops.devices[0].set({ globalTime: Math.floor(clock.wall() / 1000) + 7200 * 2 });
    const city = fleet(drops.settings);
    const events = told(city);
    city.start();
    await clock.advanceAsync(59_000);
    city.on('state', ({ state }) => events.push(state));
    await clock.advanceAsync(400_000);
    expect(events).toEqual(['raised Clock is 4 h ahead']);
  });

  it('runs no rule on a poll that changed nothing', async () => {
    const { clock, city } = await watched();
    const rule = vi.spyOn(KINDS.signal, 'alarms');
    onTestFinished(() => rule.mockRestore());
    await clock.advanceAsync(10_000);
    expect([city.statistics().polls > 10, rule.mock.calls.length]).toEqual([true, 0]);
  });

  it('finds a weather sensor that was missing at first', async () => {
    const { clock, devices, fleet } = town();
    const [row] = (await devices('weather')).settings;
    const [usual] = KINDS.weather.groups;
    const late = clock.now() + 2000;
    const discover = async (client) =>
      (await usual.discover(client)).filter((name) => clock.now() > late || !/AirTemp/.test(name));
    const city = fleet([{ ...row, groups: [{ ...usual, everyMs: 1000, discover }] }]);
    city.start();
    await clock.advanceAsync(3000);
    expect(city.devices[0].readings.airTemperature.value).toBeNull();
    await clock.advanceAsync(3000);
    expect(city.devices[0].readings.airTemperature.value).toBeTypeOf('number');
  });

  it('takes its alarms and acknowledgements over a restart, and clears what has ended meanwhile', async () => {
    const file = join(scratchFolder(), 'city.db');
    const first = await History.open(file);
    const { clock, signal, row, city, fleet } = await watched({}, { history: first });
    signal.hardware.localFlash = true;
    signal.set({ globalTime: Math.floor(clock.wall() / 1000) + 600 });
    await clock.advanceAsync(5000);
    city.alarms.raise(row.name, { alarm: 'config-drift', text: 'One value differs' });
    city.alarms.acknowledge(row.name, 'clock-drift', 'day shift');
    const kept = city.alarms.list().filter(({ alarm }) => alarm !== 'flash');
    await clock.until(city.close());
    await first.close();
    signal.hardware.localFlash = false;
    await clock.advanceAsync(20_000);

    const history = await History.open(file);
    onTestFinished(() => history.close());
    const again = fleet([row], { history });
    const events = told(again);
    again.start();
    await clock.advanceAsync(20_000);
    expect(events).toEqual(['cleared Flash (local manual)']);
    expect(again.alarms.list()).toEqual(kept);
    expect(kept).toHaveLength(2);
  });

  it('has an alarm of its own while the history fails', async () => {
    const history = await History.open(join(scratchFolder(), 'city.db'));
    onTestFinished(() => history.close());
    const { clock, events } = await watched({}, { history });
    const failing = vi
      .spyOn(history, 'statistics')
      .mockReturnValue({ ...history.statistics(), fault: 'the disk is full' });
    await clock.advanceAsync(2000);
    failing.mockRestore();
    await clock.advanceAsync(6000);
    expect(events).toEqual(
      ['raised', 'cleared'].map((event) => `${event} The history cannot be written: the disk is full`),
    );
  });

  it('has an alarm of its own until a reload succeeds', async () => {
    const file = join(scratchFolder(), 'city.csv');
    const save = (kind: string) => writeFileSync(file, `name,address,device\na,127.0.0.1:24999,${kind}\n`);
    save('signal');
    const service = await FleetService.open({ inventory: { file }, catalog: Catalog.builtIn, log: memoryLog() });
    onTestFinished(() => service.close());
    const events = told(service.fleet);
    for (const kind of ['kettle', 'kettle', 'sign']) {
      save(kind);
      await service.reload();
    }
    expect(events).toEqual([expect.stringMatching(/^raised .*not reloaded/), expect.stringMatching(/^cleared/)]);
  });
});

describe("the operators' file", () => {
  const [A, B] = ['aaaaaaaaaaaaaaaa+/=', 'bbbbbbbbbbbbbbbb'];
  const read = (text: string | Buffer) => {
    const file = join(scratchFolder(), 'operators.txt');
    writeFileSync(file, text);
    return readOperators(file);
  };

  it.each([
    `# who\nDay shift:${A}\n\nnight: ${B}`,
    `\ufeffName;Token;\r\n"Day shift";"${A}";\r\n;;\r\nnight;${B};\r\n`,
    Buffer.from(`\ufeffDay shift\t${A}\r\nnight = ${B}\r\n`, 'utf16le'),
  ])('is read however it was saved (%#)', (text) => expect(read(text)).toEqual({ 'Day shift': A, night: B }));

  it.each([`a:${A}\n${B}`, `a:${A}\na:${B}`, `a,${A}\nb,${B},night-shift@example.org`])(
    'has its bad line named, and not quoted (%#)',
    (text) => expect(() => read(text)).toThrow(/line 2: (?!.*bbbb)/),
  );
});

describeNeeding(['mosquitto'], 'a flash', () => {
  it('is on the API, MQTT, the metrics and the history, with who acknowledged it', async () => {
    const [file, token] = [join(scratchFolder(), 'city.db'), 'the-token-of-the-day-shift'];
    const [history, { url }] = await Promise.all([History.open(file), mosquitto()]);
    onTestFinished(() => history.close());
    const { clock, signal, city } = await watched({}, { history });
    const [{ on }, link] = [await observer(url), await publishToMqtt(city, { url })];
    const web = await serveWeb(city, { address: '127.0.0.1:0', operators: { 'Day shift': token } });
    onTestFinished(async () => void (await link.close(), await web.close()));
    const get = async (path: string) => (await fetch(web.url + path)).text();
    const post = async (path: string, body: object, authorization = `Bearer ${token}`) => {
      const headers = { authorization, 'content-type': 'application/json' };
      return (await fetch(`${web.url}api/${path}`, { method: 'POST', headers, body: JSON.stringify(body) })).status;
    };
    await eventually(() => expect(link.statistics().connected).toBe(true));
    const flash = { device: 'signal1', alarm: 'flash' };
    expect(await post('alarms/acknowledge', flash)).toBe(404);
    signal.hardware.localFlash = true;
    await clock.advanceAsync(2000);
    expect(await post('alarms/acknowledge', flash, '')).toBe(401);
    expect(await post('alarms/acknowledge', { ...flash, by: 'another' })).toBe(400);
    expect(await post('alarms/acknowledge', { ...flash, note: 'crew sent' })).toBe(200);
    expect(await post('devices/signal1/commands', { blank: true })).toBe(422);

    const acknowledged = { by: 'Day shift', note: 'crew sent' };
    expect(JSON.parse(await get('api/alarms'))).toMatchObject([{ ...flash, acknowledged }]);
    expect((await get('metrics')).match(/^ntcip_alarm.*/gm)).toEqual([
      'ntcip_alarm{device="signal1",alarm="flash"} 1',
      'ntcip_alarm_acknowledged{device="signal1",alarm="flash"} 1',
      'ntcip_alarms{alarm="flash"} 1',
      'ntcip_alarms_raised_total{alarm="flash"} 1',
    ]);
    expect(JSON.parse(await get('api/events')).events.map(({ kind }) => kind)).toEqual([
      'write',
      'acknowledged',
      'alarm',
    ]);
    await eventually(() =>
      expect(on('ntcip/devices/signal1/status').at(-1)).toMatchObject({ alarms: [{ acknowledged }] }),
    );
    expect(on('ntcip/devices/signal1/alarm').map(({ event }) => event)).toEqual(['raised', 'acknowledged']);
    await history.flush();
    expect((await collect(history.query({ kinds: ['audit'] }))).at(-1)?.data).toMatchObject({ actor: 'Day shift' });
    expect((await ntcip(['history', file, '--kind', 'alarms'])).stdout).toMatch(
      /flash = raised.*\n.*acknowledged.*Day shift/,
    );
  });
});

describeNeeding(['mosquitto'], 'a restart', () => {
  it('tells the broker of the alarms that it ends', async () => {
    const [file, db] = ['city.csv', 'city.db'].map((name) => join(scratchFolder(), name));
    writeFileSync(file, 'name,address,device\na,127.0.0.1:24999,signal\n');
    const options = { inventory: { file }, history: { file: db }, catalog: Catalog.builtIn, log: memoryLog() };
    const first = await FleetService.open(options);
    first.fleet.alarms.raise('', { alarm: 'reload', text: 'Not reloaded' });
    first.fleet.alarms.raise('a', { alarm: 'config-drift', text: 'One value differs' });
    await first.close();

    const { url } = await mosquitto();
    const { on } = await observer(url);
    const again = await FleetService.open({ ...options, mqtt: { url } });
    onTestFinished(() => again.close());
    await eventually(() =>
      expect([...on('ntcip/fleet/1-of-1/alarm'), ...on('ntcip/devices/a/alarm')]).toMatchObject([
        { alarm: 'reload', event: 'cleared' },
        { alarm: 'config-drift', event: 'cleared' },
      ]),
    );
  });
});
