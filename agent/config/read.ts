import { dirname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, isSeq, visit, type YAMLError } from 'yaml';
import type * as z from 'zod/mini';
import { InputError, messageOf, type Place } from '../../codec/errors.ts';
import { codePageWarning } from '../../host/code-page.ts';
import { readUserText } from '../../host/files.ts';
import { parseYaml, warningsOf } from '../../host/yaml.ts';
import { type Config, configError, type KeyPath } from './config.ts';
import { configSchema, FORMAT_VERSION, type Settings } from './schema.ts';

const MAX_BYTES = 1024 * 1024;
const MAX_ALIASES = 100;
const PATHS = ['from', 'state', 'audit', 'eventLog', 'backend'] as const;

const SHAPES: Readonly<Record<string, string>> = {
  string: 'a single value; put text with [ ] { } or : in quotes',
  array: 'a list, like [a, b] or lines that start with "- "',
  object: 'settings of the form "name: value"',
  record: 'settings of the form "name: value"',
};

/** Reads and checks a configuration file. Paths in it are taken from the file's own folder. */
export function readConfig(file: string, warn?: (message: string) => void): Config {
  const { text, guessed } = readUserText(file, { maxBytes: MAX_BYTES });
  const source = text.replace(/\r\n?/g, '\n');
  if (guessed) warn?.(`${codePageWarning(file, source)}; if text looks wrong, save it as UTF-8`);
  const yaml = parseYaml(source, file, { uniqueKeys: true });
  const { document, placeAt: at } = yaml;
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const { reason, offset } = yaml.pasted() ?? { reason: describeSyntaxFault(fault), offset: fault.pos[0] };
    throw new InputError('bad-config', reason, at(offset));
  }

  refuseOddKeys(document, at);
  // First, as a value that was cut short may be why a setting is refused.
  for (const warning of warningsOf(yaml.doubts())) warn?.(warning);

  const placeOf = (path: KeyPath): Place => ({ ...at(offsetOf(document, path)), path: path.join('.') });
  const settings = check(plainData(document, file), placeOf);
  if (guessed) refuseGuessedSecrets(settings, placeOf);
  for (const key of PATHS) {
    const path = settings[key];
    if (path !== undefined && path !== '-') settings[key] = resolve(dirname(file), path);
  }
  if (settings.mibs) settings.mibs = settings.mibs.map((path) => resolve(dirname(file), path));
  return { settings, placeOf };
}

/** The parser's own words would quote a password that starts with a YAML indicator. */
function describeSyntaxFault({ code, message }: YAMLError): string {
  const quotes = ['TAG_RESOLVE_FAILED', 'BAD_ALIAS', 'UNEXPECTED_TOKEN', 'BAD_DQ_ESCAPE', 'BAD_DIRECTIVE'].includes(
    code,
  );
  return quotes ? "this is not valid YAML; put text with special characters in 'single quotes'" : message;
}

/** The parser would make such a key into text, with any password in it, and print that. */
function refuseOddKeys(document: Document, at: (offset: number) => Place): void {
  visit(document, {
    Pair(_, { key }) {
      if (!isNode(key) || isScalar(key)) return;
      throw new InputError('bad-config', 'expected the name of a setting', at(key.range?.[0] ?? 0));
    },
  });
}

function plainData(document: Document, file: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (error) {
    const unresolved = messageOf(error).startsWith('Unresolved alias');
    const reason = unresolved
      ? "a value starts with * but names no anchor; put it in 'single quotes'"
      : messageOf(error);
    throw new InputError('bad-config', reason, { file });
  }
}

function check(data: unknown, placeOf: Config['placeOf']): Settings {
  const entries = typeof data === 'object' && data !== null ? Object.entries(data) : [];
  const version: unknown = entries.find(([key]) => key === 'version')?.[1];
  if (version === undefined) throw configError({ placeOf }, [], `the file needs a line "version: ${FORMAT_VERSION}"`);
  if (version !== FORMAT_VERSION) {
    throw configError({ placeOf }, ['version'], `this release reads only version ${FORMAT_VERSION}`);
  }
  // A section whose lines are all commented out is as good as absent, and one address need not be a list.
  const given = entries
    .filter(([, value]) => value !== '' && value !== null)
    .map(([key, value]: [string, unknown]) => [key, key === 'listen' || key === 'spat' ? [value].flat() : value]);
  const result = configSchema.safeParse(Object.fromEntries(given), { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key is the cause of the missing one.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = issue.path.filter((key) => typeof key !== 'symbol');
  throw configError(
    { placeOf },
    issue.code === 'unrecognized_keys' ? [...path, issue.keys[0]] : path,
    describeIssue(issue, path),
  );
}

function describeIssue(issue: z.core.$ZodIssue, path: KeyPath): string {
  switch (issue.code) {
    case 'unrecognized_keys':
      return `there is no such setting; here there can be ${keysAt(configSchema, path).join(', ')}`;
    case 'invalid_type':
      return issue.input === undefined ? 'this is missing' : `expected ${SHAPES[issue.expected] ?? issue.expected}`;
    case 'too_big':
      return `there can be at most ${issue.maximum}`;
    default:
      return issue.message;
  }
}

function keysAt(schema: z.core.$ZodType, path: KeyPath): string[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === 'optional') return keysAt(def.innerType, path);
  if (def.type === 'array') return keysAt(def.element, path.slice(1));
  if (def.type !== 'object') return [];
  return path.length === 0 ? Object.keys(def.shape) : keysAt(def.shape[path[0]], path.slice(1));
}

/** Where the key at the end of `path` is, or the nearest thing above it that the file has. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    const item = isSeq(node) ? node.items[Number(step)] : undefined;
    const mark = pair?.key ?? item;
    if (!isNode(mark)) break;
    offset = mark.range?.[0] ?? offset;
    node = pair ? pair.value : item;
  }
  return offset;
}

/** A wrong guess at the code page would give a secret that nobody knows. */
function refuseGuessedSecrets({ communities, snmpV3 }: Settings, placeOf: Config['placeOf']): void {
  for (const [key, section] of Object.entries({ communities, snmpV3 })) {
    if (/\P{ASCII}/u.test(JSON.stringify(section ?? ''))) {
      throw configError({ placeOf }, [key], 'this has letters outside ASCII, so save the file as UTF-8');
    }
  }
}
