import { dirname } from 'node:path';
import { InputError } from '../../../codec/errors.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import { BUILT_IN_GROUPS, KIND_NAMES } from '../../kinds/kinds.ts';
import type { DeviceSettings } from '../model.ts';
import { badDevice, SettingsChecker } from '../settings.ts';
import type { DropLink } from './address.ts';
import { duration } from './cells.ts';
import { Doubts } from './doubts.ts';
import { type FileOptions, readDraft } from './draft.ts';
import type { Field, Fields, Row } from './fields.ts';
import { isEnabled, kindNamed, type NamedGroup, namesIn, type RowContext, settingsOf } from './row.ts';

export interface InventoryOptions extends FileOptions {
  /** Where `env:NAME` is looked up. The process's own unless told. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly catalog?: Catalog;
  /** The kind of the devices whose rows name none, or none that is known. */
  readonly device?: string;
  /** How the devices that have a drop are reached, where their rows do not say. `none` ignores their drops. */
  readonly dropLink?: DropLink;
  /** Leave bad rows out, with a warning for each, in place of refusing the file. */
  readonly skipBadRows?: boolean;
}

/** The fields that a row can do without, in the order in which `settingsOf` reads them. */
const SEPARABLE: readonly (readonly Field[])[] = [
  ['device'],
  ['protocol'],
  ['transport'],
  ['port'],
  ['drop'],
  ['latitude', 'longitude'],
  ['coordinates'],
  ['lonLat'],
];
const PROBLEMS_SHOWN = 20;
const GROUP_EVERY_MS = 10_000;

/** Reads an inventory in CSV, .xlsx or YAML. The `InputError` for a bad one has a line of text for each bad row. */
export async function readInventory(file: string, options: InventoryOptions = {}): Promise<DeviceSettings[]> {
  const { env = process.env, catalog = Catalog.builtIn, skipBadRows, onWarning, onFile, dropLink } = options;
  const device = options.device === undefined ? undefined : kindNamed(options.device);
  if (options.device !== undefined && !device) {
    throw new InputError('bad-option', `--device must be one of ${KIND_NAMES.join(', ')}`);
  }
  const draft = await readDraft(file, options);
  const checker = new SettingsChecker(catalog);
  const groups = groupsOf(draft.groups, checker);
  const shared = { env, folder: dirname(file), groups, secrets: new Map(), device, dropLink, onFile, onWarning };
  const devices: DeviceSettings[] = [];
  const problems: InputError[] = [];
  const doubts = new Doubts();
  const warnOfTwin = twinFinder(onWarning);
  for (const row of draft.devices) {
    try {
      if (row.fault) throw badDevice(row.fault);
      if (isEnabled({ ...draft.defaults, ...row.fields })) {
        const settings = readRow(row, draft.defaults, { ...shared, onDoubt: (doubt) => doubts.add(row, doubt) });
        checker.check(settings);
        devices.push(settings);
        warnOfTwin(settings, row);
      } else doubts.add(row, 'left out, as it is not enabled');
    } catch (error) {
      problems.push(located(error, row));
    }
    if (!skipBadRows && problems.length > PROBLEMS_SHOWN) break;
  }
  for (const message of doubts.messages()) onWarning?.(message);
  if (problems.length > 0 && (!skipBadRows || devices.length === 0)) throw together(problems);
  for (const { message } of problems) onWarning?.(`${message} (the row is left out)`);
  if (devices.length === 0) throw new InputError('bad-inventory', 'the inventory has no devices', { file });
  return devices;
}

/** A column whose meaning was only guessed must not cost a row that is whole without it. */
function readRow({ fields, guesses }: Row, defaults: Fields, context: RowContext): DeviceSettings {
  let kept = fields;
  for (const group of guesses ? SEPARABLE : []) {
    const guessed = group.filter((field) => guesses?.has(field) && kept[field] !== undefined);
    if (guessed.length === 0) continue;
    const fault = faultOf({ ...defaults, ...kept }, context);
    if (fault === undefined) break;
    const without = Object.fromEntries(Object.entries(kept).filter(([field]) => !guessed.includes(field as Field)));
    if (faultOf({ ...defaults, ...without }, context) === fault) continue;
    kept = without;
    context.onDoubt(`${guessed.map((field) => guesses?.get(field)).join(' and ')} is not used here: ${fault}`);
  }
  return settingsOf({ ...defaults, ...kept }, context);
}

function faultOf(fields: Fields, context: RowContext): string | undefined {
  try {
    settingsOf(fields, { ...context, onDoubt: () => undefined });
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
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
