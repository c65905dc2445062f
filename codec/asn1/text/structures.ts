import { abstractType } from '../associated.ts';
import { byAlternative, chosenName, completeRecord } from '../components.ts';
import { repertoireCheck } from '../contents/string.ts';
import { listNames } from '../describe.ts';
import type { ChoiceType, ListType, SequenceType } from '../model.ts';
import { countItems, inside } from '../coding-state.ts';
import { fieldOf, UNKNOWN, type Fields, type Value } from '../values.ts';
import {
  printing,
  textOf,
  type Dialect,
  type TextCoder,
  type TextCoderOf,
  type TextReader,
  type TextWriter,
} from './context.ts';

const LINE_WIDTH = 100;
const ABSTRACT_EXTERNAL = abstractType('EXTERNAL');

/** On one line if it is GSER or fits, otherwise a line for each item. */
function braces(writer: TextWriter, dialect: Dialect, print: () => string[]): string {
  const { indent } = writer;
  writer.indent = `${indent}  `;
  const items = print();
  writer.indent = indent;
  if (items.length === 0) return '{ }';
  const width = items.reduce((sum, item) => sum + item.length + 2, indent.length);
  if (dialect === 'gser' || width <= LINE_WIDTH) return `{ ${items.join(', ')} }`;
  return `{\n${indent}  ${items.join(`,\n${indent}  `)}\n${indent}}`;
}

function at<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inside(error, step);
  }
}

/** X.680 25.18, 27.7; RFC 3641 3.13. Components are read in any order. Only GSER skips unknown ones. */
export function sequenceCoder(type: SequenceType, coderOf: TextCoderOf, dialect: Dialect): TextCoder<Fields> {
  const coders = new Map(type.components.map(({ name, type: inner }) => [name, coderOf(inner, name)]));
  const readComponent = (reader: TextReader, found: Map<string, Value>): void => {
    const unnamed = isUnnamed(reader) ? type.components[found.size] : undefined;
    const name = unnamed?.name ?? reader.token.text;
    const coder = coders.get(name);
    if (found.has(name)) reader.fail(`${name} is given twice`);
    if (!coder && (dialect === 'asn1' || !reader.sees('identifier')))
      reader.unexpected(`one of ${listNames([...coders.keys()])}`);
    if (!unnamed) reader.next();
    if (coder)
      found.set(
        name,
        at(name, () => coder.read(reader)),
      );
    else reader.skipTo(',', '}');
  };
  return {
    write: printing((record, writer) =>
      braces(writer, dialect, () =>
        [...coders].flatMap(([name, coder]) => {
          const value = fieldOf(record, name);
          return value === undefined ? [] : [`${name} ${at(name, () => textOf(writer, coder, value))}`];
        }),
      ),
    ),
    read(reader) {
      if (type.associated === 'EXTERNAL' && reader.second.text === 'identification')
        return readExternal(reader, coderOf);
      const { start } = reader.token;
      const found = new Map<string, Value>();
      reader.list(() => readComponent(reader, found));
      return completeRecord(type, found, start);
    },
  };
}

/** Modules in the manner of 1988, such as RFC 4055's, give components in order with no names: `{ id-sha1, NULL }`. */
function isUnnamed(reader: TextReader): boolean {
  if (reader.source.code !== 'bad-schema') return false;
  return !reader.sees('identifier') || [',', '}'].includes(reader.second.text);
}

/** Since 1994 an EXTERNAL has been written like an EMBEDDED PDV (X.680 37.5), though still sent the old way. */
function readExternal(reader: TextReader, coderOf: TextCoderOf): Fields {
  const { start } = reader.token;
  const modern = coderOf(ABSTRACT_EXTERNAL).read(reader) as Fields;
  const identification = modern.identification as Fields;
  const negotiated = identification['context-negotiation'] as Fields | undefined;
  const parts = Object.entries({
    'direct-reference': identification.syntax ?? negotiated?.['transfer-syntax'],
    'indirect-reference': (negotiated ?? identification)['presentation-context-id'],
    'data-value-descriptor': modern['data-value-descriptor'],
    encoding: { 'octet-aligned': modern['data-value'] },
  });
  if (parts[0][1] === undefined && parts[1][1] === undefined) {
    reader.fail(`an EXTERNAL cannot be identified by ${chosenName(identification)}`, start);
  }
  return Object.fromEntries(parts.filter(([, value]) => value !== undefined));
}

/** X.680 29.11; RFC 3641 3.12. */
export function choiceCoder(type: ChoiceType, coderOf: TextCoderOf, dialect: Dialect): TextCoder<Fields> {
  const coderFor = byAlternative(type, ({ name, type: inner }) => coderOf(inner, name));
  const names = new Set(type.alternatives.map(({ name }) => name));
  const readAs = (reader: TextReader, name: string): Fields => ({
    [name]: at(name, () => coderFor(name).read(reader)),
  });
  return {
    write: printing((value, writer) => {
      const name = chosenName(value);
      const text = at(name, () => textOf(writer, coderFor(name), value[name] as Value));
      return dialect === 'gser' ? `${name}:${text}` : `${name} : ${text}`;
    }),
    read(reader) {
      const { text, kind } = reader.token;
      const implied = dialect === 'gser' && kind === 'string' ? directoryAlternative(type, text) : undefined;
      if (implied) return readAs(reader, implied);
      const skippable = dialect === 'gser' && type.extensible && kind === 'identifier';
      if (!names.has(text) && !skippable) reader.unexpected(`one of ${listNames([...names])}`);
      reader.next();
      // Before 1994 there was no colon.
      reader.accept(':');
      if (names.has(text)) return readAs(reader, text);
      reader.skipTo(',', '}');
      return { [UNKNOWN]: null };
    },
  };
}

/** A DirectoryString may come as a bare string. */
function directoryAlternative({ name, alternatives }: ChoiceType, token: string): string | undefined {
  if (name !== 'DirectoryString') return undefined;
  let kind = 'PrintableString';
  try {
    repertoireCheck('PrintableString')(token.slice(1, -1));
  } catch {
    kind = 'UTF8String';
  }
  return alternatives.find(({ type }) => type.kind === 'string' && type.stringKind === kind)?.name;
}

/** X.680 26.3; RFC 3641 3.14. */
export function listCoder({ item }: ListType, coderOf: TextCoderOf, dialect: Dialect): TextCoder<readonly Value[]> {
  const coder = coderOf(item.type, '');
  const label = dialect === 'asn1' && item.name ? `${item.name} ` : '';
  return {
    write: printing((items, writer) => {
      countItems(writer, items.length);
      return braces(writer, dialect, () =>
        Array.from(items, (value, i) => label + at(i, () => textOf(writer, coder, value))),
      );
    }),
    read(reader) {
      const items: Value[] = [];
      reader.list(() => {
        countItems(reader, 1);
        if (label && ![',', '}', ':'].includes(reader.second.text)) reader.accept(item.name);
        items.push(at(items.length, () => coder.read(reader)));
      });
      return items;
    },
  };
}
