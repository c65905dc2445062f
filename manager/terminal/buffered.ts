import type { Client } from '../client/client.ts';
import { describeBuffered, findBuffered, type Written } from '../dialogs/buffered.ts';
import { isDeviceError } from '../links/errors.ts';
import { warn } from './output.ts';
import type { Terminal } from './terminal.ts';

/** What the JSON of a value gains if a transaction holds it back, or may. */
export interface Caveat {
  readonly buffered?: true;
  readonly warning?: string;
}

/** Says which of the values just written are not in force. It is no failure, as scripts open transactions by hand. */
export async function warnOfBuffered(
  client: Client,
  written: readonly Written[],
  terminal: Terminal,
): Promise<Caveat[]> {
  try {
    const buffered = await findBuffered(client, written);
    const advice = 'verify and commit it, or discard it with dbCreateTransaction=normal and write again';
    if (buffered.length > 0) warn(terminal, `${describeBuffered(buffered)}; ${advice}`);
    return written.map((each) =>
      buffered.includes(each) ? { buffered: true, warning: 'buffered, not in force' } : {},
    );
  } catch (error) {
    if (!isDeviceError(error)) throw error;
    const warning = 'the device took the set, but did not say whether a transaction holds it back';
    warn(terminal, `${warning} (${error.reason})`);
    return written.map(() => ({ warning }));
  }
}

export function warnOfOpenTransaction(terminal: Terminal, address: string): void {
  warn(
    terminal,
    `${address} has a transaction open; values that wait in it are not in force, and may be committed later`,
  );
}
