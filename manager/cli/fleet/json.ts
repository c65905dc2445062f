import { printable } from '../../../codec/text/printable.ts';

/** JSON leaves some characters that steer a terminal as they are. This escapes them, and keeps the meaning. */
export function printableJson(json: string): string {
  return json.replace(/[\x7f-\u2069]/g, (character) =>
    printable(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
