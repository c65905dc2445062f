import { formatBits, parseBits, significantBits } from '../asn1/contents/bits.ts';
import { parseInteger } from '../asn1/contents/integer.ts';
import { parseDecimal, realParts } from '../asn1/contents/real.ts';
import { canonicalTime } from '../asn1/contents/time.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import type { BitStringType, EnumeratedType, OidType, TimeKind } from '../asn1/model.ts';
import { at } from '../asn1/coding-state.ts';
import { numericOid, strictHex } from '../asn1/text-form.ts';
import { UNKNOWN, type Bits, type Integer, type Real } from '../asn1/values.ts';
import { toHex } from '../text/hex.ts';
import { WHITE_SPACE, type XerCoder, type XerReader } from './elements.ts';
import { fault } from '../asn1/coding-state.ts';

/** The XML value notation of a type that has no components (X.680). */
export interface Notation<V> {
  format(value: V): string;
  parse(reader: XerReader): V;
  /** Whether the value stands in for one that a later version added, and so cannot be formatted. */
  isUnknown?(value: V): boolean;
}

/** In canonical form, a value must be written just as it would be written here. */
export function simpleCoder<V>({ format, parse, isUnknown }: Notation<V>): XerCoder<V> {
  return {
    write(writer, value) {
      writer.text += format(value);
    },
    read(reader) {
      try {
        const value = parse(reader);
        if (reader.canonical && !isUnknown?.(value) && format(value) !== reader.markup) {
          reader.fail('not-canonical', `the canonical form is ${describeValue(format(value))}`);
        }
        return value;
      } catch (error) {
        throw at(error, reader.bitOffset / 8);
      }
    },
  };
}

function expected(reader: XerReader, what: string, found: string): never {
  return reader.fail('bad-encoding', `expected ${what}, not ${describeValue(found)}`);
}

export const NULL: Notation<null> = {
  format: () => '',
  parse: (reader) => (reader.children().length === 0 ? null : reader.fail('bad-encoding', 'a NULL must be empty')),
};

export const BOOLEAN: Notation<boolean> = {
  format: (value) => `<${value}/>`,
  parse(reader) {
    const word = reader.keyword();
    return word === 'true' || word === 'false' ? word === 'true' : expected(reader, '<true/> or <false/>', word);
  },
};

/** X.693 8.3.4: never a named number. */
export const INTEGER: Notation<Integer> = {
  format: String,
  parse(reader) {
    const text = reader.text().trim();
    return /^(?:0|-?[1-9]\d*)$/.test(text) ? parseInteger(text) : expected(reader, 'an integer', text);
  },
};

export const OCTET_STRING: Notation<Uint8Array> = {
  format: (octets) => toHex(octets),
  parse(reader) {
    const digits = reader.text().replace(WHITE_SPACE, '');
    // An odd last digit is the high half of an octet (X.680 23.8).
    return strictHex(digits.length % 2 ? `${digits}0` : digits) ?? expected(reader, 'hexadecimal digits', digits);
  },
};

/** X.693 8.3.5, 9.3. */
export function bitStringNotation({ names }: BitStringType, canonical: boolean): Notation<Bits> {
  return {
    format: (bits) => formatBits(names && canonical ? significantBits(bits) : bits),
    parse(reader) {
      const digits = reader.text().replace(WHITE_SPACE, '');
      return /[^01]/.test(digits) ? expected(reader, 'binary digits', digits) : parseBits(digits);
    },
  };
}

export function enumeratedNotation({ items, extensible }: EnumeratedType): Notation<string> {
  const names = new Set(items.map(({ name }) => name));
  return {
    format(name) {
      if (name === UNKNOWN) throw fault('unsupported', 'XER cannot write an item that the enumeration lacks');
      return `<${name}/>`;
    },
    isUnknown: (name) => name === UNKNOWN,
    parse(reader) {
      const word = reader.keyword();
      if (names.has(word)) return word;
      return extensible ? UNKNOWN : expected(reader, `one of ${listNames([...names])}`, word);
    },
  };
}

export function oidNotation({ relative }: OidType): Notation<string> {
  return {
    format: (oid) => oid,
    parse(reader) {
      const text = reader.text().trim();
      return numericOid(text, relative) ?? expected(reader, 'an object identifier', text);
    },
  };
}

/** X.693 9.10, 9.11. */
export function timeNotation(kind: TimeKind, canonical: boolean): Notation<string> {
  return { format: (text) => (canonical ? canonicalTime(kind, text) : text), parse: (reader) => reader.text().trim() };
}

const SPECIAL_REALS = new Map([
  ['PLUS-INFINITY', Infinity],
  ['MINUS-INFINITY', -Infinity],
  ['NOT-A-NUMBER', NaN],
]);

/** XML does not say the base, so a value is read as a number unless that would change its digits. */
export function realNotation(canonical: boolean): Notation<Real> {
  return {
    format(value) {
      for (const [name, special] of SPECIAL_REALS) if (Object.is(value, special)) return `<${name}/>`;
      if (value === 0) return Object.is(value, -0) ? '-0' : '0';
      return canonical ? scientific(String(value)) : String(value).replace('e+', 'e');
    },
    parse(reader) {
      if (reader.hasChildren)
        return SPECIAL_REALS.get(reader.keyword()) ?? expected(reader, 'a REAL', reader.keyword());
      const text = reader.text().trim();
      const decimal = /^-?\d[^,]*$/.test(text) ? parseDecimal(text) : undefined;
      if (decimal === undefined) return expected(reader, 'a number', text);
      return parseDecimal(String(Number(text))) === decimal ? Number(text) : decimal;
    },
  };
}

/** X.693 9.2. */
function scientific(decimal: string): string {
  const { mantissa, exponent } = realParts(decimal);
  const digits = String(mantissa).replace('-', '');
  return `${mantissa < 0n ? '-' : ''}${digits[0]}.${digits.slice(1) || '0'}E${exponent + digits.length - 1}`;
}
