import { InputError } from '../errors.ts';

const DIGITS = Array.from({ length: 256 }, (_, octet) => octet.toString(16).toUpperCase().padStart(2, '0'));

export function toHex(bytes: Uint8Array, separator = ''): string {
  return Array.from(bytes, (octet) => DIGITS[octet]).join(separator);
}

/** Reads hexadecimal as people paste it: any case, with spaces, colons, commas, dashes or `0x` between octets. */
export function fromHex(text: string): Uint8Array {
  const groups = text.replace(/\b0x|\\x/gi, ' ').split(/[\s:,-]+/);
  for (const group of groups) {
    const stray = /[^0-9a-f]/iu.exec(group);
    if (stray) throw new InputError('bad-hex', `${JSON.stringify(stray[0])} is not a hexadecimal digit`);
    if (group.length % 2 !== 0) {
      throw new InputError('bad-hex', `"${group.slice(0, 40)}" has an odd number of digits; an octet takes two`);
    }
  }
  const digits = groups.join('');
  const bytes = new Uint8Array(digits.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = parseInt(digits.slice(2 * i, 2 * i + 2), 16);
  return bytes;
}
