import type { Coder, CoderOf } from '../asn1/coder.ts';
import { describeValue } from '../asn1/describe.ts';
import type { Type } from '../asn1/model.ts';
import {
  checkLength,
  fault,
  inside,
  type CodecErrorCode,
  type Context,
  type CodingState,
} from '../asn1/coding-state.ts';
import { builtinName } from '../asn1/tags.ts';
import type { Value } from '../asn1/values.ts';
import type { XmlElement } from './document.ts';

/** A coder writes and reads what stands between the tags of an element. The enclosing type sees to the tags. */
export type XerCoder<V = Value> = Coder<XerWriter, XerReader, V>;
export type XerCoderOf = CoderOf<XerWriter, XerReader>;

export const WHITE_SPACE = /[ \t\r\n]+/g;
const NOT_WHITE_SPACE = /[^ \t\r\n]/;

/** The name of the element for a value that has no identifier (X.680 12.36, table 4). */
export function elementName(type: Type): string {
  return type.name ?? xmlTypeName(builtinName(type));
}

export function xmlTypeName(name: string): string {
  if (name.endsWith('-IRI') || name === 'RELATIVE-OID' || name === 'TIME-OF-DAY' || name === 'DATE-TIME') {
    return name.replaceAll('-', '_');
  }
  return /^(EXTERNAL|EMBEDDED PDV|CHARACTER STRING|INSTANCE OF)$/.test(name) ? 'SEQUENCE' : name.replaceAll(' ', '_');
}

export class XerWriter implements Context {
  readonly coding: CodingState;
  text = '';

  constructor(coding: CodingState) {
    this.coding = coding;
  }

  /** What the coder makes of a value, which is not added to the text. */
  contents(coder: XerCoder, value: Value): string {
    const before = this.text;
    this.text = '';
    coder.write(this, value);
    const contents = this.text;
    this.text = before;
    checkLength(before.length + contents.length, this.coding.limits);
    return contents;
  }

  element(name: string, coder: XerCoder, value: Value): void {
    const contents = this.contents(coder, value);
    this.text += tagged(name, contents);
  }

  /** An element whose name is a step in the path of an error. */
  member(name: string, coder: XerCoder, value: Value): void {
    try {
      this.element(name, coder, value);
    } catch (error) {
      throw inside(error, name);
    }
  }
}

export function tagged(name: string, contents: string): string {
  return contents === '' ? `<${name}/>` : `<${name}>${contents}</${name}>`;
}

/** Looks at one element. */
export class XerReader implements Context {
  readonly coding: CodingState;
  readonly canonical: boolean;
  readonly source: string;
  readonly element: XmlElement;
  /** The start of the element, and its end once it has been read. */
  position: number;
  /** Set in a document that was carried in a string: where that string is. */
  readonly origin: number | undefined;

  constructor(coding: CodingState, canonical: boolean, source: string, element: XmlElement, origin?: number) {
    this.coding = coding;
    this.canonical = canonical;
    this.source = source;
    this.element = element;
    this.position = element.start;
    this.origin = origin;
  }

  get bitOffset(): number {
    return 8 * (this.origin ?? this.position);
  }

  get name(): string {
    return this.element.name;
  }

  /** What stands between the tags, as it was written. */
  get markup(): string {
    return this.source.slice(this.element.innerStart, this.element.innerEnd);
  }

  get hasChildren(): boolean {
    return this.element.content.some((node) => typeof node !== 'string');
  }

  /** The child elements, between which there may be only white-space. */
  children(): XerReader[] {
    const children: XerReader[] = [];
    let next = this.element.innerStart;
    const checkGap = (end: number): void => {
      if (this.canonical && end !== next) this.fail('not-canonical', 'nothing may stand between elements', next);
    };
    for (const node of this.element.content) {
      if (typeof node !== 'string') {
        checkGap(node.start);
        children.push(this.at(node));
        next = node.end;
      } else if (NOT_WHITE_SPACE.test(node)) {
        this.fail('bad-encoding', `expected an element, not the text ${describeValue(node.trim())}`, next);
      }
    }
    checkGap(this.element.innerEnd);
    return children;
  }

  onlyChild(): XerReader {
    const children = this.children();
    return children.length === 1
      ? children[0]
      : this.fail('bad-encoding', `expected one element, not ${children.length}`);
  }

  /** The name of the only child, which must be empty, as in `<true/>`. */
  keyword(): string {
    const child = this.onlyChild();
    return child.children().length === 0 ? child.name : child.fail('bad-encoding', 'this element must be empty');
  }

  /** The content of an element that has no children. */
  text(): string {
    const texts = this.element.content.map((node) =>
      typeof node === 'string' ? node : this.at(node).fail('bad-encoding', 'expected text, not an element'),
    );
    return texts.join('');
  }

  expectName(name: string): this {
    return this.name === name ? this : this.fail('bad-encoding', `expected <${name}>, not ${describeValue(this.name)}`);
  }

  /** As if this element had tags of its own round it, which the items of some lists go without. */
  wrapped(): XerReader {
    const { start, end } = this.element;
    return this.at({ name: '', start, innerStart: start, innerEnd: end, end, content: [this.element] });
  }

  /** Reads this element as a component or alternative. */
  member(coder: XerCoder): Value {
    try {
      return coder.read(this);
    } catch (error) {
      throw inside(error, this.name);
    }
  }

  at(element: XmlElement): XerReader {
    return new XerReader(this.coding, this.canonical, this.source, element, this.origin);
  }

  fail(code: CodecErrorCode, reason: string, position = this.element.start): never {
    throw fault(code, reason, this.origin ?? position);
  }
}
