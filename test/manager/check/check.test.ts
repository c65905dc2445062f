import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SaxesParser } from 'saxes';
import { expect, it, onTestFinished } from 'vitest';
import { SnmpV3 } from '../../../agent/protocols/snmp-v3.ts';
import { emulate } from '../../../agent/testing/index.ts';
import { SnmpCodec } from '../../../codec/ntcip/snmp/codec.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { checkDevice, htmlReport, junitReport } from '../../../manager/check/index.ts';
import { connect } from '../../../manager/client/manager.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { bench } from '../backup/rig.ts';

const codec = new SnmpCodec();
const QUICK = { rows: 1 };
const oid = (name: string) => Catalog.builtIn.resolve(name).oid;
const flaws = ({ tests }) =>
  tests.flatMap(({ id, status, findings }) => findings.map(({ text }) => `${status} ${id}: ${text}`));

function expectCaught(report, flaw: RegExp) {
  expect(flaws(report)).toContainEqual(expect.stringMatching(flaw));
  for (const { findings } of report.tests) for (const { text, bytes } of findings) expect(bytes, text).not.toEqual([]);
}

it.each([
  ['signal', 'udp://127.0.0.1:0', 'v1', 16],
  ['sign', 'tcp://127.0.0.1:0', 'v2c', 2],
  ['weather', 'pmpp+tcp://127.0.0.1:0?drop=3', 'v1', 2],
  ['weather', 'pmpp+udp://127.0.0.1:0?drop=3', 'v2c', 1],
  ['weather', 'serial:///dev/ttyS9?baud=1200&drop=5', 'v1', 1],
])('passes a healthy %s on %s, and puts back what it writes', async (kind, address, version, rows) => {
  const faults = address.startsWith('serial') ? { baud: 1200 } : undefined;
  const { client, run, device } = await bench(kind, { address, faults }, { version });
  const state = () =>
    [
      'globalSetIDParameter',
      'dbCreateTransaction',
      'dynamicObjectTableConfigID',
      ...(kind === 'sign' ? ['dmsMsgTableSource', 'dmsFreeVolatileMemory', 'shortErrorStatus'] : []),
    ].map((name) => device.get(name));
  const before = state();
  const report = await run(checkDevice(client, { write: true, rows }));
  expect(flaws(report)).toEqual([]);
  expect(report.counts.pass).toBeGreaterThanOrEqual(25);
  expect(state()).toEqual(before);
});

it('sends no set by default, and leaves the alarms that clear when read', async () => {
  const { client, run, device } = await bench('signal');
  await run(new Poller(client, ['unitAlarmStatus1', 'maxPhases']).poll());
  const sets = device.get('snmpInSetRequests');
  const report = await run(checkDevice(client, QUICK));
  expect(report.tests.find(({ id }) => id === 'protocols.stmp')).toMatchObject({ status: 'pass', note: '1 compared' });
  expect(device.get('snmpInSetRequests')).toBe(sets);
  expect((await run(client.get('unitAlarmStatus2'))) & 1).toBe(1);
});

it("warns of someone else's transaction, and leaves it alone", async () => {
  const { client, run, device } = await bench('weather');
  await run(client.set([['dbCreateTransaction', 'transaction']]));
  expect(flaws(await run(checkDevice(client, { ...QUICK, write: true })))).toEqual([
    expect.stringMatching(/^warn device.transaction: a transaction is open/),
  ]);
  expect(device.get('dbCreateTransaction')).toBe(2);
});

it('passes our SNMPv3 agent, time window included', async () => {
  const user = {
    name: 'tester',
    auth: { protocol: 'sha256', password: 'first secret' },
    priv: { protocol: 'aes', password: 'second secret' },
  } as const;
  const { client, run } = await bench(
    'weather',
    { agent: { snmpV3: new SnmpV3([{ ...user, access: 'read-write' }]) } },
    { user },
  );
  // The first request loads SNMPv3, in real time.
  await client.get('sysName');
  const report = await run(checkDevice(client, { ...QUICK, write: true, user }));
  expect(flaws(report)).toEqual([]);
  expect(report.tests.find(({ id }) => id === 'snmp.time-window')?.status).toBe('pass');
});

