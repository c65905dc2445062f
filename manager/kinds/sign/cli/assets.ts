import { type Command, Option } from 'commander';
import { InputError } from '../../../../codec/errors.ts';
import { formatCrc } from '../../../../codec/multi/codes.ts';
import { COLOR_SCHEMES, type ColorScheme } from '../../../../codec/multi/color.ts';
import { graphicFromImage, imageFromGraphic } from '../../../../codec/multi/image.ts';
import { formatTfon } from '../../../../codec/multi/tfon.ts';
import { checkWritable, type FileKind, replaceFile } from '../../../../host/save-file.ts';
import type { Client } from '../../../client/client.ts';
import type { Asset, UploadResult } from '../dialogs/assets.ts';
import { deleteFont, downloadFont, listFonts, uploadFont } from '../dialogs/fonts.ts';
import { deleteGraphic, downloadGraphic, listGraphics, uploadGraphic } from '../dialogs/graphics.ts';
import { readMatrix } from '../dialogs/layout.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import { wholeNumber } from '../../../terminal/flags.ts';
import { printColumns } from '../../../terminal/measurements.ts';
import { printJson, printLine, warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { FONT_FILE, lowestFree, nameFor, PNG_FILE, readFontFile, readImage, writePng } from './files.ts';

interface Flags extends ConnectionFlags {
  readonly number?: number;
  readonly name?: string;
  readonly type?: ColorScheme;
  readonly download?: number;
  readonly force?: boolean;
  readonly delete?: number;
  readonly json?: boolean;
}

/** What the two commands do differently. */
interface Kind<A extends Asset> {
  readonly noun: string;
  readonly file: FileKind;
  readonly fileHelp: string;
  readonly numberHelp: string;
  list(client: Client): Promise<A[]>;
  describeSize(asset: A): string;
  upload(client: Client, file: string, flags: Flags): Promise<UploadResult & { number: number; tag: string }>;
  download(client: Client, number: number, file: string, flags: Flags): Promise<void>;
  delete(client: Client, number: number): Promise<void>;
}

export function defineFont(command: Command, terminal: Terminal): void {
  defineAsset(command, terminal, {
    noun: 'font',
    file: FONT_FILE,
    fileHelp: 'a .tfon or BDF font',
    numberHelp: "a .tfon file's own, or the lowest that is free",
    list: listFonts,
    describeSize: ({ height }) => `${height} high`,
    async upload(client, file, flags) {
      const font = await readFontFile(terminal, { file, number: flags.number }, async () =>
        lowestFree(await listFonts(client)),
      );
      const { number } = font;
      const { name = font.name } = flags;
      return { ...(await uploadFont(client, { ...font, name })), number, tag: `[fo${number}]` };
    },
    download: async (client, number, file) => replaceFile(file, formatTfon(await downloadFont(client, number))),
    delete: deleteFont,
  });
}

export function defineGraphic(command: Command, terminal: Terminal): void {
  command.addOption(
    new Option('--type <type>', "how to store the pixels (default: the sign's colour scheme)").choices(COLOR_SCHEMES),
  );
  defineAsset(command, terminal, {
    noun: 'graphic',
    file: PNG_FILE,
    fileHelp: 'a PNG, GIF or BMP image, one pixel for each of the sign,',
    numberHelp: 'the lowest that is free',
    list: listGraphics,
    describeSize: ({ width, height, type }) => `${width}x${height} ${type}`,
    async upload(client, file, flags) {
      const image = await readImage(terminal, file);
      const number = flags.number ?? lowestFree(await listGraphics(client));
      const type = flags.type ?? (await readMatrix(client)).colorScheme;
      const name = flags.name ?? nameFor(file);
      const result = await uploadGraphic(client, graphicFromImage(image, { number, name, type }));
      return { ...result, number, tag: `[g${number},1,1]` };
    },
    download: async (client, number, file, { force }) =>
      writePng(file, imageFromGraphic(await downloadGraphic(client, number)), force),
    delete: deleteGraphic,
  });
}

function defineAsset<A extends Asset>(command: Command, terminal: Terminal, kind: Kind<A>): void {
  const { noun } = kind;
  const number = wholeNumber(1, 255);
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument('[file]', `${kind.fileHelp} to upload or download; with none, the ${noun}s are listed`)
    .option('--number <n>', `upload under this number, replacing what has it (default: ${kind.numberHelp})`, number)
    .option('--name <text>', 'upload under this name')
    .addOption(
      new Option('--download <n>', `save that ${noun} to the file, as ${kind.file.name}`)
        .argParser(number)
        .conflicts(['number', 'name']),
    )
    .addOption(
      new Option('--delete <n>', `erase that ${noun}`).argParser(number).conflicts(['number', 'name', 'download']),
    )
    .option('--force', `download over a file that is not ${kind.file.name}`)
    .option('--json', 'print lines of JSON')
    .action((address: string, file: string | undefined, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        if (flags.delete !== undefined) {
          if (file !== undefined) throw new InputError('bad-option', '--delete takes no file');
          return kind.delete(client, flags.delete);
        }
        if (file === undefined) {
          if (flags.download ?? flags.number ?? flags.name)
            throw new InputError('bad-option', 'name the file after the address');
          return printList(terminal, kind, await kind.list(client), flags);
        }
        if (flags.download !== undefined) {
          if (/\.(bdf|gif|bmp)$/i.test(file))
            throw new InputError(
              'bad-option',
              `a ${noun} is saved as ${kind.file.name}; give the file a name to match`,
            );
          checkWritable(file, flags.force ? undefined : kind.file);
          return kind.download(client, flags.download, file, flags);
        }
        const { tag, ...result } = await kind.upload(client, file, flags);
        const { versionId, expectedVersionId, omitted } = result;
        if (omitted) warn(terminal, `the sign has no place for these characters: ${omitted.join(', ')}`);
        else if (versionId !== null && versionId !== expectedVersionId) {
          warn(
            terminal,
            `the sign's version ID is ${formatCrc(versionId)}, and the standard's ${formatCrc(expectedVersionId)}`,
          );
        }
        if (flags.json) return printJson(terminal, result);
        return printLine(
          terminal,
          `stored ${noun} ${result.number}, version ${describeId(versionId)}; use it with ${tag}`,
        );
      }),
    );
}

function printList<A extends Asset>(terminal: Terminal, kind: Kind<A>, assets: readonly A[], { json }: Flags): void {
  if (json) return assets.forEach((asset) => printJson(terminal, asset));
  if (assets.length === 0) return warn(terminal, `the sign has no ${kind.noun}s`);
  const rows = assets.map((asset) => [
    String(asset.number),
    kind.describeSize(asset),
    asset.status ?? '-',
    describeId(asset.versionId),
    asset.name,
  ]);
  printColumns(terminal, [['NUMBER', 'SIZE', 'STATUS', 'VERSION', 'NAME'], ...rows]);
}

function describeId(versionId: number | null): string {
  return versionId === null ? '-' : formatCrc(versionId);
}
