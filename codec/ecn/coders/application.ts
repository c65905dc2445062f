import type { Coder, CoderOf } from '../../asn1/coder.ts';
import { listNames } from '../../asn1/describe.ts';
import type { Type } from '../../asn1/model.ts';
import { Cursor, failAt, type Span } from '../../asn1/text/cursor.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import { readStructure } from '../notation/classes.ts';
import { here } from '../notation/modules.ts';
import {
  checkCategory,
  firstEncoded,
  NO_OBJECTS,
  readCombined,
  readObject,
  seesObjectName,
} from '../notation/objects.ts';
import { formOf, readObjects, readProperties } from '../notation/defined-syntax.ts';
import type { EncodingObject, ObjectSet, Scope, Specification } from '../notation/scope.ts';
import { isConstructor, nameOf, tagOf, type Structure, type TagStep } from '../notation/structure.ts';
import { phrase } from '../notation/values.ts';
import { optionsPart } from './alternatives.ts';
import { builtInPart, sendsTags } from './built-in.ts';
import { definedPart } from './defined.ts';
import { readMapping } from './mappings.ts';
import { converted, refusing, type Application, type Encodings, type FieldEncodings, type Part } from './part.ts';
import { progressOf } from './progress.ts';
import { tagPart } from './simple.ts';

type Named = Omit<Encodings, 'set'>;

/**
 * Applies encodings to structures, from the top down (X.692 13.2). Each pairing of the two gets a copy of the
 * structure's type, so that the compiler that all rules share sees to its checks, recursion and dumps.
 */
export class Applier implements Application {
  readonly specification: Specification;
  private readonly coderOf: CoderOf<BitWriter, BitReader>;
  private readonly plans = new Map<Type, () => Part>();
  private readonly parts = new Map<Type, Part>();
  private readonly queue: (() => void)[] = [];
  private depth = 0;
  /** The object being applied, for messages. */
  private at: Span;

  constructor(specification: Specification, coderOf: CoderOf<BitWriter, BitReader>, at: Span) {
    this.specification = specification;
    this.coderOf = coderOf;
    this.at = at;
  }

  /** For the compiler: the bare coder of a type that `part` made. */
  build(type: Type): Coder<BitWriter, BitReader> {
    const part = (this.plans.get(type) as () => Part)();
    this.parts.set(type, part);
    return part;
  }

  part(structure: Structure, encodings: Encodings, label?: string): Part {
    const { set, object, tag } = encodings;
    const type = this.specification.once(['part', structure, set, object, tag], () => ({ ...structure.type }));
    this.plans.set(type, () => this.bare(structure, encodings));
    const { write, read } = this.settling(() => this.coderOf(type, label));
    return { write, read, handle: () => this.parts.get(type)?.handle?.() };
  }

  bare(structure: Structure, encodings: Encodings): Part {
    return this.settling(() => this.specification.step(this.at, () => this.apply(structure, encodings)));
  }

  later(work: () => void): void {
    this.queue.push(work);
  }

  private settling<T>(work: () => T): T {
    let result: T;
    this.depth++;
    try {
      result = work();
    } finally {
      this.depth--;
    }
    if (this.depth === 0) for (const waiting of this.queue.splice(0)) waiting();
    return result;
  }

  /** `encodingsOf` is given by ENCODE STRUCTURE, for a structure that starts at its constructor. */
  private apply(structure: Structure, { set, object, tag }: Encodings, encodingsOf?: FieldEncodings): Part {
    const { steps } = structure;
    if (structure.abstract) failAt(this.at, `${nameOf(structure)} has no values to encode`);
    const leading = tag ? (tagOf(structure) ?? failAt(tag.span, `${nameOf(structure)} has no tag`)) : steps[0];
    if (typeof leading !== 'string') {
      const rest = { ...structure, steps: steps.filter((step) => step !== leading) };
      const found = tag ? { object: tag } : firstEncoded(leading.classes, set);
      if (!found) failAt(this.at, `no object encodes the tag of ${nameOf(structure)}`);
      if (!sendsTags(set) || (found.object && object)) {
        return this.tagged(leading, found.object, rest, this.apply(rest, { set, object }, encodingsOf));
      }
      if (found.object || object)
        failAt(this.at, `${set.rules} of a tag or its value alone is not supported`, 'unsupported');
      return builtInPart(this, structure, set, this.at, encodingsOf);
    }
    if (object) return this.applyObject(object, structure, set, encodingsOf);
    const tagAt = steps.findIndex((step) => typeof step !== 'string');
    const found = firstEncoded(steps.slice(0, tagAt < 0 ? undefined : tagAt) as string[], set);
    if (!found && tagAt < 0) {
      failAt(this.at, `no object encodes ${nameOf(structure)}; add one to the set, or a COMPLETED BY`);
    }
    const reached = { ...structure, steps: steps.slice(found ? steps.indexOf(found.name) : tagAt) };
    if (!found) return this.apply(reached, { set }, encodingsOf);
    if (found.object) return this.applyObject(found.object, reached, set, encodingsOf);
    return builtInPart(this, reached, set, this.at, encodingsOf);
  }

  /** PER sends no tag, so it has no object here. */
  private tagged({ number }: TagStep, object: EncodingObject | undefined, structure: Structure, part: Part): Part {
    if (!object) return part;
    const properties = readProperties(object, 'tag');
    if (properties.replace) failAt(object.span, 'REPLACE of a tag is not supported', 'unsupported');
    const tag = tagPart(
      properties,
      structure,
      number ?? failAt(object.span, `the tag of ${nameOf(structure)} has no number`),
    );
    return {
      write(writer, value) {
        tag.write(writer, null);
        part.write(writer, value);
      },
      read(reader) {
        tag.read(reader);
        return part.read(reader);
      },
      handle: tag.handle,
    };
  }

