import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Fleet, History, publishToMqtt, readInventory } from '../../../manager/fleet/index.ts';
import { KIND_NAMES, KINDS, usualGroups } from '../../../manager/kinds/kinds.ts';
import { serveWeb } from '../../../manager/web/index.ts';
import { describeNeeding, findTool } from '../../support/needs.ts';
import { freePort, ntcip, scratchFolder, start } from '../../support/programs.ts';
import { eventually, mosquitto, observer } from './broker.ts';
import { collect, town } from './rig.ts';

function saved(name: string, text: string) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, text);
  return file;
}

it.each(KIND_NAMES)('%s has a usual group, and no alarm before anything is polled', (kind) => {
  expect(usualGroups(kind)).toHaveLength(1);
  expect(KINDS[kind].alarms({})).toEqual([]);
});

describe('alarms', () => {
  it.each([
    ['signal', { 'unitFlashStatus.0': 2, 'coordPatternStatus.0': 254 }, []],
    ['signal', { 'unitFlashStatus.0': 4 }, [{ alarm: 'flash', text: 'Flash (local manual)' }]],
    ['signal', { 'coordPatternStatus.0': 255 }, [{ alarm: 'flash', text: 'Flash' }]],
    ['sign', { 'shortErrorStatus.0': 0 }, []],
    ['sign', { 'shortErrorStatus.0': 0x2020 }, [{ alarm: 'errors', text: 'Errors: pixel, door open' }]],
    ['other', { 'unitFlashStatus.0': 4, 'shortErrorStatus.0': 1 }, []],
  ] as const)('of %s at %o', (kind, values, alarms) => expect(KINDS[kind].alarms(values)).toEqual(alarms));

  it('come and go with a flash, and are in place when the change is told', async () => {
    const { clock, devices, fleet } = town();
    const city = fleet((await devices('signal')).settings);
    const seen: string[] = [];
    city.on('change', ({ device }) => seen.push(device.alarms.map(({ alarm }) => alarm).join()));
    city.start();
    for (const pattern of [254, 255, 254]) {
      const sent = city.command('signal1', { set: { systemPatternControl: pattern } }, { source: 'test' });
      await clock.advanceAsync(90_000);
      expect((await sent).outcome).toBe('done');
    }
    expect(seen.filter((each, i) => each !== seen[i - 1])).toEqual(['', 'flash', '']);
  });
});

describe('a device of the kind other', () => {
  it.each([
    ['city.csv', 'name,address,device,objects\nA,10.0.0.1,Other,sysName OTHER\nB,10.0.0.2,other,'],
    [
      'city.yaml',
      '- { name: A, address: 10.0.0.1, device: other, poll: [sysName] }\n- { name: B, address: 10.0.0.2, device: other }',
    ],
  ])('has its uptime polled once, beside what %s lists', async (name, text) => {
    const rows = await readInventory(saved(name, text));
    expect(rows.map(({ groups }) => groups?.flatMap(({ objects }) => objects))).toEqual([
      ['sysUpTime.0', 'sysName'],
      ['sysUpTime.0'],
    ]);
  });

  it('is never written to by polling, and takes no message', async () => {
    const { clock, devices, fleet } = town();
    const [settings] = (await devices('sign')).settings;
    const city = fleet([{ ...settings, kind: 'other' }]);
    const writes: unknown[] = [];
    city.on('audit', (entry) => writes.push(entry));
    city.start();
    await clock.advanceAsync(35_000);
    expect(city.devices[0]).toMatchObject({ state: 'online', protocol: 'snmp', readings: { uptime: { value: 30 } } });
    expect(writes).toEqual([]);
    expect(await city.command('sign1', { blank: true }, { source: 'test' })).toMatchObject({ code: 'not-a-sign' });
  });
});

describeNeeding(['snmpd', 'mosquitto'], "Net-SNMP's agent as a device of the kind other", () => {
  const VENDOR = '1.3.6.1.4.1.8072.9999.1.0';

  it('shows on MQTT, in the history and in the API, until it stops', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const lines = [
      'rocommunity public 127.0.0.1',
      'rocommunity narrow 127.0.0.1 .1.3.6.1.2.1.1.5',
      'sysName cabinet-7',
      `override .${VENDOR} integer -5`,
    ];
    const args = ['-f', '-Lo', '-C', '-c', saved('test.conf', lines.join('\n')), '-I', '-smux', `udp:${address}`];
    const snmpd = start(findTool('snmpd')!, args, { env: { MIBS: '', SNMP_PERSISTENT_DIR: scratchFolder() } });
    onTestFinished(async () => void (await snmpd.stop()));
    const [{ url }] = await Promise.all([mosquitto(), snmpd.prints(/NET-SNMP version/)]);
    const file = saved(
      'city.csv',
      `name,address,device,objects,community\nSwitch,${address},other,sysName ${VENDOR},\nBare,${address},other,,narrow`,
    );
    const history = await History.open(join(scratchFolder(), 'city.db'));
    onTestFinished(() => history.close());
    const rows = await readInventory(file, { env: {} });
    const fleet = new Fleet(rows, { history });
    const link = await publishToMqtt(fleet, { url });
    const web = await serveWeb(fleet, { address: '127.0.0.1:0' });
    onTestFinished(async () => void (await fleet.close(), await link.close(), await web.close()));
    const { on } = await observer(url);
    await fleet.pollOnce();

    const values = { 'sysName.0': 'cabinet-7', [VENDOR]: -5 };
    const readings = { uptime: { value: expect.any(Number), unit: 's' } };
    await eventually(() =>
      expect(on('ntcip/devices/Switch/values').at(-1)).toMatchObject({ device: 'other', values, readings }),
    );
    const detail = await (await fetch(`${web.url}api/devices/Switch`)).json();
    expect(detail).toMatchObject({ kind: 'other', state: 'online', values, readings });
    await history.flush();
    expect(await collect(history.query({ device: 'Switch', kinds: ['change'] }))).toMatchObject([
      { data: { readings } },
      { data: { values } },
    ]);
    expect(fleet.device('Bare')).toMatchObject({ state: 'online', failed: 0, readings: { uptime: { value: null } } });
    expect((await ntcip(['fleet', file, '--once'])).stdout).toMatch(/Switch.*uptime.*cabinet-7.*-5/);

    await snmpd.stop();
    fleet.reload([{ ...rows[0], timeoutMs: 50, retries: 0 }]);
    await fleet.pollOnce();
    await eventually(() => expect(on('ntcip/devices/Switch/status').at(-1)).toMatchObject({ state: 'offline' }));
  });
});
