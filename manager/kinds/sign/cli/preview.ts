import { type Command, InvalidArgumentError, Option } from 'commander';
import { COLOR_SCHEMES, type ColorScheme } from '../../../../codec/multi/color.ts';
import type { Font } from '../../../../codec/multi/font.ts';
import { builtInFonts } from '../../../../codec/multi/fonts/built-in.ts';
import { signProfile, USUAL_MATRIX } from '../../../../codec/multi/profile.ts';
import { renderMulti } from '../../../../codec/multi/render.ts';
import { type FaceView, SignFaceReader } from '../dialogs/face.ts';
import { addConnectionOptions, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { lowestFree, type NumberedFile, numberedFiles, readFontFile, readGraphicFiles } from './files.ts';
import { MULTI_HELP, multiText, pointingInto } from './multi-text.ts';
import { addPictureOptions, type PictureFlags, presentFace } from './picture.ts';

type Size = readonly [width: number, height: number];

interface Flags extends ConnectionFlags, PictureFlags {
  readonly size?: Size;
  readonly module?: Size;
  readonly colors?: ColorScheme;
  readonly font?: readonly NumberedFile[];
  readonly graphic?: readonly NumberedFile[];
  readonly sign?: string;
}

/** Stand-ins for the sensors that fields show. */
const SAMPLE_READINGS = { celsius: 21, kph: 88 };

export function definePreview(command: Command, terminal: Terminal): void {
  const local = ['size', 'module', 'colors', 'font', 'graphic'];
  addPictureOptions(addConnectionOptions(command))
    .argument('<multi>', MULTI_HELP, multiText)
    .option('--size <WxH>', `the face in pixels (default: ${USUAL_MATRIX.width}x${USUAL_MATRIX.height})`, size)
    .option('--module <WxH>', 'such as 5x7 for a character matrix, or 0x7 for a line matrix', size)
    .addOption(new Option('--colors <scheme>', 'the colour scheme (default: color24bit)').choices(COLOR_SCHEMES))
    .option(
      '--font <file>',
      'a .tfon or BDF font, or N=FILE for [foN]; may be repeated, and the first is the default',
      numberedFiles,
    )
    .option(
      '--graphic <file>',
      'a PNG, GIF or BMP image for [g1], then [g2] and so on; or N=FILE for [gN]',
      numberedFiles,
    )
    .addOption(new Option('--sign <address>', 'take all of these from a sign, which is only read').conflicts(local))
    .action((multi: string, flags: Flags) =>
      pointingInto(multi, async () => {
        const face = flags.sign
          ? await withClient(flags.sign, flags, terminal, (client) => new SignFaceReader(client).preview(multi))
          : await localFace(terminal, multi, flags);
        await presentFace(terminal, face, flags);
      }),
    );
}

async function localFace(terminal: Terminal, multi: string, flags: Flags): Promise<FaceView> {
  const [width, height] = flags.size ?? [USUAL_MATRIX.width, USUAL_MATRIX.height];
  const [characterWidth, characterHeight] = flags.module ?? [0, 0];
  const colorScheme = flags.colors ?? USUAL_MATRIX.colorScheme;
  const files = flags.font ?? [];
  const fonts: Font[] = [];
  for (const file of files)
    fonts.push(await readFontFile(terminal, file, () => lowestFree([...files, ...fonts, ...builtInFonts()])));
  fonts.push(...builtInFonts());
  const graphics = await readGraphicFiles(terminal, flags.graphic ?? [], colorScheme);
  const matrix = { width, height, characterWidth, characterHeight, colorScheme };
  const profile = signProfile({ ...matrix, fonts, graphics, defaults: { font: fonts[0].number } });
  const now = new Date();
  const localSeconds = now.getTime() / 1000 - 60 * now.getTimezoneOffset();
  return {
    multi,
    profile,
    approximate: false,
    rendered: renderMulti(multi, profile, { localSeconds, ...SAMPLE_READINGS }),
  };
}

function size(text: string): Size {
  const match = /^\s*(\d{1,5})\s*[x×]\s*(\d{1,5})\s*$/i.exec(text);
  if (!match) throw new InvalidArgumentError('Write it as width by height, like 145x27.');
  return [Number(match[1]), Number(match[2])];
}
