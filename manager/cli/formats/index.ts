import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Terminal } from '../../terminal/terminal.ts';
import type { BdeFlags } from './bde.ts';
import type { FastInfosetFlags } from './fast-infoset.ts';
import type { XdrFlags } from './xdr.ts';

const FILE = ['[file]', 'the input; standard input by default'] as const;
const HEX = ['--hex', 'the octets are in hexadecimal'] as const;

/** Adds the formats that are not ASN.1 rules to `ntcip codec`. Each is loaded only when it runs. */
export function defineFormats(command: Command, terminal: Terminal): void {
  defineXdr(command.command('xdr').description('convert between JSON and XDR, by a .x file'), terminal);
  defineIpdr(command.command('ipdr').description('convert between JSON lines and IPDR/XDR documents'), terminal);
  defineFastInfoset(command.command('fast-infoset').description('convert between XML and Fast Infoset'), terminal);
  defineBde(command.command('bde').description("convert between ISO 8601 and BDE's dates and times for BER"), terminal);
}

function defineXdr(xdr: Command, terminal: Terminal): void {
  for (const [verb, description] of [
    ['encode', 'JSON to XDR'],
    ['decode', 'XDR to JSON'],
  ] as const) {
    xdr
      .command(verb)
      .description(description)
      .argument(...FILE)
      .requiredOption('--schema <file>', 'a .x file; may be repeated', collect)
      .requiredOption('--type <name>', 'a type that it defines')
      .option('--define <name=number>', 'a constant that it leaves to C; may be repeated', collect)
      .option(...HEX)
      .action(async (file: string | undefined, flags: XdrFlags) =>
        (await import('./xdr.ts'))[verb](file, flags, terminal),
      );
  }
}

function defineIpdr(ipdr: Command, terminal: Terminal): void {
  for (const [verb, description] of [
    ['encode', 'JSON lines, an element on each, to a document'],
    ['decode', 'a document to JSON lines'],
    ['size', 'the size of a document beside that of its records in XML'],
  ] as const) {
    ipdr
      .command(verb)
      .description(description)
      .argument(...FILE)
      .action(async (file: string | undefined) => (await import('./ipdr.ts'))[verb](file, terminal));
  }
}

function defineFastInfoset(fastInfoset: Command, terminal: Terminal): void {
  const direction = (verb: 'encode' | 'decode', description: string): Command =>
    fastInfoset
      .command(verb)
      .description(description)
      .argument(...FILE)
      .option('--vocabulary <uri=file>', 'an external vocabulary, made from an XML or Fast Infoset document', collect)
      .option(...HEX)
      .action(async (file: string | undefined, flags: FastInfosetFlags) =>
        (await import('./fast-infoset.ts'))[verb](file, flags, terminal),
      );
  direction('encode', 'XML to Fast Infoset')
    .option('--encodings <names>', 'built-in alphabets and algorithms to try, with commas between, or "all"')
    .option('--alphabet <characters>', 'a restricted alphabet of your own to try; may be repeated', collect)
    .option('--index-below <length>', 'send text shorter than this only once (default: 32)', wholeNumber);
  direction('decode', 'Fast Infoset to XML').option('--max-characters <count>', 'the longest XML to make', wholeNumber);
}

function defineBde(bde: Command, terminal: Terminal): void {
  const type = ['<type>', 'Date, DateTz, Time, TimeTz, Datetime, DatetimeTz, or a pair such as TimeOrTimeTz'] as const;
  bde
    .command('encode')
    .description('ISO 8601 to contents octets, in hexadecimal')
    .argument(...type)
    .argument('<value>', 'such as 2020-01-31T12:00:00.250+01:00')
    .addOption(new Option('--form <form>').choices(['iso8601', 'compact-binary', 'extended-binary']).default('iso8601'))
    .option('--precision <digits>', 'digits of a second in the ISO 8601 form (default: 3)', wholeNumber)
    .action(async (name: string, value: string, flags: BdeFlags) =>
      (await import('./bde.ts')).encode(name, value, flags, terminal),
    );
  bde
    .command('decode')
    .description('contents octets in any form to ISO 8601')
    .argument(...type)
    .argument('<hex...>', 'the octets, without tag or length')
    .option('--json', 'print {"type","form","value"}')
    .action(async (name: string, hex: string[], flags: BdeFlags) =>
      (await import('./bde.ts')).decode(name, hex, flags, terminal),
    );
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}
