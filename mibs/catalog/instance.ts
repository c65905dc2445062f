import { InputError } from '../../codec/errors.ts';
import { toOctets } from '../../codec/text/octets.ts';
import type { Index, IndexPart } from '../model.ts';
import { isNumeric, sizesOf } from '../syntax.ts';

// How the values of a row's index objects become arcs (RFC 2578 7.7), and how people write them.

const MAX_ARC = 0xffffffff;

/** Cuts arcs into one run for each index object, as far as they go and as far as the objects' types are known. */
export function splitIndex(parts: readonly IndexPart[], index: Index): Index[] {
  const runs: Index[] = [];
  let at = 0;
  for (const part of parts) {
    const length = at < index.length ? runLength(part, index, at) : undefined;
    if (length === undefined || at + length > index.length) break;
    runs.push(index.slice(at, (at += length)));
  }
  return runs;
}

function runLength(part: IndexPart, index: Index, at: number): number | undefined {
  const { syntax, implied } = part;
  if (!syntax) return undefined;
  if (isNumeric(syntax.base) || syntax.base === 'Counter64') return 1;
  // A NetworkAddress has its kind in front (RFC 1212 4.1.6).
  if (syntax.convention === 'NetworkAddress') return 5;
  if (hasLengthArc(part)) return index[at] + 1;
  return implied ? index.length - at : sizesOf(syntax)[0][0];
}

function hasLengthArc({ syntax, implied }: IndexPart): boolean {
  if (implied || !syntax) return !implied;
  const sizes = sizesOf(syntax);
  return sizes.length > 1 || sizes[0][0] !== sizes[0][1];
}

/** Such as `.3.1` or `."north".2`. `parseIndex` reads it back. */
export function formatIndex(parts: readonly IndexPart[], index: Index): string {
  const runs = parts.some(isText) ? splitIndex(parts, index) : [];
  const rest = index.slice(runs.flat().length);
  return [...runs.map((run, i) => formatRun(parts[i], run)), ...rest].map((text) => `.${text}`).join('');
}

function isText({ syntax }: IndexPart): boolean {
  return syntax?.base === 'OCTET STRING';
}

function formatRun(part: IndexPart, run: Index): string {
  const octets = hasLengthArc(part) ? run.slice(1) : run;
  const readable = isText(part) && octets.every((octet) => octet >= 0x20 && octet < 0x7f && octet !== 0x22);
  return readable ? `"${String.fromCharCode(...octets)}"` : run.join('.');
}

/** Reads what follows an object's name: numbers, quoted strings and the labels of enumerations, each after a dot. */
export function parseIndex(parts: readonly IndexPart[], text: string): Index {
  const step = /\.(?:(\d+)(?![\w-])|"([^"]*)"|'([^']*)'|([\w-]+))/y;
  const index: number[] = [];
  while (step.lastIndex < text.length) {
    const match = step.exec(text) as (string | undefined)[] | null;
    if (!match) throw badIndex('write the instance as numbers or "quoted text", each after a dot');
    const [, number, doubleQuoted, singleQuoted, label] = match;
    if (number !== undefined) index.push(arcOf(number));
    else {
      const part = parts.at(splitIndex(parts, index).length);
      index.push(...(label ? labelArcs(part, label) : textArcs(part, doubleQuoted ?? singleQuoted ?? '')));
    }
  }
  return index;
}

function arcOf(digits: string): number {
  if (Number(digits) > MAX_ARC) throw badIndex(`${digits} is more than an OID can hold, which is ${MAX_ARC}`);
  return Number(digits);
}

function labelArcs(part: IndexPart | undefined, label: string): Index {
  const labels = part?.syntax?.labels;
  if (labels && Object.hasOwn(labels, label)) return [labels[label]];
  // A shell takes the quotes away.
  if (part && isText(part)) return textArcs(part, label);
  throw badIndex(`${label} is not ${labels ? `one of ${Object.keys(labels).join(', ')}` : 'a number'}`);
}

function textArcs(part: IndexPart | undefined, text: string): Index {
  if (!part || (part.syntax && !isText(part))) throw badIndex(`"${text}" is text, but no index of text comes there`);
  const octets = toOctets(text);
  return hasLengthArc(part) ? [octets.length, ...octets] : [...octets];
}

function badIndex(reason: string): InputError {
  return new InputError('bad-instance', reason);
}
