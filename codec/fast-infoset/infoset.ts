/** The XML information set, as much of it as a Fast Infoset document carries (ISO/IEC 24824-1 clause 7). */

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** The most elements that may be open at once. */
const MAX_DEPTH = 10_000;
/** A namespace name is compared at each use, and a use may cost a document one octet. */
const MAX_NAMESPACE = 4096;

/** An absent prefix, namespace or identifier is the empty string throughout. */
export interface Binding {
  readonly prefix: string;
  readonly namespace: string;
}

export interface Name extends Binding {
  readonly local: string;
}

export interface Attribute {
  readonly name: Name;
  readonly value: string;
}

export interface ExternalId {
  readonly systemId: string;
  readonly publicId: string;
}

export interface External extends ExternalId {
  readonly name: string;
}

export interface UnparsedEntity extends External {
  readonly notation: string;
}

export interface Instruction {
  readonly target: string;
  readonly content: string;
}

export interface Doctype extends ExternalId {
  readonly instructions: readonly Instruction[];
}

export interface StartTag {
  readonly name: Name;
  readonly bindings: readonly Binding[];
  readonly attributes: readonly Attribute[];
}

export interface Prolog {
  readonly version?: string;
  readonly standalone?: boolean;
  readonly notations: readonly External[];
  readonly entities: readonly UnparsedEntity[];
}

/** Takes the items of a document in order, so that neither direction needs a tree. */
export interface Sink {
  begin(prolog: Prolog): void;
  doctype(doctype: Doctype): void;
  open(tag: StartTag): void;
  close(): void;
  text(text: string, cdata: boolean): void;
  comment(text: string): void;
  instruction(instruction: Instruction): void;
  /** A reference to an entity whose text lies in another file. */
  reference(entity: External): void;
}

/** Makes the error for a fault at the present place in the input. */
export type Refuse = (reason: string, code?: string) => Error;

const NAME_START =
  String.raw`A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F` +
  String.raw`\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}`;
const STARTS_NAME = new RegExp(`^[${NAME_START}]`, 'u');
const NOT_IN_NAME = new RegExp(String.raw`[^\u0300-\u036F${NAME_START}\d.\xB7\u203F\u2040-]`, 'u');

/** A name with no colon (Namespaces in XML, production 4). */
export function isNcName(text: string): boolean {
  return STARTS_NAME.test(text) && !NOT_IN_NAME.test(text);
}

export function qualified({ prefix, local }: Name): string {
  return prefix ? `${prefix}:${local}` : local;
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}...` : text);
}

/** The namespaces in scope, and the rules of Namespaces in XML for declaring and using them. */
export class Scope {
  readonly #namespaces = new Map<string, string[]>([['xml', [XML_NAMESPACE]]]);
  readonly #declared: (readonly Binding[])[] = [];
  readonly #numbers = new Map<string, number>();
  readonly #refuse: Refuse;

  constructor(refuse: Refuse) {
    this.#refuse = refuse;
  }

  get depth(): number {
    return this.#declared.length;
  }

  enter(bindings: readonly Binding[], version: string | undefined): void {
    if (this.depth >= MAX_DEPTH) throw this.#refuse(`elements nest deeper than ${MAX_DEPTH}`, 'limit');
    this.#declared.push(bindings);
    if (bindings.length > 1 && new Set(bindings.map(({ prefix }) => prefix)).size < bindings.length) {
      throw this.#refuse('an element declares one prefix twice');
    }
    for (const { prefix, namespace } of bindings) {
      if (namespace.length > MAX_NAMESPACE) {
        throw this.#refuse(`a namespace name is longer than ${MAX_NAMESPACE} characters`, 'limit');
      }
      const reserved =
        prefix === 'xmlns' || namespace === XMLNS_NAMESPACE || (prefix === 'xml') !== (namespace === XML_NAMESPACE);
      if (reserved || (prefix && !namespace && version !== '1.1')) {
        throw this.#refuse(`the prefix ${quoted(prefix)} cannot be bound to ${quoted(namespace)}`);
      }
      const stack = this.#namespaces.get(prefix) ?? [];
      stack.push(namespace);
      this.#namespaces.set(prefix, stack);
    }
  }

  leave(): void {
    for (const { prefix } of this.#declared.pop() ?? []) this.#namespaces.get(prefix)?.pop();
  }

  /** The default namespace does not apply to attributes. */
  resolve(prefix: string, ofAttribute: boolean): string {
    const namespace = ofAttribute && !prefix ? '' : (this.#namespaces.get(prefix)?.at(-1) ?? '');
    if (prefix && !namespace) throw this.#refuse(`the prefix ${quoted(prefix)} is not declared`);
    return namespace;
  }

  refuseTwins(attributes: readonly Attribute[]): void {
    if (attributes.length < 2) return;
    const seen = new Set<string>();
    for (const { name } of attributes) {
      // A number stands for the namespace, which may be long.
      if (!this.#numbers.has(name.namespace)) this.#numbers.set(name.namespace, this.#numbers.size);
      const key = `${this.#numbers.get(name.namespace)} ${name.local}`;
      if (seen.has(key)) throw this.#refuse(`the attribute ${quoted(qualified(name))} is given twice`);
      seen.add(key);
    }
  }
}
