import { Writer } from '../asn1/writer.ts';
import { type TextEncoding, UTF_8 } from './algorithms.ts';
import {
  EMPTY_STRING,
  FIRST,
  FORMAT,
  INDEX_2,
  LENGTH_2,
  type NamePlace,
  SECOND,
  STRING_1,
  type StringPlace,
  writeField,
} from './fields.ts';
import type { Name } from './infoset.ts';
import { MAX_ENTRIES, type NameTable, type StringTable, type Tables } from './tables.ts';

/** An encoding as a document names it. Only alphabets and algorithms have an index. */
export interface Choice {
  readonly format: number;
  readonly index?: number;
  readonly encoding: TextEncoding;
}

const PLAIN: Choice = { format: FORMAT.utf8, encoding: UTF_8 };

/** Writes strings and names, and keeps the tables that they fill. */
export class StringWriter extends Writer {
  readonly tables: Tables;
  readonly #indexBelow: number;
  readonly #choices: readonly Choice[];
  readonly #indexes = new Map<StringTable | NameTable, Map<string | undefined, number>>();

  constructor(tables: Tables, indexBelow: number, choices: readonly Choice[]) {
    super(1024);
    this.tables = tables;
    this.#indexBelow = indexBelow;
    this.#choices = choices;
  }

  literal(text: string): void {
    const octets = UTF_8.encode(text);
    writeField(this, 0, LENGTH_2, octets.length);
    this.octets(octets);
  }

  /** C.13. An empty string is an absent one. */
  identifying(table: StringTable, text: string): void {
    if (!text) return;
    const index = this.#strings(table).get(text);
    if (index) return writeField(this, 0x80, INDEX_2, index);
    this.literal(text);
    this.#add(table, text);
  }

  /** C.14, C.15. */
  nonIdentifying(table: StringTable, text: string, place = STRING_1, before = 0): void {
    if (!text) return this.octet(EMPTY_STRING);
    const index = this.#strings(table).get(text);
    if (index) return writeField(this, before | place.isIndex, place.index, index);
    const added = text.length < this.#indexBelow && this.#add(table, text);
    this.encoded(before | (added ? place.addToTable : 0), place, ...this.#smallest(text));
  }

  /** C.19, C.20. */
  encoded(before: number, { length }: StringPlace, { format, index }: Choice, octets: Uint8Array): void {
    let lead = before | (format << length.width);
    if (index !== undefined) {
      const straddling = (index - 1) << length.width;
      this.octet(lead | (straddling >> 8));
      lead = straddling & 0xff;
    }
    writeField(this, lead, length, octets.length);
    this.octets(octets);
  }

  /** C.17, C.18. */
  name(table: NameTable, place: NamePlace, name: Name, before = 0): void {
    const indexes = this.#indexOf(table, () => this.tables[table].map((entry) => this.#surrogate(entry)));
    const known = this.#surrogate(name);
    const index = known && indexes.get(known);
    if (index) return writeField(this, before, place.index, index);
    this.octet(before | place.literal | presence(name.prefix, name.namespace));
    this.identifying('prefixes', name.prefix);
    this.identifying('namespaces', name.namespace);
    this.identifying('localNames', name.local);
    const surrogate = this.#surrogate(name);
    // Decoders differ on whether a name whose strings found no room takes an index, so none after it is relied on.
    if (!surrogate) this.tables[table].length = MAX_ENTRIES;
    if (this.tables[table].length < MAX_ENTRIES) indexes.set(surrogate, this.tables[table].push(name));
  }

  /** The indexes of the strings of a name, if all have one (8.5). */
  #surrogate({ prefix, namespace, local }: Name): string | undefined {
    const first = prefix && this.#strings('prefixes').get(prefix);
    const second = namespace && this.#strings('namespaces').get(namespace);
    const third = this.#strings('localNames').get(local);
    return first === undefined || second === undefined || !third ? undefined : `${first} ${second} ${third}`;
  }

  #smallest(text: string): [Choice, Uint8Array] {
    const cost = ([{ index }, octets]: [Choice, Uint8Array]): number => octets.length + (index ? 1 : 0);
    let best: [Choice, Uint8Array] = [PLAIN, UTF_8.encode(text)];
    for (const choice of this.#choices) {
      const octets = choice.encoding.encode(text);
      if (!octets || octets.length > (choice.encoding.maxOctets ?? Infinity)) continue;
      if (cost([choice, octets]) < cost(best) && choice.encoding.decode(octets) === text) best = [choice, octets];
    }
    return best;
  }

  #add(table: StringTable, text: string): boolean {
    const room = this.tables[table].length < MAX_ENTRIES;
    if (room) this.#strings(table).set(text, this.tables[table].push(text));
    return room;
  }

  #strings(table: StringTable): Map<string | undefined, number> {
    return this.#indexOf(table, () => this.tables[table]);
  }

  #indexOf(
    table: StringTable | NameTable,
    keys: () => readonly (string | undefined)[],
  ): Map<string | undefined, number> {
    let indexes = this.#indexes.get(table);
    if (!indexes) this.#indexes.set(table, (indexes = new Map(keys().map((key, i) => [key, i + 1]))));
    return indexes;
  }
}

/** The two bits that say which of two optional strings follow. */
export function presence(first: string, second: string): number {
  return (first ? FIRST : 0) | (second ? SECOND : 0);
}
