import { parse } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { InputError } from '../../../../codec/errors.ts';
import type { ColorScheme } from '../../../../codec/multi/color.ts';
import type { Font } from '../../../../codec/multi/font.ts';
import type { Graphic } from '../../../../codec/multi/graphic.ts';
import { graphicFromImage, type Image } from '../../../../codec/multi/image.ts';
import { parseTfon } from '../../../../codec/multi/tfon.ts';
import { codePageWarning } from '../../../../host/code-page.ts';
import { fileError, readUserFile, readUserText } from '../../../../host/files.ts';
import { checkWritable, type FileKind, replaceFile } from '../../../../host/save-file.ts';
import { warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { BDF_START, MAX_BDF_BYTES, parseBdf } from '../formats/bdf.ts';
import { decodeImage, MAX_IMAGE_BYTES } from '../formats/image.ts';

const MAX_TFON_BYTES = 4 * 1024 * 1024;

export const PNG_FILE: FileKind = { name: 'a PNG image', mark: /^.PNG\r\n/ };
export const FONT_FILE: FileKind = { name: 'a .tfon font', mark: /^[ \t]*font_(name|number)\s*:/im };

/** What `--font` and `--graphic` take: `FILE` or `N=FILE`. */
export interface NumberedFile {
  readonly file: string;
  readonly number?: number;
}

export function numberedFiles(text: string, earlier: readonly NumberedFile[] = []): NumberedFile[] {
  const match = /^(\d+)=(.+)$/s.exec(text);
  if (!match) return [...earlier, { file: text }];
  const number = Number(match[1]);
  if (number < 1 || number > 255) throw new InvalidArgumentError('The number must be from 1 to 255.');
  if (earlier.some((each) => each.number === number)) throw new InvalidArgumentError(`${number} is given twice.`);
  return [...earlier, { file: match[2], number }];
}

/** A BDF font has no number of its own, so where none is given `spareNumber` is asked. */
export async function readFontFile(
  terminal: Terminal,
  { file, number }: NumberedFile,
  spareNumber: () => number | Promise<number>,
): Promise<Font> {
  const { text, guessed } = await inFile(file, () => readUserText(file, { maxBytes: MAX_BDF_BYTES }));
  if (BDF_START.test(text)) {
    const tell = (message: string): void => warn(terminal, `${file}: ${message}`);
    const font = await inFile(file, () => parseBdf(text, { number: 1, warn: tell }));
    return { ...font, number: number ?? (await spareNumber()) };
  }
  if (text.length > MAX_TFON_BYTES) throw new InputError('too-large', 'a .tfon font may have 4 MiB', { file });
  if (guessed) warn(terminal, `${codePageWarning(file, text)}; if the font's name looks wrong, save it as UTF-8`);
  const font = await inFile(file, () => parseTfon(text));
  return { ...font, number: number ?? font.number };
}

export function readImage(terminal: Terminal, file: string): Promise<Image> {
  const tell = (message: string): void => warn(terminal, `${file}: ${message}`);
  return inFile(file, () => decodeImage(readUserFile(file, MAX_IMAGE_BYTES), { warn: tell }));
}

/** Files without a number take the lowest ones that are left, in their order. */
export async function readGraphicFiles(
  terminal: Terminal,
  files: readonly NumberedFile[],
  type: ColorScheme,
): Promise<Graphic[]> {
  const graphics: Graphic[] = [];
  for (const { file, number = lowestFree([...files, ...graphics]) } of files)
    graphics.push(graphicFromImage(await readImage(terminal, file), { number, name: nameFor(file), type }));
  return graphics;
}

export function lowestFree(numbered: readonly { readonly number?: number }[]): number {
  const taken = new Set(numbered.map(({ number }) => number));
  let number = 1;
  while (taken.has(number)) number++;
  return number;
}

export function nameFor(file: string): string {
  return parse(file)
    .name.replace(/[^ -~]/gu, '_')
    .slice(0, 64);
}

async function inFile<T>(file: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw fileError(file, error);
  }
}

export async function writePng(file: string, { width, height, data }: Image, force?: boolean): Promise<void> {
  const { PNG } = await import('pngjs');
  const png = new PNG({ width, height });
  png.data.set(data);
  checkWritable(file, force ? undefined : PNG_FILE);
  replaceFile(file, PNG.sync.write(png));
}
