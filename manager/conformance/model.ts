import type { UsmCredentials } from '../../host/usm/user.ts';
import type { Progress } from '../dialogs/sweep.ts';

export interface CheckOptions {
  /** Also runs the tests that write, or that send what a device must reject. What they change is put back. */
  readonly write?: boolean;
  /** How many rows of each column to read: 16 unless told. `Infinity` reads all. */
  readonly rows?: number;
  /** Objects or nodes under which every object that the MIB calls mandatory must be present. */
  readonly require?: readonly string[];
  /** The longest that nine replies in ten may take: 1000 unless told. */
  readonly maxResponseMs?: number;
  /** Counts a warning as a failure. */
  readonly strict?: boolean;
  /** The client's SNMPv3 user, to sign messages that are out of time. */
  readonly user?: UsmCredentials;
  readonly onProgress?: (progress: Progress) => void;
}

/** A message that crossed the link, or a damaged frame. */
export interface Exchanged {
  readonly direction: 'sent' | 'received';
  /** Octets in hexadecimal, with `xx` for each one of a community name other than `public`. */
  readonly hex: string;
  /** It was not the answer to the request. */
  readonly discarded: boolean;
}

export interface Finding {
  readonly severity: 'fail' | 'warn';
  readonly text: string;
  readonly bytes: readonly Exchanged[];
}

export type TestStatus = 'pass' | 'warn' | 'fail' | 'skip';

export interface TestResult {
  /** Stable, such as `objects.ranges`. */
  readonly id: string;
  readonly title: string;
  /** Where the rule comes from. */
  readonly source: string;
  readonly status: TestStatus;
  /** What was covered, or why the test was skipped. */
  readonly note?: string;
  readonly findings: readonly Finding[];
  /** Findings beyond those that are kept. */
  readonly omitted: number;
  readonly durationMs: number;
}

export interface CheckReport {
  readonly version: 1;
  readonly address: string;
  readonly kind: string;
  readonly description: string;
  /** When it began, in ISO 8601. */
  readonly time: string;
  readonly wrote: boolean;
  readonly ok: boolean;
  readonly counts: Readonly<Record<TestStatus, number>>;
  readonly tests: readonly TestResult[];
}
