import { InputError } from '../../../codec/errors.ts';
import { codePageWarning } from '../../../host/code-page.ts';
import { readUserText } from '../../../host/files.ts';

const MAX_BYTES = 64 * 1024;
const MAX_LINE = 512;
const HEADER = /^"?(name|operator|user)"?\W+token\W*$/i;
/** Just two cells, or a third, such as a mail address, would be taken for the token. A spreadsheet may add quotes. */
const ENTRY = /^("[^"]+"|[^:,;"]+?)(?: = | ?[:,;] ?)"?([^\s:,;"]+)"?$/;

/** Tokens by name, from lines of `NAME:TOKEN`. No complaint quotes a line, which would show its token. */
export function readOperators(file: string, warn?: (message: string) => void): Record<string, string> {
  const operators = new Map<string, string>();
  const { text, guessed } = readUserText(file, { maxBytes: MAX_BYTES });
  if (guessed) warn?.(`${codePageWarning(file, text)}; if names look wrong, save it as UTF-8`);
  const lines = text.split(/\r\n?|\n/);
  for (const [index, whole] of lines.entries()) {
    const fault = (reason: string): InputError => new InputError('bad-token', `${file}, line ${index + 1}: ${reason}`);
    if (whole.length > MAX_LINE) throw fault(`a line has at most ${MAX_LINE} characters`);
    const line = whole
      .replace(/\t+/g, ';')
      .replace(/\s+/g, ' ')
      .replace(/^[ ,;]+|[ ,;]+$/g, '');
    if (line === '' || /^"?#|^sep=$/.test(line) || HEADER.test(line)) continue;
    const [, quoted, token] = ENTRY.exec(line) ?? [];
    if (!token) throw fault('write just a name and a token, as NAME:TOKEN');
    const name = quoted.replace(/^"|"$/g, '').trim().normalize();
    if (operators.has(name)) throw fault('an earlier line has the same name');
    operators.set(name, token);
  }
  if (operators.size === 0) throw new InputError('bad-token', `${file} names no operator`);
  return Object.fromEntries(operators);
}
