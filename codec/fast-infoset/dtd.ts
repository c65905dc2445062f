import {
  type Doctype,
  type External,
  type ExternalId,
  type Instruction,
  isNcName,
  quoted,
  type Refuse,
  type UnparsedEntity,
} from './infoset.ts';

const MAX_ENTITY_DEPTH = 32;
export const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const TOKEN = /\s+|<!--[^]*?-->|<\?[^]*?\?>|"[^"]*"|'[^']*'|\([^)]*\)|<!\w+|[^\s"'<>[\](]+|[^]/gy;
const REFERENCE = /&(#x[\da-fA-F]+|#\d+|[^\s&;]+);/g;

export interface AttributeRule {
  /** Values of any type but CDATA have their spaces collapsed (XML 1.0 3.3.3). */
  readonly collapse: boolean;
  readonly fallback?: string;
}

/** What the internal subset of a document type declaration adds to the information set. No other file is opened. */
export class Dtd implements Doctype {
  readonly systemId: string;
  readonly publicId: string;
  readonly instructions: Instruction[] = [];
  readonly notations: External[] = [];
  readonly unparsed: UnparsedEntity[] = [];
  /** By element name, then by attribute name. */
  readonly attributes = new Map<string, Map<string, AttributeRule>>();
  readonly #entities = new Map<string, string | External>();
  readonly #refuse: Refuse;
  #allowance: number;

  /** `text` is what stands between `<!DOCTYPE` and `>`. It may add `allowance` characters to the document. */
  constructor(text: string, allowance: number, refuse: Refuse) {
    this.#refuse = refuse;
    this.#allowance = allowance;
    const tokens = tokenize(text, refuse);
    const start = tokens.includes('[') ? tokens.indexOf('[') : tokens.length;
    ({ systemId: this.systemId, publicId: this.publicId } = this.#externalId(tokens.slice(1, start)));
    for (let at = start + 1; at < tokens.length && tokens[at] !== ']'; at++) {
      const token = tokens[at];
      if (token.startsWith('<?')) this.#instruction(token.slice(2, -2));
      else if (!token.startsWith('<!--')) {
        const end = tokens.indexOf('>', at);
        if (!token.startsWith('<!') || end < 0) throw refuse(`${quoted(token)} in the DOCTYPE is not supported`);
        this.#declare(token, tokens.slice(at + 1, end));
        at = end;
      }
    }
  }

  /** The text of an internal entity, or the place of an external one. */
  entity(name: string, inAttribute: boolean, depth = 0): string | External {
    // An entity that is not declared here may be declared in the external subset.
    const entity = this.#entities.get(name) ?? (this.systemId ? { name, systemId: '', publicId: '' } : undefined);
    if (entity === undefined) throw this.#refuse(`the entity ${quoted(name)} is not declared`);
    if (typeof entity !== 'string') return entity;
    if (depth > MAX_ENTITY_DEPTH) throw this.#refuse(`entities nest deeper than ${MAX_ENTITY_DEPTH}`, 'limit');
    if (entity.includes('<')) throw this.#refuse(`the entity ${quoted(name)} holds markup, which is not supported`);
    this.spend(entity.length + 1);
    return this.#expand(entity, inAttribute, depth + 1);
  }

  internalEntity(name: string, inAttribute: boolean, depth = 0): string {
    const entity = this.entity(name, inAttribute, depth);
    if (typeof entity !== 'string') throw this.#refuse(`the text of the entity ${quoted(name)} lies in another file`);
    return entity;
  }

  spend(characters: number): void {
    this.#allowance -= characters;
    if (this.#allowance < 0) throw this.#refuse('entities and attribute defaults add too much text', 'limit');
  }

  #expand(text: string, inAttribute: boolean, depth: number): string {
    return (inAttribute ? text.replace(/[\t\n\r]/g, ' ') : text).replace(REFERENCE, (_, name: string) =>
      name.startsWith('#')
        ? this.#character(name)
        : (PREDEFINED.get(name) ?? this.internalEntity(name, inAttribute, depth)),
    );
  }

  #character(reference: string): string {
    const code = Number(reference.replace('#', '0'));
    const legal = code >= 0x20 ? code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) : [9, 10, 13].includes(code);
    if (!legal) throw this.#refuse(`&${reference.slice(0, 20)}; is no XML character`);
    return String.fromCodePoint(code);
  }

  #instruction(text: string): void {
    const [target] = text.split(/\s/, 1);
    this.instructions.push({ target: this.#name(target), content: text.slice(target.length).trimStart() });
  }

  #declare(keyword: string, [name = '', ...rest]: string[]): void {
    if (keyword === '<!NOTATION') this.notations.push({ name: this.#name(name), ...this.#externalId(rest) });
    else if (keyword === '<!ATTLIST') this.#declareAttributes(name, rest);
    else if (keyword === '<!ENTITY') {
      // The first declaration binds (XML 1.0 4.2). A parameter entity is refused where it is used.
      if (name !== '%' && !this.#entities.has(name)) this.#declareEntity(this.#name(name), rest);
    } else if (keyword !== '<!ELEMENT') throw this.#refuse(`${quoted(keyword)} is no declaration`);
  }

  #declareEntity(name: string, tokens: string[]): void {
    if (tokens.length === 1) {
      const text = this.#literal(tokens[0]).replace(REFERENCE, (whole, reference: string) =>
        reference.startsWith('#') ? this.#character(reference) : whole,
      );
      this.#entities.set(name, text);
    } else if (tokens.at(-2) === 'NDATA') {
      const entity = { name, ...this.#externalId(tokens.slice(0, -2)), notation: this.#name(tokens.at(-1)) };
      if (!entity.systemId) throw this.#refuse(`the entity ${quoted(name)} has no system identifier`);
      this.unparsed.push(entity);
    } else this.#entities.set(name, { name, ...this.#externalId(tokens) });
  }

  #declareAttributes(element: string, tokens: string[]): void {
    const rules = this.attributes.get(element) ?? new Map<string, AttributeRule>();
    this.attributes.set(element, rules);
    for (let at = 0; at < tokens.length; at++) {
      const [name, type] = [tokens[at++], tokens[at++]];
      for (const part of name.split(':')) this.#name(part);
      if (type === 'NOTATION') at++;
      if (tokens[at] === '#FIXED') at++;
      const none = tokens[at] === '#REQUIRED' || tokens[at] === '#IMPLIED';
      const fallback = none ? undefined : this.#expand(this.#literal(tokens[at]), true, 0);
      if (!rules.has(name)) rules.set(name, { collapse: type !== 'CDATA', fallback });
    }
  }

  #externalId([keyword, first, second]: (string | undefined)[]): ExternalId {
    if (keyword === undefined) return { systemId: '', publicId: '' };
    if (keyword === 'SYSTEM') return { systemId: this.#literal(first), publicId: '' };
    if (keyword !== 'PUBLIC') throw this.#refuse(`expected SYSTEM or PUBLIC in the DOCTYPE, found ${quoted(keyword)}`);
    return { systemId: second === undefined ? '' : this.#literal(second), publicId: this.#literal(first) };
  }

  #name(token = ''): string {
    if (!isNcName(token)) throw this.#refuse(`expected a name in the DOCTYPE, found ${quoted(token)}`);
    return token;
  }

  #literal(token = ''): string {
    if (!/^["']/.test(token)) throw this.#refuse(`expected quoted text in the DOCTYPE, found ${quoted(token)}`);
    return token.slice(1, -1);
  }
}

function tokenize(text: string, refuse: Refuse): string[] {
  const tokens: string[] = [];
  for (const [token] of text.matchAll(TOKEN)) {
    if (['(', '<', '"', "'"].includes(token)) throw refuse(`a ${token} in the DOCTYPE is never closed`);
    if (token.trim()) tokens.push(token);
  }
  return tokens;
}
