import type { Command } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { isDatabaseObject } from '../../../mibs/model.ts';
import { sameValue } from '../../../mibs/syntax.ts';
import type { Client } from '../../client/client.ts';
import { describeValue, recordOf } from '../../client/present.ts';
import { type DeviceError, isDeviceError } from '../../links/errors.ts';
import { type Assignment, parseAssignments } from '../../client/assignment.ts';
import { warnOfBuffered } from '../../terminal/buffered.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { type ProtocolChoice, protocolOption } from '../../terminal/flags.ts';
import { printJson, printReadings, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly protocol: ProtocolChoice;
  readonly json?: boolean;
  readonly split?: boolean;
  readonly transaction?: boolean;
  readonly idempotent?: boolean;
  readonly check: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument(
      '<assignments...>',
      'OBJECT=VALUE, where the value is a number, 4.5s, a word, a list like 2,6, text or hex:0102',
    )
    .addOption(protocolOption('auto is SNMP; stmp defines a dynamic object for the objects if there is none'))
    .option('--split', 'send several requests where one cannot hold all the objects, giving up all-or-none')
    .option('--transaction', 'write in a database transaction, which the device verifies before it commits')
    .option('--idempotent', 'retry even a command: sending it twice would do no harm')
    .option('--no-check', "send a value even if it is outside the MIB's range")
    .option('--json', 'print a line of JSON for each object written')
    .action((address: string, texts: string[], flags: Flags) =>
      withClient(address, flags, terminal, async (client, catalog) => {
        const assignments = await parseAssignments(texts, client, catalog, (doubt) => warn(terminal, doubt));
        refuseRepeats(assignments);
        try {
          await (flags.transaction ? transact : write)(client, assignments, flags);
        } catch (error) {
          if (!isDeviceError(error, 'unconfirmed', 'refused')) throw error;
          warn(terminal, `${error.message}${flags.transaction ? '' : adviceOn(error, assignments)}`);
          terminal.exitCode = 1;
          if (error.code === 'unconfirmed') await readBack(client, assignments, terminal);
          return;
        }
        const written = assignments.map(([instance, value]) => ({ ...instance, value }));
        const asker = client.with({ protocol: flags.protocol === 'sfmp' ? 'sfmp' : 'snmp' });
        const caveats = flags.transaction ? [] : await warnOfBuffered(asker, written, terminal);
        if (flags.json) written.forEach((each, i) => printJson(terminal, { ...recordOf(each), ...caveats[i] }));
        else printReadings(terminal, written);
        if ('group' in client.address && client.address.group)
          warn(terminal, 'sent to a group, which does not confirm');
      }),
    );
}

/** SNMP does not say which of two values wins, and a repeat is nearly always a row number that was not changed. */
function refuseRepeats(assignments: readonly Assignment[]): void {
  const seen = new Set<string>();
  for (const [{ oid, name }] of assignments) {
    if (seen.has(oid)) throw new InputError('bad-usage', 'it is named twice in one set', { object: name });
    seen.add(oid);
  }
}

async function write(client: Client, assignments: readonly Assignment[], flags: Flags): Promise<void> {
  const { protocol, split, idempotent, check } = flags;
  if (protocol !== 'stmp') {
    return client.set(assignments, { protocol: protocol === 'sfmp' ? 'sfmp' : 'snmp', split, idempotent, check });
  }
  return (await import('../../poll/defined.ts')).writeDefined(client, assignments, { idempotent });
}

async function transact(client: Client, assignments: readonly Assignment[], flags: Flags): Promise<void> {
  const { inTransaction } = await import('../../dialogs/transaction.ts');
  await inTransaction(client, () => write(client, assignments, flags));
}

/** A status alone does not tell a technician what to do next. */
function adviceOn({ status, object: name }: DeviceError, assignments: readonly Assignment[]): string {
  const object = assignments.find(([instance]) => instance.name === name)?.[0].object;
  if (!object || !isDatabaseObject(object)) return '';
  if (status === 'genErr') return '; if it can be changed only in a database transaction, add --transaction';
  const mayBeInconsistent = status === 'badValue' || status === 'inconsistentValue';
  return mayBeInconsistent ? '; with --transaction the device may say why' : '';
}

/** Shows what the device holds now, so that the user can tell whether to send the command again. */
async function readBack(client: Client, assignments: readonly Assignment[], terminal: Terminal): Promise<void> {
  const instances = assignments.map(([instance]) => instance);
  for (const [i, outcome] of (await client.read(instances, { probe: false })).entries()) {
    if (outcome.error) warn(terminal, outcome.error.message);
    else {
      const verdict = sameValue(outcome.value, assignments[i][1]) ? 'as written' : 'not what was written';
      warn(terminal, `${outcome.name} now reads ${describeValue(outcome)}, ${verdict}`);
    }
  }
}
