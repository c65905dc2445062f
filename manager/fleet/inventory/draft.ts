import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../../codec/errors.ts';
import { decodeText } from '../../../codec/text/decode.ts';
import { codePageWarning } from '../../../host/code-page.ts';
import { fileError, readUserFile } from '../../../host/files.ts';
import { type ColumnOptions, chosenColumns } from './columns.ts';
import { REQUIRED, type Row } from './fields.ts';
import type { Layout, Table } from './table.ts';
import type { Draft } from './yaml.ts';

export interface FileOptions {
  /** The code page of a file that is not Unicode, such as `windows-1250`. */
  readonly encoding?: string;
  /** The heading of a field's column, such as `{ name: 'Cabinet' }`. An empty one leaves the field without a column. */
  readonly columns?: Readonly<Record<string, string>>;
  /** The sheet of a workbook. All that have a header unless told. */
  readonly sheet?: string;
  readonly onWarning?: (message: string) => void;
  /** Told of each file just before it is read: the inventory, its table and its files of secrets. */
  readonly onFile?: (file: string) => void;
  /** Told how each table was understood. */
  readonly onLayout?: (layout: Layout) => void;
}

const MAX_BYTES = 16 * 1024 * 1024;
const MAX_DEVICES = 100_000;
const ZIP = '504b0304';
/** Microsoft's compound file, which holds an .xls or an encrypted .xlsx. */
const COMPOUND = 'd0cf11e0';

/** What the file says, in any of its formats, before the rows are checked. */
export async function readDraft(
  file: string,
  options: FileOptions & { readonly device?: string },
): Promise<Draft & { devices: readonly Row[] }> {
  const chosen = chosenColumns(options.columns);
  const content = readContent(file, options);
  const yaml = typeof content === 'string' && isYaml(file, content);
  const draft = yaml ? (await import('./yaml.ts')).readYaml(content, file, options.onWarning) : undefined;
  const { defaults = {}, groups = [] } = draft ?? {};
  let devices = draft?.devices ?? file;
  if (typeof devices === 'string') {
    const table = !draft || isAbsolute(devices) ? devices : join(dirname(file), devices);
    const required = REQUIRED.filter((field) => !(field in defaults) && !(field === 'device' && options.device));
    const tables = await readTables(
      draft ? readContent(table, options) : content,
      table,
      { required, chosen },
      options,
    );
    for (const { layout, warnings } of tables) {
      options.onLayout?.(layout);
      for (const warning of warnings) options.onWarning?.(warning);
    }
    devices = tables.flatMap(({ rows }) => rows);
  } else if (chosen.size > 0 || options.sheet !== undefined) {
    throw new InputError('bad-option', '--column and --sheet are for a table, and this lists its devices itself', {
      file,
    });
  }
  if (devices.length <= MAX_DEVICES) return { defaults, groups, devices };
  throw new InputError('too-large', `an inventory has at most ${MAX_DEVICES} devices`, { file });
}

async function readTables(
  content: string | Uint8Array,
  file: string,
  columns: ColumnOptions,
  options: FileOptions,
): Promise<Table[]> {
  if (typeof content !== 'string')
    return (await import('./workbook.ts')).readWorkbook(content, file, { ...options, ...columns });
  if (options.sheet !== undefined) throw new InputError('bad-option', '--sheet is for a workbook', { file });
  return [(await import('./csv.ts')).readCsv(content, file, columns)];
}

/** Text, or the bytes of a workbook. */
function readContent(file: string, { encoding, onWarning, onFile }: FileOptions): string | Uint8Array {
  onFile?.(file);
  const bytes = readUserFile(file, MAX_BYTES);
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (start === ZIP) return bytes;
  try {
    if (start === COMPOUND) {
      throw new InputError(
        'bad-inventory',
        'this is a workbook in the old format, or has a password; save it as plain .xlsx or CSV',
      );
    }
    const { text, guessed } = decodeText(bytes, encoding);
    if (guessed) onWarning?.(`${codePageWarning(file, text)}; if names look wrong, give --encoding`);
    // DOS programs end a file with Ctrl-Z.
    return text.endsWith('\x1a') ? text.slice(0, -1) : text;
  } catch (error) {
    throw fileError(file, error);
  }
}

function isYaml(file: string, text: string): boolean {
  if (/\.(csv|tsv)$/i.test(file)) return false;
  return /\.(ya?ml|json)$/i.test(file) || /^(devices:|- +\w+: |\{)/m.test(text);
}
