import type { Color } from './color.ts';
import { MultiError } from './errors.ts';

/** The most that dmsMaxMultiStringLength can allow. */
export const MAX_MULTI_LENGTH = 65535;

/** In the order of their numbers from 2, in the tags and in the MIB. */
export const LINE_JUSTIFICATIONS = ['left', 'center', 'right', 'full'] as const;
export const PAGE_JUSTIFICATIONS = ['top', 'middle', 'bottom'] as const;

export type LineJustification = (typeof LINE_JUSTIFICATIONS)[number];
export type PageJustification = (typeof PAGE_JUSTIFICATIONS)[number];

/** In a tag, the top left pixel is 1,1 and a width or height of 0 reaches the edge of the face. */
export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Motion {
  /** Circular text loops. Linear text runs to its end, waits `pause` and starts again. */
  readonly circular: boolean;
  readonly pause: number;
  readonly leftward: boolean;
  /** Of the window that the text moves through. */
  readonly width: number;
  /** Pixels at a time. */
  readonly step: number;
  /** Between steps. */
  readonly interval: number;
}

/** A tag of NTCIP 1203 section 6. Times are in tenths of a second; an absent value asks for the sign's default. */
export type MultiTag =
  | { readonly tag: 'cb' | 'cf' | 'pb'; readonly color?: Color }
  | { readonly tag: 'cr'; readonly rectangle: Rectangle; readonly color: Color }
  | { readonly tag: 'f'; readonly field: number; readonly width?: number }
  | { readonly tag: 'fl'; readonly on?: number; readonly off?: number; readonly offFirst: boolean }
  | { readonly tag: 'fo'; readonly font?: number; readonly versionId?: number }
  | { readonly tag: 'g'; readonly graphic: number; readonly x: number; readonly y: number; readonly versionId?: number }
  | { readonly tag: 'hc'; readonly code: number }
  | { readonly tag: 'jl'; readonly justification?: LineJustification }
  | { readonly tag: 'jp'; readonly justification?: PageJustification }
  | { readonly tag: 'ms' | '/ms'; readonly argument: string }
  | { readonly tag: 'mv'; readonly motion: Motion; readonly text: string }
  | { readonly tag: 'nl'; readonly spacing?: number }
  | { readonly tag: 'pt'; readonly on?: number; readonly off?: number }
  | { readonly tag: 'sc'; readonly spacing: number }
  | { readonly tag: 'tr'; readonly rectangle: Rectangle }
  | { readonly tag: 'np' | '/fl' | '/sc' };

/** A tag or a run of text, with its offset in the string. A doubled bracket is a run of its own. */
export type MultiToken = (MultiTag | { readonly tag: 'text'; readonly text: string }) & { readonly position: number };

/** What a tag's pattern captured. A part that was left out is undefined or empty. */
type Parts = readonly (string | undefined)[];

interface Grammar {
  readonly pattern: RegExp;
  readonly usage: string;
  read(parts: Parts): MultiTag;
}

function optional(part: string | undefined, min: number, max: number): number | undefined {
  return part ? required(part, min, max) : undefined;
}

function required(part: string | undefined, min: number, max: number): number {
  const value = Number(part);
  if (value >= min && value <= max) return value;
  throw new RangeError(`${part} is outside ${min} to ${max}`);
}

function choice<T>(part: string | undefined, names: readonly T[]): T | undefined {
  return part ? names[required(part, 2, names.length + 1) - 2] : undefined;
}

function color(list = ''): Color {
  return list.split(',').map((part) => required(part, 0, 255));
}

function rectangle([x, y, width, height]: Parts): Rectangle {
  const [left, top] = [x, y].map((part) => required(part, 1, 65535));
  return { x: left, y: top, width: required(width, 0, 65535), height: required(height, 0, 65535) };
}

function hexadecimal(part: string | undefined): number | undefined {
  return part ? parseInt(part, 16) : undefined;
}

function colorTag(tag: 'cb' | 'cf' | 'pb'): Grammar {
  return {
    pattern: /^(\d+|\d+,\d+,\d+)?$/,
    usage: `[${tag}], [${tag}9] or [${tag}255,180,0]`,
    read: ([list]) => ({ tag, color: list ? color(list) : undefined }),
  };
}

