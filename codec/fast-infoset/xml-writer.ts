import {
  type Doctype,
  type External,
  type ExternalId,
  type Instruction,
  isNcName,
  type Name,
  type Prolog,
  qualified,
  quoted,
  type Refuse,
  Scope,
  type Sink,
  type StartTag,
} from './infoset.ts';

const NOT_XML_1_0 = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
const NOT_XML_1_1 = /[\0\uD800-\uDFFF\uFFFE\uFFFF]/u;
/** A parser would change or refuse these if they stood bare, in XML 1.0 or in 1.1. */
const FRAGILE = String.raw`[^\t\n\P{Cc}]|\u2028`;
const HAS_FRAGILE = new RegExp(FRAGILE, 'u');
const IN_TEXT = new RegExp(`[&<>]|${FRAGILE}`, 'gu');
const IN_ATTRIBUTE = /[&<"\p{Cc}\u2028]/gu;
const NAMED: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Writes items as XML text. It refuses any item that would not be read back as itself. */
export class XmlWriter implements Sink {
  readonly #refuse: Refuse;
  readonly #maxCharacters: number;
  readonly #scope: Scope;
  readonly #parts: string[] = [];
  readonly #open: string[] = [];
  readonly #references = new Map<string, External>();
  #prolog: Prolog = { notations: [], entities: [] };
  #characters = 0;
  #inStartTag = false;
  #root: string | undefined;
  /** The DOCTYPE names the root and declares entities, so it is written last, into the part kept for it. */
  #doctype: { readonly value: Doctype; readonly part: number } | undefined;

  constructor(maxCharacters: number, refuse: Refuse) {
    this.#maxCharacters = maxCharacters;
    this.#refuse = refuse;
    this.#scope = new Scope(refuse);
  }

  begin(prolog: Prolog): void {
    this.#prolog = prolog;
    const { version = '1.0', standalone } = prolog;
    if (!/^1\.\d+$/.test(version)) throw this.#refuse(`${quoted(version)} is no version of XML`);
    const alone = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    this.#put(`<?xml version="${version}" encoding="UTF-8"${alone}?>`);
  }

  doctype(value: Doctype): void {
    if (this.#doctype || this.#root) throw this.#refuse('a document has one DOCTYPE, before its root element');
    this.#doctype = { value, part: this.#parts.push('') - 1 };
  }

  open({ name, bindings, attributes }: StartTag): void {
    if (this.#root && this.#open.length === 0) throw this.#refuse('the document has a second root element');
    this.#scope.enter(bindings, this.#prolog.version);
    const tag = this.#name(name, false);
    this.#root ??= tag;
    this.#item(`<${tag}`);
    for (const { prefix, namespace } of bindings) {
      this.#attribute(prefix ? `xmlns:${this.#ncName(prefix)}` : 'xmlns', namespace);
    }
    for (const attribute of attributes) this.#attribute(this.#name(attribute.name, true), attribute.value);
    this.#scope.refuseTwins(attributes);
    this.#open.push(tag);
    this.#inStartTag = true;
  }

  close(): void {
    const tag = this.#open.pop();
    this.#put(this.#inStartTag ? '/>' : `</${tag}>`);
    this.#inStartTag = false;
    this.#scope.leave();
  }

  text(text: string, cdata: boolean): void {
    const bare = cdata && !text.includes(']]>') && !HAS_FRAGILE.test(text);
    this.#item(bare ? `<![CDATA[${this.#legal(text)}]]>` : this.#escape(text, IN_TEXT));
  }

  comment(text: string): void {
    if (text.includes('--') || text.endsWith('-')) throw this.#refuse('a comment holds "--" or ends in "-"');
    this.#item(`<!--${this.#legal(text, NOT_XML_1_0)}-->`);
  }

  instruction(instruction: Instruction): void {
    this.#item(this.#instruction(instruction));
  }

  reference(entity: External): void {
    this.#references.set(entity.name, entity);
    this.#item(`&${this.#ncName(entity.name)};`);
  }

  finish(): string {
    if (!this.#root) throw this.#refuse('the document has no root element');
    const subset = [...this.#declarations()].join('');
    const external = this.#doctype ? this.#externalId(this.#doctype.value) : '';
    if (this.#doctype || subset) {
      this.#parts[this.#doctype?.part ?? 0] += `<!DOCTYPE ${this.#root}${external}${subset && ` [${subset}]`}>`;
    }
    return this.#parts.join('');
  }

  *#declarations(): Generator<string> {
    for (const notation of this.#prolog.notations) {
      const id =
        notation.systemId || !notation.publicId
          ? this.#externalId(notation) || ' SYSTEM ""'
          : ` PUBLIC ${this.#literal(notation.publicId)}`;
      yield this.#count(`<!NOTATION ${this.#ncName(notation.name)}${id}>`);
    }
    for (const entity of this.#prolog.entities) {
      const notation = this.#ncName(entity.notation);
      yield this.#count(`<!ENTITY ${this.#ncName(entity.name)}${this.#externalId(entity)} NDATA ${notation}>`);
    }
    for (const entity of this.#references.values()) {
      const id = this.#externalId(entity);
      if (id) yield this.#count(`<!ENTITY ${entity.name}${id}>`);
      else if (!this.#doctype?.value.systemId) throw this.#refuse(`the entity ${quoted(entity.name)} is not declared`);
    }
    for (const instruction of this.#doctype?.value.instructions ?? [])
      yield this.#count(this.#instruction(instruction));
  }

  #externalId({ systemId, publicId }: ExternalId): string {
    if (publicId) return ` PUBLIC ${this.#literal(publicId)} ${this.#literal(systemId)}`;
    return systemId && ` SYSTEM ${this.#literal(systemId)}`;
  }

  #literal(text: string): string {
    const quote = text.includes('"') ? "'" : '"';
    if (text.includes(quote)) throw this.#refuse(`the identifier ${quoted(text)} holds both kinds of quote`);
    return quote + this.#legal(text, NOT_XML_1_0) + quote;
  }

  #instruction({ target, content }: Instruction): string {
    if (/^xml$/i.test(target) || content.includes('?>')) {
      throw this.#refuse(`the processing instruction ${quoted(target)} cannot be written in XML`);
    }
    return `<?${this.#ncName(target)}${content && ' '}${this.#legal(content, NOT_XML_1_0)}?>`;
  }

  #attribute(name: string, value: string): void {
    this.#put(` ${name}="${this.#escape(value, IN_ATTRIBUTE)}"`);
  }

  #name(name: Name, ofAttribute: boolean): string {
    const text = qualified(name);
    this.#ncName(name.local);
    if (ofAttribute && text === 'xmlns') throw this.#refuse('an attribute is named xmlns');
    if (this.#scope.resolve(name.prefix, ofAttribute) !== name.namespace) {
      throw this.#refuse(`${quoted(text)} is in the namespace ${quoted(name.namespace)}, which is not declared for it`);
    }
    return text;
  }

  #ncName(text: string): string {
    if (!isNcName(text)) throw this.#refuse(`${quoted(text)} is no XML name`);
    return text;
  }

  #escape(text: string, special: RegExp): string {
    return this.#legal(text).replace(special, (character) => NAMED[character] ?? `&#${character.charCodeAt(0)};`);
  }

  #legal(text: string, illegal = this.#prolog.version === '1.1' ? NOT_XML_1_1 : NOT_XML_1_0): string {
    const code = illegal.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase();
    if (code) throw this.#refuse(`XML cannot hold the character U+${code.padStart(4, '0')}`);
    return text;
  }

  #item(text: string): void {
    this.#put(this.#inStartTag ? `>${text}` : text);
    this.#inStartTag = false;
  }

  #put(text: string): void {
    this.#parts.push(this.#count(text));
  }

  #count(text: string): string {
    this.#characters += text.length;
    if (this.#characters > this.#maxCharacters) {
      throw this.#refuse(`the XML is longer than ${this.#maxCharacters} characters`, 'limit');
    }
    return text;
  }
}
