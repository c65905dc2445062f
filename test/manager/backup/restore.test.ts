import { describe, expect, it } from 'vitest';
import { fromOctets } from '../../../codec/text/octets.ts';
import { formatBackup } from '../../../manager/backup/format.ts';
import { compareBackups, restoreBackup, takeBackup } from '../../../manager/backup/index.ts';
import { parseBackup } from '../../../manager/backup/parse.ts';
import { downloadFont, uploadFont } from '../../../manager/kinds/sign/dialogs/fonts.ts';
import { uploadGraphic } from '../../../manager/kinds/sign/dialogs/graphics.ts';
import { storeMessage } from '../../../manager/kinds/sign/dialogs/store.ts';
import { trapMgmtRowStatus } from '../../../mibs/generated/ntcip1103.ts';
import { backupText, bench } from './rig.ts';

const ADMIN = { community: 'administrator' };
const file = (kind: string, ...lines: string[]) => parseBackup(backupText(kind, ...lines));
const outcomes = ({ changes }) => Object.fromEntries(changes.map(({ name, outcome }) => [name, outcome]));
const slot = (number: number) => ({ slot: { memory: 'changeable', number } as const });

async function configureReports(client) {
  await client.set([
    ['sysLocation', 'Königstraße "Nord" # 4'],
    ['eventClassLimit.2', 10],
    ['eventConfigClass.3', 2],
    ['eventConfigMode.3', 'onChange'],
    ['eventConfigCompareOID.3', client.resolve('watchBlockValue.1').oid],
    ['eventConfigAction.3', 'log'],
    ['watchOID.1', client.resolve('globalDaylightSaving').oid],
    ['watchStatus.1', 'activate'],
    ['watchBlockStatus.1', 'activate'],
    ['reportOID.2', client.resolve('globalTime').oid],
    ['logicalNameTranslationNetworkAddress.1', Uint8Array.of(127, 0, 0, 1)],
    ['logicalNameTranslationStatus.1', 'activate'],
    ['trapMgmtPortNum.2', 162],
    ['trapMgmtRowStatus.2', 'activate'],
    ['controllerStandardTimeZone', -21600],
  ]);
}

const CONFIGURE = {
  signal: async (_, device) =>
    device.set({
      'phaseMinimumGreen.2': 14,
      'sequenceData.1.1': Uint8Array.of(2, 1, 3, 4),
      'dayPlanActionNumberOID.1.1': '1.3.6.1.4.1.1206.4.2.1.5.3.1.1.1',
    }),
  async sign(client) {
    await uploadFont(client, { ...(await downloadFont(client, 1)), number: 9, name: 'copy' });
    const shape = { width: 8, height: 2, type: 'monochrome1bit', transparent: false, transparentColor: [0] } as const;
    await uploadGraphic(client, { ...shape, number: 4, name: 'bar', bitmap: Uint8Array.of(0xff, 0x81) });
    await storeMessage(client, '[fo9]ROAD[g4,1,1]', slot(7));
    await client.set([
      ['dmsIllumControl', 'manualDirect'],
      ['dmsIllumManLevel', 0],
      ['defaultFont', 9],
    ]);
  },
  weather: (client) => client.set([['windSensorHeight.1', 7]]),
};

it.each(['signal', 'sign', 'weather'])('brings a fresh %s to the state of a backup', async (kind) => {
  const [source, target] = [await bench(kind, {}, ADMIN), await bench(kind, {}, ADMIN)];
  await source.run(configureReports(source.client));
  await source.run(CONFIGURE[kind](source.client, source.device));
  // The two largest tables are the same in every kind.
  const options = { exclude: kind === 'signal' ? [] : ['trapTable', 'timeBaseDayPlanTable'] };
  const text = formatBackup(await source.run(takeBackup(source.client, options)));
  expect(text).not.toMatch(/communityName|globalTime\.0:|phaseStatus|dynObj/);

  const result = await target.run(restoreBackup(target.client, parseBackup(text)));

  expect(result.error).toBeUndefined();
  expect(result.changes.filter(({ outcome }) => outcome !== 'verified')).toEqual([]);
  expect(formatBackup(await target.run(takeBackup(target.client, options)))).toBe(text);
  for (const name of ['globalSetIDParameter', 'eventConfigStatus.3', 'trapMgmtRowStatus.2']) {
    expect(target.device.get(name), name).toBe(source.device.get(name));
  }
  if (kind === 'sign') expect(fromOctets(target.device.get('dmsMessageMultiString.3.7'))).toBe('[fo9]ROAD[g4,1,1]');
});