function bareTag(tag: 'np' | '/fl' | '/sc'): Grammar {
  return { pattern: /^$/, usage: `[${tag}]`, read: () => ({ tag }) };
}

function makerTag(tag: 'ms' | '/ms'): Grammar {
  return { pattern: /^(.*)$/s, usage: `[${tag}1,value]`, read: ([argument = '']) => ({ tag, argument }) };
}

const GRAMMARS: Readonly<Record<MultiTag['tag'], Grammar>> = {
  cb: colorTag('cb'),
  cf: colorTag('cf'),
  pb: colorTag('pb'),
  np: bareTag('np'),
  '/fl': bareTag('/fl'),
  '/sc': bareTag('/sc'),
  ms: makerTag('ms'),
  '/ms': makerTag('/ms'),
  cr: {
    pattern: /^(\d+),(\d+),(\d+),(\d+),(\d+|\d+,\d+,\d+)$/,
    usage: '[crX,Y,WIDTH,HEIGHT,COLOUR]',
    read: (parts) => ({ tag: 'cr', rectangle: rectangle(parts), color: color(parts[4]) }),
  },
  f: {
    pattern: /^(\d+)(?:,(\d+))?$/,
    usage: '[f1] or [f1,WIDTH]',
    read: ([field, width]) => ({ tag: 'f', field: required(field, 1, 99), width: optional(width, 1, 50) }),
  },
  fl: {
    pattern: /^(?:t(\d*)(?:o(\d*))?|(o)(\d*)(?:t(\d*))?)?$/i,
    usage: '[fl], [flt5o5] or [flo5t5]',
    read: ([on, off, offFirst, firstOff, thenOn]) => ({
      tag: 'fl',
      on: optional(on ?? thenOn, 0, 99),
      off: optional(off ?? firstOff, 0, 99),
      offFirst: offFirst !== undefined,
    }),
  },
  fo: {
    pattern: /^(?:(\d+)(?:,([\da-f]{4}))?)?$/i,
    usage: '[fo], [fo2] or [fo2,ED52]',
    read: ([font, id]) => ({ tag: 'fo', font: optional(font, 1, 255), versionId: hexadecimal(id) }),
  },
  g: {
    pattern: /^(\d+)(?:,(\d+),(\d+)(?:,([\da-f]{4}))?)?$/i,
    usage: '[g1], [g1,X,Y] or [g1,X,Y,B95A]',
    read: ([graphic, x = '1', y = '1', id]) => ({
      tag: 'g',
      graphic: required(graphic, 1, 255),
      x: required(x, 1, 65535),
      y: required(y, 1, 65535),
      versionId: hexadecimal(id),
    }),
  },
  hc: {
    pattern: /^(?!0+$)([\da-f]{1,4})$/i,
    usage: '[hcB0], with a hexadecimal number from 1 to FFFF',
    read: ([code = '']) => ({ tag: 'hc', code: parseInt(code, 16) }),
  },
  jl: {
    pattern: /^(\d*)$/,
    usage: '[jl2] for left, [jl3] centre, [jl4] right or [jl5] full',
    read: ([code]) => ({ tag: 'jl', justification: choice(code, LINE_JUSTIFICATIONS) }),
  },
  jp: {
    pattern: /^(\d*)$/,
    usage: '[jp2] for top, [jp3] middle or [jp4] bottom',
    read: ([code]) => ({ tag: 'jp', justification: choice(code, PAGE_JUSTIFICATIONS) }),
  },
  mv: {
    pattern: /^(?:(c)|l(\d*))(?:(l)|r)(\d+),(\d+),(\d+),(.+)$/is,
    usage: '[mvclWIDTH,STEP,TENTHS,TEXT], with c or l for circular or linear, then l or r for the direction',
    read: ([circular, pause, leftward, width, step, interval, text = '']) => ({
      tag: 'mv',
      text,
      motion: {
        circular: circular !== undefined,
        pause: optional(pause, 0, 255) ?? 0,
        leftward: leftward !== undefined,
        width: required(width, 1, 65535),
        step: required(step, 1, 255),
        interval: required(interval, 1, 255),
      },
    }),
  },
  nl: {
    pattern: /^(\d*)$/,
    usage: '[nl] or [nl3]',
    read: ([spacing]) => ({ tag: 'nl', spacing: optional(spacing, 0, 255) }),
  },
  pt: {
    pattern: /^(\d*)(?:o(\d*))?$/i,
    usage: '[pt30o0]',
    read: ([on, off]) => ({ tag: 'pt', on: optional(on, 1, 255), off: optional(off, 0, 255) }),
  },
  sc: {
    pattern: /^(\d+)$/,
    usage: '[sc2]',
    read: ([spacing]) => ({ tag: 'sc', spacing: required(spacing, 0, 99) }),
  },
  tr: {
    pattern: /^(\d+),(\d+),(\d+),(\d+)$/,
    usage: '[trX,Y,WIDTH,HEIGHT]',
    read: (parts) => ({ tag: 'tr', rectangle: rectangle(parts) }),
  },
};

