import { Catalog } from '../../../../mibs/catalog/catalog.ts';
import { isScaled, scaleOf } from '../../../client/notation/units.ts';
import type { Section } from '../../rule-model.ts';
import { FIELDS, type Fields } from './fields.ts';
import type { Pattern, Row, Timing, Value } from './timing.ts';

const MONTHS = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];
const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const DATES = Array.from({ length: 31 }, (_, i) => i + 1);
const STARTUPS: Readonly<Record<string, string | undefined>> = {
  'phase not on': 'red',
  'green walk': 'walk',
  'green no walk': 'green',
  'yellow change': 'yellow',
};

/** The sheet as engineers print it. Sections with nothing in them are left out. */
export function sectionsOf(timing: Timing): Section[] {
  const { phases, sequences, overlaps, patterns, schedule, dayPlans, preempts, detectors, unit } = timing;
  const shortStartups = phases.map((row) => ({ ...row, startup: STARTUPS[String(row.startup)] ?? row.startup }));
  // patternSplitNumber is read-only, so no backup has it.
  const assumed = patterns.some(({ row }) => row.split === null)
    ? ' Each pattern is taken to use the split of its own number.'
    : '';
  const sections: Section[] = [
    { title: 'Phases', grid: across('Phase', 'phase', FIELDS.phase, shortStartups) },
    {
      title: 'Sequences',
      grid: down({ sequence: ['', 'Sequence'], ring: ['', 'Ring'], phases: ['', 'Phases in order'] }, sequences),
    },
    { title: 'Overlaps', grid: down({ overlap: ['', 'Overlap'], ...FIELDS.overlap }, overlaps) },
    { title: 'Patterns and splits', grid: patternGrid(patterns), note: `C marks a coordinated phase.${assumed}` },
    { title: 'Split modes', grid: modeGrid(patterns) },
    { title: 'Schedule', grid: down({ entry: ['', 'Entry'], ...FIELDS.schedule }, schedule.map(withRuns)) },
    {
      title: 'Day plans',
      grid: down({ dayPlan: ['', 'Day plan'], time: ['', 'Time'], action: ['', 'Action'], ...FIELDS.action }, dayPlans),
    },
    {
      title: 'Preempts',
      grid: across('Preempt', 'preempt', FIELDS.preempt, preempts),
      note: "Entry and track times of 255 and 25.5 leave the phase's own times in force.",
    },
    { title: 'Detectors', grid: down({ detector: ['', 'Detector'], ...FIELDS.detector }, detectors) },
    { title: 'Unit', grid: across('Setting', 'heading', FIELDS.unit, [{ ...unit, heading: 'Value' }]) },
  ];
  return sections.filter(({ grid }) => grid.length > 1 && grid[0].length > 1);
}

/** A column for each row of the table, and a line for each option that any of them has. */
function across(heading: string, key: string, { options, ...fields }: Fields, rows: readonly Row[]): string[][] {
  const lines = shown(fields, rows).map(([name, [object, caption]]) => [
    caption,
    ...rows.map((row) => textOf(row[name], object)),
  ]);
  const names = options ? Object.keys(Catalog.builtIn.find(options[0])?.object?.notation?.bits ?? {}) : [];
  const marks = [...new Set([...names, ...rows.flatMap((row) => listIn(row.options)).map(String)])]
    .map((name) => [
      name[0].toUpperCase() + name.slice(1),
      ...rows.map((row) => (listIn(row.options).includes(name) ? 'X' : '')),
    ])
    .filter((line) => line.includes('X') && !(key === 'phase' && line[0] === 'Enabled'));
  return [[heading, ...rows.map((row) => String(row[key]))], ...lines, ...marks];
}

function down(fields: Fields, rows: readonly Row[]): string[][] {
  const columns = shown(fields, rows);
  return [
    columns.map(([, [, caption]]) => caption),
    ...rows.map((row) => columns.map(([name, [object]]) => textOf(row[name], object))),
  ];
}

function shown(fields: Fields, rows: readonly Row[]): [string, Fields[string]][] {
  const isSet = (value: Value): boolean => value !== 0 && value !== 'none' && textOf(value) !== '';
  return Object.entries(fields).filter(([name, [, , optional]]) =>
    rows.some((row) => (optional ? isSet(row[name]) : row[name] !== null)),
  );
}

function patternGrid(patterns: readonly Pattern[]): string[][] {
  const [heading, ...lines] = down(
    { pattern: ['', 'Pattern'], ...FIELDS.pattern },
    patterns.map(({ row }) => row),
  );
  const splits = patterns.map((each) =>
    each.splits.map(({ time, coordinated }) => `${textOf(time)}${coordinated === 'yes' ? ' C' : ''}`),
  );
  return [[...heading, ...phaseHeadings(patterns)], ...lines.map((line, i) => [...line, ...splits[i]])];
}

function modeGrid(patterns: readonly Pattern[]): string[][] {
  const lines = patterns.flatMap(({ row, splits }) => {
    const modes = [...new Set(splits.map(({ mode }) => mode))].filter((mode) => mode !== null && mode !== 'none');
    return modes.map((mode) => [
      textOf(row.pattern),
      textOf(mode),
      splits
        .filter((split) => split.mode === mode)
        .map(({ phase }) => phase)
        .join(', '),
    ]);
  });
  return [['Pattern', 'Mode', 'Phases'], ...lines];
}

function phaseHeadings(patterns: readonly Pattern[]): string[] {
  return patterns.at(0)?.splits.map(({ phase }) => `Ph ${textOf(phase)}`) ?? [];
}

function withRuns(row: Row): Row {
  return {
    ...row,
    months: runsOf(row.months, MONTHS),
    weekdays: runsOf(row.weekdays, WEEKDAYS),
    dates: runsOf(row.dates, DATES),
  };
}

/** Such as `Mon to Fri`. A spreadsheet would take `1-15` for a date. */
function runsOf(value: Value, all: readonly (string | number)[]): Value {
  if (value === null) return null;
  const has = all.map((each) => listIn(value).includes(each));
  if (has.every(Boolean)) return 'all';
  const short = all.map((each) => String(each).slice(0, 3));
  const runs = has.flatMap((set, from) => {
    if (!set || has[from - 1]) return [];
    const end = [...has, false].indexOf(false, from);
    return end - from > 2 ? `${short[from]} to ${short[end - 1]}` : short.slice(from, end);
  });
  return runs.join(', ') || 'none';
}

function listIn(value: Value | undefined): readonly (string | number)[] {
  return typeof value === 'object' && value !== null ? value : [];
}

/** What is kept in tenths shows its tenth, as in `4.0`. */
function textOf(value: Value, name = ''): string {
  if (typeof value !== 'number') return typeof value === 'string' ? value : listIn(value).join(', ');
  const object = name ? Catalog.builtIn.find(name)?.object : undefined;
  const scale = object && scaleOf(object);
  return scale && isScaled(scale) ? value.toFixed(1) : String(value);
}
