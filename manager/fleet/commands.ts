import { codeOf, InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { security } from '../../mibs/generated/ntcip1103.ts';
import { chap } from '../../mibs/generated/ntcip8004.ts';
import { dbCreateTransaction } from '../../mibs/generated/ntcip1201.ts';
import type { Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import { parseAssignments } from '../client/assignment.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { writeOf } from '../client/values.ts';
import { bufferingOf, describeBuffered, findBuffered, isTransactionOpen } from '../dialogs/buffered.ts';
import type { CommandRule } from '../kinds/kind.ts';
import { type KindCommand, type KindName, KINDS } from '../kinds/kinds.ts';
import { isDeviceError } from '../links/errors.ts';
import type { AuditEntry, CommandResult, FleetCommand } from './model.ts';

const MAX_OBJECTS = 100;
const RULES: readonly CommandRule[] = Object.values(KINDS).flatMap(({ commands = [] }) => commands);
const NAMES = [...new Set(['set', ...RULES.map(({ name }) => name)])];
export const HIDDEN = '(hidden)';
/** usmUserTable (RFC 3414) and snmpCommunityTable (RFC 3584) beside NTCIP's own. */
const SECRET_NODES: readonly Oid[] = [security, chap, '1.3.6.1.6.3.15.1.2', '1.3.6.1.6.3.18'];

export function holdsSecret(oid: Oid): boolean {
  return SECRET_NODES.some((node) => isUnder(oid, node));
}

/** Takes a command out of JSON that anyone may have written, or throws. `envelope` names the caller's own fields. */
export function parseCommand(json: unknown, envelope: readonly string[] = []): FleetCommand {
  const fields = isRecord(json) ? json : {};
  if (NAMES.filter((name) => fields[name] !== undefined).length !== 1) throw noSingleCommand();
  const rule = RULES.find(({ name }) => fields[name] !== undefined);
  // If "minutes" were misspelt and ignored, the message would stay up for good.
  const own = rule ? [rule.name, ...rule.options] : ['set'];
  const known = [...own, ...envelope];
  const stray = Object.keys(fields).find((name) => !known.includes(name));
  if (stray !== undefined) {
    throw badCommand(`"${stray.slice(0, 40)}" is no field of this command, which takes ${known.join(', ')}`);
  }
  return rule ? (rule.parse(fields) as KindCommand) : { set: parseWrites(fields.set) };
}

/** Throws unless devices of this kind take the command. */
export function checkKind(command: FleetCommand, kind: KindName): void {
  if ('set' in command) return;
  const rule = ruleOf(command);
  if (!KINDS[kind].commands?.includes(rule)) throw new InputError(rule.wrongKind.code, rule.wrongKind.reason);
}

function ruleOf(command: KindCommand): CommandRule {
  const rule = RULES.find(({ name }) => name in command);
  if (rule) return rule;
  throw noSingleCommand();
}

function noSingleCommand(): InputError {
  const quoted = NAMES.map((name) => `"${name}"`);
  return badCommand(`give just one of ${quoted.slice(0, -1).join(', ')} and ${quoted.at(-1)}`);
}

export function isRecord(json: unknown): json is Record<string, unknown> {
  return typeof json === 'object' && json !== null && !Array.isArray(json);
}

function parseWrites(set: unknown): Record<string, number | string> {
  const entries = isRecord(set) ? Object.entries(set) : [];
  if (entries.length === 0 || entries.length > MAX_OBJECTS) {
    throw badCommand(`"set" takes 1 to ${MAX_OBJECTS} objects, like {"phaseMinimumGreen.2": 10}`);
  }
  return Object.fromEntries(
    entries.map(([name, value]) => {
      if (typeof value === 'string' || typeof value === 'number') return [name, value];
      throw badCommand('a value in "set" is a number or text');
    }),
  );
}

function badCommand(reason: string): InputError {
  return new InputError('bad-command', reason);
}

/** The entry as it may be logged. A name that cannot be resolved may be that of a secret, misspelt. */
export function withoutSecrets(entry: AuditEntry, catalog: Catalog): AuditEntry {
  const { command, error } = entry;
  if (!command || !('set' in command)) return entry;
  const isOpen = (name: string): boolean => {
    try {
      return !holdsSecret(catalog.instance(name).oid);
    } catch {
      return false;
    }
  };
  const secrets = Object.keys(command.set).filter((name) => !isOpen(name));
  if (secrets.length === 0) return entry;
  const set = { ...command.set, ...Object.fromEntries(secrets.map((name) => [name, HIDDEN])) };
  // The complaint about a value may quote it.
  return { ...entry, command: { set }, error: entry.code === 'bad-value' || entry.code === 'bad-hex' ? HIDDEN : error };
}

/** Carries a command out, and says how it went. */
export async function perform(
  device: Client,
  command: FleetCommand,
  catalog: Catalog,
  signal?: AbortSignal,
): Promise<CommandResult> {
  let sent = false;
  const client = device.with({ signal, trace: () => (sent = true) });
  try {
    if ('set' in command) return await write(client, command.set, catalog);
    await ruleOf(command).perform(client, command);
    return { outcome: 'done' };
  } catch (error) {
    return resultOf(error, sent, signal?.aborted);
  }
}

export function resultOf(error: unknown, sent: boolean, aborted = false): CommandResult {
  const unheard = aborted || isDeviceError(error, 'unconfirmed', 'timeout', 'link-down', 'closed');
  const outcome = !sent ? 'rejected' : unheard ? 'unconfirmed' : 'failed';
  return { outcome, code: codeOf(error) ?? 'error', error: messageOf(error) };
}

/** A device answers noError to a set that it only buffers, so that alone does not make it `done`. */
async function write(
  client: Client,
  set: Readonly<Record<string, number | string>>,
  catalog: Catalog,
): Promise<CommandResult> {
  // By OID, so that an equals sign in a name cannot change which object is meant.
  const texts = Object.entries(set).map(([name, value]) => `${client.resolve(name).oid}=${value}`);
  const assignments = await parseAssignments(texts, client, catalog);
  const { peer } = internalsOf(client).session;
  const { station } = peer.link;
  // Checked here, so that a bad value is rejected before the device is asked anything.
  const written = assignments.map(([instance, value, as]) => writeOf(instance, value, peer, true, as));
  const order = written.find(({ oid }) => isUnder(oid, dbCreateTransaction.oid))?.value;
  if (written.some((each) => bufferingOf(each) === 'always')) {
    if (!(await isTransactionOpen(client))) station.ownsTransaction = false;
    // The value would lie in wait, and take effect whenever the other manager commits.
    else if (!station.ownsTransaction || order === dbCreateTransaction.syntax.labels.normal) {
      const reason = 'the device has a transaction open, so the values would not take effect; nothing was written';
      return resultOf(new NtcipError('transaction-open', reason), false);
    }
  }
  await client.set(assignments);
  if (order === dbCreateTransaction.syntax.labels.transaction) station.ownsTransaction = true;
  if (order === dbCreateTransaction.syntax.labels.normal) station.ownsTransaction = false;
  const buffered = await findBuffered(client, written);
  if (buffered.length === 0) return { outcome: 'done' };
  return { outcome: 'unconfirmed', code: 'buffered', error: describeBuffered(buffered) };
}
