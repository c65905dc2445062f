import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type DeviceSettings, type MqttOptions, publishToMqtt } from '../../../manager/fleet/index.ts';
import { systemClock } from '../../../host/time/clock.ts';
import { describeNeeding } from '../../support/needs.ts';
import { freePort, scratchFolder } from '../../support/programs.ts';
import { eventually, mosquitto, observer } from './broker.ts';
import { town } from './rig.ts';
import { type Rules, strictBroker } from './strict-broker.ts';

const groups = [{ name: 'g', everyMs: 1000, objects: ['phaseWalk.2'] }];

/** Devices d1, d2 and so on, which are all one signal. The bridge's pauses are cut short, and `beat` is its heartbeat. */
async function bridged(url: string, count = 1, options: Partial<MqttOptions> = {}, more: Partial<DeviceSettings> = {}) {
  const { clock, devices, fleet, log } = town();
  const signals = await devices('signal');
  const settings = Array.from({ length: count }, (_, i) => ({
    ...signals.settings[0],
    name: `d${i + 1}`,
    groups,
    ...more,
  }));
  const city = fleet(settings);
  const after = systemClock.after.bind(systemClock);
  const every = vi.spyOn(systemClock, 'every');
  vi.spyOn(systemClock, 'after').mockImplementation((ms, action) => after(ms === 250 || ms === 500 ? 5 : ms, action));
  const link = await publishToMqtt(city, { url, log, ...options });
  onTestFinished(() => link.close().finally(() => vi.restoreAllMocks()));
  const [signal] = signals.devices;
  const walk = (value: number) => ({ id: `${value}`, issued: new Date(clock.wall()), set: { 'phaseWalk.2': value } });
  const logged = (pattern: RegExp) => log.lines.filter(({ msg }) => pattern.test(msg as string));
  const trap = (octets: number, name = 't') => {
    const bindings = [{ name: 'x', oid: [1, 3], tag: 4, value: Buffer.alloc(octets, 'a') }];
    const whole = { received: new Date(), source: '127.0.0.1', protocol: 'snmp', oid: [1, 3], name, bindings };
    city.emit('trap', { device: city.devices[0], trap: whole as never });
  };
  return { city, clock, signal, settings, link, log, logged, walk, trap, beat: every.mock.calls.at(-1)![1] };
}

async function strict(rules: Rules, count?: number, options?: Partial<MqttOptions>, more?: Partial<DeviceSettings>) {
  const broker = await strictBroker(rules);
  return { broker, ...(await bridged(broker.url, count, options, more)) };
}

