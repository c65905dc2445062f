// Net-SNMP prints a string whose MIB gives a DISPLAY-HINT (RFC 2579 3.1) in that form, without quotes. This undoes it.

/** The hints of PhysAddress, DateAndTime and Ipv6Address, with text that is hardly anything else. */
const WELL_KNOWN: readonly (readonly [RegExp, string])[] = [
  [/^[0-9a-f]{1,2}(:[0-9a-f]{1,2}){5}$/, '1x:'],
  [/^\d{1,5}-\d\d?-\d\d?,\d\d?:\d\d?:\d\d?\.\d{1,3}(,[-+.]\d\d?:\d\d?)?$/, '2d-1d-1d,1d:1d:1d.1d,1a1d:1d'],
  [/^[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}$/, '2x:'],
];

const DIGITS: Readonly<Record<string, readonly [pattern: string, prefix: string]>> = {
  d: ['[0-9]', ''],
  x: ['[0-9a-fA-F]', '0x'],
  o: ['[0-7]', '0o'],
};

export function guessHint(text: string): string | undefined {
  return WELL_KNOWN.find(([pattern]) => pattern.test(text))?.[1];
}

/** The octets, one to a character. Undefined if the text does not follow the hint, or the hint has a repeat count. */
export function undoHint(hint: string, text: string): string | undefined {
  const parts = [...hint.matchAll(/([1-9]\d{0,4})([dxoat])([^\d*]?)/g)];
  if (parts.length === 0 || parts.map(([whole]) => whole).join('') !== hint) return undefined;
  let octets = '';
  for (let at = 0, i = 0; at < text.length; i++) {
    const [, length, format, separator] = parts[Math.min(i, parts.length - 1)];
    const field = readField(text, at, Number(length), format, separator);
    if (!field || !(field.end === text.length || text.startsWith(separator, field.end))) return undefined;
    octets += field.octets;
    at = field.end + separator.length;
  }
  return octets;
}

function readField(
  text: string,
  at: number,
  width: number,
  format: string,
  separator: string,
): { octets: string; end: number } | undefined {
  if (format === 'a' || format === 't') {
    const octets = text.slice(at, at + width);
    return { octets, end: at + octets.length };
  }
  const [digit, prefix] = DIGITS[format];
  const most = format === 'x' && separator === '' ? 2 * width : 24;
  const digits = new RegExp(`^${digit}+`).exec(text.slice(at, at + most))?.[0];
  if (digits === undefined || width > 8) return undefined;
  const hex = BigInt(prefix + digits)
    .toString(16)
    .padStart(2 * width, '0');
  if (hex.length > 2 * width) return undefined;
  return { octets: Buffer.from(hex, 'hex').toString('latin1'), end: at + digits.length };
}
