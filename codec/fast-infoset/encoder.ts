import { InputError } from '../errors.ts';
import { ALGORITHMS, CDATA_INDEX, UTF_16, UTF_8 } from './algorithms.ts';
import { ALPHABETS, restrictedAlphabet } from './alphabets.ts';
import {
  ATTRIBUTE_NAME,
  COUNT,
  ELEMENT_NAME,
  FORMAT,
  HAS,
  HEADER,
  ITEM,
  SECOND,
  STRING_3,
  writeField,
} from './fields.ts';
import {
  type Doctype,
  type External,
  type ExternalId,
  type Instruction,
  type Prolog,
  quoted,
  type Sink,
  type StartTag,
} from './infoset.ts';
import { type Choice, presence, StringWriter } from './string-writer.ts';
import { FIRST_ALPHABET, LAST_ENCODING, MAX_ENTRIES, startTables, type Vocabulary } from './tables.ts';

export type FastInfosetEncoding = 'utf-16' | keyof typeof ALPHABETS | Exclude<keyof typeof ALGORITHMS, 'cdata'>;

export interface EncodeOptions {
  /** An external vocabulary to start from. The decoder must be given the same. */
  readonly vocabulary?: Vocabulary;
  /** Text and attribute values shorter than this are sent once and then by index; 32 by default. */
  readonly indexBelow?: number;
  /** Built-in encodings to try. Each string takes the smallest that gives it back exactly, or else UTF-8. */
  readonly encodings?: readonly FastInfosetEncoding[] | 'all';
  /** Restricted alphabets of your own to try, each a string of distinct characters. They go in the document. */
  readonly alphabets?: readonly string[];
}

const BUILT_IN = new Map<string, Choice>([
  ['utf-16', { format: FORMAT.utf16, encoding: UTF_16 }],
  ...numbered(ALPHABETS, FORMAT.alphabet),
  ...numbered(ALGORITHMS, FORMAT.algorithm).filter(([name]) => name !== 'cdata'),
]);
const CDATA: Choice = { format: FORMAT.algorithm, index: CDATA_INDEX, encoding: UTF_8 };
/** The first bits of an initial vocabulary (C.2.5.1). */
const [HAS_EXTERNAL_VOCABULARY, HAS_ALPHABETS] = [0x10, 0x08];

function numbered(encodings: Record<string, Choice['encoding']>, format: number): [string, Choice][] {
  return Object.entries(encodings).map(([name, encoding], i) => [name, { format, index: i + 1, encoding }]);
}

function builtIn(name: string): Choice {
  const choice = BUILT_IN.get(name);
  if (!choice) throw new InputError('bad-option', `${quoted(name)} is not one of ${[...BUILT_IN.keys()].join(', ')}`);
  return choice;
}

function ownAlphabet(alphabet: string, i: number): Choice {
  const index = FIRST_ALPHABET + i;
  const { size } = new Set(alphabet);
  if (size < 2 || size > MAX_ENTRIES || size !== [...alphabet].length || /\p{Cs}/u.test(alphabet)) {
    throw new InputError('bad-option', `the alphabet ${quoted(alphabet)} must have two or more characters, each once`);
  }
  if (index > LAST_ENCODING) throw new InputError('limit', `a document has room for ${i} alphabets of its own`);
  return { format: FORMAT.alphabet, index, encoding: restrictedAlphabet(alphabet) };
}

/** Writes items as a Fast Infoset document (annex C). */
export class Encoder implements Sink {
  readonly writer: StringWriter;
  readonly #vocabulary: Vocabulary | undefined;
  readonly #alphabets: readonly string[];
  /** The position after the last terminator, if that left half an octet for another. */
  #halfUsed = -1;

  constructor({ vocabulary, indexBelow = 32, encodings = [], alphabets = [] }: EncodeOptions) {
    const tables = startTables(vocabulary);
    tables.alphabets = [...tables.alphabets, ...alphabets];
    const names = encodings === 'all' ? [...BUILT_IN.keys()] : encodings;
    this.writer = new StringWriter(tables, indexBelow, [...names.map(builtIn), ...tables.alphabets.map(ownAlphabet)]);
    this.#vocabulary = vocabulary;
    this.#alphabets = alphabets;
  }

