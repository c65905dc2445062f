import type { Command } from 'commander';
import type { Terminal } from './terminal.ts';

/** What `ntcip` knows of a command without loading it. */
export interface CommandEntry {
  readonly name: string;
  /** Its line in `ntcip --help`. */
  readonly summary: string;
  /** It prints as it goes, and has no purpose once nobody reads. Every other command finishes its work. */
  readonly streams?: boolean;
  /** Called only for the command that is to run. */
  load(): Promise<{ define(command: Command, terminal: Terminal): void }>;
}
