import type { CheckReport, Exchanged, Finding, TestResult } from '../../conformance/model.ts';

const OCTETS_PER_LINE = 32;

export function summaryOf({ counts }: CheckReport): string {
  return `${counts.pass} passed, ${counts.fail} failed, ${counts.warn} with warnings, ${counts.skip} skipped`;
}

/** The report for a terminal. The lines hold text from the device as it came. */
export function reportLines(report: CheckReport): string[] {
  const { address, kind, description, wrote, ok, tests } = report;
  const width = Math.max(...tests.map(({ id }) => id.length));
  return [
    `${address}: ${kind}${description && `, ${description}`}`,
    '',
    ...tests.flatMap((test) => [
      `${test.status.toUpperCase()}  ${test.id.padEnd(width)}  ${test.title}${test.note ? ` (${test.note})` : ''}`,
      ...findingLines(test).map((line) => `      ${line}`),
    ]),
    '',
    `${ok ? 'PASSED' : 'FAILED'}: ${summaryOf(report)}.${wrote ? '' : ' Nothing was written.'}`,
  ];
}

export function findingLines({ findings, omitted }: TestResult): string[] {
  const lines = findings.flatMap((finding) => [finding.text, ...byteLines(finding).map((line) => `  ${line}`)]);
  return omitted > 0 ? [...lines, `and ${omitted} more`] : lines;
}

export function byteLines({ bytes }: Finding): string[] {
  return bytes.flatMap((exchanged) => {
    const rows = exchanged.hex.match(new RegExp(`(\\S\\S ?){1,${OCTETS_PER_LINE}}`, 'g')) ?? ['(empty frame)'];
    return rows.map((row, i) => `${(i === 0 ? labelOf(exchanged) : '').padEnd(10)}${row.trim()}`);
  });
}

function labelOf({ direction, discarded }: Exchanged): string {
  return discarded ? 'discarded' : direction;
}
