import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { run } from '../../../../agent/cli/program.ts';
import { compare, worstOf } from '../../../../agent/kinds/signal/replay/compare.ts';
import { fitTiming } from '../../../../agent/kinds/signal/replay/fit.ts';
import { History } from '../../../../agent/kinds/signal/replay/history.ts';
import { type LogEvent, readLog } from '../../../../agent/kinds/signal/replay/log-file.ts';
import { play } from '../../../../agent/kinds/signal/replay/play.ts';
import { refine } from '../../../../agent/kinds/signal/replay/refine.ts';
import { settingsOf } from '../../../../agent/kinds/signal/replay/settings.ts';
import { detectorOf, type Intersection, LAYOUTS, logOf } from './intersections.ts';

function fit(events: LogEvent[]) {
  const notes: string[] = [];
  const note = (text: string) => void notes.push(text);
  const history = new History(events);
  const timing = fitTiming(history, note);
  const worst = (tried = timing) =>
    Math.max(...compare(history, history.spans, play(tried, history, history.spans, note)).map(worstOf));
  return { history, timing, notes, worst, found: Object.fromEntries(settingsOf(timing, note)) };
}

const pick = (settings: object, names: RegExp) =>
  Object.fromEntries(Object.entries(settings).filter(([name]) => names.test(name)));

describe('reading a log', () => {
  const time = Date.UTC(2024, 4, 13, 15, 0, 1, 500) / 100;
  const read = (text: string, signal?: string) => readLog(text, signal, () => undefined);

  it.each([
    'TimeStamp,DeviceId,EventId,Parameter\n2024-05-13 15:00:01.500,7,82,3',
    'Signal Id,Timestamp,Event Code,Event Parameter\r\n7,5/13/2024 3:00:01.500 PM,82,3\r\n',
    'Events\n\nEventParam;EventCode;Timestamp\n3;82;13.05.2024 15:00:01,5\n;;\n',
    ',parameter,event,timestamp\n0,3.0,82.0,"2024-05-13T15:00:01.5000000-07:00"',
    'Date\tTime\tCode\tParam\n13/05/2024\t15:00:01.5\t82\t3',
    '7,2024-05-13 15:00:01.5,82,3\n7,2024-05-13 15:00:01.5,82,3',
    'timestamp,event,parameter\n1715612401500,82,3\n2024-05-13 15:0',
  ])('takes %j', (text) => expect(read(text)).toEqual([{ time, event: 82, parameter: 3 }]));

  it('sorts the rows, and reads dates so that the days follow each other', () => {
    const events = read('timestamp,event,parameter\n02/03/2024 00:00:00.0,7,2\n01/03/2024 23:59:50.0,1,2');
    expect(events.map((it) => [it.time - events[0].time, it.event])).toEqual([
      [0, 1],
      [100, 7],
    ]);
  });

  it('never mixes two signals', () => {
    const text = 'SignalID,Timestamp,EventCode,EventParam\n7,2024-05-13 15:00:01.5,1,2\n9,2024-05-13 15:00:01.5,1,4';
    expect(() => read(text)).toThrow('choose one with --signal: 7, 9');
    expect(read(text, '9')).toEqual([{ time, event: 1, parameter: 4 }]);
    expect(() => read(text, '8')).toThrow('no signal 8, only 7, 9');
  });

  it('names what it cannot read', () => {
    expect(() => read('timestamp,event,parameter\n00:01.5,1,2\n00:02.5,7,2')).toThrow(/2.*"00:01.5" is not a date/);
    expect(() => read('when,b,a\n2024-05-13 15:00:01.5,1,2')).toThrow('needs columns headed');
    expect(() => read('timestamp,event,parameter\n')).toThrow('holds no events');
  });
});

