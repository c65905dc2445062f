import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { parseAssignments } from '../../../manager/client/assignment.ts';
import { connect } from '../../../manager/client/index.ts';
import { describeValue, meaningIn } from '../../../manager/client/present.ts';
import { expandRows } from '../../../manager/client/rows.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { loadCatalog } from '../../../mibs/catalog/load.ts';
import { isNumeric, rangesOf } from '../../../mibs/syntax.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';

/** No request is sent, as every type is in the MIB. */
async function typed(text: string, catalog = Catalog.builtIn) {
  const client = connect('127.0.0.1:9', { catalog });
  const doubts: string[] = [];
  try {
    const [[instance, value]] = await parseAssignments([text], client, catalog, (doubt) => doubts.push(doubt));
    const shown = describeValue({ ...instance, value });
    return { value: value instanceof Uint8Array ? toHex(value) : value, shown, doubts };
  } finally {
    await client.close();
  }
}

async function device(kind: 'signal' | 'sign' | 'weather' = 'signal') {
  const emulated = await emulate(kind);
  onTestFinished(() => emulated.close());
  const run = (command: string, ...args: string[]) => ntcip([command, emulated.address, ...args]);
  return { emulated, run, json: async (command: string) => JSON.parse((await run(command, '--json')).stdout) };
}