// Faults that do not get in each other's way share a run.
it.each([
  ['weather', { loss: 0.1 }, [/fail link.loss/]],
  ['weather', { loseRequests: 1, delayMs: 1500 }, [/fail link.loss/, /fail link.response-time/]],
  ['weather', { loseReplies: 1, jitterMs: 400 }, [/fail link.loss/, /warn link.response-time: .*swings/]],
  ['weather', { duplication: 0.1 }, [/fail link.strays: .*duplicate/]],
  ['weather', { baud: 1200 }, [/link.response-time/]],
  ['weather', { corruption: 0.2 }, [/fail link.strays: .*damaged/]],
  ['weather', { unsignedRequestId: true }, [/fail snmp.request-id: .*245/]],
  [
    'weather',
    { paddedIntegers: true, longLengths: true, gaugeForInteger: true },
    [/spare leading/, /long-form/, /fail objects.tags: .*Gauge/],
  ],
  [
    'weather',
    { maxVarbinds: 4, snmpOnly: true },
    [/fail snmp.message-size: .*tooBig/, /warn protocols.sfmp/, /warn protocols.stmp/],
  ],
  [
    'weather',
    { silentOnMissing: true, legacyStmpErrors: true },
    [/fail snmp.absent: .*no reply/, /fail protocols.stmp: .*number/],
  ],
  [
    'weather',
    { badValueOnMissing: true, staleReplyToMalformed: true },
    [/fail set.unwritable: .*badValue/, /fail snmp.malformed/],
  ],
  ['signal', { bitmapsAsOctets: true }, [/fail objects.tags: phaseStatusGroupGreens.1 came as OCTET/]],
  [
    'sign',
    { modbusCrc: true, genErrOnModifyRequest: true, unexplainedValidationError: true },
    [/fail sign.crc/, /modifyReq drew genErr/, /syntaxMULTI is due/],
  ],
])('catches a %s with %o', async (kind, faults, expected) => {
  const { client, run } = await bench(kind, { faults });
  const report = await run(checkDevice(client, { ...QUICK, write: true }));
  for (const flaw of expected) expectCaught(report, flaw);
});

it('catches a missing zero octet while a counter has its top bit set', async () => {
  const { client, run, device } = await bench('weather', { faults: { unsignedWithoutZero: true } });
  device.clock.advance(400_000);
  expectCaught(await run(checkDevice(client, QUICK)), /fail snmp.encoding: .*leading zero/);
});

it.each([
  [
    'signal',
    (signal) => [
      signal.stickGreen(4, true),
      signal.stickDetector(1, 'on'),
      signal.stickDetector(2, 'off'),
      signal.stickDetector(3, 'chatter'),
    ],
    [/conflict monitor/, /stuck on/, /no activity/, /erratic/],
  ],
  [
    'sign',
    (sign) => [
      ...['supply1', 'photocell', 'fan', 'speedDetector'].map((part) => sign.fail(part)),
      sign.setDoorOpen(true),
      sign.setLocalControl(true),
      sign.setTemperature('housing', 90),
    ],
    [/power error/, /photocell/, /climate/, /attached/, /door/, /local control/, /critical/],
  ],
  ['sign', (sign) => [sign.setPower(false), sign.fail('ambientThermometer')], [/power error/, /attached/]],
  ['sign', (sign) => sign.setBackendFault('hangs'), [/controller error/]],
  [
    'weather',
    (station) => [station.fail('pavement', 1), station.setDoorOpen(true)],
    [/sensor has failed/, /not respond/, /door/],
  ],
  ['weather', (station) => station.setPower(false), [/power error/]],
  ['weather', (station) => station.setBackendFault('throws'), [/watchdog/]],
])('catches broken hardware in a %s (%#)', async (kind, breakIt, expected) => {
  const diagnostics = {
    'vehicleDetectorMaxPresence.1': 1,
    'vehicleDetectorNoActivity.2': 1,
    'vehicleDetectorErraticCounts.3': 20,
  };
  const { client, run, device } = await bench(kind, { objects: kind === 'signal' ? diagnostics : {} });
  breakIt(device.hardware);
  device.clock.advance(130_000);
  const report = await run(checkDevice(client, QUICK));
  for (const flaw of expected) expectCaught(report, new RegExp(`fail device.health: .*${flaw.source}`));
});

