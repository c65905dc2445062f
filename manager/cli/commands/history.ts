import { once } from 'node:events';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { parseDuration } from '../../../codec/text/duration.ts';
import { printable } from '../../../codec/text/printable.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import {
  COLUMNS,
  csvLine,
  detailText,
  type HistoryRow,
  ipdrElements,
  rowsOf,
  type UnitOf,
} from '../../fleet/history/export.ts';
import { HistoryReader } from '../../fleet/history/reader.ts';
import type { HistoryKind } from '../../fleet/history/schema.ts';
import { catalogFor } from '../../terminal/connection.ts';
import { repeated, wholeNumber } from '../../terminal/flags.ts';
import { printableJson } from '../fleet/json.ts';
import { warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

type Format = 'text' | 'csv' | 'json' | 'ipdr';

interface Flags {
  readonly db?: string;
  readonly device?: string;
  readonly kind?: readonly HistoryRow['kind'][];
  readonly object?: readonly string[];
  readonly since?: number;
  readonly until?: number;
  readonly newest?: boolean;
  readonly limit?: number;
  readonly format: Format;
  readonly bom?: boolean;
  readonly mib?: readonly string[];
  readonly mibDir?: readonly string[];
}

const KINDS: readonly HistoryRow['kind'][] = ['change', 'reading', 'state', 'alarm', 'trap', 'audit'];
const CHUNK_CHARACTERS = 65_536;

const LINES: Readonly<Record<Exclude<Format, 'ipdr'>, (row: HistoryRow) => string>> = {
  csv: csvLine,
  json: (row) => `${printableJson(JSON.stringify({ ...row, time: new Date(row.time) }))}\n`,
  text(row) {
    const { time, device, kind, name, value, unit } = row;
    const reading = `${kind === 'state' ? '' : `${name} = `}${value ?? '-'}${unit ? ` ${unit}` : ''}`;
    return `${printable([new Date(time).toISOString(), device || '-', kind, reading, detailText(row)].join('  ').trimEnd())}\n`;
  },
};

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('[file]', 'the file that `ntcip fleet --db` wrote, or is writing')
    .addOption(new Option('--db <file>').hideHelp())
    .option('--device <name>', 'only this device')
    .option('--kind <list>', `only these kinds: ${KINDS.join(', ')}`, kinds)
    .option('--object <name>', 'only this object, column or reading; may be repeated', repeated)
    .option('--since <time>', 'from this time, such as 2026-01-05T06:00Z, or 2h for so long ago', time)
    .option('--until <time>', 'up to this time', time)
    .option('--newest', 'the newest first')
    .option('--limit <n>', 'at most so many rows', wholeNumber(1))
    .addOption(
      new Option('--format <name>', 'json has a line for each row')
        .choices(['text', 'csv', 'json', 'ipdr'])
        .default('text'),
    )
    .addOption(new Option('--csv', 'the same as --format csv').implies({ format: 'csv' }).conflicts('json'))
    .addOption(new Option('--json', 'the same as --format json').implies({ format: 'json' }))
    .option('--bom', 'start CSV with a byte order mark, by which Excel knows UTF-8')
    .option('--mib <file>', "a MIB file to take a vendor's units from; may be repeated", repeated)
    .option('--mib-dir <folder>', 'where to look for the modules that it imports', repeated)
    .action((file: string | undefined, flags: Flags) => history(file ?? flags.db, flags, terminal));
}

async function history(file: string | undefined, flags: Flags, terminal: Terminal): Promise<void> {
  if (file === undefined) throw new InputError('bad-option', 'name the file that `ntcip fleet --db` wrote');
  if (flags.format === 'ipdr' && terminal.stdout.isTTY) {
    throw new InputError('bad-option', 'IPDR is binary; send it to a file, as in `> history.ipdr`');
  }
  if ((flags.since ?? -Infinity) >= (flags.until ?? Infinity)) {
    throw new InputError('bad-option', '--since must be the earlier time, as in --since 2h --until 1h');
  }
  if (flags.bom && flags.format !== 'csv') throw new InputError('bad-option', '--bom needs --csv');
  const unitOf = unitsFrom(await catalogFor(flags, terminal));
  const reader = await HistoryReader.open(file);
  try {
    for await (const chunk of encode(select(reader, flags, unitOf, terminal), flags)) {
      if (!terminal.stdout.write(chunk)) await once(terminal.stdout, 'drain');
      terminal.signal.throwIfAborted();
    }
  } finally {
    reader.close();
  }
}

async function* select(
  reader: HistoryReader,
  flags: Flags,
  unitOf: UnitOf,
  terminal: Terminal,
): AsyncGenerator<HistoryRow> {
  const { kind = KINDS, object, since, until, newest, limit = Infinity } = flags;
  const stored = new Set(kind.map((each): HistoryKind => (each === 'reading' ? 'change' : each)));
  const stems = object?.map((each) => `${each.toLowerCase()}.`);
  const named = ({ name }: HistoryRow): boolean =>
    stems?.some((stem) => `${name.toLowerCase()}.`.startsWith(stem)) ?? true;
  const query = { device: flags.device?.normalize(), kinds: [...stored], since, until, newestFirst: newest };
  let count = 0;
  for await (const record of reader.query(query)) {
    terminal.signal.throwIfAborted();
    for (const row of rowsOf(record, unitOf)) {
      if (!kind.includes(row.kind) || !named(row)) continue;
      yield row;
      if (++count === limit) return;
    }
  }
  if (count === 0) warn(terminal, 'nothing in the history matches');
}

async function* encode(rows: AsyncIterable<HistoryRow>, { format, bom }: Flags): AsyncGenerator<string | Uint8Array> {
  if (format === 'ipdr') {
    const { writeIpdr } = await import('../../../codec/ipdr/writer.ts');
    yield* writeIpdr(ipdrElements(rows, Date.now));
    return;
  }
  let chunk = format === 'csv' ? `${bom ? '\ufeff' : ''}${COLUMNS.join(',')}\r\n` : '';
  for await (const row of rows) {
    chunk += LINES[format](row);
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

function unitsFrom(catalog: Catalog): UnitOf {
  const known = new Map<string, string | undefined>();
  return (name) => {
    if (known.has(name)) return known.get(name);
    try {
      known.set(name, catalog.instance(name).object?.units);
    } catch {
      known.set(name, undefined);
    }
    return known.get(name);
  };
}

function kinds(text: string, earlier: readonly string[] = []): string[] {
  const named = text
    .toLowerCase()
    .split(/[\s,]+/)
    .map((word) => word.replace(/s$/, ''));
  if (named.every((word) => KINDS.some((kind) => kind === word))) return [...earlier, ...named];
  throw new InvalidArgumentError(`The kinds are ${KINDS.join(', ')}.`);
}

/** A date or time with no zone is local, as it is for `date`. */
function time(text: string): number {
  const [, date, clock = '00:00'] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d.*))?$/i.exec(text.trim()) ?? [];
  const parsed = Date.parse(`${date}T${clock}`);
  // Date.parse would take 30 February for a day in March.
  if (!Number.isNaN(parsed) && new Date(date).toISOString().startsWith(date)) return parsed;
  if (/^[\d.]+\s*(ms|s|m|min|h|d)$/i.test(text.trim())) return Date.now() - parseDuration(text);
  throw new InvalidArgumentError('Write a time like 2026-01-05, 2026-01-05T06:00Z or 2h.');
}
