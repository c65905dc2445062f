import type { Command } from 'commander';
import { InputError } from '../../../../codec/errors.ts';
import type { Font } from '../../../../codec/multi/font.ts';
import type { Client } from '../../../client/client.ts';
import { printLine, warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { readMatrix } from '../dialogs/layout.ts';
import { type AssetOutcome, uploadMessageAssets } from '../dialogs/message-assets.ts';
import { type NumberedFile, numberedFiles, readFontFile, readGraphicFiles } from './files.ts';

export interface AssetFlags {
  readonly font?: readonly NumberedFile[];
  readonly graphic?: readonly NumberedFile[];
  readonly replace?: boolean;
  readonly json?: boolean;
}

export function addAssetOptions(command: Command): Command {
  return command
    .option('--font <file>', 'a .tfon font to upload if needed, or N=FILE for [foN] from .tfon or BDF', numberedFiles)
    .option('--graphic <file>', 'a PNG, GIF or BMP image for [g1], then [g2] and so on; or N=FILE', numberedFiles)
    .option('--replace', "overwrite the sign's font or graphic of that number, where it differs");
}

/** Gives the sign what the message needs from the files. Without files it asks nothing. */
export async function uploadFiles(
  client: Client,
  terminal: Terminal,
  multi: string,
  { font = [], graphic = [], replace, json }: AssetFlags,
): Promise<AssetOutcome[] | undefined> {
  if (font.length + graphic.length === 0) return undefined;
  const fonts: Font[] = [];
  for (const each of font) {
    fonts.push(
      await readFontFile(terminal, each, () => {
        throw new InputError('bad-option', `a BDF font has no number; for [fo9], write --font 9=${each.file}`);
      }),
    );
  }
  const graphics =
    graphic.length > 0 ? await readGraphicFiles(terminal, graphic, (await readMatrix(client)).colorScheme) : [];
  const outcomes = await uploadMessageAssets(client, multi, { fonts, graphics, replace });
  for (const { kind, number, outcome } of outcomes) {
    if (outcome === 'unused') warn(terminal, `the message does not use ${kind} ${number}, so it was not uploaded`);
    if (outcome === 'uploaded' && !json) printLine(terminal, `stored ${kind} ${number}`);
  }
  return outcomes;
}
