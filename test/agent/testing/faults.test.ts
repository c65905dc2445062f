import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { emulate, emulateMany } from '../../../agent/testing/index.ts';
import { encodePmpp, PmppDecoder, SNMP_TAG, SnmpCodec } from '../../../codec/ntcip/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { connect } from '../../../manager/index.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { askUdp, portOf } from '../peers.ts';
import { three } from '../rig.ts';

const codec = new SnmpCodec();

/** A binding is a name to get, or `[name, value]` to set. */
function request(bindings, requestId = 1) {
  const varbinds = bindings.map((binding) => {
    const [name, value = null] = [binding].flat();
    const tag =
      value === null ? SNMP_TAG.NULL : typeof value === 'number' ? SNMP_TAG.INTEGER : SNMP_TAG['OCTET STRING'];
    return { oid: Catalog.builtIn.instance(name).oid, tag, value };
  });
  const type = Array.isArray(bindings[0]) ? 'set' : 'get';
  return codec.encode({
    version: 'v1',
    community: toOctets('public'),
    pdu: { type, requestId, errorStatus: 0, errorIndex: 0, varbinds },
  });
}

async function wired(kind, faults, options = {}) {
  const device = await emulate(kind, { inMemory: true, faults, ...options });
  const replies = [];
  const { send } = device.transport.connect(device.address, (bytes) => replies.push(bytes));
  const exchange = (bytes) => (send(bytes), replies.pop());
  return { device, send, replies, exchange, ask: (...bindings) => codec.decode(exchange(request(bindings))).pdu };
}

describe('link faults', () => {
  const get = request(['sysServices']);

  it('loses about the given share each way, alike for a seed', async () => {
    const run = async (seed) => {
      const { exchange } = await wired('weather', { loss: 0.2 }, { seed });
      return Array.from({ length: 1000 }, () => exchange(get) !== undefined);
    };
    const answered = await run(1);
    expect(answered.filter(Boolean).length / 1000).toBeCloseTo(0.64, 1);
    expect(await run(1)).toEqual(answered);
    expect(await run(2)).not.toEqual(answered);
  });

  it('tells a lost request from a lost reply', async () => {
    const { device, exchange } = await wired('weather', { loseRequests: 1, loseReplies: 1 });
    const outcomes = [60, 120, 180].map((zone) => [
      exchange(request([['controllerStandardTimeZone', zone]])) !== undefined,
      device.get('controllerStandardTimeZone'),
    ]);
    expect(outcomes).toEqual([
      [false, 0],
      [false, 120],
      [true, 180],
    ]);
  });

  it('delays and duplicates replies until healed', async () => {
    const { device, send, replies } = await wired('weather', { delayMs: 500, duplication: 1 });
    send(get);
    device.clock.advance(499);
    expect(replies).toHaveLength(0);
    device.clock.advance(1);
    expect(replies).toHaveLength(2);
    device.heal();
    send(get);
    expect(replies).toHaveLength(3);
  });

  const framed = (address) => encodePmpp({ address, group: false, control: 0x13, ipi: 0xc1, payload: get });
  const line = { address: 'serial:///dev/ttyS1?drop=5' };

  it('corrupts a frame so that its check fails', async () => {
    const { device, exchange } = await wired('weather', {}, line);
    const frames = () => new PmppDecoder().push(exchange(framed(5))).filter(({ kind }) => kind === 'frame').length;
    expect(frames()).toBe(1);
    device.inject({ corruption: 1 });
    expect(Array.from({ length: 50 }, frames)).toEqual(Array(50).fill(0));
  });

  it('puts noise before a frame', async () => {
    const { device, exchange } = await wired('weather', { lineNoise: 9 }, line);
    const noisy = exchange(framed(5));
    device.heal();
    expect(noisy.subarray(9)).toEqual(exchange(framed(5)));
  });

  it('takes ten bit times for each octet of request and reply', async () => {
    const { device, send, replies, exchange } = await wired('weather', {}, line);
    const whole = exchange(framed(5));
    device.inject({ baud: 1200 });
    send(framed(5));
    device.clock.advance(((framed(5).length + whole.length) * 10_000) / 1200 - 1);
    expect(Buffer.concat(replies).length).toBeLessThan(whole.length);
    device.clock.advance(2);
    expect(toHex(Buffer.concat(replies))).toBe(toHex(whole));
  });

  it('refuses a chance that is not one', async () => {
    await expect(emulate('weather', { inMemory: true, faults: { loss: 20 } })).rejects.toThrow(
      'loss must be from 0 to 1',
    );
  });
});

