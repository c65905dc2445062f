import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { Agent } from '../../agent/agent.ts';
import { EmulatedWeather } from '../../agent/kinds/weather/emulator/index.ts';
import { weatherKind } from '../../agent/kinds/weather/index.ts';
import { DeviceModel } from '../../agent/model/create.ts';
import { emulate } from '../../agent/testing/index.ts';
import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { benchSign } from '../agent/kinds/sign/bench-sign.ts';
import { describeNeeding, shared } from '../support/needs.ts';
import { runProgram } from '../support/programs.ts';

const codec = new SnmpCodec();
const oid = (name) => Catalog.builtIn.resolve(name).oid;
const subsets = (items) => items.reduce((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);

const SENSORS = 'wind temperature humidity pressure precipitation visibility pavement subsurface radiation'.split(' ');
const PARTS = ['supply1', 'supply2', 'photocell', 'fan', 'speedDetector'].concat(
  ['cabinet', 'housing', 'ambient'].map((place) => `${place}Thermometer`),
);

/** IRIS asks for a row only if the table's count takes it in. */
const COUNTS = Object.entries({
  'windSensorTableNumSensors.0': /^windSensor/,
  'essNumTemperatureSensors.0': /^ess(Air)?Temperature/,
  'numEssPavementSensors.0': /^(essPavement|essSurface|pavement)/,
  'numEssSubSurfaceSensors.0': /^essSubSurface/,
  'dmsPowerNumRows.0': /^dmsPower/,
  'dmsLightSensorNumRows.0': /^dmsLightSensor/,
});

function requestsTo(kind) {
  return readFileSync(shared('devices', 'iris-gets.tsv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'))
    .filter(([device]) => device === kind)
    .map(([, , ifMissing, objects, hex]) => {
      const row = Number(objects.split('.').at(-1));
      const count = row > 0 && COUNTS.find(([, pattern]) => pattern.test(objects));
      return { vital: ifMissing === 'fails', objects, bytes: fromHex(hex), row, count: count && oid(count[0]) };
    });
}

/** The first object of each request that draws an error. */
function refused(agent, requests) {
  const { device } = agent;
  return requests
    .filter(({ row, count }) => !count || row <= device.registry.get(device, count))
    .filter(({ bytes }) => codec.decode(agent.answer(bytes)).pdu.errorStatus !== 0)
    .map(({ objects }) => objects.split(' ')[0]);
}

describeNeeding(['shared'], "IRIS's recorded requests", () => {
  const [weather, sign] = [requestsTo('weather'), requestsTo('sign')];
  const vital = (requests) => requests.filter((request) => request.vital);
  const model = new DeviceModel(weatherKind);
  const station = (sensors) => {
    const clock = new VirtualClock();
    const hardware = Object.assign(new EmulatedWeather({ clock, sensors }), { history: () => [] });
    return { clock, hardware, agent: new Agent(() => model.start({ clock, backend: hardware }), { clock }) };
  };

  it('are all answered by sound devices', () => {
    expect([vital(weather).length, vital(sign).length]).toEqual([14, 9]);
    expect([refused(station({}).agent, weather), refused(benchSign().agent, sign)]).toEqual([[], []]);
  });

  it('are answered by a station with any set of sensors, working or not', () => {
    for (const absent of subsets(SENSORS)) {
      const { agent, hardware } = station(Object.fromEntries(absent.map((kind) => [kind, 0])));
      expect(refused(agent, weather), `without ${absent}`).toEqual([]);
      hardware.setBackendFault('throws');
      expect(refused(agent, vital(weather)), `dead, without ${absent}`).toEqual([]);
    }
  });

  it('are answered whichever sensors have failed', () => {
    const { agent, hardware, clock } = station({});
    hardware.setPower(false);
    for (const failed of subsets(SENSORS)) {
      hardware.repair();
      for (const kind of failed) hardware.fail(kind);
      expect(refused(agent, vital(weather)), `${failed}`).toEqual([]);
    }
    hardware.setBackendFault('hangs');
    clock.advance(20_000);
    expect(refused(agent, vital(weather))).toEqual([]);
  });

  it.each(['none', 'throws', 'hangs'])(
    'are answered by a sign with any parts failed, and backend fault %s',
    (fault) => {
      const { agent, hardware, clock } = benchSign();
      hardware.failPixel(1, 1);
      hardware.setTemperature('housing', 200);
      hardware.setLocalControl(true);
      hardware.setBackendFault(fault);
      clock.advance(10_000);
      for (const failed of fault === 'none' ? subsets(PARTS) : [PARTS]) {
        for (const part of PARTS) hardware[failed.includes(part) ? 'fail' : 'repair'](part);
        hardware.setPower(failed.length % 2 === 0);
        // The lowest and highest temperatures have no way to say that they are unknown, and IRIS does without them.
        expect(refused(agent, sign).filter((name) => !name.startsWith('tempMin'))).toEqual([]);
      }
    },
  );

  it('are answered by a sign that has no sensors', () => {
    const { agent } = benchSign({ fit: ({ face }) => ({ face, show() {}, read: () => ({}) }) });
    expect(refused(agent, vital(sign))).toEqual([]);
  });
});

describeNeeding(['snmpget', 'snmpset'], 'Net-SNMP', () => {
  async function serve(kind) {
    const device = await emulate(kind);
    onTestFinished(() => device.close());
    const ask = async (program, ...args) => {
      const flags = ['-v1', '-c', 'public', '-Oqv', '-Cf', '-t5', device.address.replace('udp://', '')];
      const { stdout, stderr } = await runProgram(program, [
        ...flags.filter((f) => program === 'snmpget' || f !== '-Cf'),
        ...args,
      ]);
      return stdout ? stdout.trim().split('\n').map(Number) : stderr;
    };
    const get = (...names) => ask('snmpget', ...names.map(oid));
    return { device, get, set: (name, value) => ask('snmpset', oid(name), 'i', `${value}`) };
  }

  it("gets a salted road's whole row, and markers once the sensor has failed", async () => {
    const { device, get } = await serve('weather');
    device.hardware.setWeather({ surfaceCelsius: -3, filmMm: 0.5, salinityPercent: 10, cloudCover: 1 });
    device.hardware.fail('pavement', 2);
    const row = (n) => ['Status', 'Salinity', 'FreezePoint', 'BlackIceSignal'].map((name) => `essSurface${name}.${n}`);
    expect(await get(...row(1), ...row(2), 'essCloudSituation.0')).toEqual([6, 10000, -70, 2, 2, 65535, 1001, 4, 1]);
  });

  it("tests a sign's pixels, dims it, and reads its failed photocell and supply", async () => {
    const { device, get, set } = await serve('sign');
    device.hardware.failPixel(7, 5, 'stuckOn');
    device.hardware.fail('photocell');
    device.hardware.fail('supply2');
    await set('pixelTestActivation.0', 3);
    await set('dmsIllumControl.0', 5);
    await set('dmsIllumManLevel.0', 4);
    const pixel = ['XLocation', 'YLocation', 'Status'].map((name) => `pixelFailure${name}.2.1`);
    const parts = ['dmsLightSensorCurrentReading.1', 'dmsLightSensorStatus.1', 'dmsPowerStatus.1', 'dmsPowerStatus.2'];
    expect(await get('pixelTestActivation.0', ...pixel, ...parts)).toEqual([2, 7, 5, 1, 0, 3, 2, 3]);
    expect(device.hardware.brightness).toBeCloseTo(0.25);
  });
});
