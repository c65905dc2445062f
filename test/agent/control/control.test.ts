import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { ManualClock } from '../../../agent/emulator/manual-clock.ts';
import { Recent } from '../../../agent/emulator/recent.ts';
import { emulate } from '../../../agent/testing/index.ts';
import { encodePmpp, encodeSfmp } from '../../../codec/ntcip/index.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { OPENAPI_FILE, openApiFile } from '../../docs/openapi-file.ts';
import { scratchFolder } from '../../support/programs.ts';
import { startAgent } from '../cli/start.ts';
import { askUdp, portOf } from '../peers.ts';
import { readReply, snmpRequest } from '../rig.ts';

const UDP = ['--listen', 'udp://127.0.0.1:0'];
const CONTROL = ['--control', '127.0.0.1:0'];
const MANUAL = ['--clock', 'manual'];
const QUIET = [...MANUAL, '--traffic', 'none'];
const TOKEN = 'a-token-of-twenty-ch';

const shipped = JSON.parse(readFileSync(OPENAPI_FILE, 'utf8'));
const operations = Object.entries(shipped.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({
    ...operation,
    method: method.toUpperCase(),
    pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}(\\?|$)`),
  })),
);
const called = new Set<string>();
const oid = (name: string) => Catalog.builtIn.instance(name).oid;
const get = (name: string) => snmpRequest('get', [oid(name)]);

function http(port: number, method: string, path: string, body?: unknown, headers = {}) {
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, method, path, headers, agent: false }, async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      const type = response.headers['content-type'].split(';')[0];
      const content = type === 'application/json' ? JSON.parse(`${bytes}`) : type === 'image/png' ? bytes : `${bytes}`;
      resolve({ status: response.statusCode, headers: response.headers, type, content });
    })
      .on('error', reject)
      .end(typeof body === 'string' || body instanceof Buffer ? body : JSON.stringify(body));
  });
}

async function controlled(kind: string, args = QUIET, env = {}) {
  const agent = startAgent(['--device', kind, ...(args.includes('--listen') ? [] : UDP), ...CONTROL, ...args], env);
  const ports = await agent.ports();
  const raw = (method, path, body?, headers?) => http(ports.at(-1), method, path, body, headers);
  /** A call that must succeed, and must agree with the shipped description both ways. */
  const call = async (method: string, short: string, body?: unknown) => {
    const path = short.startsWith('/') ? short : `/devices/1/${short}`;
    const { status, type, content } = await raw(method, path, body);
    expect(status, JSON.stringify(content)).toBe(200);
    const operation = operations.find((each) => each.method === method && each.pattern.test(path));
    called.add(operation.operationId);
    if (body) z.fromJSONSchema(operation.requestBody.content['application/json'].schema).parse(body);
    const { schema } = operation.responses[200].content[type];
    if (schema) z.fromJSONSchema(schema).parse(content);
    return content;
  };
  return {
    ...agent,
    port: ports[0],
    raw,
    call,
    advance: (ms: number) => call('POST', '/clock/advance', { ms }),
    read: async (name: string) => (await call('GET', `objects/${name}`)).value,
  };
}

describe('a signal', () => {
  it('stands still until told, and then serves its inputs and scripts', async () => {
    const { call, advance, read, port } = await controlled('signal');
    await call('POST', 'inputs', { detector: 4, on: true });
    expect(await call('GET', '/clock')).toEqual({ mode: 'manual', ms: 0, time: '2026-01-05T12:00:00.000Z' });
    expect((await advance(25_000)).ms).toBe(25_000);
    expect(readReply(await askUdp(port, get('phaseStatusGroupGreens.1'))).values[0] & 0b1010).toBe(0b1000);
    expect((await call('GET', 'lamps')).channels).toMatchObject({ 2: 'red', 4: 'green' });

    await call('POST', 'script', [
      { at: 1000, alarm: 1 },
      { at: 5000, alarm: 2 },
    ]);
    await advance(2000);
    await call('DELETE', 'script');
    await call('POST', 'failures', { detector: 1, stuck: 'on' });
    await call('POST', 'objects', { 'port1DevicePresent.1': 1 });
    await call('POST', 'failures', { port1: { address: 0, frame: 3 } });
    expect(await read('port1FaultFrame.1')).toBe(3);
    await call('POST', 'traffic', { lane: 2, vehiclesPerHour: 3600 });
    await advance(5000);
    expect([await read('alarmGroupState.1'), (await read('vehicleDetectorStatusGroupActive.1')) & 1]).toEqual([1, 1]);
    expect((await call('GET', 'traffic')).queues[2]).toBeGreaterThan(0);
    await call('DELETE', 'failures');
    await call('POST', 'inputs', { localFlash: true });
    await advance(1000);
    expect((await read('vehicleDetectorStatusGroupActive.1')) & 1).toBe(0);
    expect((await call('GET', 'lamps')).flash).toBe(true);
  });

  it('gives the same log for the same seed however the time is cut, and runs as the library does', async () => {
    const run = async (seed: string, steps: number[]) => {
      const { call, advance } = await controlled('signal', [...MANUAL, '--seed', seed, '--count', '2']);
      for (const ms of steps) await advance(ms);
      return Promise.all(['events', '/devices/2/events', 'traffic'].map((path) => call('GET', path)));
    };
    const first = await run('7', [120_000]);
    expect(await run('7', [50, 0, 70_001, 49_949])).toEqual(first);
    expect(first[0]).not.toBe(first[1]);
    expect((await run('8', [120_000]))[0]).toBe(first[1]);
    const { clock, hardware } = await emulate('signal', { seed: 7, traffic: 'random', inMemory: true });
    clock.advance(120_000);
    expect(Object.values(first[2].queues)).toEqual([1, 2, 3, 4, 5, 6, 7, 8].map((lane) => hardware.queue(lane)));
  });

  it('gives its log as CSV and as the XML that ATC-Signal-Replay reads, through a reboot', async () => {
    const { call, advance, raw } = await controlled('signal');
    await advance(10_000);
    await call('DELETE', 'events');
    await call('POST', 'reboot', {});
    await call('POST', 'inputs', { detector: 3, for: 1500 });
    await advance(2000);
    const csv = await call('GET', 'events');
    expect(csv).toMatch(/^timestamp,event,parameter\n2026-01-05 12:00:10[^]*2026-01-05 12:00:10.100,82,3\n/);
    const xml = await call('GET', 'v1/asclog/xml/full');
    expect(xml).toContain(' TimeStamp="01-05-2026 12:00:10.1" EventTypeID="82" Parameter="3"/>');
    const later = await call('GET', '/v1/asclog/xml/full?since=01-05-2026%2012:00:11.0');
    expect([/"82"/.test(later), /"81" Parameter="3"/.test(later)]).toEqual([false, true]);
    expect((await raw('GET', '/v1/asclog/xml/full?since=2026-01-05')).status).toBe(400);
  });

  it('is silent without power, keeps its settings, and may be left off', async () => {
    const { call, advance, read, raw, stop } = await controlled('signal');
    await call('POST', 'objects', { 'phaseMinimumGreen.2': 21, sysName: 'Elm' });
    await call('POST', 'reboot', { downMs: 5000 });
    expect((await raw('GET', '/devices/1/objects/sysName')).content.code).toBe('powered-off');
    await advance(5000);
    expect(await read('phaseMinimumGreen.2')).toBe(21);
    expect(await call('GET', 'objects/sysName')).toEqual({ value: 'Elm', hex: '456C6D' });
    await call('POST', 'power', { on: false });
    expect(await call('GET', '/devices/1')).toMatchObject({ kind: 'signal', running: false });
    expect(await stop()).toMatchObject({ status: 0, stderr: '' });
  });

  it('stops in the middle of a long advance', async () => {
    const { raw, port, stop } = await controlled('signal');
    const advancing = raw('POST', '/clock/advance', { ms: 600_000_000 }).catch(() => ({ status: 'cut' }));
    while (readReply(await askUdp(port, get('sysUpTime'))).values[0] === 0);
    expect(await stop()).toMatchObject({ status: 0, stderr: '' });
    expect((await advancing).status).not.toBe(200);
  });
});

describe('the link', () => {
  it('has faults and quirks for one device and not its neighbour', async () => {
    const { call } = await controlled('signal', [...QUIET, '--count', '2']);
    const [one, two] = (await call('GET', '/devices')).map(({ addresses }) => portOf(addresses[0]));
    await call('POST', '/devices/2/faults', { bitmapsAsOctets: true, loseRequests: 1 });
    const greens = get('phaseStatusGroupGreens.1');
    expect(readReply(await askUdp(two, get('sysName'), greens)).values[0]).toHaveLength(2);
    expect(readReply(await askUdp(one, greens)).values[0]).toBeTypeOf('number');
    expect(await call('GET', '/devices/2/faults')).toEqual({ bitmapsAsOctets: true, loseRequests: 0 });
    await call('DELETE', '/devices/2/faults');
    const clean = await askUdp(two, greens);
    await call('POST', '/devices/2/faults', { corruption: 1 });
    expect([await askUdp(one, greens), clean.equals(await askUdp(two, greens))]).toEqual([clean, false]);
  });

  it('shares a PMPP line among the devices', async () => {
    const { call, port } = await controlled('sign', [
      ...MANUAL,
      '--count',
      '2',
      '--listen',
      'pmpp+udp://127.0.0.1:0?drop=5',
    ]);
    const frame = encodePmpp({ address: 6, group: false, control: 0x13, ipi: 0xc1, payload: get('sysName') });
    const clean = await askUdp(port, frame);
    await call('POST', 'faults', { corruption: 1 });
    expect(clean.equals(await askUdp(port, frame))).toBe(false);
    expect([(await call('GET', 'requests')).length, (await call('GET', '/devices/2/requests')).length]).toEqual([0, 2]);
  });

  it('lists the requests that arrived, with no secret', async () => {
    const { call, advance, port } = await controlled('weather');
    await askUdp(port, get('sysName'));
    await call('DELETE', 'requests');
    await advance(1500);
    const text = (name, value) => ({ oid: oid(name), tag: 4, value: toOctets(value) });
    const set = snmpRequest('set', [text('sysName', 'A'), text('communityNameAdmin', 'swordfish')]);
    await askUdp(port, Uint8Array.of(0x30, 1), set);
    await askUdp(port, Uint8Array.of(0x83));
    await askUdp(port, encodeSfmp({ type: 'get', requestNumber: 1, oid: oid('globalTime') }));
    const requests = await call('GET', 'requests');
    expect(requests).toMatchObject([
      { number: 2, ms: 1500, source: '127.0.0.1', protocol: 'malformed' },
      {
        protocol: 'snmpV2c',
        type: 'set',
        objects: [{ name: 'sysName.0', value: 'A' }, { name: 'communityNameAdmin.0' }],
      },
      { protocol: 'stmp', type: 'get', dynamicObject: 3 },
      { protocol: 'sfmp', type: 'get', objects: [{ name: 'globalTime.0' }] },
    ]);
    expect(JSON.stringify(requests)).not.toMatch(/swordfish|public|73776F/i);
  });
});

it("shows a sign's face, and breaks its parts", async () => {
  const { call, advance, read, raw } = await controlled('sign');
  const crc = (await read('dmsMessageCRC.2.1')).toString(16).padStart(4, '0');
  await call('POST', 'objects', { dmsActivateMessage: `hex:FFFF FF 02 0001 ${crc} 7F000001` });
  await call('POST', 'failures', { pixel: { x: 2, y: 1, fault: 'stuckOn' }, part: 'fan' });
  await call('POST', 'inputs', { doorOpen: true, celsius: { ambient: 31 }, position: { latitude: 1, longitude: 2 } });
  await call('POST', 'auxiliary', { port: 3, value: 4095 });
  expect([await call('GET', 'auxiliary'), await read('essLongitude')]).toEqual([[0, 0, 0, 4095], 2_000_000]);
  await advance(1000);
  const { picture } = await call('GET', 'face');
  const { width, data } = PNG.sync.read(await call('GET', 'face.png'));
  const lit = (x, y) => (data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3).some(Boolean) ? '#' : '.');
  expect(picture.map((row, y) => [...row].map((_, x) => lit(x, y)).join(''))).toEqual(picture);
  expect([picture[0].slice(0, 3), await read('dmsStatDoorOpen'), await read('tempMaxAmbient')]).toEqual(['.#.', 1, 31]);
  await call('DELETE', 'failures');
  expect((await call('GET', 'face')).picture[0].slice(0, 3)).toBe('...');
  expect((await raw('POST', '/devices/1/failures', { pixel: { x: 999, y: 1 } })).status).toBe(400);
  expect((await raw('GET', '/devices/1/events')).status).toBe(404);
});

it("holds a station's weather, and fails its sensors, on the real clock too", async () => {
  const { call, read, raw } = await controlled('weather', []);
  await call('POST', 'weather', { airCelsius: -4.5 });
  expect([(await call('GET', 'weather')).airCelsius, await read('essAirTemperature.1')]).toEqual([-4.5, -45]);
  await call('POST', 'failures', { sensor: 'temperature' });
  await call('POST', 'inputs', { doorOpen: true });
  expect([await read('essAirTemperature.1'), await read('essDoorStatus')]).toEqual([1001, 1]);
  expect(await raw('POST', '/clock/advance', { ms: 1 })).toMatchObject({
    status: 409,
    content: { code: 'real-clock' },
  });
});

it('controls a recorded device', async () => {
  const file = join(scratchFolder(), 'device.snmprec');
  writeFileSync(file, '1.3.6.1.2.1.1.5.0|4|Oak\n1.3.6.1.4.1.99.1.0|2|7\n');
  const { call, read, port } = await controlled('recorded', [...MANUAL, '--from', file]);
  await call('POST', 'reboot', {});
  expect([await read('sysName'), await read('1.3.6.1.4.1.99.1.0')]).toEqual(['Oak', 7]);
  await call('POST', 'faults', { maxVarbinds: 0 });
  expect(readReply(await askUdp(port, get('sysName'))).outcome).toBe('tooBig 0');
  expect((await call('GET', 'requests'))[0].objects[0].oid).toBe('1.3.6.1.2.1.1.5.0');
  expect(Object.keys((await call('GET', '/openapi.json')).paths)).not.toContain('/devices/{device}/inputs');
});

it('ships a description that is current, and every operation of which the tests above have called', async () => {
  expect(readFileSync(OPENAPI_FILE, 'utf8'), 'run npm run docs').toBe(await openApiFile());
  expect(operations.map(({ operationId }) => operationId).sort()).toEqual([...called].sort());
});

it('names the cause of a bad call, and changes nothing', async () => {
  const { raw, call, read } = await controlled('signal');
  for (const [method, path, body, status, error] of [
    ['POST', '/devices/1/inputs', { detector: 65 }, 400, /^detector: .*64/],
    ['POST', '/devices/1/inputs', { detecter: 4 }, 400, /detecter/],
    ['POST', '/devices/1/inputs', { detector: 4, preempt: 1 }, 400, /give one of/],
    ['POST', '/devices/1/inputs', { detector: 4, on: 'false' }, 400, /^on: .*boolean/],
    ['POST', '/devices/1/faults', { delayMs: 5, loss: 2 }, 400, /^loss/],
    ['POST', '/devices/1/faults', '{"loss":', 400, /not valid JSON/],
    ['POST', '/devices/1/faults', ' '.repeat(9e6), 413, /longer than/],
    ['POST', '/devices/1/objects', { sysName: 'no', 'phaseMinimumGreen.2': 999 }, 400, /phaseMinimumGreen/],
    ['POST', '/devices/1/objects', { sysName: 'no', maxPhases: 4 }, 422, /./],
    ['POST', '/clock/advance', { ms: -1 }, 400, /^ms/],
    ['GET', '/clock/advance', undefined, 405, /takes POST/],
    ['GET', '/devices/0/events', undefined, 404, /from 1 to 1/],
    ['GET', '/devices/1/events?since=1', undefined, 400, /no parameter "since"/],
    ['GET', '/devices/1/objects/dmsSignType', undefined, 404, /does not have it/],
    ['GET', '/devices/1/objects/%ZZ', undefined, 400, /malformed/],
  ]) {
    expect(await raw(method, path, body), path).toMatchObject({
      status,
      content: { error: expect.stringMatching(error) },
    });
  }
  expect([await call('GET', 'faults'), (await read('sysName')) === 'no']).toEqual([{}, false]);
  expect((await raw('POST', '/clock/advance', Buffer.from('\ufeff{"ms":5}', 'utf16le'))).content.ms).toBe(5);
});

describe('the guards', () => {
  it('refuse other origins and host names', async () => {
    const { raw, call } = await controlled('weather');
    for (const [headers, status] of [
      [{ host: 'example.org' }, 403],
      [{ host: 'localhost.example.org:80' }, 403],
      [{ origin: 'http://example.org' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
      [{ 'sec-fetch-site': 'cross-site' }, 403],
      [{ 'content-type': 'text/xml' }, 415],
      [{ 'content-type': 'text/plain', origin: 'http://127.0.0.1:1' }, 403],
      [{ 'content-type': 'text/plain; charset=utf-8' }, 200],
      [{ host: 'LocalHost:80' }, 200],
    ]) {
      expect((await raw('POST', '/clock/advance', { ms: 1 }, headers)).status, JSON.stringify(headers)).toBe(status);
    }
    expect((await call('GET', '/clock')).ms).toBe(2);
  });

  it('ask for the token, once there is one', async () => {
    const { raw } = await controlled('weather', ['--control-host', 'agent'], { NTCIP_CONTROL_TOKEN: TOKEN });
    const status = async (headers) => (await raw('GET', '/clock', undefined, headers)).status;
    const authorization = `Bearer ${TOKEN}`;
    const tries = [
      {},
      { authorization: `${authorization}x` },
      { authorization, host: 'other' },
      { authorization, host: 'agent:80' },
    ];
    expect(await Promise.all(tries.map(status))).toEqual([401, 401, 403, 200]);
  });

  it.each([
    [['--control', '0.0.0.0:0', '--check-config'], {}, /not loopback, needs a token/],
    [[...CONTROL, '--control-host', 'agent'], {}, /needs a token/],
    [CONTROL, { NTCIP_CONTROL_TOKEN: 'short' }, /at least 16/],
    [['--control', 'localhost'], {}, /takes HOST:PORT/],
    [MANUAL, {}, /needs --control/],
    [[...CONTROL, ...MANUAL, '--speed', '2'], {}, /no --speed/],
  ])('refuse %j', async (args, env, message) => {
    const { ended } = startAgent(['--device', 'sign', ...UDP, ...args], env);
    expect(await ended).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  it('refuse a backend that supplies hardware, and take one that only adds objects', async () => {
    const [hardware, objects] = ['hardware.mjs', 'objects.mjs'].map((name) => join(scratchFolder(), name));
    writeFileSync(hardware, 'export default ({ emulate }) => emulate();');
    writeFileSync(objects, 'export function extend() {}');
    const { ended } = startAgent(['--device', 'sign', ...UDP, ...CONTROL, '--backend', hardware]);
    expect(await ended).toMatchObject({ status: 2, stderr: expect.stringContaining('supplies hardware') });
    expect(await (await controlled('sign', ['--backend', objects])).call('GET', '/devices')).toHaveLength(1);
  });
});

it('holds the manual clock for an outside stepper, and for no timer that throws', async () => {
  const seen = [];
  const clock = new ManualClock((error) => seen.push(error.message));
  clock.after(100, () => {
    throw new Error('timer');
  });
  const step = async () => {
    await new Promise(setImmediate);
    if (seen.push(clock.now()) === 4) throw new Error('ended');
  };
  clock.stepper = { stepMs: 100, step };
  for (const ms of [150, 50, 0]) await clock.run(ms);
  await expect(clock.run(1000)).rejects.toThrow('ended');
  expect([seen, clock.now()]).toEqual([['timer', 100, 200, 300], 300]);
});

it('keeps the latest entries of a full log, and counts the rest', () => {
  const log = new Recent(2);
  log.add('a');
  log.clear();
  for (const entry of 'bcd') log.add(entry);
  expect([log.dropped, ...log.list()]).toEqual([1, { number: 3, entry: 'c' }, { number: 4, entry: 'd' }]);
});
