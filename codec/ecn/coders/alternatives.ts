import { countItems } from '../../asn1/coding-state.ts';
import { chosenName } from '../../asn1/components.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import type { Fields, Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import { fieldCoder } from '../../per/sequence.ts';
import type { Properties } from '../notation/properties.ts';
import type { Structure } from '../notation/structure.ts';
import { inTagOrder } from './concatenation.ts';
import { countDeterminant } from './determinants.ts';
import { fieldPart, inCell } from './fields.ts';
import type { Application, FieldEncodings, Part } from './part.ts';
import { placed, recogniser } from './placement.ts';
import { progressOf } from './progress.ts';
import { replaced } from './replacement.ts';

/** X.692 22.6, 23.1. */
export function alternativesPart(
  application: Application,
  properties: Properties,
  structure: Structure,
  encodingsOf: FieldEncodings,
): Part {
  const { at, determination = failAt(at, 'alternatives need ALTERNATIVE') } = properties;
  const replacement = properties.replace?.mandatory;
  if (replacement?.head) failAt(at, 'INSERT AT HEAD is supported only in a concatenation', 'unsupported');
  const written = structure.fields.map((field) => {
    const encodings = encodingsOf(field.name);
    const part = replacement
      ? inCell(structure, field, replaced(application, replacement, field.structure, encodings))
      : fieldPart(application, structure, field, encodings);
    return { field, name: field.name, part, coder: fieldCoder(field.name, part) };
  });
  const members = determination.tagOrder ? inTagOrder(written, at) : written;
  const indexes = new Map(members.map(({ name }, index) => [name, index]));
  const { put, get } =
    determination.by === 'handle'
      ? { put: undefined, get: byHandle(application, determination.handle, members, at) }
      : countDeterminant(determination, structure, 'the index of the alternative');
  return placed<Value>(properties, structure, {
    write(writer, value) {
      const index = indexes.get(chosenName(value)) as number;
      put?.(writer, index);
      members[index].coder.write(writer, value as Fields);
    },
    read(reader) {
      const index = get(reader);
      if (index >= members.length) reader.fail('constraint', `the index ${index} is not below ${members.length}`);
      return members[index].coder.read(reader);
    },
  });
}

/** X.692 17.7. The encoder takes the first option that can encode the value. */
export function optionsPart(
  application: Application,
  properties: Properties,
  structure: Structure,
  options: readonly Part[],
): Part {
  const { at, determination } = properties;
  if (determination?.by !== 'handle') failAt(at, 'OPTIONS must be DETERMINED BY handle');
  const named = options.map((part, i) => ({ name: `option ${i + 1}`, part }));
  const next = byHandle(application, determination.handle, named, at);
  return placed(properties, structure, {
    write(writer, value) {
      const progress = progressOf(writer);
      const { cell, changed, faulty } = progress;
      const { position } = writer;
      for (; cell.option < options.length - 1; cell.option++) {
        Object.assign(progress, { changed: false, faulty: false });
        const wrote = progress.attempt(writer, () => options[cell.option].write(writer, value), false);
        // An option whose determinants are still changing may yet work.
        const works = wrote && (progress.changed || !progress.faulty);
        Object.assign(progress, { changed: changed || progress.changed, faulty });
        if (works) return;
        // Options within options could otherwise be tried without end.
        countItems(writer, 1);
        Object.assign(writer, { position }).bits(0, 0);
        Object.assign(cell, { children: undefined, count: 0 });
        progress.kept++;
      }
      if (cell.option > 0) progress.kept++;
      options[cell.option].write(writer, value);
    },
    read: (reader) => options[next(reader)].read(reader),
  });
}

function byHandle(
  application: Application,
  handle: string,
  members: readonly { readonly name: string; readonly part: Part }[],
  at: Span,
): (reader: BitReader) => number {
  const next = recogniser(application, handle, members, at);
  return (reader) => {
    const index = next(reader);
    if (index >= 0) return index;
    if (reader.remaining === 0) reader.fail('truncated', 'the input ends before the alternative');
    return reader.fail('bad-encoding', `the handle "${handle}" is that of no alternative`);
  };
}