it('is silent while it reboots, and keeps its configuration', async () => {
  const { device, exchange, ask } = await wired('weather', {});
  device.set({ sysName: 'Summit' });
  device.reboot(5000);
  expect(exchange(request(['sysName']))).toBeUndefined();
  device.clock.advance(6000);
  expect(ask('sysName', 'sysUpTime').varbinds.map(({ value }) => value)).toEqual([toOctets('Summit'), 100]);
});

it('starts many devices, each on its own port or drop', async () => {
  const drops = await emulateMany('weather', 2, { inMemory: true, address: 'serial:///dev/ttyS1?drop=5' });
  expect(drops.map(({ address }) => address.split('&')[1])).toEqual(['drop=5', 'drop=6']);
  const ports = await emulateMany('weather', 20);
  await ports[0].close();
  expect(new Set(ports.map(({ address }) => address)).size).toBe(20);
});

describe('quirks', () => {
  it.each([
    ['unsignedRequestId', 'sysServices', 'A2 1A 02 01 F5 02 01 00'],
    ['paddedIntegers', 'sysServices', '02 03 00 00 F5'],
    ['longLengths', 'sysServices', '07 00 02 81 01 48'],
    ['unsignedWithoutZero', 'globalTime', '41 04 EE 6B 28 00'],
    ['gaugeForInteger', 'dstBeginSecondsToTransition.1', '42 02 1C 20'],
    ['shortRequestId', 'sysServices', '02 02 56 F5 02 01 00', 0x123456f5],
    ['emptyOids', 'dynObjVariable.1.1', '01 01 06 00'],
    ['strayOctets', 'sysServices', '02 01 48 0D 0A'],
    ['overlongBindings', ['sysServices', 'sysServices'], '30 0F 06 08'],
    ['nullOnMissing', ['maxPhases', 'sysServices'], 'F5 02 01 00 02 01 00'],
    ['garbledOnMissing', 'maxPhases', 'A2 21'],
  ])('%s shows in the octets', async (quirk, name, hex, id = 245) => {
    const { device, exchange } = await wired('weather', {});
    device.set({ globalTime: 4_000_000_000 });
    const reply = () => toHex(exchange(request([name].flat(), id)), ' ');
    expect(reply()).not.toContain(hex);
    device.inject({ [quirk]: true });
    expect(reply()).toContain(hex);
  });

  it('answers tooBig with no bindings past maxVarbinds', async () => {
    const { ask } = await wired('weather', { maxVarbinds: 1 });
    expect([ask('sysName').errorStatus, ask('sysName', 'sysUpTime')]).toMatchObject([
      0,
      { errorStatus: 1, varbinds: [] },
    ]);
  });

  it('meets a missing object with silence or the wrong error', async () => {
    const silent = await wired('weather', { silentOnMissing: true });
    expect([silent.exchange(request(['maxPhases'])), silent.ask('sysName').errorStatus]).toEqual([undefined, 0]);
    expect((await wired('weather', { badValueOnMissing: true })).ask(['phaseWalk.1', 1]).errorStatus).toBe(3);
  });

  it('answers a malformed message with the reply before', async () => {
    const { exchange } = await wired('weather', { staleReplyToMalformed: true });
    exchange(request(['sysName'], 7));
    const { pdu } = codec.decode(exchange(request(['sysName'], 8).subarray(0, -2)));
    expect(pdu).toMatchObject({ requestId: 7, errorStatus: 5, errorIndex: 6 });
  });

  it('has no STMP, or the old error header', async () => {
    const reply = async (faults) => (await wired('weather', faults)).exchange(fromHex('82'));
    expect([await reply({}), await reply({ legacyStmpErrors: true }), await reply({ snmpOnly: true })]).toEqual([
      fromHex('E20200'),
      fromHex('E00200'),
      undefined,
    ]);
  });

  it('returns phase bitmaps as strings', async () => {
    const { device, ask } = await wired('signal', { bitmapsAsOctets: true });
    expect(ask('phaseStatusGroupReds.1').varbinds[0].value).toEqual(
      Uint8Array.of(0, device.get('phaseStatusGroupReds.1')),
    );
  });

  it('replies from another port', async () => {
    const device = await emulate('weather', { faults: { replyFromOtherPort: true } });
    const socket = createSocket('udp4');
    onTestFinished(() => (socket.close(), device.close()));
    const port = Number(device.address.split(':')[2]);
    socket.send(request(['sysName']), port, '127.0.0.1');
    expect((await once(socket, 'message'))[1].port).not.toBe(port);
  });

  async function signWith(faults, multi = '1234567') {
    const sign = await wired('sign', faults);
    const modify = sign.ask(['dmsMessageStatus.3.1', 6]);
    sign.ask(['dmsMessageMultiString.3.1', toOctets(multi)]);
    sign.ask(['dmsMessageStatus.3.1', 7]);
    const activate = (crc) =>
      sign.ask(['dmsActivateMessage', Uint8Array.of(255, 255, 255, 3, 0, 1, crc >> 8, crc, 0, 0, 0, 0)]).errorStatus;
    return { ...sign, modify, activate };
  }

  it('obeys modifyReq while answering genErr', async () => {
    const { modify, device } = await signWith({ genErrOnModifyRequest: true });
    expect([modify.errorStatus, device.get('dmsMessageStatus.3.1')]).toEqual([5, 4]);
  });

  it('names no cause for a failed validation', async () => {
    const { ask, device } = await signWith({ unexplainedValidationError: true }, '[zz]');
    expect([ask('dmsValidateMessageError').varbinds[0].value, device.get('dmsValidateMessageError')]).toEqual([2, 5]);
  });

  it('reports and expects the Modbus CRC', async () => {
    const { ask, activate, device } = await signWith({ modbusCrc: true });
    const [reported, standard] = [ask('dmsMessageCRC.3.1').varbinds[0].value, device.get('dmsMessageCRC.3.1')];
    expect([activate(standard), activate(reported)]).toEqual([5, 0]);
  });

  it('activates with any CRC', async () => {
    expect([(await signWith({})).activate(0), (await signWith({ ignoresCrc: true })).activate(0)]).toEqual([5, 0]);
  });
});

it('takes a command from the front panel as it would from a manager', async () => {
  const { device } = await wired('weather', {});
  device.set({ dbCreateTransaction: 'transaction' });
  expect(device.get('dbCreateTransaction')).toBe(2);
});

it("gives extend the kit that a backend module's gets", async () => {
  const extend = (registry, { perDevice }) => {
    const state = perDevice(() => ({ value: 3 }));
    registry.scalar(three, (device) => state(device).value);
  };
  expect((await emulate('weather', { inMemory: true, extend })).get('three')).toBe(3);
});

it("runs under the test runner's fake timers, in memory and on a socket", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const objects = { sysName: 'Elm' };
  const { address, clock, transport } = await emulate('weather', {
    inMemory: true,
    objects,
    faults: { loseReplies: 1 },
  });
  expect(await clock.until(connect(address, { clock, transport }).get('sysName'))).toEqual(toOctets('Elm'));

  const device = await emulate('weather', { objects });
  onTestFinished(() => device.close());
  expect(`${await askUdp(portOf(device.address), request(['sysName']))}`).toContain('Elm');
}, 15_000);