describe('the fit to a log whose timing is known', () => {
  const CASES: Intersection[] = [
    { layout: 'lead-lag', seed: 4, minutes: 20, patterns: ['free'] },
    { layout: 'phases above 8', seed: 14, minutes: 20, patterns: ['coordinated'], vendorCodes: true },
    { layout: 'split side street', seed: 10, minutes: 20, patterns: ['free'] },
  ];

  it.each(CASES)('finds the rings, detectors and intervals of $layout', (intersection) => {
    const { settings, events } = logOf(intersection);
    const { found, worst, notes } = fit(events);
    const phases = LAYOUTS[intersection.layout].rings.flat(2);
    const rows = `(${phases.join('|')})`;
    const exact = `^(phase(Ring|MinimumGreen|YellowChange|RedClear)\\.${rows}|sequenceData\\.1\\.[12]|vehicleDetectorCallPhase\\.\\d\\d)$`;
    expect(pick(found, new RegExp(exact))).toEqual(pick(settings, new RegExp(exact)));
    expect(worst()).toBeLessThan(0.1);
    expect(notes.filter((note) => !note.includes('under ten greens'))).toEqual([]);
  });

  it('finds changes of pattern that the log does not announce', () => {
    const patterns: Intersection['patterns'] = ['coordinated', 'free', 'coordinated'];
    const { settings, events } = logOf({ layout: 'three legs', seed: 9, minutes: 60, patterns });
    const { found, timing, worst } = fit(events.filter(({ event }) => event < 131 || event > 151));
    expect(timing.patterns.map(({ cycle }) => cycle / 10)).toEqual([
      settings['patternCycleTime.1'],
      0,
      settings['patternCycleTime.3'],
    ]);
    expect(Math.abs(Number(found['dayPlanMinute.1.2']) - 20)).toBeLessThan(4);
    expect(worst()).toBeLessThan(0.1);
  });

  it('finds overlaps, a leading walk, gap reduction and a railway preempt', () => {
    const given = {
      'overlapType.1': 'fYAFourSection',
      'overlapIncludedPhases.1': [6],
      'overlapModifierPhases.1': [5],
      'overlapIncludedPhases.2': [4, 5],
      'phasePedAdvanceWalkTime.4': 30,
      'phasePassage.4': 50,

      'preemptDelay.1': 3,
      'preemptTrackPhase.1': [4],
      'preemptTrackGreen.1': 12,
      'preemptDwellPhase.1': [2, 6],
      'preemptExitPhase.1': [4],
    };
    const more = {
      'phaseMinimumGap.4': 15,
      'phaseMinimumGreen.4': 4,
      'phaseTimeBeforeReduction.4': 7,
      'phaseTimeToReduce.4': 6,
      'phaseMaximum1.4': 40,
    };
    const { events } = logOf({
      layout: 'three legs',
      seed: 7,
      minutes: 45,
      patterns: ['free'],
      trains: [400, 1500],
      settings: { ...given, ...more },
    });
    const { found, worst } = fit(events);
    expect(found).toMatchObject(given);
    expect(found['phaseMinimumGap.4']).toBeLessThan(30);
    expect(worst()).toBeLessThan(0.1);
  });

  it("tells a lagging turn's opposing phase from the one beside it, and a resting Walk from a long one", () => {
    const arrow = { 'overlapType.1': 'fYAFourSection', 'overlapIncludedPhases.1': [2], 'overlapModifierPhases.1': [1] };
    const resting = { 'phaseOptions.6': 8449, 'phasePedestrianClear.6': 5 };
    const given = { ...arrow, ...resting };
    const log = logOf({ layout: 'lead-lag', seed: 4, minutes: 15, patterns: ['coordinated'], settings: given });
    expect(fit(log.events).found).toMatchObject({ ...arrow, 'phaseWalk.6': 7 });
  });

  const { events, settings } = logOf({ layout: 'one ring', seed: 16, minutes: 20, patterns: ['free'] });

  it('finds detectors in a log that has no calls', () => {
    const { found } = fit(events.filter(({ event }) => event !== 43 && event !== 44));
    const names = /^(vehicleDetectorCallPhase\.\d\d|phasePassage\.[24])$/;
    expect(pick(found, names)).toEqual(pick(settings, names));
  });

  it('says so when a detector is missing, and counts no green across a gap', () => {
    const [from, to] = [events[0].time + 3000, events[0].time + 6000];
    const { notes, history } = fit(
      events.filter(({ time, parameter }) => parameter !== detectorOf(4) && (time < from || time > to)),
    );
    expect(notes.join()).toMatch(/No logged detector explains the calls of phase 4.*has a gap/);
    expect(
      history.phases.flatMap((it) => history.greens(it)).filter(({ start, end }) => start < from && end > to),
    ).toEqual([]);
  });

  it('mends a wrong estimate by trial', () => {
    const { timing, history, worst } = fit(events);
    for (const { splits } of timing.patterns) splits.get(4)!.recall = 'maximum';
    const refined = refine(timing, history);
    expect(refined.changes.join()).toContain('no maximum recall on phase 4');
    expect(worst(refined.timing)).toBeLessThan(worst() / 2);
  });

  describe('on the command line', () => {
    const folder = mkdtempSync(join(tmpdir(), 'replay-'));
    afterAll(() => rmSync(folder, { recursive: true }));
    const [log, config] = ['log.csv', 'fitted.yaml'].map((name) => join(folder, name));
    const rows = events.map((it) => `${new Date(it.time * 100).toISOString()},${it.event},${it.parameter}`);
    writeFileSync(log, ['timestamp,event,parameter', ...rows].join('\n'));
    async function agent(...args: string[]) {
      let text = '';
      const write = (more: string) => void (text += more);
      return { status: await run(args, { out: write, err: write, env: {}, signal: AbortSignal.abort() }), text };
    }

    it('prints a line of JSON for each phase, and saves a configuration that the agent takes', async () => {
      const { text } = await agent('replay', log, '--json', '--save-config', config);
      const lines = text
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      const ends = events.filter(({ event, parameter }) => event === 7 && parameter === 4).length;
      const measure = { greens: expect.any(Number), meanGreen: expect.any(Number) };
      expect(lines).toEqual([
        { phase: 2, real: measure, emulated: measure },
        { phase: 4, real: { ...measure, greens: ends }, emulated: measure },
      ]);
      expect(await agent('--config', config, '--check-config')).toEqual({
        status: 0,
        text: 'the configuration is good\n',
      });
    });

    it('compares on the second half alone with --hold-out', async () => {
      expect((await agent('replay', log, '--hold-out')).text).toMatch(
        /^Replayed 2026-01-05 12:(09|10).*ring 1: 2.* \| 4/s,
      );
    });

    it('does not save over another file', async () => {
      expect(await agent('replay', log, '--save-config', log)).toMatchObject({ status: 2 });
      expect(readFileSync(log, 'utf8')).toMatch(/^timestamp/);
    });
  });
});
