import type { EcnModules, Origin, Type } from '../model.ts';
import { Cursor, PATTERNS, type Span } from '../text/cursor.ts';
import type { Module } from './syntax.ts';

// A schema may hold the modules of X.692. They are only set aside here, for codec/ecn to read if it is ever loaded.

export const ECN_HEADERS = ['ENCODING-DEFINITIONS', 'LINK-DEFINITIONS'];

/** X.692 8: a class is a word that begins with `#`, and foreign notation is one token. */
const ECN_PATTERNS: typeof PATTERNS = [
  ['quoted', /NON-ECN-BEGIN[^]*?(?:NON-ECN-END|$)/y],
  ['word', /#[A-Z][\w-]*/y],
  ['symbol', />/y],
  ...PATTERNS,
];

/** The same text, to be read as ECN. */
export function asEcn({ source, start, end }: EcnModules['spans'][number]): Span {
  return { source: { ...source, code: 'bad-schema', patterns: ECN_PATTERNS }, start, end };
}

/** Steps over an encoding definition module or a link module. */
export function skipEcnModule(cursor: Cursor): Span {
  const inner = new Cursor(asEcn({ source: cursor.source, start: cursor.token.start, end: cursor.end }));
  const span = inner.spanOf(() => {
    inner.skipTo('END');
    inner.expect('END');
  });
  cursor.moveTo(span.end);
  return span;
}

/** Notes one more name or tag that a type was written with, if there is any ECN to care. */
export function withOrigin(type: Type, { ecn, name: module }: Module, step: Pick<Origin, 'name' | 'tag'>): Type {
  return ecn ? { ...type, origin: { ...step, module, ecn, inner: type.origin } } : type;
}