it('catches a failed pixel once the sign has tested its pixels', async () => {
  const { client, run, device } = await bench('sign');
  device.hardware.failPixel(3, 3);
  await run(client.set([['pixelTestActivation', 'test']]));
  device.clock.advance(60_000);
  expectCaught(await run(checkDevice(client, QUICK)), /fail device.health: pixel error/);
});

/** The failures of `objects.mandatory` on a device that lacks the instances that match. */
async function lacking(kind, pattern: RegExp) {
  const extend = (registry) => {
    for (const entry of registry.entries) {
      const { get, object } = entry;
      entry.get = (device, index, ...rest) =>
        pattern.test(`${object.name}.${index.join('.')}`) ? undefined : get(device, index, ...rest);
    }
  };
  const { client, run } = await bench(kind, { extend });
  const report = await run(checkDevice(client, { rows: 2 }));
  expect(report.kind).toBe(kind);
  return report.tests.find(({ id }) => id === 'objects.mandatory').findings.map(({ text }) => text.split(' ')[0]);
}

it.each([
  ['weather', /^ess(SurfaceSalinity|PavementSensorType)/, ['essPavementSensorType', 'essSurfaceSalinity']],
  ['sign', /^(fontStatus|dmsPowerVoltage.2|dayPlanMinute)/, ['dayPlanMinute', 'fontStatus', 'dmsPowerVoltage.2']],
  ['signal', /^(splitMode|channelFlash.1$)/, ['splitMode', 'channelFlash.1']],
])('fails a %s that lacks a mandatory column, in one row or in all', async (kind, pattern, names) => {
  expect((await lacking(kind, pattern)).sort()).toEqual(names.sort());
});

it('asks of a station of v01 no column that came later or was optional', async () => {
  const later =
    /^(windSensor|pavement|\w+Sensor(L..?.?itude|Model)|essTemperatureSensorLoc|essSurface(Salin|IceOr|Cond))/;
  const laterTables = /^(humidity|precipitationSensor|radiation|essPressureSensor|\w+V4)/;
  expect(await lacking('weather', new RegExp(`${later.source}|${laterTables.source}`))).toEqual([]);
});

it('catches wrong values, wrong order and protocols that disagree', async () => {
  const { device, run } = await bench('weather');
  const lies = {
    [oid('essDoorStatus.0')]: { value: 7 },
    [oid('moduleNumber.1')]: { value: 2 },
    [oid('maxEventClasses.0')]: { value: 17 },
    [oid('essLatitude.0')]: { oid: oid('essLongitude.0') },
    [oid('essLineVolts.0')]: { oid: oid('sysName.0') },
  };
  const distort = (bytes: Uint8Array) => {
    // An SFMP get-response ends with the value.
    if (bytes[0] === 0xc0) return bytes.with(-1, bytes.at(-1) ^ 1);
    if (bytes[0] !== 0x30) return bytes;
    const message = codec.decode(bytes);
    const varbinds = message.pdu.varbinds.map((varbind) => ({ ...varbind, ...lies[varbind.oid] }));
    return codec.encode({ ...message, pdu: { ...message.pdu, varbinds } });
  };
  const transport = {
    connect: (address, receive) => device.transport.connect(address, (bytes) => receive(distort(bytes))),
  };
  const report = await run(
    checkDevice(connect(device.address, { clock: device.clock, transport }), {
      ...QUICK,
      require: ['maxPhases', 'essCO'],
    }),
  );
  const expected = [
    /ranges: essDoorStatus.0/,
    /indexes: moduleNumber.1/,
    /tables: by maxEventClasses/,
    /mandatory: essLatitude/,
    /mandatory: maxPhases/,
    /mandatory: essCO /,
    /order: .*went back/,
    /protocols.sfmp: .*by SFMP/,
  ];
  for (const flaw of expected) expectCaught(report, flaw);
});

