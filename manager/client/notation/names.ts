import { badValue } from './units.ts';

export type Names = Readonly<Record<string, number>>;

export function nameOf(names: Names | undefined, number: number): string | undefined {
  return Object.keys(names ?? {}).find((name) => names?.[name] === number);
}

/** Letter case, spaces and hyphens do not count. */
export function exactly(names: Names, text: string): number | undefined {
  const typed = wordsOf(text).join('');
  return Object.entries(names).find(([name]) => wordsOf(name).join('') === typed)?.[1];
}

/** Each word may be cut short, as in `min-recall`, while only one name fits. */
export function numberNamed(names: Names, text: string): number {
  const typed = wordsOf(text);
  const fitting = Object.keys(names).filter((name) => {
    const words = wordsOf(name);
    return words.length === typed.length && words.every((word, i) => word.startsWith(typed[i]));
  });
  const number =
    exactly(names, text) ?? (fitting.length === 1 && typed.join('').length > 2 ? names[fitting[0]] : undefined);
  if (number !== undefined) return number;
  throw badValue(`"${text}" is not one of ${Object.keys(names).join(', ')}`);
}

function wordsOf(text: string): string[] {
  return text
    .replace(/(?<=[a-z])(?=[A-Z\d])/g, ' ')
    .toLowerCase()
    .split(/[\s_-]+/)
    .filter(Boolean);
}

export function itemsOf(text: string): string[] {
  return text
    .split(/[,;|]/)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** `phases 2, 6` */
export function formatList(noun: string, numbers: readonly number[]): string {
  return numbers.length === 0 ? 'none' : `${numbers.length > 1 ? plural(noun) : noun} ${numbers.join(', ')}`;
}

function plural(noun: string): string {
  return noun.endsWith('y') && noun !== 'day' ? `${noun.slice(0, -1)}ies` : `${noun}s`;
}

/** The numbers of `2,6`, `phases 1-4` or `none`, in their order. Undefined if the text is no such list. */
export function parseList(noun: string, text: string, [least, most]: readonly [number, number]): number[] | undefined {
  if (/^(none)?$/i.test(text)) return [];
  const label = new RegExp(`(${plural(noun)}|${noun}):?`.replaceAll(' ', '[ -]?'), 'gi');
  const items = text
    .replace(label, ' ')
    .split(/[\s,;+&]+/)
    .filter(Boolean);
  // Overlaps go by letter in the cabinet.
  const spans = items.map((item) =>
    /^(\d+)(?:-(\d+))?$/.exec(noun === 'overlap' ? item.replace(/\b[a-p]\b/gi, numberOfLetter) : item),
  );
  if (items.length === 0 || !spans.every((span) => span !== null)) return undefined;
  return spans.flatMap(([item, from, to = from]) => {
    const [first, last] = [Number(from), Number(to)];
    if (first > last) throw badValue(`${item} runs backwards`);
    if (first < least || last > most) throw badValue(`it holds ${plural(noun)} ${least} to ${most}, and not ${item}`);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

function numberOfLetter(letter: string): string {
  return String(parseInt(letter, 36) - 9);
}
