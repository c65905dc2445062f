import { describeValue } from '../asn1/describe.ts';
import { fault } from '../asn1/coding-state.ts';
import { parseDocument } from './document.ts';
import type { XerReader } from './elements.ts';
import type { Notation } from './simple.ts';

/** X.680 12.15.5, table 3: the elements that stand for the codes 0 to 31. XML itself can carry the three gaps. */
const CONTROL_NAMES = [
  ...['nul', 'soh', 'stx', 'etx', 'eot', 'enq', 'ack', 'bel', 'bs', undefined, undefined, 'vt', 'ff', undefined],
  ...['so', 'si', 'dle', 'dc1', 'dc2', 'dc3', 'dc4', 'nak', 'syn', 'etb', 'can', 'em', 'sub', 'esc'],
  ...['is4', 'is3', 'is2', 'is1'],
];

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
const SPECIAL = /[&<>\p{Cc}\ufffe\uffff]/gu;

export function characterNotation(canonical: boolean): Notation<string> {
  const escape = (character: string): string => {
    if (character >= '\ufffe') throw fault('unsupported', 'XML cannot carry the characters U+FFFE and U+FFFF');
    // An XML parser turns a bare carriage return into a line feed, but X.693 9.1.3 forbids the reference.
    if (character === '\r' && !canonical) return '&#13;';
    const name = CONTROL_NAMES[character.charCodeAt(0)];
    return name ? `<${name}/>` : (ENTITIES[character] ?? character);
  };
  return {
    format: (text) => text.replace(SPECIAL, escape),
    parse: (reader) => characters(canonical && reader.markup.includes('\r') ? withReturnsKept(reader) : reader),
  };
}

function characters(reader: XerReader): string {
  const pieces = reader.element.content.map((node) => {
    if (typeof node === 'string') return node;
    const code = CONTROL_NAMES.indexOf(node.name);
    if (code >= 0 && node.content.length === 0) return String.fromCharCode(code);
    return reader.fail('bad-encoding', `expected text, not the element ${describeValue(node.name)}`);
  });
  return pieces.join('');
}

function withReturnsKept(reader: XerReader): XerReader {
  const { content } = parseDocument(`<_>${reader.markup.replaceAll('\r', '&#13;')}</_>`, false, reader.coding.limits);
  return reader.at({ ...reader.element, content });
}