it('catches a device that hides its refusals and garbles STMP', async () => {
  const { device, run } = await bench('weather');
  const distort = (bytes: Uint8Array) => {
    if (bytes[0] === 0xcd) return bytes.with(1, bytes[1] ^ 1);
    if (bytes[0] !== 0x30) return bytes;
    const message = codec.decode(bytes);
    return codec.encode(
      message.pdu.errorStatus > 2 ? { ...message, pdu: { ...message.pdu, errorStatus: 0 } } : message,
    );
  };
  const transport = {
    connect: (address, receive) => device.transport.connect(address, (bytes) => receive(distort(bytes))),
  };
  const report = await run(
    checkDevice(connect(device.address, { clock: device.clock, transport }), { ...QUICK, write: true }),
  );
  const expected = [
    /set.refusal: .*noError/,
    /all-or-nothing: .*noError/,
    /transactions: verify outside/,
    /straight to valid/,
    /dynamic object 13 gives/,
  ];
  for (const flaw of expected) expectCaught(report, flaw);
});

it('puts a value back after an abort', async () => {
  const { open, run, device } = await bench('weather');
  const stop = new AbortController();
  const trace = () => device.get('dayPlanMinute.16.16') === 1 && queueMicrotask(() => stop.abort());
  await expect(run(checkDevice(open({ trace, signal: stop.signal }), { ...QUICK, write: true }))).rejects.toThrow(
    /abort/,
  );
  expect(device.get('dayPlanMinute.16.16')).toBe(0);
});

it('says so when it cannot put a value back', async () => {
  const { open, run, device } = await bench('weather');
  const trace = () => device.get('dayPlanMinute.16.16') === 1 && device.inject({ loss: 1 });
  expectCaught(
    await run(checkDevice(open({ trace }), { ...QUICK, write: true })),
    /NOT PUT BACK: dayPlanMinute.16.16, which was 0/,
  );
});

it('catches a reply from another port, and hides the community in every report', async () => {
  const device = await emulate('weather', { faults: { replyFromOtherPort: true } });
  onTestFinished(() => device.close());
  const [html, junit] = ['a.html', 'a.xml'].map((name) => join(scratchFolder(), name));
  const flags = ['--rows', '1', '--timeout', '300ms', '-c', 'administrator', '--html', html, '--junit', junit];
  const { status, stdout } = await ntcip(['check', device.address, ...flags]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/FAIL {2}link.port.*\n.*another port.*\n +sent +30 /)]);
  for (const text of [stdout, readFileSync(html, 'utf8'), readFileSync(junit, 'utf8')]) {
    expect(text).toContain('xx xx');
    expect(text).not.toContain(toHex(new TextEncoder().encode('admin'), ' '));
  }
  const tags: string[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => tags.push(name));
  parser.write(readFileSync(junit, 'utf8')).close();
  expect(tags).toContain('failure');
});

it('escapes markup', () => {
  const text = '<script>"\x00';
  const tests = [
    {
      id: 'a',
      title: 't',
      source: 's',
      status: 'fail',
      findings: [{ severity: 'fail', text, bytes: [] }],
      omitted: 0,
      durationMs: 0,
    },
  ];
  const report = { address: text, kind: 'sign', description: text, time: '', ok: false, counts: {}, tests };
  for (const format of [htmlReport, junitReport]) expect(format(report)).not.toMatch(/<script|\0/);
});