  begin({ version = '1.0', standalone, notations, entities }: Prolog): void {
    const { writer } = this;
    const vocabulary = (this.#vocabulary ? HAS_EXTERNAL_VOCABULARY : 0) | (this.#alphabets.length ? HAS_ALPHABETS : 0);
    writer.octets(HEADER);
    writer.octet(
      (vocabulary && HAS.initialVocabulary) |
        (notations.length && HAS.notations) |
        (entities.length && HAS.unparsedEntities) |
        (standalone === undefined ? 0 : HAS.standalone) |
        (version === '1.0' ? 0 : HAS.version),
    );
    if (vocabulary) this.#initialVocabulary(vocabulary);
    for (const notation of notations) this.#external(ITEM.notation, notation);
    if (notations.length > 0) writer.octet(ITEM.terminator);
    for (const entity of entities) {
      writer.octet(ITEM.unparsedEntity | (entity.publicId ? SECOND : 0));
      writer.identifying('otherNames', entity.name);
      this.#externalId(entity);
      writer.identifying('otherNames', entity.notation);
    }
    if (entities.length > 0) writer.octet(ITEM.terminator);
    if (standalone !== undefined) writer.octet(Number(standalone));
    if (version !== '1.0') writer.nonIdentifying('otherStrings', version);
  }

  doctype(doctype: Doctype): void {
    this.writer.octet(ITEM.doctype | presence(doctype.systemId, doctype.publicId));
    this.#externalId(doctype);
    for (const instruction of doctype.instructions) this.instruction(instruction);
    this.close();
  }

  open({ name, bindings, attributes }: StartTag): void {
    const { writer } = this;
    let before = attributes.length && ITEM.withAttributes;
    if (bindings.length > 0) {
      writer.octet(before | ITEM.withNamespaces);
      for (const { prefix, namespace } of bindings) {
        writer.octet(ITEM.namespaceAttribute | presence(prefix, namespace));
        writer.identifying('prefixes', prefix);
        writer.identifying('namespaces', namespace);
      }
      writer.octet(ITEM.terminator);
      before = 0;
    }
    writer.name('elementNames', ELEMENT_NAME, name, before);
    for (const attribute of attributes) {
      writer.name('attributeNames', ATTRIBUTE_NAME, attribute.name);
      writer.nonIdentifying('attributeValues', attribute.value);
    }
    if (attributes.length > 0) this.close();
  }

  /** A terminator is four bits, so two in a row share an octet. */
  close(): void {
    const { writer } = this;
    if (writer.position === this.#halfUsed) {
      writer.bytes[writer.position - 1] = ITEM.twoTerminators;
      this.#halfUsed = -1;
    } else {
      writer.octet(ITEM.terminator);
      this.#halfUsed = writer.position;
    }
  }

  text(text: string, cdata: boolean): void {
    if (cdata) this.writer.encoded(ITEM.characters, STRING_3, CDATA, UTF_8.encode(text));
    else this.writer.nonIdentifying('characterChunks', text, STRING_3, ITEM.characters);
  }

  comment(text: string): void {
    this.writer.octet(ITEM.comment);
    this.writer.nonIdentifying('otherStrings', text);
  }

  instruction({ target, content }: Instruction): void {
    this.writer.octet(ITEM.instruction);
    this.writer.identifying('otherNames', target);
    this.writer.nonIdentifying('otherStrings', content);
  }

  reference(entity: External): void {
    this.#external(ITEM.entityReference, entity);
  }

  finish(): Uint8Array {
    this.close();
    return this.writer.finish();
  }

  #initialVocabulary(present: number): void {
    this.writer.octets(Uint8Array.of(present, 0));
    if (this.#vocabulary) this.writer.literal(this.#vocabulary.uri);
    if (this.#alphabets.length > 0) writeField(this.writer, 0, COUNT, this.#alphabets.length);
    for (const alphabet of this.#alphabets) this.writer.literal(alphabet);
  }

  #external(item: number, external: External): void {
    this.writer.octet(item | presence(external.systemId, external.publicId));
    this.writer.identifying('otherNames', external.name);
    this.#externalId(external);
  }

  #externalId({ systemId, publicId }: ExternalId): void {
    this.writer.identifying('otherUris', systemId);
    this.writer.identifying('otherUris', publicId);
  }
}