it('switches off the rows that a backup has unused', async () => {
  const { client, run, device } = await bench('weather', {}, ADMIN);
  const only = ['watchBlocks', 'trapMgmtTable', 'logicalNames'];
  const fresh = await run(takeBackup(client, { only }));
  await run(configureReports(client));
  expect((await run(restoreBackup(client, fresh))).ok).toBe(true);
  expect(compareBackups(fresh, await run(takeBackup(client, { only })))).toEqual([]);
  expect(device.get('trapMgmtRowStatus.2')).toBe(trapMgmtRowStatus.syntax.labels.standby);
});

it('writes only what differs, and nothing in a dry run', async () => {
  const written: string[] = [];
  const { client, run } = await bench(
    'weather',
    {},
    { onSet: (writes) => written.push(...writes.map(({ name }) => name)) },
  );
  const backup = file('weather', 'windSensorHeight.1: 10', 'essTemperatureSensorHeight.1: 3');
  expect(outcomes(await run(restoreBackup(client, backup, { dryRun: true })))).toEqual({
    'essTemperatureSensorHeight.1': 'not-written',
  });
  expect(written).toEqual([]);
  await run(restoreBackup(client, backup));
  expect(written).toEqual(['essTemperatureSensorHeight.1']);
});

it.each([
  [file('sign', 'sysName: "a"'), /kind sign, and the device is of the kind weather/],
  [file('weather', 'sysName: "a"', 'windSensorHeight.9: 1'), /lacks windSensorHeight.9, so nothing was written/],
  [file('weather', 'sysName: "a"', 'dayPlanHour.1.1: 24'), /line 6: dayPlanHour.1.1: 24 is outside 0..23/],
])('refuses, before writing, a backup that does not suit (%#)', async (backup, message) => {
  const { client, run, device } = await bench('weather');
  await expect(run(restoreBackup(client, backup))).rejects.toThrow(message);
  expect(fromOctets(device.get('sysName'))).not.toBe('a');
});

it.each([{ maxVarbinds: 1 }, { silentOnMissing: true }, { baud: 1200 }, { loss: 0.1, duplication: 0.1 }])(
  'copes with %o',
  async (faults) => {
    const { client, run, device } = await bench('weather', { faults }, { retries: 8 });
    const backup = file(
      'weather',
      'dayPlanHour.1.1: 5',
      'dayPlanMinute.1.1: 6',
      'sysName: "a"',
      'waterLevelSensorHeight.1: 1',
    );
    const result = await run(restoreBackup(client, backup, { skipMissing: true }));
    expect(result).toMatchObject({ ok: true, missing: ['waterLevelSensorHeight.1'] });
    expect(device.get('dayPlanMinute.1.1')).toBe(6);
  },
);