describe("a broker's stated limits", () => {
  it.each([
    [1, 1],
    [10, 10],
    [undefined, 20],
  ])('with a Receive Maximum of %s, get all of 60 statuses through', async (receiveMaximum, most) => {
    const { broker, city, link, beat } = await strict({ limits: receiveMaximum ? { receiveMaximum } : {} }, 60);
    await eventually(() => expect(link.statistics().connected).toBe(true));
    await city.pollOnce();
    beat();
    await link.close();
    expect(new Set(broker.on('/status').map(({ name }) => name)).size).toBe(61);
    expect(broker.seen).toMatchObject({ breaches: [], connects: [{}], mostInFlight: most });
    expect(broker.on('1-of-1/status').at(-1)).toMatchObject({ reason: 'it was stopped' });
    expect(link.statistics()).toMatchObject({ published: 120, buffered: 0, dropped: 0 });
  });

  it('let through a packet of just the greatest size, counted in octets, and none larger', async () => {
    const { broker, city, settings, link, trap, logged } = await strict({ limits: { maximumPacketSize: 400 } });
    city.reload([{ ...settings[0], name: 'Čakovec–Ost' }]);
    for (let octets = 1; octets <= 300; octets++) trap(1, 't'.repeat(octets));
    await link.close();
    const sizes = broker.taken.filter(({ topic }) => topic.endsWith('trap')).map(({ bytes }) => bytes);
    expect([Math.max(...sizes), broker.seen.breaches]).toEqual([400, []]);
    expect(link.statistics().dropped).toBe(300 - sizes.length);
    expect(logged(/too large/)).toMatchObject([{ bytes: 401, limit: 400 }]);
  });

  it('shorten a status that is too large, so that no old state stands', async () => {
    const { broker, city, link } = await strict(
      { limits: { maximumPacketSize: 400 } },
      1,
      {},
      { description: 'x'.repeat(400) },
    );
    await city.pollOnce();
    await link.close();
    expect(broker.on('d1/status')[0]).toMatchObject({ name: 'd1', state: 'online', shortened: true });
  });

  it('are obeyed when only the CONNACK states them', async () => {
    const { broker, city, link, beat } = await strict({ limits: { maximumQoS: 0, retainAvailable: false } });
    await city.pollOnce();
    await eventually(() => expect(broker.on('d1/values')).not.toEqual([]));
    beat();
    await link.close();
    expect([broker.seen.breaches, broker.on('1-of-1/status').length]).toEqual([[], 3]);
  });

  it('set how often it pings', async () => {
    const { broker } = await strict({ limits: { serverKeepAlive: 1 } });
    await vi.waitFor(() => expect(broker.seen.pings).toBeGreaterThan(0), { timeout: 10_000 });
  });

  it.each([
    [/^[a-z\d]{1,23}$/, 2],
    [/^$/, 3],
  ])('on the client ID are met, when it must be %s', async (pattern, tries) => {
    const { broker, logged } = await strict({
      connect: ({ clientId }) => (pattern.test(clientId) ? 0 : 0x85),
      limits: { assignedClientIdentifier: 'given', sessionExpiryInterval: 60 },
    });
    await eventually(() => expect(logged(/^connected/)).toMatchObject([{ clientId: 'given' }]));
    expect(broker.seen.connects.map(({ clean }) => clean)).toEqual(Array(tries).fill(true));
  });
});

describe('commands without a wildcard', () => {
  const subscribe = (filter: string) => (filter.includes('+') ? 0x80 : 0);
  it.each<[string, Rules]>([
    ['the CONNACK rules it out', { limits: { wildcardSubscriptionAvailable: false, maximumPacketSize: 200 } }],
    ['it is refused', { subscribe }],
    ['it is refused in MQTT 3.1.1', { subscribe, only311: 'answer' }],
  ])('are taken when %s, and follow a reload', async (_, rules) => {
    const { broker, city, settings, walk, signal } = await strict(rules, 20, { allow: ['phaseWalk'] });
    await eventually(() => expect(broker.filters.size).toBe(20));
    city.reload([{ ...settings[0], name: 'new' }]);
    await eventually(() => expect([...broker.filters]).toEqual(['ntcip/devices/new/command']));
    for (const value of [11, 12]) {
      broker.command('new', walk(value));
      await eventually(() => expect(broker.on('result').at(-1)).toMatchObject({ id: `${value}`, outcome: 'done' }));
    }
    expect([signal.get('phaseWalk.2'), broker.seen.breaches]).toEqual([12, []]);
  });

  it.each([
    [0x87, /Not authorized/],
    ['hang up', /hangs up/],
  ] as const)('are given up with one error when the answer is %s, and publishing goes on', async (verdict, reason) => {
    const { broker, city, logged } = await strict({ subscribe: () => verdict }, 3, { allow: ['phaseWalk'] });
    await city.pollOnce();
    await eventually(() => expect(broker.on('d3/values')).not.toEqual([]));
    await eventually(() =>
      expect(logged(/cannot subscribe/)).toMatchObject([{ reason: expect.stringMatching(reason) }]),
    );
  });
});

