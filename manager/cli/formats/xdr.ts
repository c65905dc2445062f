import { dirname, join, normalize } from 'node:path';
import { InputError } from '../../../codec/errors.ts';
import { parseXdr, type XdrCodec, type XdrValue } from '../../../codec/xdr/index.ts';
import { readUserText } from '../../../host/files.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { formatJson, readJson } from './json.ts';
import { about, readInput, send, sendOctets } from './streams.ts';

export interface XdrFlags {
  readonly schema: readonly string[];
  readonly type: string;
  readonly define?: readonly string[];
  readonly hex?: boolean;
}

export async function encode(file: string | undefined, flags: XdrFlags, terminal: Terminal): Promise<void> {
  const codec = codecOf(flags);
  const octets = await about(file, async () => codec.encode(readJson(await readInput(file, terminal)) as XdrValue));
  await sendOctets(terminal, octets, flags.hex);
}

export async function decode(file: string | undefined, flags: XdrFlags, terminal: Terminal): Promise<void> {
  const codec = codecOf(flags);
  const value = await about(file, async () => codec.decode(await readInput(file, terminal, flags.hex)));
  await send(terminal, `${formatJson(value)}\n`);
}

function codecOf({ schema, type, define = [] }: XdrFlags): XdrCodec {
  const constants = Object.fromEntries(define.map(parseDefinition));
  const sources = schema.map((file) => ({ file: normalize(file), text: readUserText(file).text }));
  const file = schema.length === 1 ? schema[0] : undefined;
  return parseXdr(sources, { file, constants, include }).compile(type);
}

function include(name: string, from = ''): { file: string; text: string } {
  const file = join(dirname(from), name);
  return { file, text: readUserText(file).text };
}

function parseDefinition(definition: string): [string, number] {
  const match = /^(\w+)(?:=(-?\d+|0x[\da-f]+))?$/i.exec(definition);
  if (!match) throw new InputError('bad-usage', `--define takes NAME=NUMBER, not ${JSON.stringify(definition)}`);
  return [match[1], Number(match[2] ?? 1)];
}
