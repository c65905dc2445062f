import { InputError } from '../../../codec/errors.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { isUnder } from '../../../mibs/oid.ts';
import { parseAssignments } from '../../client/assignment.ts';
import type { Client } from '../../client/client.ts';
import { describeValue, recordOf } from '../../client/present.ts';
import { isTransactionOpen } from '../../dialogs/buffered.ts';
import { inTransaction } from '../../dialogs/transaction.ts';
import type { StandardBlocks } from '../../kinds/rule-model.ts';
import { STANDARD_BLOCKS } from '../../kinds/rules.ts';
import { warnOfBuffered } from '../../terminal/buffered.ts';
import { printJson, printLine, printReadings } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

// `ntcip block` with no schema. A standard block's fields are objects, so they are named as for `get` and `set`.

export interface StandardRequest {
  readonly name: string;
  /** The fields to show, or the assignments to make. */
  readonly texts: readonly string[];
  readonly select?: readonly string[];
  readonly value?: string;
  readonly json?: boolean;
}

function blocksWith(name: string): StandardBlocks {
  const found = STANDARD_BLOCKS.find((blocks) => blocks.has(name));
  if (found) return found;
  const names = STANDARD_BLOCKS.flatMap((blocks) => blocks.names).join(', ');
  throw new InputError('bad-option', `${name} needs --schema and --type; the standard blocks are ${names}`);
}

export async function getStandard(
  { name, texts, select, json }: StandardRequest,
  client: Client,
  catalog: Catalog,
  terminal: Terminal,
): Promise<void> {
  const blocks = blocksWith(name);
  const nodes = texts.map((text) => catalog.resolve(text).oid);
  if (select) await client.set(await parseAssignments(select, client, catalog));
  const cells = await blocks.get(client, name);
  const stranger = nodes.findIndex((node) => !cells.some(({ oid }) => isUnder(oid, node)));
  if (stranger >= 0) throw new InputError('bad-object', `it is not a field of ${name}`, { object: texts[stranger] });
  const shown = cells.filter(({ oid }) => nodes.length === 0 || nodes.some((node) => isUnder(oid, node)));
  printReadings(terminal, shown, json);
}

export async function setStandard(
  { name, texts, value, json }: StandardRequest,
  client: Client,
  catalog: Catalog,
  terminal: Terminal,
): Promise<void> {
  const blocks = blocksWith(name);
  if (texts.length > 0 === (value !== undefined))
    throw new InputError('bad-option', 'give either FIELD=VALUE or --value');
  if (value === undefined) {
    const assignments = await parseAssignments(texts, client, catalog);
    const cells = assignments.map(([instance, given]) => ({ ...instance, value: given }));
    await blocks.set(client, name, cells);
    return printReadings(terminal, cells, json);
  }
  const data = fromHex(value.replace(/^hex:/i, ''));
  // A whole block depends on nothing that was read, so it can join a transaction that a script has opened.
  if (await isTransactionOpen(client)) await blocks.download(client, data);
  else await inTransaction(client, () => blocks.download(client, data));
  const written = { ...client.resolve(blocks.object), value: data };
  const [caveat] = await warnOfBuffered(client, [written], terminal);
  if (json) printJson(terminal, { ...recordOf(written), ...caveat });
  else printLine(terminal, `${written.name} = ${describeValue(written)}`);
}