describe('values in the words of the trade', () => {
  it.each([
    ['phaseYellowChange.2=4.5s', '45 (4.5 s)'],
    ['phaseYellowChange.2=4,5 Seconds', '45 (4.5 s)'],
    ['phaseRedClear.2=300ms', '3 (0.3 s)'],
    ['phaseMaximum1.2=1m30s', '90 seconds'],
    ['controllerStandardTimeZone=-6h', '-21600 (-6 h)'],
    ['controllerStandardTimeZone=-3h30m', '-12600 (-3.5 h)'],
    ['controllerStandardTimeZone=UTC-6', '-21600 (-6 h)'],
    ['controllerStandardTimeZone=-03:30', '-12600 (-3.5 h)'],
    ['globalTime=2001-09-08T19:46:40-06:00', '1000000000 (2001-09-09 01:46:40 UTC)'],
    ['phaseControlGroupHold.1=2,6', '34 (phases 2, 6)'],
    ['phaseControlGroupHold.1=phase4', '8 (phase 4)'],
    ['phaseControlGroupHold.2=9-10', '3 (phases 9, 10)'],
    ['phaseControlGroupHold.1=none', '0 (none)'],
    ['phaseOptions.2=enabled,minRecall,dual-entry', '1089 (enabled, minimum recall, dual entry)'],
    ['ringStatus.1=yellow, max-out', '20 (yellow, max-out)'],
    ['timeBaseScheduleDay.1=sat-sun', '130 (Sunday, Saturday)'],
    ['timeBaseScheduleDate.1=1,31', '2147483650 (days 1, 31)'],
    ['systemPatternControl=Free', '254 (free)'],
    ['sequenceData.1.1=2,1,3-4', '0x02 01 03 04 (phases 2, 1, 3, 4)'],
    ['preemptDwellOverlap.1=A,C', '0x01 03 (overlaps 1, 3)'],
    ['shortErrorStatus=pixel,door open', '8224 (pixel, door open)'],
    ['dmsPowerFailureStatusMap=1,10', '0x01 02 (power supplies 1, 10)'],
    ['ptsMonitoringDetectors=sensor 1', '0x80 00 00 00 (sensor 1)'],
    ['dmsMessageTimeRemaining=forever', '65535 (for ever)'],
    ['essAirTemperature.1=14F', '-100 (-10 °C)'],
    ['essAirTemperature.1=missing', '1001 (missing)'],
    ['essLatitude=44.98°', '44980000 (44.98°)'],
    ['essAvgWindSpeed=36km/h', '100 (10 m/s)'],
    ['essLineVolts=120V', '60 (120 V)'],
    ['waterLevelSensorWarningLevel.1=1.2m', '120 centimeters'],
  ])('takes %s as %s', async (text, shown) => {
    expect(await typed(text)).toMatchObject({ shown, doubts: [] });
  });

  it.each([
    ['phaseYellowChange.2=4.55s', /nearest are 4.5 s and 4.6 s/],
    ['phaseWalk.2=7.5s', /nearest are 7 s and 8 s/],
    ['phaseYellowChange.2=4.5', /as in 4.5s/],
    ['phaseYellowChange.2=4ft', /not a unit of this object/],
    ['phaseYellowChange.2=45 (5 s)', /do not agree/],
    ['unitBackupTime=1,000s', /separator of thousands/],
    ['essAirTemperature.1=33F', /cannot hold/],
    ['dmsMessageTimeRemaining=65535min', /stands for "for ever"/],
    ['phaseControlGroupHold.2=2,6', /phases 9 to 16/],
    ['phaseControlGroupHold.1=1-99999999999', /phases 1 to 8/],
    ['phaseOptions.2=m-recall', /not one of enabled/],
    ['globalTime=2026-02-30T10:00Z', /not a time/],
    ['globalTime=2026-02-03T10:00', /with its zone/],
  ])('refuses %s', async (text, reason) => {
    await expect(typed(text)).rejects.toThrow(reason);
  });

  it.each([
    ['phaseRedClear.2=2', 2, /0.2 s; if you meant 2s/],
    ['controllerStandardTimeZone=-6', -6, /meant -6h/],
    ['controllerStandardTimeZone=-360', -360, /meant -360min/],
    ['phaseWalk.2=70', 70, /meant 7s/],
    ['essLatitude=45', 45, /meant 45°/],
    ['phaseControlGroupHold.1=4', 4, /gives phase 3/],
  ])('keeps the meaning of %s, and warns', async (text, value, doubt) => {
    expect(await typed(text)).toMatchObject({ value, doubts: [expect.stringMatching(doubt)] });
  });

  it.each([
    'phaseYellowChange.2=45',
    'phaseRedClear.2=0',
    'phaseWalk.2=7',
    'phaseControlGroupHold.1=34',
    'phaseControlGroupHold.1=0x04',
    'defaultFlashOn=5',
  ])('does not doubt %s', async (text) => expect((await typed(text)).doubts).toEqual([]));

  it('reads back what it prints, whole or only the words, for every number with a unit or a notation', async () => {
    const client = connect('127.0.0.1:9');
    onTestFinished(() => client.close());
    const objects = Catalog.builtIn.definitions().flatMap(({ object }) => object ?? []);
    const noted = objects.filter(
      ({ units, notation, syntax }) => (units ?? notation) && isNumeric(syntax.base) && syntax.base !== 'TimeTicks',
    );
    expect(noted.length).toBeGreaterThan(350);
    for (const object of noted) {
      const instance = client.resolve(`${object.oid}${'.2'.repeat(object.index.length) || '.0'}`);
      const [min, max] = rangesOf(object.syntax)[0];
      for (const value of [min, max, Math.min(max, 34)]) {
        const meaning = meaningIn({ ...instance, value });
        const isPartial = object.notation?.epoch === 'local' || (object.notation?.members?.firstBit && value % 2);
        for (const text of [describeValue({ ...instance, value }), ...(meaning && !isPartial ? [meaning] : [])]) {
          const [[, read]] = await parseAssignments([`${instance.oid}=${text}`], client, Catalog.builtIn);
          expect(read, `${instance.name}=${text}`).toBe(value);
        }
      }
    }
  });

  it("takes a maker's units and bits from its MIB, and keeps ours under another edition", async () => {
    const file = join(scratchFolder(), 'maker.mib');
    const object = (name: string, description: string, oid: string) =>
      `${name} OBJECT-TYPE SYNTAX INTEGER (0..255) ACCESS read-write STATUS mandatory DESCRIPTION "${description}" ::= { ${oid} }`;
    const objects = [
      object('fanDelay', '<Unit> tenth second', 'enterprises 99 1'),
      object('fanOptions', '<Bits> 0 on, 2 quiet', 'enterprises 99 2'),
      object('systemPatternControl', 'No notation.', 'enterprises 1206 4 2 1 4 14'),
    ];
    writeFileSync(file, `M DEFINITIONS ::= BEGIN IMPORTS enterprises FROM RFC1155-SMI; ${objects.join('\n')} END`);
    const catalog = await loadCatalog([file]);
    expect((await typed('fanDelay=2s', catalog)).value).toBe(20);
    expect((await typed('fanOptions=quiet', catalog)).value).toBe(4);
    expect((await typed('systemPatternControl=flash', catalog)).value).toBe(255);
  });

  it('alters only the bits that have a sign', async () => {
    const { run } = await device();
    await run('set', 'phaseOptions.2=enabled,soft recall');
    expect((await run('set', 'phaseOptions.2=+max-recall,-soft-recall')).stdout).toContain('= 129 (');
  });
});

