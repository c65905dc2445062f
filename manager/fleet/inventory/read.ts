import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../../codec/errors.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { codePageWarning } from '../../../host/code-page.ts';
import { readUserText } from '../../../host/files.ts';
import { BUILT_IN_GROUPS } from '../../kinds/kinds.ts';
import type { DeviceSettings } from '../model.ts';
import { badDevice, SettingsChecker } from '../settings.ts';
import type { Row } from './fields.ts';
import { duration, isEnabled, type NamedGroup, namesIn, settingsOf } from './row.ts';
import type { Draft } from './yaml.ts';

export interface InventoryOptions {
  /** Where `env:NAME` is looked up. The process's own unless told. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly catalog?: Catalog;
  /** The code page of a file that is not Unicode, such as `windows-1250`. */
  readonly encoding?: string;
  /** Leave bad rows out, with a warning for each, in place of refusing the file. */
  readonly skipBadRows?: boolean;
  readonly onWarning?: (message: string) => void;
  /** Told of each file just before it is read: the inventory, its table and its files of secrets. */
  readonly onFile?: (file: string) => void;
}

const MAX_BYTES = 16 * 1024 * 1024;
const MAX_DEVICES = 100_000;
const PROBLEMS_SHOWN = 20;
const GROUP_EVERY_MS = 10_000;
/** How .xlsx and .ods files begin, and .xls as it reads in Windows-1252. */
const WORKBOOKS = ['PK\x03\x04', '\xd0\xcf\x11\xe0'];

/** Reads a CSV or YAML inventory. The `InputError` for a bad one has a line of text for each bad row. */
export async function readInventory(file: string, options: InventoryOptions = {}): Promise<DeviceSettings[]> {
  const { env = process.env, catalog = Catalog.builtIn, skipBadRows, onWarning, onFile } = options;
  const draft = await readDraft(file, options);
  const checker = new SettingsChecker(catalog);
  const context = {
    env,
    folder: dirname(file),
    groups: groupsOf(draft.groups, checker),
    secrets: new Map(),
    onFile,
    onWarning,
  };
  const devices: DeviceSettings[] = [];
  const problems: InputError[] = [];
  const warnOfTwin = twinFinder(onWarning);
  for (const row of draft.devices) {
    try {
      const fields = { ...draft.defaults, ...row.fields };
      if (row.fault) throw badDevice(row.fault);
      if (!isEnabled(fields)) continue;
      const settings = settingsOf(fields, context);
      checker.check(settings);
      devices.push(settings);
      warnOfTwin(settings, row);
    } catch (error) {
      problems.push(located(error, row));
    }
    if (!skipBadRows && problems.length > PROBLEMS_SHOWN) break;
  }
  if (problems.length > 0 && (!skipBadRows || devices.length === 0)) throw together(problems);
  for (const { message } of problems) onWarning?.(`${message} (the row is left out)`);
  if (devices.length === 0) throw new InputError('bad-inventory', 'the inventory has no devices', { file });
  return devices;
}

/** A row that was copied and half changed shows one device under two names, and sends commands to the wrong one. */
function twinFinder(warn: InventoryOptions['onWarning']): (settings: DeviceSettings, row: Row) => void {
  const names = new Map<string, string>();
  return ({ name, address, kind, context }, { file, line }) => {
    const key = JSON.stringify([address, kind, context]);
    const twin = names.get(key);
    if (twin === undefined) names.set(key, name);
    else warn?.(`${file}:${line}: ${name}: ${twin} has the same address, so both are one device`);
  };
}

async function readDraft(file: string, options: InventoryOptions): Promise<Draft & { devices: readonly Row[] }> {
  const text = readText(file, options);
  const draft = isYaml(file, text) ? (await import('./yaml.ts')).readYaml(text, file, options.onWarning) : undefined;
  const { defaults = {}, groups = [] } = draft ?? {};
  let devices = draft?.devices ?? file;
  if (typeof devices === 'string') {
    const table = !draft || isAbsolute(devices) ? devices : join(dirname(file), devices);
    const { readCsv } = await import('./csv.ts');
    const warn = (message: string): void => options.onWarning?.(message);
    devices = readCsv(draft ? readText(table, options) : text, table, Object.keys(defaults), warn);
  }
  if (devices.length <= MAX_DEVICES) return { defaults, groups, devices };
  throw new InputError('too-large', `an inventory has at most ${MAX_DEVICES} devices`, { file });
}

function readText(file: string, { encoding, onWarning, onFile }: InventoryOptions): string {
  onFile?.(file);
  const { text, guessed } = readUserText(file, { maxBytes: MAX_BYTES, codePage: encoding });
  if (WORKBOOKS.some((start) => text.startsWith(start))) {
    throw new InputError('bad-inventory', 'this is a workbook; save its sheet as CSV', { file });
  }
  if (guessed) onWarning?.(`${codePageWarning(file, text)}; if names look wrong, give --encoding`);
  // DOS programs end a file with Ctrl-Z.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

function isYaml(file: string, text: string): boolean {
  if (/\.(csv|tsv)$/i.test(file)) return false;
  return /\.(ya?ml|json)$/i.test(file) || /^(devices:|- +\w+: |\{)/m.test(text);
}

/** A group that bears the name of a built-in one takes its place, and keeps whatever it does not give. */
function groupsOf(rows: readonly Row[], checker: SettingsChecker): Map<string, NamedGroup> {
  const groups = new Map<string, NamedGroup>(BUILT_IN_GROUPS.map((group) => [group.name, group]));
  const defined = new Set<string>();
  for (const row of rows) {
    try {
      const { name: given = '', objects, every, ...rest } = row.fields;
      const name = given.toLowerCase();
      if (row.fault || Object.keys(rest).length > 0) throw badDevice('a poll group has only "objects" and "every"');
      if (defined.has(name)) throw badDevice('an earlier group has the same name');
      const builtIn = groups.get(name);
      const everyMs = duration(row.fields, 'every') ?? builtIn?.everyMs ?? GROUP_EVERY_MS;
      const members = builtIn && objects === undefined ? builtIn : { objects: namesIn(objects) };
      const group = { ...members, name, everyMs, timed: every !== undefined };
      checker.checkGroup(group);
      groups.set(name, group);
      defined.add(name);
    } catch (error) {
      throw located(error, row);
    }
  }
  return groups;
}

function located(error: unknown, { file, line, fields }: Row): InputError {
  if (!(error instanceof InputError)) throw error;
  return new InputError('bad-inventory', error.message, { file, line, object: fields.name?.slice(0, 80) });
}

function together(problems: readonly InputError[]): InputError {
  const [first, ...others] = problems.slice(0, PROBLEMS_SHOWN);
  const more = problems.length > PROBLEMS_SHOWN ? ['and more'] : [];
  const reason = [first.reason, ...others.map(({ message }) => message), ...more].join('\n');
  return new InputError('bad-inventory', reason, first.place);
}
