import type { Command } from 'commander';
import { checkWritable, replaceFile } from '../../../host/save-file.ts';
import { DeviceError } from '../../links/errors.ts';
import { recordDevice } from '../../record/record.ts';
import { formatSnmprec, RECORDING_FILE } from '../../record/snmprec.ts';
import {
  addConnectionOptions,
  ADDRESS_HELP,
  clientOptions,
  type ConnectionFlags,
  withClient,
} from '../../terminal/connection.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';

const OWNER_ONLY = 0o600;

interface Flags extends ConnectionFlags {
  readonly secrets?: boolean;
  readonly readClearing?: boolean;
  readonly force?: boolean;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument('<file>', 'the .snmprec file to write, or - for standard output')
    .option('--secrets', "save community names and passwords too; it needs the administrator's community")
    .option('--read-clearing', 'read the alarms that clear on being read, which hides them from the central system')
    .option('--force', 'replace the file although it is not a recording')
    .option('--json', 'print the summary as JSON')
    .action((address: string, file: string, flags: Flags) => record(address, file, flags, terminal));
}

async function record(address: string, file: string, flags: Flags, terminal: Terminal): Promise<void> {
  const check = (name: string): void => checkWritable(name, flags.force ? undefined : RECORDING_FILE);
  if (file !== '-') check(file);
  const { user } = clientOptions(flags, terminal);
  const passwords = [user?.auth?.password, user?.priv?.password].filter((each) => each !== undefined);
  const { bindings, withheld, unread, passedOver, notes, cutShort } = await withClient(
    address,
    flags,
    terminal,
    (client) =>
      withProgress(terminal, (show) =>
        recordDevice(client, { ...flags, passwords, onProgress: (done) => show({ stage: 'objects read', done }) }),
      ),
  );
  for (const text of [...notes, ...passedOver]) warn(terminal, text);
  if (withheld.length > 0) warn(terminal, `left out, as they may hold secrets (see --secrets): ${withheld.join(', ')}`);
  if (unread.length > 0) warn(terminal, `not read, as that clears alarms (see --read-clearing): ${unread.join(', ')}`);
  if (bindings.length === 0) throw cutShort?.cause ?? new DeviceError('refused', 'the device shows nothing to record');

  const gaps = [...passedOver, ...(cutShort ? ['it was cut short after the last object below'] : [])];
  const text = formatSnmprec(
    bindings,
    gaps.map((gap) => `Incomplete: ${gap}`),
  );
  // A stump must not take the place of an earlier, whole recording.
  const target = cutShort && file !== '-' ? `${file}.partial` : file;
  if (file === '-') terminal.stdout.write(text);
  else {
    // Again, as a recording over a slow line takes minutes.
    check(target);
    replaceFile(target, text, flags.secrets ? OWNER_ONLY : undefined);
    const values = bindings.length;
    const complete = gaps.length === 0;
    if (flags.json) printJson(terminal, { file: target, values, complete, withheld, unread, passedOver });
    else printLine(terminal, `Saved ${values} values${complete ? '' : ', not the whole device,'} to ${target}`);
  }
  if (gaps.length === 0) return;
  warn(terminal, `the recording is incomplete${cutShort ? ': it was cut short' : ''}`);
  if (cutShort) throw cutShort.cause;
  terminal.exitCode = 1;
}