describe('transactions', () => {
  const change = file('signal', 'phaseWalk.2: 9', 'phaseMaximum1.2: 51', 'sysName: "new"');

  it('leaves everything as it was when the verify fails', async () => {
    const { client, run, device } = await bench('signal');
    const before = device.get('globalSetIDParameter');
    const result = await run(
      restoreBackup(client, file('signal', 'phaseWalk.2: 9', 'phaseRing.2: 2', 'sysName: "new"')),
    );
    expect(result.error?.message).toMatch(/consistency check failed: .*discarded/);
    expect(new Set(Object.values(outcomes(result)))).toEqual(new Set(['not-written']));
    expect([device.get('globalSetIDParameter'), device.get('dbCreateTransaction')]).toEqual([before, 1]);
  });

  it("leaves someone else's alone, and discards it only when told, without committing it", async () => {
    const { client, open, run, device } = await bench('signal', {}, ADMIN);
    const other = open();
    await run(other.set([['dbCreateTransaction', 'transaction']]));
    await run(other.set([['phaseWalk.4', 33]]));
    await run(other.set([['dbCreateTransaction', 'verify']]));
    device.clock.advance(10);
    expect((await run(restoreBackup(client, change))).error).toMatchObject({ code: 'busy' });
    expect(await run(other.get('dbCreateTransaction'))).toBe(6);
    expect((await run(restoreBackup(client, change, { discardOpen: true }))).ok).toBe(true);
    expect(device.get('phaseWalk.4')).not.toBe(33);
  });

  it.each(['loseRequests', 'loseReplies', 'reboot', 'abort'])(
    'tells the truth after %s at any request',
    async (cut) => {
      const backup = file('weather', 'controllerStandardTimeZone: 3600', 'dstBeginDayOfMonth.2: 9', 'sysName: "new"');
      const seen = new Set<string>();
      for (let at = 1; at < 20; at++) {
        const { open, run, device } = await bench('weather');
        const stop = new AbortController();
        let sent = 0;
        const act = { reboot: () => device.reboot(), abort: () => queueMicrotask(() => stop.abort()) }[cut];
        const trace = ({ direction }) =>
          direction === 'sent' && ++sent === at && (act ?? (() => device.inject({ [cut]: 1e6 })))();
        const result = await run(restoreBackup(open({ trace, signal: stop.signal }), backup)).catch(() => undefined);
        const inForce = backup.settings.map(({ name, value }) => String(device.get(name)) === String(value));
        for (const [i, { name }] of backup.settings.entries()) {
          const outcome = result ? outcomes(result)[name] : 'not-written';
          seen.add(outcome);
          if (outcome !== 'unconfirmed')
            expect(inForce[i], `${name} ${outcome} at ${at}`).toBe(['accepted', 'verified'].includes(outcome));
        }
        expect(inForce[1]).toBe(inForce[2]);
      }
      expect([...seen]).toEqual(expect.arrayContaining(['not-written', 'verified']));
    },
  );

  it('says what was written to a device that has none', async () => {
    const { client, run } = await bench('weather', {}, { quirks: 'skip=dbCreateTransaction' });
    const result = await run(
      restoreBackup(client, file('weather', 'globalDaylightSaving: other', 'dayPlanHour.1.1: 4')),
    );
    expect(result).toMatchObject({ ok: false, transactions: false });
    expect(outcomes(result)).toEqual({ 'globalDaylightSaving.0': 'refused', 'dayPlanHour.1.1': 'verified' });
  });
});

describe("a sign's tables", () => {
  it('edits one column of a message, keeps the others, and deletes only when told', async () => {
    const { client, run, device } = await bench('sign');
    await run(storeMessage(client, 'ONE', { ...slot(1), owner: 'ops' }));
    await run(storeMessage(client, 'TWO', slot(2)));
    const backup = file('sign', 'dmsMessageMultiString.3.1: "UNO"');
    expect(await run(restoreBackup(client, backup))).toMatchObject({ ok: true, kept: ['dmsMessageMultiString.3.2'] });
    expect(fromOctets(device.get('dmsMessageOwner.3.1'))).toBe('ops');
    expect((await run(restoreBackup(client, backup, { prune: true }))).ok).toBe(true);
    expect(device.get('dmsNumChangeableMsg')).toBe(1);
  });

  it('reports a message that the sign finds invalid', async () => {
    const { client, run } = await bench('sign');
    const { ok, changes } = await run(restoreBackup(client, file('sign', 'dmsMessageMultiString.3.1: "[fo77]A"')));
    expect([ok, changes[0].reason]).toEqual([false, expect.stringMatching(/font/i)]);
  });
});

describe('secrets', () => {
  const secrets = file(
    'weather',
    'communityNameAdmin: "new-admin-name"',
    'communityNameUser.1: "new-user"',
    'sysName: "a"',
  );

  it('need asking for, and the administrator', async () => {
    const { client, open, run } = await bench('weather');
    const options = { secrets: true, only: ['security'] };
    await expect(run(takeBackup(client, options))).rejects.toThrow(/administrator/);
    expect(formatBackup(await run(takeBackup(open(ADMIN), options)))).toContain(
      'secrets:\n  communityNameAdmin.0: "administrator"',
    );
    expect(Object.keys(outcomes(await run(restoreBackup(open(ADMIN), secrets))))).toEqual(['sysName.0']);
  });

  it.each([0, 1])('are written last and read back under the new name (%i replies lost)', async (loseReplies) => {
    const { open, run, device } = await bench('weather');
    const trace = ({ message }) =>
      fromOctets(message).includes('new-admin-name') && !lost++ && device.inject({ loseReplies });
    let lost = 0;
    const result = await run(restoreBackup(open({ ...ADMIN, trace }), secrets, { secrets: true }));
    expect(Object.values(outcomes(result))).toEqual(['verified', 'verified', 'verified']);
    expect(fromOctets(await run(open({ community: 'new-user' }).get('sysName')))).toBe('a');
  });
});
