import { byAlternative, chosenName } from '../asn1/components.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import type { Alternative, ChoiceType } from '../asn1/model.ts';
import { UNKNOWN, type Fields, type Value } from '../asn1/values.ts';
import { instruction, memberNames, refuse } from './instructions.ts';
import type { JsonReader } from './json-reader.ts';
import { within, type JerCoder, type JerCoderOf } from './json-writer.ts';
import { kindsOf } from './kinds.ts';

/** X.697 31. */
export function choiceCoder(type: ChoiceType, coderOf: JerCoderOf): JerCoder<Fields> {
  const coderNamed = byAlternative(type, (alternative) => coderOf(alternative.type, alternative.name));
  const writeChosen: JerCoder<Fields>['write'] = (writer, value) => {
    const name = chosenName(value);
    within(name, () => coderNamed(name).write(writer, value[name] as Value));
  };
  const readAs = (reader: JsonReader, name: string | undefined): Fields => {
    if (name !== undefined) return { [name]: within(name, () => coderNamed(name).read(reader)) };
    reader.skipValue();
    return { [UNKNOWN]: null };
  };
  if (instruction(type, 'UNWRAPPED')) {
    const recognise = recogniser(type);
    return { write: writeChosen, read: (reader) => readAs(reader, recognise(reader)) };
  }

  const keys = memberNames(type.alternatives);
  const nameOf = new Map(type.alternatives.map(({ name }, index) => [keys[index], name]));
  const labels = new Map(type.alternatives.map(({ name }, index) => [name, JSON.stringify(keys[index])]));
  return {
    write(writer, value) {
      writer.add(`{${labels.get(chosenName(value))}:`);
      writeChosen(writer, value);
      writer.add('}');
    },
    read(reader) {
      const start = reader.position;
      let value: Fields | undefined;
      reader.object((key, at) => {
        if (value) reader.fail('bad-encoding', 'a CHOICE has one member only', at);
        if (!nameOf.has(key) && !type.extensible) {
          reader.fail('bad-encoding', `${describeValue(key)} is not one of ${listNames(keys)}`, at);
        }
        value = readAs(reader, nameOf.get(key));
      });
      return value ?? reader.fail('bad-encoding', `expected one of the members ${listNames(keys)}`, start);
    },
  };
}

/** Names the alternative that comes next by the look of it alone (X.697 19.2); undefined for an unknown extension. */
function recogniser(type: ChoiceType): (reader: JsonReader) => string | undefined {
  const byKind = new Map<string, Alternative[]>();
  for (const alternative of type.alternatives) {
    for (const kind of kindsOf(alternative.type, [type.alternatives])) {
      if (kind === 'any') refuse('UNWRAPPED', `cannot recognise ${alternative.name}, which may be any JSON value`);
      const rivals = byKind.get(kind) ?? [];
      if (rivals.length > 0 && kind !== 'object')
        refuse('UNWRAPPED', `cannot tell ${rivals[0].name} from ${alternative.name}`);
      byKind.set(kind, [...rivals, alternative]);
    }
  }
  const objects = byKind.get('object') ?? [];
  const byMembers = objects.length > 1 ? objectRecogniser(objects) : undefined;
  return (reader) => {
    const kind = reader.kind();
    const name = kind === 'object' && byMembers ? byMembers(reader.fork()) : byKind.get(kind)?.[0].name;
    return name !== undefined || type.extensible
      ? name
      : reader.fail('bad-encoding', `no alternative is such a JSON ${kind}`);
  };
}

/** X.697 19.2.3. */
function objectRecogniser(alternatives: readonly Alternative[]): (reader: JsonReader) => string | undefined {
  const shapes = alternatives.map(({ name, type }) => {
    if (!('components' in type) || type.extensible) {
      return refuse('UNWRAPPED', `needs ${name} to be a SEQUENCE or SET with no extension marker`);
    }
    const keys = memberNames(type.components);
    return { name, keys: new Set(keys), required: keys.filter((_, index) => !type.components[index].optional) };
  });
  type Shape = (typeof shapes)[number];
  const differs = (a: Shape, b: Shape): boolean => a.required.some((key) => !b.keys.has(key));
  for (const a of shapes) {
    const alike = shapes.find((b) => b !== a && !differs(a, b) && !differs(b, a));
    if (alike) refuse('UNWRAPPED', `cannot tell ${a.name} from ${alike.name}`);
  }
  return (reader) => {
    const present = new Set<string>();
    let candidates = shapes;
    reader.object((key) => {
      candidates = candidates.filter(({ keys }) => keys.has(key));
      if (candidates.length > 0) present.add(key);
      reader.skipValue();
    });
    return candidates.find(({ required }) => required.every((key) => present.has(key)))?.name;
  };
}
