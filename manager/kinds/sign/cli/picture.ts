import type { Command } from 'commander';
import type { Frame } from '../../../../codec/multi/paint.ts';
import type { Matrix } from '../../../../codec/multi/profile.ts';
import type { FaceView } from '../dialogs/face.ts';
import { wholeNumber } from '../../../terminal/flags.ts';
import { printLine, warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { writePng } from './files.ts';
import { ledImage } from './led-image.ts';
import { frameWithGaps } from './module-gaps.ts';
import { textPicture } from './text-picture.ts';

export interface PictureFlags {
  readonly png?: string;
  readonly force?: boolean;
  readonly scale?: number;
}

const DEFAULT_SCALE = 6;

export function addPictureOptions(command: Command): Command {
  return command
    .option('--png <file>', 'draw to a PNG file, the pages one below another')
    .option('--force', 'replace that file although it is not a PNG image')
    .option(
      '--scale <n>',
      `image pixels for each of the sign (default: ${DEFAULT_SCALE}); 1 gives the bare pixels`,
      wholeNumber(1, 20),
    );
}

export async function presentFace(
  terminal: Terminal,
  { rendered, profile, approximate }: FaceView,
  flags: PictureFlags,
): Promise<void> {
  if (approximate) warn(terminal, 'the sign does not give its characters, so built-in ones stand in');
  const { pages } = rendered;
  if (flags.png !== undefined)
    return writePng(flags.png, ledImage(pages, profile, flags.scale ?? DEFAULT_SCALE), flags.force);
  pages.forEach((page, i) => {
    const gap = page.offMs > 0 ? `, then dark for ${page.offMs / 1000} s` : '';
    if (pages.length > 1) printLine(terminal, `page ${i + 1} of ${pages.length}, ${page.onMs / 1000} s${gap}`);
    printFrame(terminal, frameWithGaps(profile, page.draw()));
  });
}

/** One picture of a face, to the terminal or to the file. */
export async function presentFrame(terminal: Terminal, frame: Frame, sign: Matrix, flags: PictureFlags): Promise<void> {
  if (flags.png === undefined) return printFrame(terminal, frameWithGaps(sign, frame));
  return writePng(flags.png, ledImage([{ draw: () => frame }], sign, flags.scale ?? DEFAULT_SCALE), flags.force);
}

function printFrame({ stdout, env }: Terminal, frame: Frame): void {
  const style = {
    color: stdout.isTTY === true && !env.NO_COLOR && env.TERM !== 'dumb',
    columns: stdout.columns || Infinity,
  };
  stdout.write(`${textPicture(frame, style).join('\n')}\n`);
}
