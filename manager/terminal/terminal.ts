import type { Profile } from '../client/quirks.ts';

/** What a command may touch of its process, so that tests can run one in memory. */
export interface Terminal {
  readonly stdin: NodeJS.ReadableStream;
  /** Results. */
  readonly stdout: NodeJS.WritableStream & { readonly isTTY?: boolean; readonly columns?: number };
  /** Messages and progress. */
  readonly stderr: NodeJS.WritableStream & { readonly isTTY?: boolean };
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Aborts on Ctrl-C, SIGTERM or SIGHUP and, for a command that only prints, when its output fails. */
  readonly signal: AbortSignal;
  /** The makers' profiles. The program supplies them, as the kinds lie above this folder. */
  readonly makers?: readonly Profile[];
  /** Set it to 1 to fail without a message. A thrown error sets it too: 2 for an `InputError`, otherwise 1. */
  exitCode: number;
}
