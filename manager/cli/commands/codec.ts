import type { Command } from 'commander';
import type { Violation } from '../../../codec/asn1/lenient.ts';
import type { Encoding, LenientResult, Rule } from '../../../codec/asn1/rule.ts';
import { codeOf, InputError, locate } from '../../../codec/errors.ts';
import { loadRule, RULE_NAMES } from '../../../codec/rules.ts';
import { loadSchema, SCHEMA_HELP } from '../codec/schema.ts';
import { readEncoding, withHexAdvice, writeEncoding } from '../codec/streams.ts';
import { repeated } from '../../terminal/flags.ts';
import { warn } from '../../terminal/output.ts';
import { defineFormats } from '../formats/index.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface ConvertFlags {
  readonly schema: readonly string[];
  readonly type: string;
  readonly from: string;
  readonly to: string;
  readonly hex?: boolean;
  readonly lenient?: boolean;
}

type DumpFlags = Partial<Omit<ConvertFlags, 'to'>>;

const RULES = RULE_NAMES.join(', ');
const LENIENT_HELP = 'go on past broken constraints, and list them on standard error';
const TYPE_HELP = 'the type of the value, as Name or Module.Name';

export function define(command: Command, terminal: Terminal): void {
  command
    .command('convert')
    .description('convert one value between encoding rules, from standard input to standard output')
    .requiredOption('--schema <file>', SCHEMA_HELP, repeated)
    .requiredOption('--type <name>', TYPE_HELP)
    .requiredOption('--from <rule>', `${RULES} (value notation)`)
    .requiredOption('--to <rule>', 'one of the same')
    .option('--hex', 'the binary rules read and write hexadecimal')
    .option('--lenient', LENIENT_HELP)
    .action((flags: ConvertFlags) => convert(flags, terminal));
  command
    .command('dump')
    .description('show each field of the value on standard input with its offset; BER needs no schema')
    .option('--schema <file>', SCHEMA_HELP, repeated)
    .option('--type <name>', TYPE_HELP)
    .option('--from <rule>', `${RULES} (default: ber)`)
    .option('--hex', 'a binary rule reads hexadecimal')
    .option('--lenient', LENIENT_HELP)
    .action((flags: DumpFlags) => dump(flags, terminal));
  command
    .command('types')
    .description('write TypeScript declarations for the values of every type in a schema')
    .argument('[files...]', 'the same as --schema')
    .option('--schema <file>', SCHEMA_HELP, repeated)
    .action(async (files: string[], { schema = [] }: DumpFlags) => {
      if (files.length + schema.length === 0) throw new InputError('bad-option', 'name an ASN.1 file with --schema');
      const { declareTypes } = await import('../../../codec/asn1/declarations.ts');
      terminal.stdout.write(declareTypes(loadSchema([...files, ...schema]).types()));
    });
  defineFormats(command, terminal);
}

async function convert(flags: ConvertFlags, terminal: Terminal): Promise<void> {
  const [from, to] = (await Promise.all([loadRule(flags.from), loadRule(flags.to)])) as Rule<Encoding>[];
  const schema = loadSchema(flags.schema);
  const type = schema.type(flags.type);
  const [decoder, encoder] = [from.compile(type), to.compile(type)];
  const input = await readEncoding(terminal, from, flags.hex);
  const read = (): LenientResult => {
    try {
      // Read by way of the schema, value notation can use the values that it defines.
      const value = from.name === 'asn1' ? schema.parseValue(flags.type, input as string) : decoder.decode(input);
      return { value, violations: [] };
    } catch (error) {
      if (flags.lenient && (from.name !== 'asn1' || codeOf(error) === 'constraint'))
        return decoder.decodeLeniently(input);
      throw error;
    }
  };
  let result;
  try {
    result = read();
  } catch (error) {
    throw withHexAdvice(error, input, flags.hex);
  }
  const { value, violations } = result;
  report(violations, terminal);
  writeEncoding(terminal, flags.lenient ? encoder.encodeLeniently(value) : encoder.encode(value), to.name, flags.hex);
}

function report(violations: readonly Violation[], terminal: Terminal): void {
  for (const violation of violations) warn(terminal, locate(violation.reason, violation));
}

/** Shows what could be read before it reports a fault. */
async function dump({ schema, type, from = 'ber', hex, lenient }: DumpFlags, terminal: Terminal): Promise<void> {
  const rule = (await loadRule(from)) as Rule<Encoding>;
  if (schema ? !type : type || !['ber', 'cer', 'der'].includes(rule.name)) {
    throw new InputError('bad-option', 'give both --schema and --type; only BER can be shown without them');
  }
  const codec = schema && type ? rule.compile(loadSchema(schema).type(type)) : undefined;
  const { fieldTable, tlvTable } = await import('../codec/dump.ts');
  const input = await readEncoding(terminal, rule, hex);
  const fields = lenient ? codec?.dumpLeniently(input) : codec?.dump(input);
  const result = fields ?? (await import('../../../codec/ber/index.ts')).dumpTlv(input as Uint8Array);
  terminal.stdout.write('rows' in result ? tlvTable(result.rows, input as Uint8Array) : fieldTable(result.root, input));
  report(fields?.violations ?? [], terminal);
  if (result.error) throw withHexAdvice(result.error, input, hex);
}