describe("a broker's refusals", () => {
  it('are logged with their code and words', async () => {
    let tries = 0;
    const { broker, link, logged } = await strict({ connect: () => (tries++ < 2 ? 0x89 : 0) });
    await eventually(() => expect(link.statistics().connected).toBe(true));
    broker.send({ cmd: 'disconnect', reasonCode: 0x9c, properties: { reasonString: 'upkeep', serverReference: 'b2' } });
    await eventually(() => expect(logged(/^connected/)).toMatchObject([{ mqtt: '5' }, { mqtt: '5' }]));
    expect(logged(/no connection/)).toMatchObject([
      { reasonCode: 0x89, reason: 'Server busy (0x89)' },
      { reasonCode: 0x9c, reason: 'Use another server (0x9c): upkeep; it names b2' },
    ]);
  });

  it('of values, which are silent at QoS 0, come to light at once and after each heartbeat', async () => {
    const { city, link, beat, logged } = await strict({ publish: (topic) => (topic.endsWith('values') ? 0x87 : 0) }, 3);
    await city.pollOnce();
    await eventually(() => expect(link.statistics()).toMatchObject({ dropped: 1, buffered: 0 }));
    beat();
    city.emit('change', { device: city.devices[0], values: {} } as never);
    await link.close();
    expect(logged(/refused/)).toMatchObject([{ topic: 'ntcip/devices/d1/values', reasonCode: 0x87 }]);
    expect(link.statistics().dropped).toBe(2);
  });

  it('for a quota lead to another try of the latest status, and of no older one', async () => {
    let full = true;
    const { broker, city, link, beat, settings } = await strict({ publish: () => (full ? 0x97 : 0) }, 2);
    await eventually(() => expect(link.statistics().connected).toBe(true));
    await city.pollOnce();
    city.emit('state', { device: city.devices[0] } as never);
    await eventually(() => expect(link.statistics()).toMatchObject({ buffered: 3, dropped: 1 }));
    full = false;
    city.reload([settings[0]]);
    beat();
    await eventually(() => expect(broker.on('d1/status')).toMatchObject([{ state: 'online' }]));
    await link.close();
    expect(broker.on('d2/status')).toEqual(['']);
  });
});

describe('a broker of MQTT 3.1.1, which can only hang up', () => {
  it('is reached though it resets a connection of MQTT 5', async () => {
    const { logged } = await strict({ only311: 'reset' });
    await eventually(() => expect(logged(/^connected/)).toMatchObject([{ mqtt: '3.1.1' }]));
  });

  it('is spared the messages that it hangs up on, and gets all others in order', async () => {
    const publish = (_: string, text: string) => (text.length > 1000 ? 'hang up' : 0);
    const { broker, link, trap, logged } = await strict({ only311: 'answer', publish });
    for (const octets of [1, 1400, 2, 1400, 1400, 3]) trap(octets);
    await eventually(() => expect(link.statistics()).toMatchObject({ buffered: 0, dropped: 3 }));
    expect(new Set(broker.on('trap').map((each) => /"(a+)"/.exec(JSON.stringify(each))![1]))).toEqual(
      new Set(['a', 'aa', 'aaa']),
    );
    expect(logged(/hangs up/)).toMatchObject([{ topic: 'ntcip/devices/d1/trap' }]);
    expect(logged(/^connected/)).toHaveLength(5);
  });

  it('is spared such values too', async () => {
    const publish = (topic: string) => (topic.endsWith('d1/values') ? 'hang up' : 0);
    const { broker, city, logged } = await strict({ only311: 'answer', publish }, 2);
    await city.pollOnce();
    await eventually(() => expect(broker.on('d2/values')).not.toEqual([]));
    expect(logged(/hangs up/)).toMatchObject([{ topic: 'ntcip/devices/d1/values' }]);
  });

  it('loses no message by hanging up on it three times', async () => {
    let tries = 0;
    const { broker, link, trap } = await strict({
      publish: (topic) => (topic.endsWith('trap') && tries++ < 3 ? 'hang up' : 0),
    });
    trap(1);
    await eventually(() => expect(broker.on('trap')).toHaveLength(1));
    expect(link.statistics().dropped).toBe(0);
  });
});

it("a removed device's values are cleared last, though some were waiting", async () => {
  const { broker, city, link } = await strict({});
  await city.pollOnce();
  city.reload([]);
  await link.close();
  expect(broker.on('d1/values').at(-1)).toBe('');
});

it("a WebSocket's query reaches the broker, and no log", async () => {
  const broker = await strictBroker({ webSocket: true });
  const { log, logged } = await bridged(`${broker.url}/mqtt?token=s3cret%2B&b=1#part`);
  await eventually(() => expect(broker.on('status')).toHaveLength(1));
  broker.cut();
  await eventually(() => expect(logged(/^connected/)).toHaveLength(2));
  expect(broker.seen.paths).toEqual(Array(2).fill('/mqtt?token=s3cret%2B&b=1'));
  expect(JSON.stringify(log.lines)).not.toContain('s3cret');
});

