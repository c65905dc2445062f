import { Reader } from '../asn1/reader.ts';
import { ALGORITHMS, CDATA_INDEX, type TextEncoding, UTF_16, UTF_8 } from './algorithms.ts';
import { ALPHABETS, restrictedAlphabet } from './alphabets.ts';
import {
  COUNT,
  EMPTY_STRING,
  FIRST,
  FORMAT,
  INDEX_2,
  LENGTH_2,
  type NamePlace,
  readField,
  SECOND,
  STRING_1,
  type Field,
  type StringPlace,
} from './fields.ts';
import { type Name, quoted } from './infoset.ts';
import {
  FIRST_ALGORITHM,
  FIRST_ALPHABET,
  IDENTIFYING,
  MAX_ENTRIES,
  NAMES,
  type NameTable,
  NON_IDENTIFYING,
  startTables,
  type StringTable,
  type Tables,
  type Vocabulary,
} from './tables.ts';

const BUILT_IN_ALPHABETS = Object.values(ALPHABETS);
const BUILT_IN_ALGORITHMS = Object.values(ALGORITHMS);
const HAS_EXTERNAL_VOCABULARY = 0x1000;

/** Reads strings and names, and keeps the tables that they fill. */
export class StringReader extends Reader {
  tables: Tables = startTables();
  /** Whether the last non-identifying string was a CDATA section. */
  wasCdata = false;
  readonly #alphabets = new Map<number, TextEncoding>();

  /** C.2.5. */
  initialVocabulary(known: readonly Vocabulary[]): void {
    const present = (this.octet() << 8) | this.octet();
    let bit = HAS_EXTERNAL_VOCABULARY;
    if (present & bit) {
      const start = this.position;
      const uri = this.literal();
      const vocabulary = known.find((candidate) => candidate.uri === uri);
      if (!vocabulary) this.fail('unsupported', `the document needs the external vocabulary ${quoted(uri)}`, start);
      this.tables = startTables(vocabulary);
    }
    const each = (read: () => void): void => {
      if (present & (bit >>= 1)) for (let count = this.count(); count > 0; count--) read();
    };
    for (const table of IDENTIFYING) each(() => this.#add(this.tables[table], this.literal()));
    for (const table of NON_IDENTIFYING)
      each(() => this.#add(this.tables[table], this.#encoded(this.octet(), STRING_1)));
    for (const table of NAMES) each(() => this.#add(this.tables[table], this.#surrogate()));
  }

  count(): number {
    return readField(this, this.octet(), COUNT);
  }

  /** A NonEmptyOctetString. */
  run(first = this.octet(), length: Field = LENGTH_2): Uint8Array {
    return this.bytes.subarray(this.skip(readField(this, first, length)), this.position);
  }

  literal(first = this.octet()): string {
    return this.#decode(UTF_8, this.run(first));
  }

  /** C.13. */
  identifying(table: StringTable): string {
    const first = this.octet();
    if (first & 0x80) return this.#entry(this.tables[table], readField(this, first, INDEX_2));
    return this.#add(this.tables[table], this.literal(first));
  }

  optional(present: number, table: StringTable): string {
    return present ? this.identifying(table) : '';
  }

  /** C.14, C.15. */
  nonIdentifying(table: StringTable, place = STRING_1, first = this.octet()): string {
    this.wasCdata = false;
    if (first === EMPTY_STRING) return '';
    if (first & place.isIndex) return this.#entry(this.tables[table], readField(this, first, place.index));
    const text = this.#encoded(first, place);
    return first & place.addToTable ? this.#add(this.tables[table], text) : text;
  }

  /** C.17, C.18. */
  name(table: NameTable, { literal, index }: NamePlace, first: number): Name {
    if ((first & ((1 << index.width) - 4)) !== literal)
      return this.#entry(this.tables[table], readField(this, first, index));
    const prefix = this.optional(first & FIRST, 'prefixes');
    const namespace = this.optional(first & SECOND, 'namespaces');
    return this.#add(this.tables[table], { prefix, namespace, local: this.identifying('localNames') });
  }

  /** C.16. */
  #surrogate(): Name {
    const first = this.octet();
    const entry = (table: StringTable): string =>
      this.#entry(this.tables[table], readField(this, this.octet(), INDEX_2));
    const prefix = first & FIRST ? entry('prefixes') : '';
    return { prefix, namespace: first & SECOND ? entry('namespaces') : '', local: entry('localNames') };
  }

  /** C.19, C.20. The index of an alphabet or algorithm takes eight bits, across two octets. */
  #encoded(first: number, { length }: StringPlace): string {
    const format = (first >> length.width) & 0b11;
    if (format < FORMAT.alphabet) return this.#decode(format === FORMAT.utf8 ? UTF_8 : UTF_16, this.run(first, length));
    const second = this.octet();
    const index = ((((first << 8) | second) >> length.width) & 0xff) + 1;
    this.wasCdata = format === FORMAT.algorithm && index === CDATA_INDEX;
    const encoding = format === FORMAT.alphabet ? this.#alphabet(index) : this.#algorithm(index);
    return this.#decode(encoding, this.run(second, length));
  }

  #alphabet(index: number): TextEncoding {
    if (index <= BUILT_IN_ALPHABETS.length) return BUILT_IN_ALPHABETS[index - 1];
    const characters: string | undefined = this.tables.alphabets[index - FIRST_ALPHABET];
    if (characters === undefined) this.fail('bad-encoding', `there is no restricted alphabet ${index}`);
    if (characters.length > MAX_ENTRIES) this.fail('limit', `an alphabet has more than ${MAX_ENTRIES} characters`);
    const alphabet = this.#alphabets.get(index) ?? restrictedAlphabet(characters);
    this.#alphabets.set(index, alphabet);
    return alphabet;
  }

  #algorithm(index: number): TextEncoding {
    if (index <= BUILT_IN_ALGORITHMS.length) return BUILT_IN_ALGORITHMS[index - 1];
    const uri: string | undefined = this.tables.algorithms[index - FIRST_ALGORITHM];
    return this.fail('unsupported', `the encoding algorithm ${uri ? quoted(uri) : index} is not a built-in one`);
  }

  #decode(encoding: TextEncoding, octets: Uint8Array): string {
    const start = this.position - octets.length;
    const { maxOctets = Infinity } = encoding;
    if (octets.length > maxOctets) this.fail('limit', `a string in this encoding may take ${maxOctets} octets`, start);
    return encoding.decode(octets) ?? this.fail('bad-encoding', 'these octets are no text in their encoding', start);
  }

  #entry<T>(table: readonly T[], index: number): T {
    return table[index - 1] ?? this.fail('bad-encoding', `the index ${index} is beyond a table of ${table.length}`);
  }

  #add<T>(table: T[], entry: T): T {
    if (table.length < MAX_ENTRIES) table.push(entry);
    return entry;
  }
}
