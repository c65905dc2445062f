// The control characters are spelt out, as `\p{Cc}` would load Unicode tables at every start.
// eslint-disable-next-line no-control-regex
const UNSAFE = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;
const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Escapes control and direction characters, so that text from a device or a file cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    const digits = code.toString(16);
    return NAMED[character] ?? (code < 256 ? `\\x${digits.padStart(2, '0')}` : `\\u${digits.padStart(4, '0')}`);
  });
}

/** As `printable`, but keeps the line breaks of a message that has several lines. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}
