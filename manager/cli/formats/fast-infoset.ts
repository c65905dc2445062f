import { InputError } from '../../../codec/errors.ts';
import {
  createVocabulary,
  decodeFastInfoset,
  encodeFastInfoset,
  type FastInfosetEncoding,
  type Vocabulary,
} from '../../../codec/fast-infoset/index.ts';
import { printableLines } from '../../../codec/text/printable.ts';
import { readUserFile } from '../../../host/files.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { about, readInput, send, sendOctets } from './streams.ts';

export interface FastInfosetFlags {
  readonly vocabulary?: readonly string[];
  readonly hex?: boolean;
  readonly encodings?: string;
  readonly alphabet?: readonly string[];
  readonly indexBelow?: number;
  readonly maxCharacters?: number;
}

export async function encode(file: string | undefined, flags: FastInfosetFlags, terminal: Terminal): Promise<void> {
  const [vocabulary, another] = await vocabulariesOf(flags);
  if (another) throw new InputError('bad-usage', 'a document can start from only one --vocabulary');
  const named = flags.encodings?.split(',').map((name) => name.trim() as FastInfosetEncoding);
  const encodings = flags.encodings === 'all' ? ('all' as const) : named;
  const options = { vocabulary, encodings, alphabets: flags.alphabet, indexBelow: flags.indexBelow };
  const octets = await about(file, async () => encodeFastInfoset(await readInput(file, terminal), options));
  await sendOctets(terminal, octets, flags.hex);
}

export async function decode(file: string | undefined, flags: FastInfosetFlags, terminal: Terminal): Promise<void> {
  const options = { vocabularies: await vocabulariesOf(flags), maxCharacters: flags.maxCharacters };
  const xml = await about(file, async () => decodeFastInfoset(await readInput(file, terminal, flags.hex), options));
  await send(terminal, `${terminal.stdout.isTTY ? printableLines(xml) : xml}\n`);
}

function vocabulariesOf({ vocabulary = [] }: FastInfosetFlags): Promise<Vocabulary[]> {
  return Promise.all(
    vocabulary.map((pair) => {
      const [, uri, file] = /^(.+)=([^=]+)$/.exec(pair) ?? [];
      if (!file) throw new InputError('bad-usage', `--vocabulary takes URI=FILE, not ${JSON.stringify(pair)}`);
      return about(file, () => createVocabulary(uri, readUserFile(file)));
    }),
  );
}
