import { InputError, messageOf } from '../../../../codec/errors.ts';
import type { Font } from '../../../../codec/multi/font.ts';
import type { Image } from '../../../../codec/multi/image.ts';
import { MAX_FACE_PIXELS } from '../../../../codec/multi/render.ts';
import { parseTfon } from '../../../../codec/multi/tfon.ts';
import { codePageWarning } from '../../../../host/code-page.ts';
import { fileError, readUserFile, readUserText } from '../../../../host/files.ts';
import { checkWritable, type FileKind, replaceFile } from '../../../../host/save-file.ts';

const MAX_FONT_BYTES = 4 * 1024 * 1024;
const MAX_PNG_BYTES = 512 * 1024;
const PNG_START = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');

export const PNG_FILE: FileKind = { name: 'a PNG image', mark: /^.PNG\r\n/ };
export const FONT_FILE: FileKind = { name: 'a .tfon font', mark: /^[ \t]*font_(name|number)\s*:/im };

export function readFontFile(file: string, warn?: (message: string) => void): Font {
  try {
    const { text, guessed } = readUserText(file, { maxBytes: MAX_FONT_BYTES });
    if (guessed) warn?.(`${codePageWarning(file, text)}; if the font's name looks wrong, save it as UTF-8`);
    return parseTfon(text);
  } catch (error) {
    throw fileError(file, error);
  }
}

export async function readPng(file: string): Promise<Image> {
  const bytes = Buffer.from(readUserFile(file, MAX_PNG_BYTES));
  const refuse = (reason: string): InputError => new InputError('bad-image', reason, { file });
  if (bytes.length < 24 || !bytes.subarray(0, 16).equals(PNG_START)) throw refuse('this is not a PNG image');
  // The size is checked before the decoder allocates for it.
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  if (width * height > MAX_FACE_PIXELS || width * height === 0)
    throw refuse(`no sign can show ${width} by ${height} pixels`);
  const { PNG } = await import('pngjs');
  try {
    return PNG.sync.read(bytes);
  } catch (error) {
    throw refuse(`the PNG image is damaged: ${messageOf(error)}`);
  }
}

export async function writePng(file: string, { width, height, data }: Image, force?: boolean): Promise<void> {
  const { PNG } = await import('pngjs');
  const png = new PNG({ width, height });
  png.data.set(data);
  checkWritable(file, force ? undefined : PNG_FILE);
  replaceFile(file, PNG.sync.write(png));
}