  /** X.692 17.1.5. */
  private applyObject(
    object: EncodingObject,
    structure: Structure,
    set: ObjectSet,
    encodingsOf?: FieldEncodings,
  ): Part {
    const { span, scope } = object;
    const outer = this.at;
    checkCategory(object, structure.category, outer);
    this.at = span;
    const part = this.specification.step(span, () => {
      const form = formOf(object);
      if (form === 'NON-ECN-BEGIN') return refusing(object);
      if (!['ENCODE', 'USE', 'ENCODE-DECODE', 'OPTIONS'].includes(form)) {
        return definedPart(this, object, structure, set, encodingsOf);
      }
      const cursor = new Cursor(span);
      cursor.expect('{');
      cursor.expect(form);
      // The object of a constructor alone leaves the components to the set that it is in (13.2.9 b).
      const fields = encodingsOf ?? (object.governor?.abstract ? () => ({ set }) : undefined);
      const made = this.readForm(form, cursor, scope, structure, set, fields);
      cursor.expect('}');
      return made;
    });
    this.at = outer;
    return part;
  }

  private readForm(
    form: string,
    cursor: Cursor,
    scope: Scope,
    structure: Structure,
    set: ObjectSet,
    encodingsOf?: FieldEncodings,
  ): Part {
    const applied = (object: EncodingObject): Part => this.applyObject(object, structure, set, encodingsOf);
    if (form === 'USE') return this.mapped(cursor, scope, structure, set);
    if (form === 'OPTIONS') {
      const options = readObjects(cursor, scope).map(applied);
      cursor.expect('WITH');
      return optionsPart(this, readProperties(readObject(cursor, scope), 'alternatives'), structure, options);
    }
    if (form === 'ENCODE-DECODE') {
      const encoder = applied(readObject(cursor, scope));
      for (const word of ['DECODE', 'AS', 'IF']) cursor.expect(word);
      const decoder = applied(readObject(cursor, scope));
      return { ...encoder, read: (reader) => (progressOf(reader).checking ? encoder : decoder).read(reader) };
    }
    if (cursor.accept('STRUCTURE')) return this.structured(cursor, scope, structure);
    cursor.expect('WITH');
    return this.apply(structure, { set: readCombined(cursor, scope) }, encodingsOf);
  }

  /** X.692 17.4. */
  private mapped(cursor: Cursor, scope: Scope, source: Structure, outer: ObjectSet): Part {
    const given = readStructure(cursor, scope);
    cursor.expect('MAPPING');
    const { target, to, from } = readMapping(this, cursor, scope, source, given);
    cursor.expect('WITH');
    const encodings = scope.read(cursor, (inner, home): Encodings => {
      // An object in braces begins with a keyword, and a set with a name.
      const isObject = inner.at('{')
        ? /^[A-Z-]+$/.test(inner.second.text)
        : seesObjectName(inner) || inner.sees('quoted');
      return isObject ? { set: outer, object: readObject(inner, home) } : { set: readCombined(inner, home) };
    });
    return converted(this.part(target, encodings), to, from);
  }

  /** X.692 17.5. */
  private structured(cursor: Cursor, outer: Scope, structure: Structure): Part {
    if (!isConstructor(structure)) cursor.fail(`${nameOf(structure)} is not a sequence, a list or a choice`);
    const scope = outer.within(structure);
    const objectOrSet = (): EncodingObject | undefined =>
      cursor.accept('USE-SET') ? undefined : readObject(cursor, scope);
    const readNamed = (): Named => {
      let tag: EncodingObject | undefined;
      if (cursor.accept('[')) {
        tag = objectOrSet();
        cursor.expect(']');
      }
      return {
        tag,
        object: objectOrSet(),
        optionality: cursor.accept('OPTIONAL-ENCODING') ? objectOrSet() : undefined,
      };
    };
    const named = new Map<string, Named>();
    cursor.expect('{');
    while (!cursor.at('}', 'STRUCTURED')) {
      const at = here(cursor);
      const name = readFieldName(cursor, structure);
      if (named.has(name)) failAt(at, `${name} is given two encodings`);
      named.set(name, readNamed());
      if (!cursor.at('}', 'STRUCTURED') && !cursor.accept(',')) cursor.unexpected('",", STRUCTURED WITH or "}"');
    }
    const own = phrase(cursor, 'STRUCTURED', 'WITH') ? readNamed() : {};
    cursor.expect('}');
    const set = cursor.accept('WITH') ? readCombined(cursor, scope) : NO_OBJECTS;
    const steps = structure.steps.filter(
      (step, i) => typeof step !== 'string' || i >= structure.steps.length - structure.ownClasses,
    );
    const plain = named.size === 0 && sendsTags(set) && !own.object;
    return this.apply(
      { ...structure, steps },
      { ...own, set },
      plain ? undefined : (name) => ({ ...named.get(name), set }),
    );
  }
}

/** The item of a repetition need not be named (17.5.11). */
function readFieldName(cursor: Cursor, structure: Structure): string {
  const { fields, category } = structure;
  const { text } = cursor.token;
  const isField = fields.some(({ name }) => name === text);
  if (category === 'repetition' && (!isField || ['}', 'STRUCTURED'].includes(cursor.second.text)))
    return fields[0].name;
  if (!isField) cursor.unexpected(`a field of ${nameOf(structure)}: ${listNames(fields.map(({ name }) => name))}`);
  return cursor.next().text;
}