describeNeeding(['mosquitto'], 'mosquitto', () => {
  it('with max_inflight_messages and max_keepalive gets all of 60 statuses, by WebSocket too', async () => {
    const port = await freePort('tcp');
    const limits = 'allow_anonymous true\nmax_inflight_messages 2\nmax_keepalive 10';
    const { url } = await mosquitto(`${limits}\nlistener ${port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4`);
    const watcher = await observer(url, { keepalive: 10 });
    const { city, link, logged } = await bridged(`ws://127.0.0.1:${port}/mqtt?token=abc`, 60);
    await city.pollOnce();
    await eventually(() => expect(watcher.seen.filter(({ topic }) => /d\d+.status/.test(topic))).toHaveLength(60));
    expect([link.statistics().dropped, logged(/connect/).length]).toEqual([0, 1]);
  });

  it('with max_packet_size gets the status that follows twenty traps that are too large', async () => {
    const { url } = await mosquitto('allow_anonymous true\nmax_packet_size 1500');
    const watcher = await observer(url);
    const { city, link, trap, logged } = await bridged(url);
    for (let i = 0; i < 20; i++) trap(1400);
    await city.pollOnce();
    await eventually(() => expect(watcher.on('ntcip/devices/d1/status')).not.toEqual([]));
    expect([link.statistics().dropped, logged(/too large/).length, logged(/^connected/).length]).toEqual([20, 1, 1]);
  });

  it('with message_size_limit, which no CONNACK states, keeps one connection and gets every status', async () => {
    const { url } = await mosquitto('allow_anonymous true\nmessage_size_limit 1000');
    const watcher = await observer(url);
    const { city, link, trap, logged } = await bridged(url, 30, {}, { description: 'x'.repeat(1000) });
    for (let i = 0; i < 30; i++) trap(1400 - i);
    await city.pollOnce();
    await link.close();
    expect([link.statistics().dropped, logged(/^connected/).length]).toEqual([30, 1]);
    await eventually(() => {
      for (const { name } of city.devices)
        expect(watcher.on(`ntcip/devices/${name}/status`)).toMatchObject([{ state: 'online', shortened: true }]);
    });
  });

  it.each(['retain_available false', 'max_qos 0', 'retain_available false\nmax_qos 0'])(
    'with %j carries states, commands and the farewell',
    async (setting) => {
      const { url } = await mosquitto(`allow_anonymous true\n${setting}`);
      const watcher = await observer(url);
      const { city, link, walk, logged } = await bridged(url, 1, { allow: ['phaseWalk'] });
      await city.pollOnce();
      await eventually(() => expect(watcher.on('ntcip/devices/d1/status')).not.toEqual([]));
      await watcher.client.publishAsync('ntcip/devices/d1/command', JSON.stringify(walk(11)));
      await eventually(() => expect(watcher.on('ntcip/devices/d1/result')).toMatchObject([{ outcome: 'done' }]));
      await link.close();
      await eventually(() => expect(watcher.on('ntcip/fleet/1-of-1/status')[1].reason).toBe('it was stopped'));
      expect(logged(/retains nothing|only QoS 0/)).toHaveLength(setting.split('\n').length);
      expect(logged(/no connection/)).toEqual([]);
    },
  );

  it('with an access list has what it refuses counted and logged', async () => {
    const file = join(scratchFolder(), 'acl');
    writeFileSync(file, 'topic ntcip/fleet/#\ntopic ntcip/devices/d2/#\n');
    const { url } = await mosquitto(`allow_anonymous true\nacl_file ${file}`);
    const watcher = await observer(url);
    const { city, link, logged } = await bridged(url, 2);
    await eventually(() => expect(link.statistics().connected).toBe(true));
    await city.pollOnce();
    await eventually(() => expect(watcher.on('ntcip/devices/d2/status')).toHaveLength(1));
    await eventually(() => expect(link.statistics()).toMatchObject({ dropped: 2, buffered: 0 }));
    expect(logged(/refused/)).toMatchObject([{ topic: 'ntcip/devices/d1/status', reasonCode: 0x87 }]);
  });
});
