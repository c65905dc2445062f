import { InputError } from '../errors.ts';
import { printable } from '../text/printable.ts';
import { type Font, type Glyph, glyphFromRows, glyphToRows } from './font.ts';

// The .tfon text format that the IRIS traffic management system keeps its sign fonts in.

interface Character {
  readonly code: number;
  readonly line: number;
  readonly rows: string[];
}

type Settings = Map<string, { readonly value: string; readonly line: number }>;

const KEYS = ['font_name', 'font_number', 'char_spacing', 'line_spacing'];

function fault(reason: string, line?: number): InputError {
  return new InputError('bad-font', reason, { line });
}

export function parseTfon(text: string): Font {
  const settings: Settings = new Map();
  const characters: Character[] = [];
  text.split(/\r\n?|\n/).forEach((raw, i) => readLine(raw.trim(), i + 1, settings, characters));
  const number = (key: string, min: number): number => {
    const setting = settings.get(key);
    if (!setting) throw fault(`there is no "${key}:" line`);
    return wholeNumber(key, setting.value, min, 255, setting.line);
  };
  if (characters.length === 0) throw fault('the font has no characters; each starts with a line such as "ch: 65 A"');
  const height = characters[0].rows.length;
  const glyphs = new Map<number, Glyph>();
  for (const { code, line, rows } of characters) {
    if (glyphs.has(code)) throw fault(`character ${code} is drawn twice`, line);
    if (rows.length === 0 || rows.length > 255) throw fault(`character ${code} needs from 1 to 255 rows`, line);
    if (rows.length !== height)
      throw fault(`character ${code} has ${rows.length} rows, and the first has ${height}`, line);
    glyphs.set(code, glyphFromRows(rows));
  }
  const name = settings.get('font_name')?.value ?? '';
  const spacing = { characterSpacing: number('char_spacing', 0), lineSpacing: number('line_spacing', 0) };
  return { number: number('font_number', 1), name, height, ...spacing, glyphs };
}

function readLine(text: string, line: number, settings: Settings, characters: Character[]): void {
  if (text === '') return;
  const colon = text.indexOf(':');
  const key = text.slice(0, Math.max(0, colon)).trim().toLowerCase();
  const value = text.slice(colon + 1).trim();
  const rows = characters.at(-1)?.rows;
  if (key === 'ch') {
    characters.push({
      code: wholeNumber('a character number', value.split(/\s/, 1)[0], 1, 65535, line),
      line,
      rows: [],
    });
  } else if (KEYS.includes(key)) {
    if (settings.has(key)) throw fault(`"${key}:" is given twice`, line);
    settings.set(key, { value, line });
  } else if (rows && /^[.@]{1,255}$/.test(text)) {
    if (rows.length > 0 && text.length !== rows[0].length) {
      throw fault(`this row has ${text.length} pixels, and the one above has ${rows[0].length}`, line);
    }
    rows.push(text);
  } else {
    throw fault(`expected ${KEYS.join(', ')} or ch and a colon, or a row of up to 255 "." and "@"`, line);
  }
}

function wholeNumber(what: string, text: string, min: number, max: number, line: number): number {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw fault(`${what} must be a whole number from ${min} to ${max}`, line);
}

export function formatTfon(font: Font): string {
  const values = [printable(font.name), font.number, font.characterSpacing, font.lineSpacing];
  const characters = [...font.glyphs].map(([code, glyph]) => {
    const symbol = code === 32 ? 'SP' : printable(String.fromCharCode(code));
    return [`ch: ${code} ${symbol}`, ...glyphToRows(glyph, font.height)].join('\n');
  });
  return `${[KEYS.map((key, i) => `${key}: ${values[i]}`).join('\n'), ...characters].join('\n\n')}\n`;
}
