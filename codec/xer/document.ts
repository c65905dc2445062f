import { SaxesParser, type SaxesTagPlain } from 'saxes';
import { DEFAULT_LIMITS, fault, type Limits } from '../asn1/coding-state.ts';

/** Places are in characters from the start of the document. */
export interface XmlElement {
  readonly name: string;
  readonly start: number;
  /** Where what stands between its tags starts and ends. */
  readonly innerStart: number;
  innerEnd: number;
  end: number;
  readonly content: (XmlElement | string)[];
}

/** One recursion of a type may span several elements. */
const ELEMENTS_PER_LEVEL = 10;
/** An item may be several elements. The whole tree is held, so their total must be bounded too. */
const ELEMENTS_PER_ITEM = 4;

/**
 * The document element. A document type declaration is refused, so the only entities are XML's own five. In canonical
 * form (X.693 9.1) the tags are as short as can be, with nothing round the document element.
 */
export function parseDocument(source: string, canonical: boolean, limits: Limits): XmlElement {
  const maxNesting = ELEMENTS_PER_LEVEL * Math.max(limits.depth, DEFAULT_LIMITS.depth);
  const maxChildren = Math.max(limits.items, DEFAULT_LIMITS.items);
  const parser = new SaxesParser();
  const open: { element: XmlElement; children: number }[] = [];
  let root: XmlElement | undefined;
  let count = 0;
  const tagStart = (): number => source.lastIndexOf('<', parser.position - 1);
  const addText = (text: string): unknown => open.at(-1)?.element.content.push(text);

  parser.on('error', ({ message }) => {
    const reason = `not well-formed XML: ${message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 100)}`;
    throw fault('bad-encoding', reason, Math.min(parser.position, source.length));
  });
  parser.on('doctype', () => {
    throw fault('unsupported', 'a document type declaration is not allowed', source.indexOf('<!DOCTYPE'));
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    const [start, innerStart] = [tagStart(), parser.position];
    const element: XmlElement = {
      name: tag.name,
      start,
      innerStart,
      innerEnd: innerStart,
      end: innerStart,
      content: [],
    };
    checkAttributes(tag, start);
    const parent = open.at(-1);
    if (open.push({ element, children: 0 }) > maxNesting) {
      throw fault('limit', `elements are nested deeper than the limit of ${maxNesting}`, start);
    }
    if (parent && ++parent.children > maxChildren)
      throw fault('limit', `more items than the limit of ${maxChildren}`, start);
    if (++count > ELEMENTS_PER_ITEM * maxChildren) {
      throw fault('limit', `more elements than the limit of ${ELEMENTS_PER_ITEM * maxChildren}`, start);
    }
    parent?.element.content.push(element);
    root ??= element;
  });
  parser.on('closetag', ({ isSelfClosing }) => {
    const { element } = open.pop() as { element: XmlElement };
    if (!isSelfClosing) [element.innerEnd, element.end] = [tagStart(), parser.position];
    if (canonical) checkShortestTags(element);
  });
  parser.write(source).close();

  const document = root as XmlElement;
  if (canonical && (document.start > 0 || document.end < source.length)) {
    throw fault(
      'not-canonical',
      'nothing may stand outside the document element',
      document.start > 0 ? 0 : document.end,
    );
  }
  return document;
}

/** Namespace declarations are let pass, since tools add them and they change nothing here. */
function checkAttributes({ attributes }: SaxesTagPlain, offset: number): void {
  for (const name in attributes) {
    if (!/^xmlns(:|$)/.test(name)) throw fault('unsupported', 'attributes belong to EXTENDED-XER', offset);
  }
}

function checkShortestTags({ name, start, innerStart, innerEnd, end }: XmlElement): void {
  const inner = innerEnd - innerStart;
  const shortest = inner === 0 ? `<${name}/>` : `<${name}></${name}>`;
  if (end - start - inner !== shortest.length) throw fault('not-canonical', `the tags must be ${shortest}`, start);
}
