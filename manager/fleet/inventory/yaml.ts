import { type Document, isAlias, isMap, isNode, isScalar, isSeq, visit, type YAMLMap } from 'yaml';
import { InputError } from '../../../codec/errors.ts';
import { parseYaml, warningsOf, type Yaml } from '../../../host/yaml.ts';
import { FIELD_NAMES, fieldNamed, type Fields, plain, type Row } from './fields.ts';

const VERSION = '1';
const SECTIONS = ['version', 'defaults', 'groups', 'devices'];
const MAX_MERGES = 8;

/** What an inventory file says, before any of it is checked. */
export interface Draft {
  readonly defaults: Fields;
  /** Each has the fields `name`, `objects` and perhaps `every`. */
  readonly groups: readonly Row[];
  /** Rows, or the name of a CSV file that has them. */
  readonly devices: readonly Row[] | string;
}

export function readYaml(text: string, file: string, warn?: (message: string) => void): Draft {
  return new YamlReader(text, file, warn).draft();
}

class YamlReader {
  readonly #file: string;
  readonly #placeAt: Yaml['placeAt'];
  readonly #document: Document;
  readonly #anchors: ReadonlyMap<unknown, unknown>;

  constructor(text: string, file: string, warn?: (message: string) => void) {
    this.#file = file;
    const yaml = parseYaml(text.replace(/\r\n?/g, '\n'), file);
    ({ document: this.#document, placeAt: this.#placeAt } = yaml);
    const [error] = this.#document.errors;
    const pasted = error && yaml.pasted();
    if (pasted) throw this.#fault(pasted.reason, pasted.offset);
    // Its message may quote the file, passwords and all.
    if (error)
      throw this.#fault(`this is not valid YAML (${error.code.toLowerCase().replace(/_/g, ' ')})`, error.pos[0]);
    for (const warning of warningsOf(yaml.doubts())) warn?.(warning);
    this.#anchors = resolveAliases(this.#document);
  }

  draft(): Draft {
    const root = this.#document.contents;
    if (isSeq(root)) return { defaults: {}, groups: [], devices: this.#rows(root) };
    if (!isMap(root)) throw this.#fault('an inventory has a list named devices', 0);
    const sections = new Map(this.#pairs(root).map(([key, value]) => [key.toLowerCase(), value]));
    const version = sections.has('version') ? this.#text(sections.get('version')) : VERSION;
    if (version.replace(/\.0$/, '') !== VERSION) {
      throw this.#fault(
        `the inventory has version ${version}, and this release reads ${VERSION}`,
        sections.get('version'),
      );
    }
    for (const [name, node] of sections) {
      if (!SECTIONS.includes(name))
        throw this.#fault(`there is no section "${name}"; there are ${SECTIONS.join(', ')}`, node);
    }
    const [defaults, groups, devices] = [sections.get('defaults'), sections.get('groups'), sections.get('devices')];
    return {
      defaults: isEmpty(defaults) ? {} : this.#fields(defaults),
      groups: this.#rows(groups),
      devices: isScalar(devices) && !isEmpty(devices) ? this.#text(devices) : this.#rows(devices),
    };
  }

  /** A list of settings, or a map from name to settings. */
  #rows(section: unknown): Row[] {
    if (isSeq(section)) return section.items.map((item) => this.#row(this.#resolve(item), item));
    if (isEmpty(section)) return [];
    if (!isMap(section)) throw this.#fault('expected a list', section);
    return section.items.map(({ key, value }) => this.#row(this.#resolve(value), key, this.#text(key)));
  }

  #row(node: unknown, place: unknown, name?: string): Row {
    const at = { file: this.#file, line: this.#lineOf(place) };
    try {
      return { ...at, fields: { name, ...this.#fields(node) } };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { ...at, line: error.place.line ?? at.line, fields: { name }, fault: error.reason };
    }
  }

  #fields(node: unknown, depth = 0): Fields {
    if (!isMap(node)) throw this.#fault('expected settings, such as "address: 10.1.2.3"', node);
    if (depth > MAX_MERGES) throw this.#fault(`merges go more than ${MAX_MERGES} deep`, node);
    let merged: Fields = {};
    const fields: Fields = {};
    for (const [key, value] of this.#pairs(node)) {
      const field = fieldNamed(key);
      if (key === '<<') merged = this.#fields(value, depth + 1);
      else if (!field) throw this.#fault(`there is no setting "${key}"; there are ${FIELD_NAMES.join(', ')}`, value);
      else if (field in fields) throw this.#fault(`${field} is given twice`, value);
      else if (!isEmpty(value)) fields[field] = this.#list(value, key);
    }
    return { ...merged, ...fields };
  }

  #pairs(map: YAMLMap): [string, unknown][] {
    const seen = new Set<string>();
    return map.items.map(({ key, value }) => {
      const name = this.#text(key);
      if (seen.has(plain(name))) throw this.#fault(`${name} is given twice`, key);
      seen.add(plain(name));
      return [name, this.#resolve(value)];
    });
  }

  #list(node: unknown, key: string): string {
    if (isMap(node)) throw this.#fault(`${key} takes a value or a list`, node);
    return isSeq(node) ? node.items.map((item) => this.#text(this.#resolve(item))).join(' ') : this.#text(node);
  }

  #text(node: unknown): string {
    if (isScalar(node)) return String(node.value).trim();
    throw this.#fault('expected a single value', node);
  }

  #resolve(node: unknown): unknown {
    if (!isAlias(node)) return node;
    if (!this.#anchors.has(node))
      throw this.#fault('a value that starts with * needs quotes, or an anchor above it', node);
    return this.#anchors.get(node);
  }

  #lineOf(place: unknown): number {
    return this.#placeAt(typeof place === 'number' ? place : (isNode(place) && place.range?.[0]) || 0).line;
  }

  #fault(reason: string, place: unknown): InputError {
    return new InputError('bad-inventory', reason, { file: this.#file, line: this.#lineOf(place) });
  }
}

/** In one pass. The library would search the whole document for each alias. */
function resolveAliases(document: Document): Map<unknown, unknown> {
  const anchored = new Map<string, unknown>();
  const targets = new Map<unknown, unknown>();
  visit(document, {
    Node(_, node) {
      if (isAlias(node)) {
        if (anchored.has(node.source)) targets.set(node, anchored.get(node.source));
      } else if (node.anchor) anchored.set(node.anchor, node);
    },
  });
  return targets;
}

function isEmpty(node: unknown): boolean {
  if (!isScalar(node)) return node === undefined || node === null;
  return node.value === null || node.value === '' || (node.type === 'PLAIN' && /^(~|null)$/i.test(String(node.value)));
}
