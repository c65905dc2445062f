import { Option, type Command } from 'commander';
import { typeAt } from '../../../codec/asn1/fields.ts';
import type { Type } from '../../../codec/asn1/model.ts';
import type { Schema } from '../../../codec/asn1/notation/schema.ts';
import type { Value } from '../../../codec/asn1/values.ts';
import { InputError } from '../../../codec/errors.ts';
import { asn1TypeOf } from '../../../mibs/encoding/asn1-type.ts';
import type { Client } from '../../client/client.ts';
import { defineBlock, type Block, type BlockOptions } from '../../dialogs/block.ts';
import { parseAssignments } from '../../client/assignment.ts';
import { warnOfBuffered } from '../../terminal/buffered.ts';
import { parseChange, printFields } from '../codec/fields.ts';
import { loadSchema, SCHEMA_HELP } from '../codec/schema.ts';
import type { StandardRequest } from '../codec/standard-block.ts';
import { addConnectionOptions, ADDRESS_HELP, withClient, type ConnectionFlags } from '../../terminal/connection.ts';
import { repeated } from '../../terminal/flags.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags, BlockOptions {
  readonly schema?: readonly string[];
  readonly type?: string;
  readonly select?: readonly string[];
  readonly remove?: readonly string[];
  readonly value?: string;
  readonly json?: boolean;
}

type SchemaFlags = Flags & Required<Pick<Flags, 'schema' | 'type'>>;

/** Checks the arguments against the type, and returns the work to do on the device. */
type BlockAction = (
  type: Type,
  schema: Schema,
) => { paths: readonly string[]; writes?: true; run(block: Block<Value>, client: Client): Promise<Value> };

export function define(command: Command, terminal: Terminal): void {
  subcommand(command, 'get', 'read a block object and show its fields')
    .argument('[fields...]', 'only these, such as phaseWalk or lanes[0].speed')
    .action((address: string, object: string, paths: string[], flags: Flags) =>
      hasSchema(flags)
        ? carryOut(address, object, flags, terminal, (type) => {
            for (const path of paths) typeAt(type, path);
            return { paths, run: (block, client) => block.read(client) };
          })
        : standard('getStandard', address, { ...flags, name: object, texts: paths }, terminal),
    );
  subcommand(command, 'set', 'read a block object, change some fields and write it back')
    .argument('[changes...]', 'FIELD=VALUE, in ASN.1 value notation; text needs no quotes')
    .option('--remove <field>', 'leave out an optional field or an item; may be repeated', repeated)
    .option(
      '--value <notation>',
      'write this whole value, without reading first; for a standard block, its octets in hexadecimal',
    )
    .action((address: string, object: string, texts: string[], flags: Flags) =>
      hasSchema(flags)
        ? carryOut(address, object, flags, terminal, planSet(texts, flags))
        : standard('setStandard', address, { ...flags, name: object, texts }, terminal),
    );
}

function hasSchema(flags: Flags): flags is SchemaFlags {
  if (!flags.schema !== !flags.type) throw new InputError('bad-option', 'give both --schema and --type, or neither');
  if (flags.remove && !flags.schema) throw new InputError('bad-option', 'a standard block has nothing to --remove');
  return flags.schema !== undefined;
}

async function standard(
  verb: 'getStandard' | 'setStandard',
  address: string,
  request: Flags & StandardRequest,
  terminal: Terminal,
): Promise<void> {
  const { [verb]: run } = await import('../codec/standard-block.ts');
  return withClient(address, request, terminal, (client, catalog) => run(request, client, catalog, terminal));
}

function subcommand(parent: Command, name: string, description: string): Command {
  return addConnectionOptions(parent.command(name).description(description))
    .argument('<address>', ADDRESS_HELP)
    .argument('<object>', 'a standard block, such as phase or split.1; or the OCTET STRING object that holds one')
    .option('--schema <file>', SCHEMA_HELP, repeated)
    .option('--type <name>', 'the type of the block in that schema')
    .addOption(new Option('--rule <rule>', 'NTCIP 1102 or X.696').choices(['ntcip-oer', 'oer']).default('ntcip-oer'))
    .option('--select <object=value>', 'first write this, for a block that a control object selects', repeated)
    .option('--json', 'print a line of JSON for each field');
}

function planSet(texts: readonly string[], { remove = [], value, type: typeName }: SchemaFlags): BlockAction {
  if (texts.length + remove.length > 0 === (value !== undefined)) {
    throw new InputError('bad-option', 'give either FIELD=VALUE and --remove, or --value');
  }
  return (type, schema) => {
    if (value !== undefined) {
      const whole = schema.parseValue(typeName, value);
      return { paths: [], writes: true, run: (block, client) => block.write(client, whole).then(() => whole) };
    }
    for (const path of remove) typeAt(type, path);
    const changes = texts.map((text) => parseChange(text, type, schema));
    // Later items go first, so that each index means what it did when the block was read.
    const removals = remove
      .toSorted((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((path) => [path, undefined] as const);
    const all = Object.fromEntries([...changes, ...removals]);
    return {
      paths: remove.length > 0 ? [] : Object.keys(all),
      writes: true,
      run: (block, client) => block.update(client, all),
    };
  };
}

function carryOut(
  address: string,
  object: string,
  flags: SchemaFlags,
  terminal: Terminal,
  plan: BlockAction,
): Promise<void> {
  return withClient(address, flags, terminal, async (client, catalog) => {
    const objectType = (name: string): Type | undefined => {
      // The published blocks slip in letter case, as with ptsLastactiveEvent in NTCIP 1204.
      const found =
        catalog.find(name) ?? catalog.definitions().find((other) => other.name.toLowerCase() === name.toLowerCase());
      const syntax = found?.object?.syntax;
      return syntax && asn1TypeOf(syntax);
    };
    const schema = loadSchema(flags.schema, { objectType });
    const type = schema.type(flags.type);
    const block = defineBlock(client.resolve(object), type, flags);
    const work = plan(type, schema);
    if (flags.select) await client.set(await parseAssignments(flags.select, client, catalog));
    const value = await work.run(block, client);
    const [caveat] = await warnOfBuffered(client, work.writes ? [client.resolve(object)] : [], terminal);
    printFields(terminal, type, value, work.paths, flags.json, caveat);
  });
}
