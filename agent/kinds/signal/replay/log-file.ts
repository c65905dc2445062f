import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../../../codec/errors.ts';
import { decodeText } from '../../../../codec/text/decode.ts';
import { fileError, readUserFile } from '../../../../host/files.ts';
import { Timestamps } from './timestamps.ts';

/** An event of the log, with its time in steps. */
export interface LogEvent {
  readonly time: number;
  readonly event: number;
  readonly parameter: number;
}

const MAX_BYTES = 256 * 1024 * 1024;

/** How many lines may stand above the table. */
const TITLE_LINES = 50;

const DELIMITERS = [',', ';', '\t', '|'];

/** Headings with all but their letters dropped, the likeliest first. */
const HEADINGS = {
  time: ['timestamp', 'datetime', 'eventtime', 'eventtimestamp', 'localtime', 'time', 'ts'],
  event: ['eventcode', 'eventid', 'eventtypeid', 'event', 'eventtype', 'code'],
  parameter: ['eventparam', 'eventparameter', 'parameter', 'param'],
  signal: ['deviceid', 'signalid', 'locationidentifier', 'locationid', 'intersectionid', 'device', 'signal'],
  date: ['date'],
};

/** Where each column is, or -1. */
type Columns = Record<keyof typeof HEADINGS, number>;

interface Layout extends Columns {
  readonly delimiter: string;
  /** The first line of events, counted from 1. */
  readonly firstLine: number;
}

/** The events of one signal in order of time, each once. `signal` chooses among several. */
export function readLogFile(file: string, signal: string | undefined, note: (text: string) => void): LogEvent[] {
  try {
    const bytes = readUserFile(file, MAX_BYTES);
    if (/^(50415231|504b03|1f8b)/.test(Buffer.from(bytes.subarray(0, 4)).toString('hex'))) {
      throw new InputError('bad-log', 'it is a Parquet file, a workbook or an archive; export the events as CSV');
    }
    return readLog(decodeText(bytes).text, signal, note);
  } catch (error) {
    throw fileError(file, error);
  }
}

export function readLog(text: string, signal: string | undefined, note: (text: string) => void): LogEvent[] {
  const layout = findLayout(text);
  const [monthFirst, dayFirst] = [new Timestamps(false), new Timestamps(true)];
  const events: { time: number; event: number; parameter: number }[] = [];
  const timesDayFirst: number[] = [];
  const signals = new Set<string>();
  let damaged: InputError | undefined;
  const take = (cells: string[], line: number): void => {
    if (cells.every((cell) => cell === '' || /^-+$/.test(cell))) return;
    const [event, parameter] = [wholeNumber(cells[layout.event]), wholeNumber(cells[layout.parameter])];
    if (Number.isNaN(event) && headingsIn(cells)) return;
    if (damaged) throw damaged;
    const stamp = layout.date < 0 ? (cells[layout.time] ?? '') : `${cells[layout.date]} ${cells[layout.time]}`;
    const time = monthFirst.read(stamp);
    const other = monthFirst.ambiguous ? dayFirst.read(stamp) : time;
    if (Number.isNaN(time) && Number.isNaN(other)) {
      damaged = badRow(line, stamp, 'a date and a time with seconds, like 2026-01-05 12:00:00.1');
    } else if (Number.isNaN(event)) damaged = badRow(line, cells[layout.event], 'an event code');
    else if (Number.isNaN(parameter)) damaged = badRow(line, cells[layout.parameter], 'a parameter');
    if (damaged) return;
    const id = cells[layout.signal] ?? '';
    signals.add(id);
    if (signal === undefined ? signals.size > 1 : layout.signal >= 0 && id !== signal) return;
    events.push({ time, event, parameter });
    timesDayFirst.push(other);
  };
  forEachRow(text, layout, take);
  if (damaged && events.length === 0) throw damaged;
  // A download that was cut off, or a count of rows at the foot.
  if (damaged) note(`The last line was left out: ${damaged.reason}.`);
  checkChoice(signals, signal, events.length);
  const [extent, extentDayFirst] = [events.map(({ time }) => time), timesDayFirst].map(extentOf);
  if (Math.min(extent, extentDayFirst) === Infinity) {
    throw new InputError('bad-log', 'some dates have the day first and some the month');
  }
  if (extentDayFirst < extent) events.forEach((event, i) => (event.time = timesDayFirst[i]));
  events.sort(compare);
  return events.filter((event, i) => i === 0 || compare(event, events[i - 1]) !== 0);
}

