import { toHex } from '../text/hex.ts';
import { sameOctets } from '../text/octets.ts';
import { ATTRIBUTE_NAME, ELEMENT_NAME, FIRST, HAS, HEADER, ITEM, SECOND, STRING_3 } from './fields.ts';
import type { Attribute, External, ExternalId, Instruction, Sink, UnparsedEntity } from './infoset.ts';
import type { StringReader } from './string-reader.ts';
import type { Vocabulary } from './tables.ts';

/** The declarations that may come before the header (12.3). */
const DECLARATION = /^<\?xml(?: version='1\.[01]')? encoding='finf'(?: standalone='(?:yes|no)')?\?>/;
const PRESENCE = FIRST | SECOND;

function declarationLength(bytes: Uint8Array): number {
  return DECLARATION.exec(String.fromCharCode(...bytes.subarray(0, 64)))?.[0].length ?? 0;
}

export function isFastInfoset(bytes: Uint8Array): boolean {
  const start = declarationLength(bytes);
  return sameOctets(bytes.subarray(start, start + HEADER.length), HEADER);
}

/** Reads a Fast Infoset document (annex C) and hands its items to the sink. */
export class Decoder {
  readonly #reader: StringReader;
  readonly #sink: Sink;
  /** The second terminator of an octet that held two. */
  #spareTerminator = false;

  constructor(reader: StringReader, sink: Sink) {
    this.#reader = reader;
    this.#sink = sink;
  }

  document(vocabularies: readonly Vocabulary[]): void {
    const reader = this.#reader;
    this.#prolog(vocabularies);
    for (let depth = 0; depth >= 0;) {
      const first = this.#next();
      if (first === undefined) {
        if (depth-- > 0) this.#sink.close();
      } else if (first < ITEM.characters) {
        this.#element(first);
        depth++;
      } else this.#leaf(first, depth > 0);
    }
    if (this.#spareTerminator) this.#unexpected();
    reader.expectEnd();
  }

  /** The first octet of the next item of a list, or nothing at its terminator. */
  #next(): number | undefined {
    if (this.#spareTerminator) {
      this.#spareTerminator = false;
      return undefined;
    }
    const first = this.#reader.octet();
    this.#spareTerminator = first === ITEM.twoTerminators;
    return first === ITEM.terminator || this.#spareTerminator ? undefined : first;
  }

  #prolog(vocabularies: readonly Vocabulary[]): void {
    const reader = this.#reader;
    if (!isFastInfoset(reader.bytes)) {
      reader.fail('bad-encoding', `this is not Fast Infoset, which begins ${toHex(HEADER, ' ')}`);
    }
    reader.skip(declarationLength(reader.bytes) + HEADER.length);
    const has = reader.octet();
    // Each additional datum is an identifier and its data, which a processor may ignore (7.2.11).
    if (has & HAS.additionalData) for (let runs = 2 * reader.count(); runs > 0; runs--) reader.run();
    if (has & HAS.initialVocabulary) reader.initialVocabulary(vocabularies);
    const notations = has & HAS.notations ? this.#list(ITEM.notation, (first) => this.#external(first)) : [];
    const entities =
      has & HAS.unparsedEntities ? this.#list(ITEM.unparsedEntity, (first) => this.#unparsed(first)) : [];
    if (has & HAS.characterEncodingScheme) reader.run();
    const standalone = has & HAS.standalone ? reader.octet() === 1 : undefined;
    const version = has & HAS.version ? reader.nonIdentifying('otherStrings') : undefined;
    this.#sink.begin({ version, standalone, notations, entities });
  }

  #element(lead: number): void {
    const reader = this.#reader;
    const declares = (lead & ~ITEM.withAttributes) === ITEM.withNamespaces;
    const bindings = !declares
      ? []
      : this.#list(ITEM.namespaceAttribute, (first) => ({
          prefix: reader.optional(first & FIRST, 'prefixes'),
          namespace: reader.optional(first & SECOND, 'namespaces'),
        }));
    const name = reader.name('elementNames', ELEMENT_NAME, declares ? reader.octet() : lead);
    this.#sink.open({ name, bindings, attributes: lead & ITEM.withAttributes ? this.#attributes() : [] });
  }

  #attributes(): Attribute[] {
    const attributes: Attribute[] = [];
    for (let first = this.#next(); first !== undefined; first = this.#next()) {
      if (first & 0x80) this.#unexpected();
      const name = this.#reader.name('attributeNames', ATTRIBUTE_NAME, first);
      attributes.push({ name, value: this.#reader.nonIdentifying('attributeValues') });
    }
    return attributes;
  }

  #leaf(first: number, inElement: boolean): void {
    const [reader, sink] = [this.#reader, this.#sink];
    if (inElement && first < ITEM.notation) {
      sink.text(reader.nonIdentifying('characterChunks', STRING_3, first), reader.wasCdata);
    } else if (first === ITEM.comment) sink.comment(reader.nonIdentifying('otherStrings'));
    else if (first === ITEM.instruction) sink.instruction(this.#instruction());
    else if (inElement && (first & ~PRESENCE) === ITEM.entityReference) sink.reference(this.#external(first));
    else if ((first & ~PRESENCE) === ITEM.doctype) this.#doctype(first);
    else this.#unexpected();
  }

  #doctype(lead: number): void {
    const { systemId, publicId } = this.#externalId(lead);
    // XML has no DOCTYPE with a public identifier alone. The Java library makes one by swapping the two.
    const id = systemId ? { systemId, publicId } : { systemId: publicId, publicId: '' };
    const instructions: Instruction[] = [];
    for (let first = this.#next(); first !== undefined; first = this.#next()) {
      if (first !== ITEM.instruction) this.#unexpected();
      instructions.push(this.#instruction());
    }
    this.#sink.doctype({ ...id, instructions });
  }

  #instruction(): Instruction {
    return { target: this.#reader.identifying('otherNames'), content: this.#reader.nonIdentifying('otherStrings') };
  }

  #unparsed(first: number): UnparsedEntity {
    return { ...this.#external(first | FIRST), notation: this.#reader.identifying('otherNames') };
  }

  #external(first: number): External {
    return { name: this.#reader.identifying('otherNames'), ...this.#externalId(first) };
  }

  #externalId(first: number): ExternalId {
    const systemId = this.#reader.optional(first & FIRST, 'otherUris');
    return { systemId, publicId: this.#reader.optional(first & SECOND, 'otherUris') };
  }

  /** Items of one kind, up to a terminator that has its octet to itself. */
  #list<T>(item: number, read: (first: number) => T): T[] {
    const items: T[] = [];
    for (let first = this.#reader.octet(); first !== ITEM.terminator; first = this.#reader.octet()) {
      if ((first & ~PRESENCE) !== item) this.#unexpected();
      items.push(read(first));
    }
    return items;
  }

  #unexpected(): never {
    const { bytes, position } = this.#reader;
    const octet = toHex(bytes.subarray(position - 1, position));
    return this.#reader.fail('bad-encoding', `the octet ${octet} begins nothing that may stand here`, position - 1);
  }
}