describe('rows, tables and search', () => {
  it('expands ranges and lists in any part of an index, within a limit', () => {
    const expand = (name: string) => expandRows([name], Catalog.builtIn);
    expect(expand('splitTime.1-2.2,6')).toEqual(['splitTime.1.2', 'splitTime.1.6', 'splitTime.2.2', 'splitTime.2.6']);
    expect(() => expand('phaseWalk.8-1')).toThrow(/low to high/);
    expect(() => expand('phaseWalk.1-4000000000')).toThrow(/more than/);
  });

  it('prints tables and polls in the units of their headings', async () => {
    const { run } = await device();
    await run('set', 'phaseYellowChange.1-2=4.5s', 'sysLocation==1+1');
    const rows = parse((await run('walk', 'phaseTable', '--csv')).stdout, { columns: true });
    expect(rows[1]).toMatchObject({
      phaseNumber: '2',
      'phaseYellowChange (s)': '4.5',
      phaseConcurrency: 'phases 5, 6',
    });
    expect((await run('walk', 'phaseTable', '--table')).stdout).toMatch(/^phaseYellowChange \(s\) +4.5 +4.5 /m);
    expect(parse((await run('walk', 'splitTime', '--csv')).stdout)[10]).toEqual(['1', '10', '0']);
    const polled = await run('poll', 'phaseYellowChange.1-2', 'sysLocation', '--csv', '--count', '1');
    expect(parse(polled.stdout)).toEqual([
      ['time', 'phaseYellowChange.1 (s)', 'phaseYellowChange.2 (s)', 'sysLocation'],
      [expect.stringMatching(/Z$/), '4.5', '4.5', "'=1+1"],
    ]);
  });

  it('finds objects by name first, and then by what their values are called', async () => {
    expect((await ntcip(['mib', 'search', 'YELLOW', 'change'])).stdout).toMatch(/^phaseYellowChange /);
    expect((await ntcip(['mib', 'search', 'dual entry'])).stdout).toContain('phaseOptions');
    expect((await ntcip(['mib', 'search', 'zebra'])).status).toBe(1);
  });

  it.each([
    ['plan.YAML', /a file's name/],
    ['1610', /a port/],
    ['ttyUSB0', /serial:\/\/\/dev\/ttyUSB0/],
    ['phaseWalk.2', /an object/],
  ])('does not look up %s as a host', async (word, reason) => {
    expect(await ntcip(['get', word, 'sysDescr'])).toMatchObject({ status: 2, stderr: expect.stringMatching(reason) });
  });
});

describe('ntcip status', () => {
  it('shows the pattern, the place in the cycle and a preempt, and clears no alarm', async () => {
    const { emulated, run, json } = await device();
    await run('set', 'systemPatternControl=1');
    await emulated.clock.advance(400_000);
    const { device: kind, readings } = await json('status');
    expect([kind, readings]).toMatchObject(['signal', { mode: 'pattern 1', calledPattern: null, cycleLength: 80 }]);
    await emulated.clock.advance(10_000);
    expect((await json('status')).readings.cyclePosition).toBe((readings.cyclePosition + 10) % 80);
    await run('set', 'preemptControlState.2=on');
    await emulated.clock.advance(15_000);
    expect((await run('status')).stdout).toMatch(
      /ALARM {2}Preempt 2[^]*free because +preempt\n *called pattern +1\n[^]*preempts +2 \(dwell\)/,
    );
    expect((await run('get', 'unitAlarmStatus2')).stdout).toContain('power restart');
  });

  it('names the pattern that a preempt interrupts, by its source, and a preempt that is called but disabled', async () => {
    const { emulated, run, json } = await device();
    const schedule = ['Month.1=8190', 'Day.1=254', 'Date.1=4294967294', 'DayPlan.1=1'];
    await run('set', 'kitAscEdition=v03', 'timebaseAscPattern.1=3', ...schedule.map((it) => `timeBaseSchedule${it}`));
    await run('set', 'preemptControl.1=0', 'dayPlanActionNumberOID.1.1=timebaseAscActionNumber.1');
    await run('set', 'preemptControlState.1=on', 'preemptControlState.2=on');
    await emulated.clock.advance(15_000);
    const preempts = '1 (called, but disabled), 2 (dwell)';
    expect((await json('status')).readings).toMatchObject({ mode: 'preempt 2', calledPattern: 3, preempts });
    await run('set', 'coordOperationalMode=2');
    expect((await json('status')).readings).toMatchObject({ control: 'manual', calledPattern: 2 });
  });

  it('works on a controller of v02, which has no preemptStatus', async () => {
    const from = join(scratchFolder(), 'old.snmprec');
    const values = {
      maxPhases: 8,
      'phaseStatusGroupGreens.1': 136,
      'vehicleDetectorStatusGroupAlarms.1': 4,
      unitFlashStatus: 2,
      unitAlarmStatus1: 4,
      coordPatternStatus: 254,
      maxPreempts: 2,
      'preemptState.1': 2,
      'preemptState.2': 6,
    };
    writeFileSync(
      from,
      Object.entries(values)
        .map(([name, value]) => `${Catalog.builtIn.instance(name).oid}|2|${value}\n`)
        .join(''),
    );
    const old = await emulate('recorded', { from });
    onTestFinished(() => old.close());
    const { readings, alarms } = JSON.parse((await ntcip(['status', old.address, '--json'])).stdout);
    expect(readings).toMatchObject({ mode: 'preempt 2', green: '4, 8', preempts: '2 (dwell)' });
    expect(alarms.map(({ text }) => text)).toEqual(['Preempt 2', 'Failed detector 3', 'Coordination failure']);
  });

  it.each(['sign', 'weather'] as const)('knows a %s', async (kind) => {
    const status = await (await device(kind)).json('status');
    expect(status).toMatchObject({
      device: kind,
      readings: { clockError: expect.any(Number) },
      alarms: expect.any(Array),
    });
  });
});

describe('ntcip timing', () => {
  it('gives the same sheet from a device and its backup, in each format', async () => {
    const { run, json } = await device();
    const schedule = ['timeBaseScheduleDay.1=mon-fri', 'timeBaseScheduleMonth.1=all', 'timeBaseScheduleDayPlan.1=1'];
    const event = [
      'dayPlanHour.1.1=6',
      'dayPlanActionNumberOID.1.1=timebaseAscActionNumber.3',
      'timebaseAscPattern.3=free',
    ];
    await run('set', 'phaseYellowChange.2=4.5s', 'splitTime.2.4=23', 'sysLocation=<b>Elm', ...schedule, ...event);
    const live = await json('timing');
    expect(live.phases[1]).toMatchObject({ phase: 2, yellowChange: 4.5, concurrency: [5, 6] });
    expect(live.patterns[1].splits[3]).toMatchObject({ phase: 4, time: 23 });
    expect(live.dayPlans).toMatchObject([{ dayPlan: 1, time: '06:00', action: 3, pattern: 'free' }]);

    const [backup, page] = ['elm.yaml', 'elm.html'].map((name) => join(scratchFolder(), name));
    await run('backup', backup);
    const saved = JSON.parse((await ntcip(['timing', backup, '--json'])).stdout);
    expect(saved).toEqual({ ...live, patterns: live.patterns.map((pattern) => ({ ...pattern, split: null })) });
    expect((await ntcip(['timing', backup])).stdout).toMatch(/^Yellow change +3.0 +4.5 [^]*all +Mon to Fri/m);
    const rows = parse((await ntcip(['timing', backup, '--csv', '--html', page])).stdout);
    expect(rows.find(([caption]) => caption === 'Yellow change')?.[2]).toBe('4.5');
    expect(readFileSync(page, 'utf8')).toContain('<h1>Timing sheet: &#60;b&#62;Elm</h1>');
    expect(await ntcip(['timing', backup, '--html', backup])).toMatchObject({ status: 2 });
  });

  it('refuses a device that is no signal', async () => {
    const { run } = await device('sign');
    expect(await run('timing')).toMatchObject({ status: 2, stderr: expect.stringContaining('its kind is sign') });
  });
});
