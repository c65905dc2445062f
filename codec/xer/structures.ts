import { byAlternative, chosenName, completeRecord, rootOf } from '../asn1/components.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import type { ChoiceType, Component, ListType, Member, SequenceType } from '../asn1/model.ts';
import { countItems, inside } from '../asn1/coding-state.ts';
import { canonicalOrder } from '../asn1/tags.ts';
import { fieldOf, UNKNOWN, type Fields, type Value } from '../asn1/values.ts';
import { elementName, tagged, type XerCoder, type XerCoderOf, type XerReader } from './elements.ts';

/** X.680 25, 27; X.693 9.5, 9.6. */
export function recordCoder(type: SequenceType, canonical: boolean, coderOf: XerCoderOf): XerCoder<Fields> {
  const members = sendingOrder(type, canonical).map((component, rank) => ({
    component,
    rank,
    coder: coderOf(component.type, component.name),
  }));
  const byName = new Map(members.map((member) => [member.component.name, member]));
  const ordered = canonical || type.kind === 'sequence';
  const alwaysSent = canonical ? rootOf(type.components).filter(({ defaultValue }) => defaultValue !== undefined) : [];
  return {
    write(writer, record) {
      for (const { component, coder } of members) {
        const given = fieldOf(record, component.name);
        const value = given === undefined && canonical ? component.defaultValue : given;
        if (value !== undefined) writer.member(component.name, coder, value);
      }
    },
    read(reader) {
      const found = new Map<string, Value>();
      let previous = -1;
      for (const child of reader.children()) {
        const member = byName.get(child.name);
        if (!member && type.extensible) continue;
        if (!member) return unknownName(child, type.components);
        if (found.has(child.name)) child.fail('bad-encoding', `${child.name} comes twice`);
        if (ordered && member.rank < previous) {
          child.fail(type.kind === 'set' ? 'not-canonical' : 'bad-encoding', `${child.name} is out of order`);
        }
        previous = member.rank;
        found.set(child.name, child.member(member.coder));
      }
      const omitted = alwaysSent.find(({ name }) => !found.has(name));
      if (omitted) reader.fail('not-canonical', `${omitted.name} must be written even with its default value`);
      return completeRecord(type, found, reader.bitOffset / 8);
    },
  };
}

function sendingOrder({ kind, components }: SequenceType, canonical: boolean): readonly Component[] {
  if (kind === 'sequence' || !canonical) return components;
  return [...canonicalOrder(rootOf(components)), ...components.filter(({ addition }) => addition !== undefined)];
}

function unknownName(child: XerReader, members: readonly Member[]): never {
  return child.fail(
    'bad-encoding',
    `${describeValue(child.name)} is not one of ${listNames(members.map((m) => m.name))}`,
  );
}

/** X.680 29. */
export function choiceCoder(type: ChoiceType, coderOf: XerCoderOf): XerCoder<Fields> {
  const coderNamed = byAlternative<XerCoder | undefined>(type, (member) => coderOf(member.type, member.name));
  return {
    write(writer, value) {
      const name = chosenName(value);
      writer.member(name, coderNamed(name) as XerCoder, value[name] as Value);
    },
    read(reader) {
      const child = reader.onlyChild();
      const coder = coderNamed(child.name);
      if (coder) return { [child.name]: child.member(coder) };
      return type.extensible ? { [UNKNOWN]: null } : unknownName(child, type.alternatives);
    },
  };
}

/** X.680 26, 28; X.693 9.7. */
export function listCoder(
  { kind, item }: ListType,
  canonical: boolean,
  coderOf: XerCoderOf,
): XerCoder<readonly Value[]> {
  const coder = coderOf(item.type, '');
  const sorted = canonical && kind === 'set-of';
  const name = item.name || elementName(item.type);
  // A value that is an element already needs no other round it, unless the item has an identifier (26.5, table 5).
  const isElement = ['boolean', 'enumerated', 'choice'].includes(item.type.kind);
  const bare = isElement && !item.name;
  const readItem = (child: XerReader): Value => {
    const unwrapped = bare || (isElement && !canonical && child.name !== name);
    return coder.read(unwrapped ? child.wrapped() : child.expectName(name));
  };
  return {
    write(writer, items) {
      countItems(writer, items.length);
      const before = writer.text;
      const texts = eachItem(items, (value) => {
        const text = bare ? writer.contents(coder, value) : tagged(name, writer.contents(coder, value));
        writer.text += text;
        return text;
      });
      if (sorted) writer.text = before + texts.sort(compareCodePoints).join('');
    },
    read(reader) {
      const children = reader.children();
      countItems(reader, children.length);
      if (sorted) checkAscending(children);
      return eachItem(children, readItem);
    },
  };
}

function eachItem<T, R>(items: readonly T[], work: (item: T) => R): R[] {
  return Array.from(items, (item, index) => {
    try {
      return work(item);
    } catch (error) {
      throw inside(error, index);
    }
  });
}

function checkAscending(children: readonly XerReader[]): void {
  const texts = children.map((child) => child.wrapped().markup);
  const misplaced = texts.findIndex((text, index) => index > 0 && compareCodePoints(texts[index - 1], text) > 0);
  if (misplaced > 0) children[misplaced].fail('not-canonical', 'the items of a SET OF are not in ascending order');
}

/** X.693 9.7.2. JavaScript's own order is that of UTF-16, which differs above U+D7FF. */
function compareCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