function compare(a: LogEvent, b: LogEvent): number {
  return a.time - b.time || a.event - b.event || a.parameter - b.parameter;
}

/** A log covers days that follow each other, so of two ways to read its dates the shorter is right. */
function extentOf(times: readonly number[]): number {
  const extent = times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b));
  return Number.isNaN(extent) ? Infinity : extent;
}

function checkChoice(signals: ReadonlySet<string>, signal: string | undefined, events: number): void {
  const list = [...signals].slice(0, 20).join(', ') + (signals.size > 20 ? ' and more' : '');
  if (signals.size === 0) throw new InputError('bad-log', 'it holds no events');
  if (events === 0) throw new InputError('bad-log', `it holds no signal ${signal}, only ${list}`);
  if (signal === undefined && signals.size > 1) {
    throw new InputError('bad-log', `it holds ${signals.size} signals; choose one with --signal: ${list}`);
  }
}

function badRow(line: number, text: string | undefined, what: string): InputError {
  return new InputError('bad-log', `"${(text ?? '').slice(0, 40)}" is not ${what}`, { line });
}

function wholeNumber(text: string | undefined): number {
  return text !== undefined && /^-?\d{1,10}([.,]0+)?$/.test(text) ? parseInt(text, 10) : NaN;
}

const LENIENT = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: ['\r\n', '\n', '\r'] };

function forEachRow(text: string, layout: Layout, take: (cells: string[], line: number) => void): void {
  try {
    parse(text, {
      ...LENIENT,
      delimiter: layout.delimiter,
      from_line: layout.firstLine,
      on_record: (cells: string[], { lines }) => void take(cells, lines),
    });
  } catch (error) {
    throw error instanceof CsvError ? new InputError('bad-log', error.message.slice(0, 200)) : error;
  }
}

function findLayout(text: string): Layout {
  const lines = text.slice(0, 65_536).split(/\r\n|\n|\r/, TITLE_LINES);
  const rows = lines.flatMap((line, i) =>
    DELIMITERS.map((delimiter) => ({ delimiter, line: i + 1, cells: cellsOf(line, delimiter) })),
  );
  for (const { delimiter, line, cells } of rows) {
    const columns = headingsIn(cells);
    if (columns) return { ...columns, delimiter, firstLine: line + 1 };
  }
  for (const { delimiter, line, cells } of rows) {
    const columns = usualColumns(cells);
    // Headings that are not understood may stand for any order.
    const above = cellsOf(lines[line - 2] ?? '', delimiter).filter((cell) => /^\D+$/.test(cell));
    if (columns && above.length === cells.length) break;
    if (columns) return { ...columns, delimiter, firstLine: line };
  }
  throw new InputError(
    'bad-log',
    'it is not an event log: it needs columns headed Timestamp, EventCode and EventParam',
  );
}

function cellsOf(line: string, delimiter: string): string[] {
  return parse(line, { ...LENIENT, delimiter, skip_records_with_error: true })[0] ?? [];
}

function headingsIn(cells: readonly string[]): Columns | undefined {
  const names = cells.map((cell) => cell.toLowerCase().replace(/\(.*\)|[^a-z]/g, ''));
  const find = (headings: string[]): number => headings.map((it) => names.indexOf(it)).find((at) => at >= 0) ?? -1;
  const [time, event, parameter] = [find(HEADINGS.time), find(HEADINGS.event), find(HEADINGS.parameter)];
  if (Math.min(time, event, parameter) < 0) return undefined;
  const date = names[time] === 'time' ? find(HEADINGS.date) : -1;
  return { time, event, parameter, date, signal: find(HEADINGS.signal) };
}

/** With no headings: the time and perhaps the signal, in either order, and then the code and the parameter. */
function usualColumns(cells: readonly string[]): Columns | undefined {
  const event = cells.length - 2;
  const time = cells.findIndex((cell) => new Timestamps(false).read(cell) || new Timestamps(true).read(cell));
  if (time < 0 || time >= event || event > 2 || cells.slice(event).map(wholeNumber).includes(NaN)) return undefined;
  return { time, event, parameter: event + 1, signal: event === 2 ? 1 - time : -1, date: -1 };
}