const TAG_NAME = /^(?:\/?(?:fl|ms|sc)|c[bfr]|fo|hc|j[lp]|mv|n[lp]|p[bt]|tr|[fg](?![a-z]))/i;

/** Splits a MULTI string into tags and text. It checks form only; `renderMulti` checks it against a sign. */
export function parseMulti(multi: string): MultiToken[] {
  return [...readTokens(multi)];
}

/** A fault is thrown only when its token is reached, so that a caller's earlier faults come first (5.7.18). */
export function* readTokens(multi: string): Generator<MultiToken> {
  if (multi.length > MAX_MULTI_LENGTH) {
    throw new MultiError('other', MAX_MULTI_LENGTH, `a message can have at most ${MAX_MULTI_LENGTH} characters`);
  }
  for (const { 0: piece, index: position } of multi.matchAll(/[^[\]]+|\[\[|\]\]|\[[^[\]]*\]|[[\]]/g)) {
    if (piece === '[' || piece === ']') {
      const reason = `this ${piece} has no partner; to show a bracket, write ${piece}${piece}`;
      throw new MultiError('unsupportedTag', position, reason);
    }
    if (piece === '[[' || piece === ']]') yield { tag: 'text', text: piece[0], position };
    else if (piece[0] === '[') yield { ...readTag(piece.slice(1, -1), position), position };
    else yield { tag: 'text', text: piece, position };
  }
}

function readTag(body: string, position: number): MultiTag {
  const shown = `[${body.length > 30 ? `${body.slice(0, 30)}...` : body}]`;
  const name = TAG_NAME.exec(body)?.[0].toLowerCase() as MultiTag['tag'] | undefined;
  if (!name) throw new MultiError('unsupportedTag', position, `${shown} is not a MULTI tag`);
  const grammar = GRAMMARS[name];
  const match = grammar.pattern.exec(body.slice(name.length));
  let fault = ' is malformed';
  try {
    if (match) return grammar.read(match.slice(1));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    fault = `: ${error.message.slice(-50)}`;
  }
  throw new MultiError('unsupportedTagValue', position, `${shown}${fault}; write ${grammar.usage}`);
}

/** The words of a message without its tags: lines joined by ` / ` and pages by ` // `. Malformed text stays as it is. */
export function plainText(multi: string): string {
  const wordsOf = (token: MultiToken): string => {
    if (token.tag === 'text' || token.tag === 'mv') return token.text.replace(/\s/g, ' ');
    if (token.tag === 'hc') return String.fromCharCode(token.code);
    if (token.tag === 'f') return `[f${token.field}]`;
    if (token.tag === 'g') return ` [g${token.graphic}] `;
    if (token.tag === 'np') return '\f';
    if (token.tag === 'jl') return ' ';
    return token.tag === 'nl' || token.tag === 'tr' || token.tag === 'jp' ? '\n' : '';
  };
  const join = (parts: string[], separator: string): string => parts.filter((part) => part).join(separator);
  const tidy = (line: string): string => line.replace(/ +/g, ' ').trim();
  try {
    const pages = parseMulti(multi).map(wordsOf).join('').split('\f');
    return join(
      pages.map((page) => join(page.split('\n').map(tidy), ' / ')),
      ' // ',
    );
  } catch (error) {
    if (error instanceof MultiError) return multi;
    throw error;
  }
}
