import { printable } from './printable.ts';

/** Text for an element or a quoted attribute, in HTML or XML. XML has no way to write a control character or U+FFFF. */
export function escapeMarkup(text: string): string {
  return printable(text)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
