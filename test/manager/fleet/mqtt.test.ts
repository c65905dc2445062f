import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { Aedes } from 'aedes';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type AuditEntry, type MqttOptions, publishToMqtt } from '../../../manager/fleet/index.ts';
import { describeNeeding } from '../../support/needs.ts';
import { freePort, runProgram, scratchFolder } from '../../support/programs.ts';
import { eventually, mosquitto, observer } from './broker.ts';
import { town } from './rig.ts';

const STATUS = 'ntcip/fleet/1-of-1/status';
const groups = [{ name: 'g', everyMs: 1000, objects: ['phaseYellowChange.2', 'unitFlashStatus'] }];

async function published(options: MqttOptions, name = 'Main') {
  const { clock, devices, fleet, log } = town();
  const {
    devices: [signal],
    settings,
  } = await devices('signal');
  const run = async () => {
    const city = fleet([{ ...settings[0], name, groups, protocol: 'snmp' }]);
    const link = await publishToMqtt(city, { log, ...options });
    onTestFinished(() => link.close());
    return { city, link };
  };
  return { clock, signal, log, run, ...(await run()) };
}

async function aedes() {
  const broker = await Aedes.createBroker();
  const server = createServer((socket) => broker.handle(socket.setNoDelay())).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => new Promise<void>((resolve) => broker.close(() => server.close(() => resolve()))));
  return { url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

/** A way to the broker that the test can cut. */
async function cable(brokerPort: number) {
  const sockets = new Set<Socket>();
  let whole = true;
  const server = createServer((near) => {
    if (!whole) return void near.destroy();
    const far = connect(brokerPort, '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.setNoDelay().on('error', () => undefined));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    mend: () => (whole = true),
    cut() {
      whole = false;
      for (const socket of sockets) socket.destroy();
    },
  };
}

function commandTests(broker: () => Promise<{ url: string }>) {
  async function desk(allow: string[] | undefined) {
    const { url } = await broker();
    const watcher = await observer(url);
    const rig = await published({ url, allow });
    const trail: AuditEntry[] = [];
    rig.city.on('audit', (entry) => trail.push(entry));
    await eventually(() => expect(watcher.on(STATUS)).toHaveLength(1));
    const results = () => watcher.on('ntcip/devices/Main/result');
    const at = (ms = 0) => new Date(rig.clock.wall() + ms).toISOString();
    const send = (command: object | string, retain = false) => {
      const payload = typeof command === 'string' ? command : JSON.stringify({ issued: at(), ...command });
      return watcher.client.publishAsync('ntcip/devices/Main/command', payload, { qos: 1, retain });
    };
    const ask = async (...args: Parameters<typeof send>) => {
      const count = results().length;
      await send(...args);
      return eventually(() => results()[count] ?? expect.unreachable());
    };
    return { ...rig, watcher, trail, results, at, send, ask };
  }

  it('runs an allowed command once, answers it and audits it', async () => {
    const { signal, ask, trail } = await desk(['phaseWalk']);
    const command = { id: 'c1', by: 'desk 4', set: { 'phaseWalk.2': 11 } };
    expect(await ask(command)).toMatchObject({ id: 'c1', name: 'Main', outcome: 'done' });
    expect(signal.get('phaseWalk.2')).toBe(11);
    signal.set({ 'phaseWalk.2': 5 });
    expect(await ask(command)).toMatchObject({ id: 'c1', outcome: 'done', duplicate: true });
    expect(signal.get('phaseWalk.2')).toBe(5);
    expect(trail).toMatchObject([
      { outcome: 'started' },
      { outcome: 'done', source: 'mqtt', id: 'c1', actor: 'desk 4' },
    ]);
  });

  it('passes on leave to run without the record', async () => {
    const { ask, trail } = await desk(['phaseWalk']);
    await ask({ id: 'c1', set: { 'phaseWalk.2': 11 }, allowUnrecorded: true });
    await ask({ id: 'c2', set: { 'phaseWalk.2': 12 }, allowUnrecorded: 'no' });
    const done = trail.filter(({ outcome }) => outcome === 'done');
    expect(done.map(({ allowUnrecorded }) => allowUnrecorded)).toEqual([true, undefined]);
  });

  it('never runs a retained command, whether it comes live or after a restart', async () => {
    const { signal, ask, link, run, results } = await desk(['phaseWalk']);
    const before = signal.get('phaseWalk.2');
    expect(await ask({ id: 'c1', set: { 'phaseWalk.2': 11 } }, true)).toMatchObject({
      outcome: 'rejected',
      code: 'retained',
    });
    await link.close();
    await run();
    await eventually(() =>
      expect(results().filter(({ duplicate }) => !duplicate)).toMatchObject([{}, { code: 'retained' }]),
    );
    expect(signal.get('phaseWalk.2')).toBe(before);
  });

  return desk;
}

describe('with aedes, which refuses MQTT 5', () => void commandTests(aedes));

describeNeeding(['mosquitto'], 'with mosquitto', () => {
  const desk = commandTests(mosquitto);

  it('turns away what is not allowed, stale or malformed, and says why', async () => {
    const { signal, ask, at, trail } = await desk(['phaseWalk.2', 'global']);
    const before = signal.get('phaseWalk.2');
    const set = { 'phaseWalk.2': 11 };
    const cases: [object | string, string][] = [
      [{ set: { ...set, 'phaseWalk.20': 1 } }, 'not-allowed'],
      [{ set: { communityNameAdmin: 'a new name' } }, 'not-allowed'],
      [{ blank: true }, 'not-allowed'],
      [{ set, issued: at(-31_000) }, 'expired'],
      [{ set, expires: at() }, 'expired'],
      [{ set, expires: at(3_600_000) }, 'bad-command'],
      [{ set, issued: at(60_000) }, 'bad-command'],
      [{ set, issued: undefined }, 'bad-command'],
      [{ set, id: undefined }, 'bad-command'],
      [{ set: { 'phaseWalk.2': 'x'.repeat(20_000) } }, 'bad-command'],
      [{ set, expire: at() }, 'bad-command'],
      ['{', 'bad-command'],
    ];
    for (const [i, [command, code]] of cases.entries()) {
      expect(await ask(typeof command === 'string' ? command : { id: `${i}`, ...command })).toMatchObject({
        outcome: 'rejected',
        code,
      });
    }
    expect(signal.get('phaseWalk.2')).toBe(before);
    expect(trail.map(({ outcome }) => outcome)).toEqual(cases.map(() => 'rejected'));
  });

  it('does not run a command again after a restart', async () => {
    const { signal, clock, ask, at, link, run, watcher } = await desk(['phaseWalk']);
    const command = { id: 'c1', issued: at(), set: { 'phaseWalk.2': 11 } };
    await ask(command);
    signal.set({ 'phaseWalk.2': 5 });
    await link.close();
    clock.advance(1);
    await run();
    await eventually(() =>
      expect(watcher.on(STATUS).map(({ state }) => state)).toEqual(['online', 'offline', 'online']),
    );
    expect(await ask(command)).toMatchObject({ outcome: 'rejected', code: 'expired' });
    expect(signal.get('phaseWalk.2')).toBe(5);
  });

  it('takes no commands unless told to', async () => {
    const { send, link, watcher, trail } = await desk(undefined);
    await send({ id: 'c1', set: { 'phaseWalk.2': 11 } });
    await link.close();
    await eventually(() => expect(watcher.on(STATUS)).toHaveLength(2));
    expect(trail).toEqual([]);
  });

  it('publishes on change, with names and units, and retains until a device is removed', async () => {
    const { url } = await mosquitto();
    const early = await observer(url);
    const { city, clock, signal } = await published({ url }, 'A/B + #1');
    const topic = 'ntcip/devices/A%2FB %2B %231';
    city.start();
    await clock.advanceAsync(3500);
    signal.set({ 'phaseYellowChange.2': 47 });
    await clock.advanceAsync(3000);
    await eventually(() => expect(early.on(`${topic}/values`)).toHaveLength(2));
    const late = await observer(url);
    await eventually(() => expect(late.seen.map(({ retained }) => retained)).toEqual([true, true, true]));
    expect(late.on(`${topic}/status`)).toMatchObject([
      { name: 'A/B + #1', state: 'online', reason: null, shard: '1-of-1' },
    ]);
    expect(late.on(`${topic}/values`)).toMatchObject([
      {
        version: 1,
        time: '2026-01-05T12:00:04.000Z',
        changed: ['phaseYellowChange.2'],
        values: { 'phaseYellowChange.2': 47, 'unitFlashStatus.0': 2 },
        units: { 'phaseYellowChange.2': expect.stringMatching(/tenths/) },
        labels: { 'unitFlashStatus.0': 'notFlash' },
      },
    ]);
    city.reload([]);
    await eventually(() => expect([late.on(`${topic}/status`)[1], late.on(`${topic}/values`)[1]]).toEqual(['', '']));
  });

  it('leaves its will, keeps the newest through an outage within its bound, and sends them in order', async () => {
    const broker = await mosquitto();
    const [watcher, way] = [await observer(broker.url), await cable(broker.port)];
    const { city, clock, signal, link } = await published({ url: way.url, bufferBytes: 8000 });
    await eventually(() => expect(watcher.on(STATUS)).toHaveLength(1));
    way.cut();
    await eventually(() =>
      expect(watcher.on(STATUS)[1]).toMatchObject({ state: 'offline', reason: 'the connection was lost' }),
    );
    await eventually(() => expect(link.statistics().connected).toBe(false));
    city.start();
    for (let yellow = 30; yellow < 70; yellow++) {
      signal.set({ 'phaseYellowChange.2': yellow });
      await clock.advanceAsync(yellow === 30 ? 500 : 1000);
    }
    const { buffered, dropped } = link.statistics();
    // Beside the values, a status and the alarm for the broker wait.
    expect([buffered + dropped, dropped > 20]).toEqual([42, true]);
    way.mend();
    const kept = Array.from({ length: buffered - 2 }, (_, i) => 30 + dropped + i);
    const yellows = () => watcher.on('ntcip/devices/Main/values').map(({ values }) => values['phaseYellowChange.2']);
    await eventually(() => expect(yellows()).toEqual([...kept, 69]));
    expect(watcher.on('ntcip/devices/Main/status')[0].state).toBe('online');
    expect(watcher.on(STATUS).at(-1).state).toBe('online');
    expect(watcher.on('ntcip/fleet/1-of-1/alarm')).toMatchObject([{ alarm: 'broker', event: 'raised' }]);
  });

  it('waits for a broker that is late, and tells one that has restarted everything again', async () => {
    const port = await freePort('tcp');
    const { city } = await published({ url: `127.0.0.1:${port}` });
    await city.pollOnce();
    for (let life = 0; life < 2; life++) {
      const broker = await mosquitto(undefined, port);
      const watcher = await observer(broker.url);
      await eventually(() => expect(new Set(watcher.seen.map(({ topic }) => topic)).size).toBe(3));
      if (life === 0) await broker.stop();
      else await city.mqtt?.close();
    }
  });
});

describeNeeding(['mosquitto', 'mosquitto_passwd', 'openssl'], 'with mosquitto behind TLS and a password', () => {
  it('connects only with the right authority and password, and logs neither', async () => {
    const folder = scratchFolder();
    const [cert, key, passwords] = ['cert.pem', 'key.pem', 'passwords'].map((name) => join(folder, name));
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -addext subjectAltName=IP:127.0.0.1';
    await runProgram('openssl', [...request.split(' '), '-keyout', key, '-out', cert]);
    writeFileSync(passwords, 'fleet:p@ss word\n', { mode: 0o600 });
    await runProgram('mosquitto_passwd', ['-U', passwords]);
    const { port } = await mosquitto(
      `certfile ${cert}\nkeyfile ${key}\ncafile ${cert}\nrequire_certificate true\npassword_file ${passwords}`,
    );
    const [ca, ownKey] = [cert, key].map((file) => readFileSync(file, 'utf8'));
    const tls = { url: `mqtts://127.0.0.1:${port}`, ca, cert: ca, key: ownKey, username: 'fleet' };

    const good = await published({ ...tls, url: `mqtts://fleet:p%40ss%20word@127.0.0.1:${port}` });
    const stranger = await published({ ...tls, prefix: 'b', password: 'p@ss word', ca: undefined });
    const wrong = await published({ ...tls, prefix: 'c', password: 'bad word' });
    await eventually(() => expect(good.link.statistics().connected).toBe(true));
    await eventually(() => expect(stranger.log.lines[0].reason).toMatch(/self.signed/));
    await eventually(() => expect(wrong.log.lines[0].reason).toMatch(/not authorized/i));
    expect(JSON.stringify([good, stranger, wrong].map(({ log }) => log.lines))).not.toMatch(/word|BEGIN/);
  });
});
