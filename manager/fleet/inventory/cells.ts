import { parseDuration } from '../../../codec/text/duration.ts';
import { badDevice } from '../settings.ts';
import { type Field, type Fields, plain } from './fields.ts';

/** What a formula leaves when it fails, in English, German, French and Spanish, and a column that is too narrow. */
const ERROR =
  /^#(n\/[ad]|n\.?v|(ref|value|div\/0|num|null|spill|calc|bezug|wert|valeur|¡ref|¡valor)!|(name|nom)\?|#{3,})$/i;
const NOTHING = /^(n\/?a|nan|null|<null>|none|[-\u2013\u2014]+)$/i;

export function isSpreadsheetError(text: string): boolean {
  return ERROR.test(text);
}

export function isNothing(text: string): boolean {
  return NOTHING.test(text);
}

/** Without the marks by which people keep a spreadsheet from changing a cell, or those that come along from a web page. */
export function bare(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/^="(.*)"$|^'/s, '$1')
    .trim();
}

/** For fields that hold no free text, in which N/A, NULL or a dash means that there is nothing. */
export function filled(fields: Fields, field: Field): string | undefined {
  const text = bare(fields[field] ?? '');
  return text === '' || isNothing(text) ? undefined : text;
}

export function duration(fields: Fields, field: Field): number | undefined {
  const text = filled(fields, field)
    ?.replace(/^(\d+),(\d{1,2})(?!\d)/, '$1.$2')
    .replace(/\s*(sec|second)s?$/i, 's');
  if (text === undefined) return undefined;
  // Central systems tend to give these in milliseconds, and a bare number here means seconds.
  if (Number(text) >= 100) throw badDevice(`${field} needs a unit: ${text}ms or ${text}s`);
  try {
    return parseDuration(text);
  } catch {
    throw badDevice(`${field} must be a duration such as 500ms, 2s or 5m, not "${fields[field]}"`);
  }
}

export function choice<T extends string>(
  fields: Fields,
  field: Field,
  words: Record<T, readonly string[]>,
): T | undefined {
  const text = filled(fields, field);
  if (text === undefined) return undefined;
  const chosen = meant(text, words);
  if (chosen) return chosen;
  throw badDevice(`${field} must be one of ${Object.keys(words).join(', ')}, not "${text}"`);
}

export function meant<T extends string>(text: string, words: Record<T, readonly string[]>): T | undefined {
  const word = plain(text.replace(/\.0$/, ''));
  return (Object.keys(words) as T[]).find((each) => words[each].includes(word));
}

export function whole(fields: Fields, field: Field): number | undefined {
  const text = filled(fields, field);
  if (text === undefined) return undefined;
  if (/^\d+([.,]0{1,2})?$/.test(text)) return parseInt(text, 10);
  throw badDevice(`${field} must be a whole number, not "${text}"`);
}
