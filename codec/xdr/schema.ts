import { describeValue, listNames } from '../asn1/describe.ts';
import { DEFAULT_LIMITS, type Limits } from '../asn1/coding-state.ts';
import { InputError } from '../errors.ts';
import { decodeXdr, encodeXdr } from './codec.ts';
import { Parser } from './parser.ts';
import type { XdrValue } from './scalars.ts';
import { Lexer, type XdrSource, type XdrSourceOptions } from './tokens.ts';
import { Resolver } from './types.ts';

/** Each link of a list is one level deeper, so XDR needs far more depth than ASN.1. */
const XDR_LIMITS: Limits = { ...DEFAULT_LIMITS, depth: 100_000 };

/** One type. Every failure is an `InputError` with a field path and, when decoding, an offset. */
export interface XdrCodec {
  encode(value: XdrValue): Uint8Array;
  /** The input must hold one value and nothing more. */
  decode(input: Uint8Array): XdrValue;
}

export interface XdrSchema {
  /** In the order of their definition. */
  readonly typeNames: readonly string[];
  /** Only the names that this type uses need to be defined. Keep the result. */
  compile(typeName: string, limits?: Partial<Limits>): XdrCodec;
}

/** Reads a specification in the XDR language (RFC 4506 clause 6), such as a `.x` file for rpcgen, or several. */
export function parseXdr(sources: string | readonly XdrSource[], options: XdrSourceOptions = {}): XdrSchema {
  const lexer = new Lexer(typeof sources === 'string' ? [{ text: sources, file: options.file }] : sources, options);
  const parser = new Parser(lexer.tokens);
  const typeNames = [...parser.types.keys()];
  return {
    typeNames,
    compile(typeName, chosen) {
      const declaration = parser.types.get(typeName);
      if (!declaration) {
        const reason = `there is no type ${describeValue(typeName)}; there are ${listNames(typeNames) || 'none'}`;
        throw new InputError('unknown-type', reason, { file: options.file });
      }
      const type = new Resolver(lexer, parser).resolve(declaration.type);
      const limits = { ...XDR_LIMITS, ...chosen };
      return { encode: (value) => encodeXdr(type, value, limits), decode: (input) => decodeXdr(type, input, limits) };
    },
  };
}
