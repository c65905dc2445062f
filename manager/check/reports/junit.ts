import type { CheckReport, TestResult } from '../../conformance/model.ts';
import { escapeMarkup } from '../../../codec/text/markup.ts';
import { findingLines } from './text.ts';

/** JUnit XML, as build servers read it. It has no warnings, so a test with one passes and has it as output. */
export function junitReport({ address, time, counts, tests }: CheckReport): string {
  const seconds = tests.reduce((sum, { durationMs }) => sum + durationMs, 0) / 1000;
  const totals = `tests="${tests.length}" failures="${counts.fail}" errors="0" skipped="${counts.skip}" time="${seconds}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="ntcip check" ${totals}>`,
    `  <testsuite name="${escapeMarkup(address)}" timestamp="${time.slice(0, 19)}" ${totals}>`,
    ...tests.map(testCase),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function testCase(test: TestResult): string {
  const { id, title, status, note = '', findings, durationMs } = test;
  const details = findingLines(test).map(escapeMarkup).join('\n');
  const body = {
    pass: '',
    warn: `<system-out>${details}</system-out>`,
    fail: `<failure message="${escapeMarkup(findings.at(0)?.text ?? '')}">${details}</failure>`,
    skip: `<skipped message="${escapeMarkup(note)}"/>`,
  }[status];
  return `    <testcase classname="${id}" name="${escapeMarkup(title)}" time="${durationMs / 1000}">${body}</testcase>`;
}
