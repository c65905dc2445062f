import type { Type } from '../../asn1/model.ts';
import type { Value } from '../../asn1/values.ts';
import type { Field, Structure } from '../notation/structure.ts';
import type { Application, Encodings, Part } from './part.ts';
import { Cell, keyOf, progressOf, type Progress } from './progress.ts';
import { integerBounds } from './scalars.ts';

/** Stands for the value of a field that nothing is mapped to, which determinants must set (X.692 19.3.13). */
export const AUXILIARY: Value = Object.freeze({});

/** A record in which every field that must be there is auxiliary. */
export function auxiliaryRecord({ fields }: Structure): Record<string, Value> {
  return Object.fromEntries(fields.flatMap(({ name, optionality }) => (optionality ? [] : [[name, AUXILIARY]])));
}

export function fieldPart(application: Application, parent: Structure, field: Field, encodings: Encodings): Part {
  const label = parent.category === 'repetition' ? '' : field.name || undefined;
  return inCell(parent, field, application.part(field.structure, encodings, label), application.specification.settable);
}

/** Gives a field its cell, in which determinants find it. */
export function inCell(parent: Structure, field: Field, part: Part, settable?: ReadonlySet<Field>): Part {
  const { name, structure } = field;
  const repeated = parent.category === 'repetition';
  const key = keyOf(name);
  const only = onlyValue(structure);
  const enter = (progress: Progress, start: number): Cell => {
    const outer = progress.cell;
    const cell = outer.children?.[repeated ? outer.count : key] ?? new Cell(outer);
    outer.fields = parent.fields;
    if (repeated) outer.item = cell;
    else (outer.children ??= {})[key] = cell;
    cell.start = start;
    cell.count = 0;
    return (progress.cell = cell);
  };
  return {
    write(writer, given) {
      const progress = progressOf(writer);
      const { cell: outer, kept } = progress;
      const cell = enter(progress, writer.position);
      const value = given === AUXILIARY ? only : given;
      if (value !== undefined || given !== AUXILIARY) part.write(writer, (cell.value = value) as Value);
      else {
        progress.kept++;
        cell.setIn ??= -1;
        if (settable?.has(field)) cell.value ??= idleValue(structure);
        if (cell.value === undefined) progress.refuse('no value is mapped to this field, and no determinant sets it');
        else progress.attempt(writer, () => part.write(writer, cell.value as Value));
      }
      if (repeated && progress.kept !== kept) (outer.children ??= {})[outer.count] = cell;
      outer.count++;
      progress.cell = outer;
    },
    read(reader) {
      const progress = progressOf(reader);
      const outer = progress.cell;
      const cell = enter(progress, reader.bitOffset);
      cell.value = part.read(reader);
      progress.cell = outer;
      return cell.value;
    },
    handle: part.handle,
  };
}

/** The value of an auxiliary field that needs no determinant. */
function onlyValue(structure: Structure): Value | undefined {
  const { category, type } = structure;
  if (category === 'pad' || category === 'null') return null;
  return category === 'concatenation' ? auxiliaryRecord(structure) : onlyInteger(type);
}

/** What a determinant holds if this value has nothing for it to describe, such as the count of an absent list. */
function idleValue({ type }: Structure): Value | undefined {
  if (type.kind !== 'integer') return type.kind === 'boolean' ? false : undefined;
  const { min, max } = integerBounds(type);
  return min > 0 ? min : max < 0 ? max : 0;
}

function onlyInteger(type: Type): Value | undefined {
  const bounds = type.kind === 'integer' ? integerBounds(type) : undefined;
  return bounds?.min === bounds?.max ? bounds?.min : undefined;
}
