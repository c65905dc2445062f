import { isMap, isScalar, type Pair, type ParsedNode } from 'yaml';
import { InputError, type Place } from '../../codec/errors.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { parseYaml, warningsOf } from '../../host/yaml.ts';
import { STANDARD_KINDS } from '../kinds/rules.ts';
import { classOf } from './classes.ts';
import { FORMAT, FORMAT_VERSION, SECTIONS } from './format.ts';
import { type Backup, indexOf, inRowOrder, type Setting } from './model.ts';
import { parseValue } from './notation.ts';
import { stagedTableOf } from './tables.ts';

export interface ParseOptions {
  readonly catalog?: Catalog;
  /** The name for messages. */
  readonly file?: string;
}

interface Entry {
  readonly key: string;
  readonly node: ParsedNode | null;
  readonly place: Place;
}

const KEYS = ['format', 'version', 'kind', 'description', ...Object.keys(SECTIONS)];
const KINDS = [...STANDARD_KINDS, 'other'];

/** Reads the text of a backup file. An error gives the line. */
export function parseBackup(text: string, { catalog = Catalog.builtIn, file }: ParseOptions = {}): Backup {
  if (!/\bformat["']?\s*:\s*["']?ntcip-backup/i.test(text)) {
    throw bad(`this is not a backup: it has no line "format: ${FORMAT}"`, { file });
  }
  const yaml = parseYaml(text.replace(/\r\n?/g, '\n').replace(/^[ \t\u00a0]+/gm, spaces), file);
  const placeAt = (offset: number): Place => ({ file, line: yaml.placeAt(offset).line });
  const { contents, errors } = yaml.document;
  const pasted = errors.length > 0 && yaml.pasted();
  if (pasted) throw bad(pasted.reason, placeAt(pasted.offset));
  if (errors.length > 0)
    throw bad(`this does not read as "name: value" (${errors[0].message})`, placeAt(errors[0].pos[0]));

  const entriesOf = ({ node, place }: Omit<Entry, 'key'>): Entry[] => {
    if (!node || (isScalar(node) && node.value === '')) return [];
    if (!isMap(node)) throw bad('expected lines of the form "name: value"', place);
    return (node.items as Pair<ParsedNode, ParsedNode | null>[]).map(({ key, value }) => {
      const place = placeAt(key.range[0]);
      return { key: textOf({ node: key, place }), node: value, place };
    });
  };
  const top = byKey(entriesOf({ node: contents, place: { file } }));
  const header = readHeader(top, file);
  const settings = new Map<string, Setting>();
  for (const entry of Object.keys(SECTIONS)
    .flatMap((section) => top.get(section) ?? [])
    .flatMap(entriesOf)) {
    const setting = settingOf(entry, catalog);
    const earlier = settings.get(setting.oid);
    if (earlier) throw bad(`${setting.name} is on line ${earlier.place?.line} already`, entry.place);
    settings.set(setting.oid, setting);
  }
  const texts = new Set(
    [...settings.values()].flatMap(({ value, place }) => (value instanceof Uint8Array ? [place?.line] : [])),
  );
  const warnings = warningsOf(yaml.doubts().filter(({ line }) => texts.has(line)));
  return { ...header, settings: inRowOrder([...settings.values()]), ...(warnings.length > 0 && { warnings }) };
}

/** YAML forbids tabs in an indent, and editors put them there. */
function spaces(indent: string): string {
  return indent.replace(/\t/g, '  ').replace(/\u00a0/g, ' ');
}

function byKey(entries: readonly Entry[]): Map<string, Entry> {
  const top = new Map<string, Entry>();
  for (const entry of entries) {
    const key = entry.key.toLowerCase();
    if (top.has(key)) throw bad(`"${key}" appears twice`, entry.place);
    top.set(key, entry);
  }
  return top;
}

function readHeader(top: ReadonlyMap<string, Entry>, file: string | undefined): Omit<Backup, 'settings'> {
  const [version, kind] = ['version', 'kind'].map((key) => {
    const entry = top.get(key);
    if (!entry) throw bad(`the line "${key}:" is missing`, { file });
    return { text: textOf(entry).toLowerCase(), place: entry.place };
  });
  if (Number(version.text) !== FORMAT_VERSION) {
    throw bad(`this program reads version ${FORMAT_VERSION} of the format, not "${version.text}"`, version.place);
  }
  for (const [key, entry] of top) {
    if (!KEYS.includes(key)) throw bad(`"${entry.key}" is not one of ${KEYS.join(', ')}; indent a value`, entry.place);
  }
  if (!kind.text.split('+').every((each) => KINDS.includes(each))) {
    throw bad(`the kind must be one of ${KINDS.join(', ')}`, kind.place);
  }
  const description = top.get('description');
  return { kind: kind.text, description: description && textOf(description) };
}

function settingOf({ key, node, place }: Entry, catalog: Catalog): Setting {
  try {
    const { name, oid, object } = catalog.instance(key);
    if (!object || object.oid === oid) throw bad('no MIB has this instance', {});
    if (classOf(object) === 'none') throw bad('this is a status or a command, not configuration', {});
    const quoted = isScalar(node) && node.type !== 'PLAIN';
    const value = parseValue({ name, oid, object }, textOf({ node, place }), quoted, catalog);
    if (!quoted && node?.comment && value instanceof Uint8Array && !/^(0x|[\d.]+$)/i.test(textOf({ node, place }))) {
      throw bad('put the text in quotes, as it is unclear whether the # is part of it', {});
    }
    const setting = { name, oid, object, value, place };
    const fault = stagedTableOf(object)?.faultOf?.(indexOf(setting));
    if (fault) throw bad(fault, {});
    return setting;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const advice = error.code === 'unknown-object' ? " (a vendor's object needs its MIB)" : '';
    throw new InputError(error.code, error.reason + advice, { ...place, object: key });
  }
}

function textOf({ node, place }: Omit<Entry, 'key'>): string {
  if (!node) return '';
  if (isScalar(node)) return String(node.value);
  throw bad('expected one value; put text that begins with [ or { in quotes', place);
}

function bad(reason: string, place: Place): InputError {
  return new InputError('bad-backup', reason, place);
}
