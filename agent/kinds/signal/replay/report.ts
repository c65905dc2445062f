import { SECOND } from '../capacity.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { type Comparison, errorsOf } from './compare.ts';
import type { Replay } from './replay.ts';
import type { Diagram } from './rings.ts';
import { formatTime } from './timestamps.ts';
import type { PatternTiming, PhaseTiming, Timing } from './timing.ts';

const seconds = (steps: number): string => String(steps / SECOND);

const OPTION_NAMES = [
  [PHASE_OPTION.nonLocking, 'non-locking'],
  [PHASE_OPTION.dualEntry, 'dual entry'],
  [PHASE_OPTION.softRecall, 'soft recall'],
  [PHASE_OPTION.restInWalk, 'rest in walk'],
] as const;

export function jsonLines({ phases }: Replay): string[] {
  return phases.map(({ phase, real, emulated }) =>
    JSON.stringify({ phase, real, emulated }, (_, value: unknown) =>
      typeof value === 'number' ? Math.round(value * 100) / 100 : value,
    ),
  );
}

export function reportLines({ timing, changes, spans, phases }: Replay, notes: readonly string[]): string[] {
  const list = (name: string, numbers: readonly number[] = []): string =>
    numbers.length > 0 ? `; ${name} ${numbers.join(' ')}` : '';
  return [
    `Replayed ${formatTime(spans[0].start)} to ${formatTime(spans[spans.length - 1].end - 1)}`,
    '',
    ...table([
      ['Phase', 'Real greens', 'Emulated', '', 'Real mean, s', 'Emulated', '', 'Same time'],
      ...phases.map(comparisonRow),
    ]),
    '',
    ...table(
      [
        ['Phase', 'Minimum', 'Passage', 'Maximum', 'Yellow', 'Red', 'Walk', 'Clear', 'Detectors'],
        ...timing.phases.map((phase) => timingRow(phase, timing)),
      ],
      true,
    ),
    '',
    ...timing.patterns.flatMap(patternLines),
    ...timing.overlaps.map(
      (it) => `Overlap ${it.number}: ${it.type}${list('phases', it.included)}${list('protected', it.modifiers)}`,
    ),
    ...timing.preempts.map(
      (it) =>
        `Preempt ${it.number}: delay ${seconds(it.delay)} s${list('track', it.track)}${list('dwell', it.dwell)}${list('exit', it.exit)}`,
    ),
    ...(changes.length > 0 ? [`Found by trial: ${changes.join('; ')}.`] : []),
    ...(notes.length > 0 ? ['', 'Not fitted:', ...notes.map((note) => `  ${note}`)] : []),
  ];
}

function comparisonRow(comparison: Comparison): string[] {
  const { phase, real, emulated, agreement } = comparison;
  const [greens, mean] = errorsOf(comparison).map((it) => `${it >= 0.005 ? '+' : ''}${Math.round(100 * it)}%`);
  const means = [real, emulated].map(({ meanGreen }) => meanGreen.toFixed(1));
  return [phase, real.greens, emulated.greens, greens, ...means, mean, `${Math.round(100 * agreement)}%`].map(String);
}

function timingRow(phase: PhaseTiming, { detectors }: Timing): string[] {
  const { number, minimum, passage, maximum, yellow, redClear, walk, pedestrianClear, options } = phase;
  const own = detectors.filter((it) => it.phase === number).map((it) => it.number);
  const remarks = [
    own.sort((a, b) => a - b).join(' ') || 'none',
    ...OPTION_NAMES.filter(([bit]) => options & bit).map(([, name]) => name),
    ...(phase.reduction ? [`gap falls to ${seconds(phase.reduction.minimumGap)} s`] : []),
    ...(phase.leadingWalk > 0 ? [`walk leads by ${seconds(phase.leadingWalk)} s`] : []),
    ...(phase.gapOutTime > 0 ? [`may gap out ${seconds(phase.gapOutTime)} s early`] : []),
  ];
  const times = [minimum, passage, maximum, yellow, redClear, walk, pedestrianClear].map(seconds);
  return [String(number), ...times, remarks.join(', ')];
}

function patternLines({ cycle, offset, diagram, splits, spans }: PatternTiming, index: number): string[] {
  const describe = (phase: number): string => {
    const { time = 0, coordinated, recall = 'none', pedestrianRecall } = splits.get(phase) ?? {};
    const marks = [
      cycle > 0 && recall !== 'omitted' && `${seconds(time)} s`,
      coordinated && 'coordinated',
      recall !== 'none' && (recall === 'omitted' ? recall : `${recall} recall`),
      pedestrianRecall && 'pedestrian recall',
    ].filter(Boolean);
    return marks.length > 0 ? `${phase} (${marks.join(', ')})` : String(phase);
  };
  const what = cycle > 0 ? `cycle ${seconds(cycle)} s, offset ${seconds(offset)} s` : 'free';
  return [`Pattern ${index + 1}, from ${formatTime(spans[0].start)}: ${what}`, ...ringLines(diagram, describe)];
}

function ringLines(diagram: Diagram, describe: (phase: number) => string): string[] {
  return diagram[0].flatMap((_, ring) => {
    const groups = diagram.map((group) => group[ring].map(describe).join(' '));
    return groups.some(Boolean) ? `  ring ${ring + 1}: ${groups.map((text) => text || '-').join(' | ')}` : [];
  });
}

function table(rows: readonly string[][], lastIsText = false): string[] {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  return rows.map((row) =>
    row.map((cell, i) => (lastIsText && i === row.length - 1 ? cell : cell.padStart(widths[i]))).join('  '),
  );
}
