import { sizeBounds } from '../../asn1/effective.ts';
import type { OpenType, Type } from '../../asn1/model.ts';
import { octetsFor, openCoder } from '../../asn1/open.ts';
import { failAt } from '../../asn1/text/cursor.ts';
import type { Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import { chooseConditional } from '../notation/conditions.ts';
import { Generator } from '../notation/generated.ts';
import { readProperties } from '../notation/defined-syntax.ts';
import type { Properties } from '../notation/properties.ts';
import type { EncodingObject, ObjectSet } from '../notation/scope.ts';
import type { Structure } from '../notation/structure.ts';
import { alternativesPart } from './alternatives.ts';
import { concatenationPart } from './concatenation.ts';
import { fieldPart, inCell } from './fields.ts';
import type { Application, FieldEncodings, Part } from './part.ts';
import { placed } from './placement.ts';
import { progressOf, type Progress } from './progress.ts';
import { repetitionPart } from './repetition.ts';
import { instantiated, replaced } from './replacement.ts';
import { integerBounds } from './scalars.ts';
import { booleanPart, integerPart, nothingPart } from './simple.ts';
import { Space } from './space.ts';
import { stringPart } from './strings.ts';

/** Applies an object that is written in the defined syntax of the structure's category (X.692 17.2, 23). */
export function definedPart(
  application: Application,
  object: EncodingObject,
  structure: Structure,
  set: ObjectSet,
  encodingsOf: FieldEncodings = () => ({ set }),
): Part {
  const { category, type } = structure;
  const outer = readProperties(object, category);
  let properties = outer;
  if (category === 'integer') properties = chooseConditional(outer, 'conditional-int', integerBounds(type));
  if (category === 'repetition') properties = chooseConditional(outer, 'conditional-repetition', sizeBounds(type));
  const whole = properties.replace?.whole;
  const part = whole ? replaced(application, whole, structure, { set }) : ownPart();
  return properties === outer ? part : placed(outer, structure, part);

  function ownPart(): Part {
    switch (category) {
      case 'integer':
        return integerPart(properties, structure);
      case 'boolean':
        return booleanPart(properties, structure);
      case 'null':
      case 'pad':
        return nothingPart(properties, structure);
      case 'concatenation':
        return concatenationPart(application, properties, structure, encodingsOf);
      case 'alternatives':
        return alternativesPart(application, properties, structure, encodingsOf);
      case 'repetition':
        return listPart(application, properties, structure, encodingsOf);
      case 'opentype':
        return openPart(application, properties, structure, properties.contents ?? set);
      default:
        return stringPart(application, properties, structure, set);
    }
  }
}

function listPart(
  application: Application,
  properties: Properties,
  structure: Structure,
  encodingsOf: FieldEncodings,
): Part {
  const [field] = structure.fields;
  const encodings = encodingsOf(field.name);
  const replacement = properties.replace?.mandatory;
  if (replacement?.head) failAt(properties.at, 'INSERT AT HEAD is supported only in a concatenation', 'unsupported');
  return repetitionPart<Value[]>(application, properties, structure, {
    bounds: sizeBounds(structure.type),
    part: replacement
      ? inCell(structure, field, replaced(application, replacement, field.structure, encodings))
      : fieldPart(application, structure, field, encodings),
    structure: replacement ? instantiated(replacement, field.structure)[0] : field.structure,
    split: (items) => items,
    join: (items) => items,
  }) as Part;
}

/** X.692 23.10. A decoder steps over the value, whose type may depend on components that are yet to come. */
function openPart(application: Application, properties: Properties, structure: Structure, set: ObjectSet): Part {
  const space = new Space(properties, structure);
  if (!space.bounded) failAt(properties.at, 'a self-delimiting open type is not supported', 'unsupported');
  const generator = new Generator(application.specification);
  const rowPart = (type: Type, name = ''): Part =>
    fieldPart(application, structure, { name, structure: generator.structureOf(type) }, { set });
  type Held = { readonly reader: BitReader; readonly exact: boolean } & Pick<Progress, 'origin' | 'tail'>;
  const coder = openCoder<BitWriter, BitReader, Held>(structure.type as OpenType, rowPart, {
    write: (writer, { write }, value) => space.write(writer, () => write(writer, value)),
    writeUnknown(writer, value) {
      const octets = octetsFor('ecn', value);
      space.write(writer, () => writer.copy(octets, 0, 8 * octets.length));
    },
    hold: (outer) =>
      space.read(outer, (reader, exact) => {
        const { origin, tail } = progressOf(reader);
        return { reader: reader.part(reader.remaining), exact, origin, tail };
      }),
    read({ reader, exact, ...then }, { read }) {
      const progress = progressOf(reader);
      const { origin, tail } = progress;
      Object.assign(progress, then);
      const value = read(reader);
      Object.assign(progress, { origin, tail });
      if (exact && reader.remaining > 0) reader.fail('trailing-data', `${reader.remaining} bits are left over`);
      return value;
    },
    readUnknown({ reader }) {
      if (reader.remaining % 8 !== 0) reader.fail('unsupported', 'a value of unknown type must be whole octets');
      return { encoded: reader.copy(reader.remaining), rule: 'ecn' };
    },
  });
  return placed(properties, structure, { write: coder.write, read: coder.read });
}
