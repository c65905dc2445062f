// Every benchmark prints rows of one Markdown table, from which docs/performance.md takes its figures.

export const HEADING = '| Work | Result | Target | Measured |\n|---|---|---|---|';

/** Three figures at most, as the fourth is noise. */
export const amount = (value: number, unit = '') =>
  `${value.toLocaleString('en-US', value < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 })}${
    unit === '' || unit.startsWith('%') ? unit : ` ${unit}`
  }`;

export function printRow(work: string, result: string, target = '', detail = '') {
  console.log(`| ${work} | ${result} | ${target} | ${detail} |`);
}

/** A figure that should not exceed `limit`. One that does makes the run fail. */
export function report(work: string, value: number, unit: string, limit?: number, detail?: string) {
  const missed = limit !== undefined && !(value <= limit);
  if (missed) process.exitCode = 1;
  const target = limit === undefined ? '' : `${amount(limit, unit)}${missed ? ', **missed**' : ''}`;
  printRow(work, amount(value, unit), target, detail);
}

export function reportRatio(work: string, ours: number, theirs: number, unit: string, limit?: number) {
  report(work, ours / theirs, '×', limit, `${amount(ours, unit)} against ${amount(theirs, unit)}`);
}
