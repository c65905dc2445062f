import { existsSync, statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { readUserText } from '../../../host/files.ts';
import { decodeTraffic } from '../../decode/decode.ts';
import { parseDefinitions } from '../../decode/definitions.ts';
import { type DecodeOptions, plural } from '../../decode/model.ts';
import { describeMessage, messageRecord } from '../../decode/present.ts';
import { isMostlyHex } from '../../decode/text/lines.ts';
import type { Progress } from '../../dialogs/sweep.ts';
import { catalogFor, type ConnectionFlags } from '../../terminal/connection.ts';
import { repeated, wholeNumber } from '../../terminal/flags.ts';
import { about, inputChunks, send } from '../formats/streams.ts';
import { printJson, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags
  extends Pick<ConnectionFlags, 'mib' | 'mibDir'>, Pick<DecodeOptions, 'format' | 'layout' | 'showSecrets'> {
  readonly definitions?: string;
  readonly define?: readonly string[];
  readonly port?: readonly number[];
  readonly brief?: boolean;
  readonly damaged?: boolean;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('[input...]', 'hex, or a file of hex, a raw dump, pcap or pcapng (default: standard input)')
    .option('--definitions <file>', 'dynamic objects, as lines like "3: globalTime" or a walk of dynObjVariable')
    .option('--define <n=objects>', 'one dynamic object, such as 3=globalTime,sysUpTime; may be repeated', repeated)
    .option('--mib <file>', 'a MIB file to take names and types from; may be repeated', repeated)
    .option('--mib-dir <folder>', 'where to look for the modules that it imports', repeated)
    .option('--port <list>', 'in a capture, decode all traffic on these ports and no other', ports)
    .addOption(new Option('--format <kind>', 'where the content does not tell').choices(['hex', 'raw', 'capture']))
    .addOption(new Option('--layout <name>', 'of PMPP addresses above 63 (default: a)').choices(['a', 'b', 'c']))
    .option('--show-secrets', 'do not mask community names and digests')
    .option('--brief', 'print the values only, not every field')
    .option('--damaged', 'print only what is damaged')
    .option('--json', 'print a line of JSON for each message')
    .action(async (args: string[], flags: Flags) => {
      const catalog = await catalogFor(flags, terminal);
      const { format, layout, showSecrets, port } = flags;
      const definitions = await definitionsFrom(flags, catalog);
      const onNotice = (text: string): void => warn(terminal, text);
      const options = { catalog, definitions, format, layout, showSecrets, ports: port, onNotice };
      if (isHex(args)) return print(hexOf(args), options, flags, terminal);
      if (args.length > 1) throw new InputError('bad-usage', 'give one file at a time; mergecap joins captures');
      if (args.length === 0 && 'isTTY' in terminal.stdin && terminal.stdin.isTTY)
        onNotice('paste hex, then press Ctrl-D');
      return about(args[0], () =>
        withProgress(terminal, (onProgress) =>
          print(chunksOf(args[0], terminal, onProgress), options, flags, terminal),
        ),
      );
    });
}

async function print(
  input: Parameters<typeof decodeTraffic>[0],
  options: DecodeOptions,
  { brief, damaged: onlyDamaged, json }: Flags,
  terminal: Terminal,
): Promise<void> {
  let count = 0;
  let damaged = 0;
  for await (const message of decodeTraffic(input, options)) {
    count++;
    if (message.damage !== undefined) damaged++;
    else if (onlyDamaged) continue;
    if (json) printJson(terminal, messageRecord(message));
    // Even with nothing more to write, this waits for a slow reader.
    await send(terminal, json ? '' : `${describeMessage(message, { brief }).join('\n')}${brief ? '\n' : '\n\n'}`);
  }
  if (count === 0) warn(terminal, 'no NTCIP traffic was found');
  else if (damaged > 0 || onlyDamaged) warn(terminal, `${plural(count, 'message')}, ${damaged} damaged`);
}

/** Messages on a terminal show by themselves how the work goes, and a pipe has no known end. */
async function* chunksOf(
  file: string | undefined,
  terminal: Terminal,
  onProgress: (progress: Progress) => void,
): AsyncGenerator<Uint8Array> {
  let size: number | undefined;
  let read = 0;
  for await (const chunk of inputChunks(file, terminal)) {
    yield chunk;
    read += chunk.length;
    size ??= file === undefined || file === '-' || terminal.stdout.isTTY ? 0 : statSync(file).size;
    if (size > 0) onProgress({ stage: 'kilobytes read', done: Math.ceil(read / 1000), total: Math.ceil(size / 1000) });
  }
}

/** A word that is no file and could not be hex is taken for a file, so that a mistyped name is reported as one. */
function isHex(args: readonly string[]): boolean {
  if (args.length === 0 || args.some((arg) => arg === '-' || existsSync(arg))) return false;
  if (args.length === 1 && /^[\w-]+$/.test(args[0]) && !isMostlyHex(args[0]) && /[g-z]/i.test(args[0])) return false;
  return args.length > 1 || /\n|^[^/.]*$/.test(args[0]) || /\s[\da-f]{2}\s[\da-f]{2}\s/i.test(args[0]);
}

/** Octets that were pasted without quotes are one line. Otherwise each argument is a line. */
function hexOf(args: readonly string[]): string {
  return args.join(args.every((arg) => /^(0x)?\w{1,4}[,:]?$/i.test(arg)) ? ' ' : '\n');
}

async function definitionsFrom(
  { definitions: file, define }: Flags,
  catalog: Catalog,
): Promise<DecodeOptions['definitions']> {
  const filed = file === undefined ? {} : await about(file, () => parseDefinitions(readUserText(file).text, catalog));
  return { ...filed, ...(define && (await about('--define', () => parseDefinitions(define.join('\n'), catalog)))) };
}

function ports(text: string, earlier: readonly number[] = []): number[] {
  return [...earlier, ...text.split(',').map(wholeNumber(1, 65535))];
}
