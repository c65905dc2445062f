import { parseInteger } from '../contents/integer.ts';
import { parseDecimal, realFromParts, realParts } from '../contents/real.ts';
import { listNames } from '../describe.ts';
import type { EnumeratedType, IntegerType, OidType } from '../model.ts';
import { fault } from '../coding-state.ts';
import { UNKNOWN, type Integer, type Real } from '../values.ts';
import { printing, type Dialect, type TextCoder, type TextReader } from './context.ts';

export const BOOLEAN: TextCoder<boolean> = {
  write: printing((value) => (value ? 'TRUE' : 'FALSE')),
  read: (reader) => (reader.at('TRUE', 'FALSE') ? reader.next().text === 'TRUE' : reader.unexpected('TRUE or FALSE')),
};

export const NULL: TextCoder<null> = {
  write: printing(() => 'NULL'),
  read: (reader) => (reader.accept('NULL') ? null : reader.unexpected('NULL')),
};

export function integerCoder({ names }: IntegerType): TextCoder<Integer> {
  return {
    write: printing(String),
    read(reader) {
      const named = names?.get(reader.token.text);
      if (named === undefined)
        return readInteger(reader, names && `a number or one of ${listNames([...names.keys()])}`);
      reader.next();
      return named;
    },
  };
}

export function readInteger(reader: TextReader, wanted = 'a number'): Integer {
  const { start } = reader.token;
  const referenced = reader.references?.(reader);
  if (typeof referenced === 'number' || typeof referenced === 'bigint') return referenced;
  if (referenced !== undefined) reader.fail('this value is not a number', start);
  return parseInteger((reader.accept('-') ? '-' : '') + reader.take('number', wanted));
}

export function enumeratedCoder({ items, extensible }: EnumeratedType, dialect: Dialect): TextCoder<string> {
  const names = new Set(items.map(({ name }) => name));
  return {
    write: printing(String),
    read(reader) {
      if (names.has(reader.token.text)) return reader.next().text;
      if (dialect === 'asn1' || !extensible || !reader.sees('identifier'))
        reader.unexpected(`one of ${listNames([...names])}`);
      reader.next();
      return UNKNOWN;
    },
  };
}

const SPECIAL_REALS = new Map([
  ['PLUS-INFINITY', Infinity],
  ['MINUS-INFINITY', -Infinity],
  ['NOT-A-NUMBER', NaN],
]);

/** X.680 21; RFC 3641 3.19. */
export function realCoder(dialect: Dialect): TextCoder<Real> {
  return { write: printing((value) => printReal(value, dialect)), read: readReal };
}

function printReal(value: Real, dialect: Dialect): string {
  if (dialect === 'gser' && (Number.isNaN(value) || Object.is(value, -0))) {
    throw fault('unsupported', `GSER has no encoding for ${Number.isNaN(value) ? 'NOT-A-NUMBER' : 'minus zero'}`);
  }
  for (const [name, special] of SPECIAL_REALS) if (Object.is(value, special)) return name;
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  if (typeof value === 'string' && dialect === 'asn1') return value;
  const { mantissa, base, exponent } = realParts(value);
  return base === 10 ? `${mantissa}E${exponent}` : `{ mantissa ${mantissa}, base 2, exponent ${exponent} }`;
}

function readReal(reader: TextReader): Real {
  const { start, text } = reader.token;
  const special = SPECIAL_REALS.get(text);
  if (special !== undefined) {
    reader.next();
    return special;
  }
  if (!reader.at('{')) {
    const sign = reader.accept('-') ? '-' : '';
    if (!reader.sees('number', 'real')) reader.unexpected('a real number');
    return parseDecimal(sign + reader.next().text) ?? reader.fail('this number has too many digits', start, 'limit');
  }
  const parts: Integer[] = [];
  reader.list(() => {
    // Before 1994 the three had no names.
    reader.accept(['mantissa', 'base', 'exponent'][parts.length]);
    parts.push(readInteger(reader));
  });
  const [mantissa, base, exponent] = parts;
  if (parts.length !== 3 || (base !== 2 && base !== 10))
    reader.fail('expected { mantissa m, base 2 or 10, exponent e }', start);
  return realFromParts({ mantissa: BigInt(mantissa), base, exponent: Number(exponent) }, start);
}

/** The arcs that may be written with no number, by the arcs above them (X.660 A). */
const NAMED_ARCS = new Map<string, readonly string[]>([
  ['', ['itu-t ccitt itu-r', 'iso', 'joint-iso-itu-t joint-iso-ccitt']],
  ['0', ['recommendation', 'question', 'administration', 'network-operator', 'identified-organization']],
  ['0.0', ['', ...'abcdefghijklmnopqrstuvwxyz']],
  ['1', ['standard', 'registration-authority', 'member-body', 'identified-organization']],
]);
const DOTTED = /[\d.]+/y;

/** X.680 32, 33; RFC 3641 3.10. The dotted form is read in both dialects. */
export function oidCoder({ relative }: OidType, dialect: Dialect): TextCoder<string> {
  return {
    write: printing((oid) => (dialect === 'gser' ? oid : `{ ${oid.replaceAll('.', ' ')} }`)),
    read(reader) {
      if (reader.sees('number', 'real')) {
        DOTTED.lastIndex = reader.token.start;
        const dotted = DOTTED.exec(reader.source.text)?.[0] ?? '';
        reader.moveTo(reader.token.start + dotted.length);
        return dotted;
      }
      if (dialect === 'gser' || !reader.accept('{')) reader.unexpected('an object identifier in numbers');
      const arcs: string[] = [];
      while (!reader.accept('}')) arcs.push(readArc(reader, relative || arcs.length > 2 ? undefined : arcs.join('.')));
      return arcs.join('.');
    },
  };
}

function readArc(reader: TextReader, above: string | undefined): string {
  if (reader.sees('identifier') && reader.second.text === '(') {
    reader.moveTo(reader.second.end);
    const number = readInteger(reader);
    reader.expect(')');
    return String(number);
  }
  const { text } = reader.token;
  const known = above === undefined ? undefined : NAMED_ARCS.get(above);
  const number = known?.findIndex((names) => text !== '' && names.split(' ').includes(text)) ?? -1;
  if (number >= 0) {
    reader.next();
    return String(number);
  }
  return String(reader.references?.(reader) ?? readInteger(reader, 'an arc or "}"'));
}
