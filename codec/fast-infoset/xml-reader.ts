import { SaxesParser, type SaxesTagPlain } from 'saxes';
import { InputError } from '../errors.ts';
import { decodeText } from '../text/decode.ts';
import { Dtd, PREDEFINED } from './dtd.ts';
import { type Binding, isNcName, type Name, quoted, Scope, type Sink } from './infoset.ts';

/** No XML document can hold this character, so it can bracket the name of an entity until we expand it. */
const MARK = '\0';
const BASE_ALLOWANCE = 1024 * 1024;
const ALLOWANCE_PER_CHARACTER = 10;

/** Reads the octets of an XML file by its byte order mark or its declaration (XML 1.0 appendix F). */
export function decodeXml(bytes: Uint8Array): string {
  const head = String.fromCharCode(...bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)/.exec(head)?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  return decodeText(bytes, declared && !/^utf-?16/i.test(declared) ? declared : 'utf-8').text;
}

/** Parses an XML document and hands its items to the sink. */
export function readXml(xml: string, sink: Sink): void {
  new XmlReader(xml, sink).run();
}

class XmlReader {
  readonly #parser = new SaxesParser();
  readonly #xml: string;
  readonly #sink: Sink;
  readonly #scope = new Scope((reason, code) => this.#refuse(reason, code));
  #dtd: Dtd;
  /** Items before the root wait here: the notations of a DOCTYPE among them must be written first. */
  #waiting: (() => void)[] | undefined = [];

  constructor(xml: string, sink: Sink) {
    this.#xml = xml;
    this.#sink = sink;
    this.#dtd = this.#readDtd('');
  }

  run(): void {
    const [parser, sink] = [this.#parser, this.#sink];
    parser.ENTITIES = new Proxy({}, { get: (_, name: string) => PREDEFINED.get(name) ?? MARK + name + MARK });
    parser.on('error', ({ message }) => {
      throw this.#refuse(message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 200));
    });
    parser.on('doctype', (text) => {
      this.#dtd = this.#readDtd(text);
      this.#emit(() => sink.doctype(this.#dtd));
    });
    parser.on('comment', (text) => this.#emit(() => sink.comment(text)));
    parser.on('processinginstruction', ({ target, body }) => {
      if (!isNcName(target)) throw this.#refuse(`${quoted(target)} is no name for a processing instruction`);
      this.#emit(() => sink.instruction({ target, content: body }));
    });
    parser.on('opentag', (tag) => this.#open(tag));
    parser.on('closetag', () => {
      this.#scope.leave();
      sink.close();
    });
    parser.on('text', (text) => this.#text(text));
    parser.on('cdata', (text) => text && sink.text(text, true));
    // Blank lines before the declaration are not XML, but they are common and harmless.
    const [blank] = /^\s*/.exec(this.#xml) ?? [''];
    parser.line += blank.split('\n').length - 1;
    parser.write(this.#xml.slice(blank.length)).close();
  }

  #readDtd(text: string): Dtd {
    const allowance = BASE_ALLOWANCE + ALLOWANCE_PER_CHARACTER * this.#xml.length;
    return new Dtd(text, allowance, (reason, code) => this.#refuse(reason, code));
  }

  #emit(item: () => void): void {
    if (this.#waiting) this.#waiting.push(item);
    else item();
  }

  #open(tag: SaxesTagPlain): void {
    const { version, standalone } = this.#parser.xmlDecl;
    if (this.#waiting) {
      const { notations, unparsed: entities } = this.#dtd;
      this.#sink.begin({ version, standalone: standalone ? standalone === 'yes' : undefined, notations, entities });
      for (const item of this.#waiting) item();
      this.#waiting = undefined;
    }
    const bindings: Binding[] = [];
    const others: [string, string][] = [];
    for (const [name, value] of this.#attributesOf(tag)) {
      if (name === 'xmlns') bindings.push({ prefix: '', namespace: value });
      else if (name.startsWith('xmlns:')) bindings.push({ prefix: this.#split(name)[1], namespace: value });
      else others.push([name, value]);
    }
    this.#scope.enter(bindings, version);
    const attributes = others.map(([name, value]) => ({ name: this.#name(name, true), value }));
    this.#scope.refuseTwins(attributes);
    this.#sink.open({ name: this.#name(tag.name, false), bindings, attributes });
  }

  #attributesOf(tag: SaxesTagPlain): Map<string, string> {
    const values = new Map<string, string>();
    for (const [name, value] of Object.entries(tag.attributes)) {
      const parts = value.split(MARK).map((part, i) => (i % 2 === 0 ? part : this.#dtd.internalEntity(part, true)));
      values.set(name, parts.join(''));
    }
    for (const [name, { collapse, fallback }] of this.#dtd.attributes.get(tag.name) ?? []) {
      const value = values.get(name) ?? fallback;
      if (!values.has(name)) this.#dtd.spend(name.length + (fallback?.length ?? 0));
      if (value !== undefined) values.set(name, collapse ? value.split(' ').filter(Boolean).join(' ') : value);
    }
    return values;
  }

  #name(text: string, ofAttribute: boolean): Name {
    const [prefix, local] = this.#split(text);
    return { prefix, local, namespace: this.#scope.resolve(prefix, ofAttribute) };
  }

  #split(text: string): [prefix: string, local: string] {
    const colon = text.indexOf(':');
    if (colon < 0) return ['', text];
    const local = text.slice(colon + 1);
    if (colon === 0 || !isNcName(local)) throw this.#refuse(`${quoted(text)} is no qualified name`);
    return [text.slice(0, colon), local];
  }

  #text(text: string): void {
    if (this.#scope.depth === 0) return;
    let run = '';
    for (const [i, part] of text.split(MARK).entries()) {
      const piece = i % 2 === 0 ? part : this.#dtd.entity(part, false);
      if (typeof piece === 'string') {
        run += piece;
        continue;
      }
      if (!isNcName(piece.name)) throw this.#refuse(`${quoted(piece.name)} is no name for an entity`);
      if (run) this.#sink.text(run, false);
      this.#sink.reference(piece);
      run = '';
    }
    if (run) this.#sink.text(run, false);
  }

  #refuse(reason: string, code = 'bad-xml'): InputError {
    return new InputError(code, reason, { line: this.#parser.line, column: Math.max(this.#parser.column, 1) });
  }
}
