import { fault } from '../coding-state.ts';

const PIECES =
  /\\N\{[^}]*\}|\\.|\{\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*\}|#\(\s*(\d*)\s*(,?)\s*(\d*)\s*\)|#(\d)|./gsu;
const SETS: Readonly<Record<string, string | undefined>> = {
  d: '0-9',
  w: 'a-zA-Z0-9',
  s: '\\t-\\r ',
  t: '\\t',
  n: '\\n-\\r',
  r: '\\r',
};

/** An ASN.1 regular expression (X.680 A), which must match a whole string, as a JavaScript one. */
export function translatePattern(pattern: string): RegExp {
  let inSet = false;
  const source = [...pattern.matchAll(PIECES)].map(([piece, group, plane, row, cell, min, comma, max, times]) => {
    if (piece.startsWith('\\N'))
      throw fault('unsupported', `a named character, ${piece}, in a PATTERN is not supported`);
    if (group) return literal([group, plane, row, cell].reduce((code, part) => code * 256 + Number(part), 0));
    if (piece.startsWith('\\') && piece.length > 1) {
      const set = SETS[piece[1]];
      if (set) return inSet ? set : `[${set}]`;
      return piece === '\\b' && !inSet ? piece : literal(piece.codePointAt(1) ?? 0);
    }
    if (!inSet && (times ?? min) !== undefined) return `{${times ?? `${min || 0}${comma}${max}`}}`;
    const special = inSet ? ']^-' : '[()|*+?.';
    if (piece === (inSet ? ']' : '[')) inSet = !inSet;
    return special.includes(piece)
      ? piece
      : [...piece].map((character) => literal(character.codePointAt(0) ?? 0)).join('');
  });
  try {
    return new RegExp(`^(?:${source.join('')})$`, 'u');
  } catch {
    throw fault('bad-schema', 'this PATTERN is not a valid regular expression');
  }
}

function literal(code: number): string {
  return `\\u{${code.toString(16)}}`;
}
