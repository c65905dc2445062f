import { InputError } from '../../codec/errors.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import type { MibValue, Oid, Syntax } from '../model.ts';
import { NULL_OID } from '../oid.ts';
import { isNumeric, misfitOf } from '../syntax.ts';
import { oidOfName } from './resolve-oid.ts';
import { numberOf } from './resolve-type.ts';
import type { Scope } from './scope.ts';
import type { Token } from './tokens.ts';

/** The value of a DEFVAL clause (RFC 2578 7.9). Throws an `InputError` if it is no value of the syntax. */
export function defaultOf(scope: Scope, syntax: Syntax, written: readonly Token[]): MibValue {
  const value = valueOf(
    scope,
    syntax,
    written.filter(({ kind }) => kind !== 'symbol'),
  );
  const misfit = misfitOf(syntax, value);
  if (misfit || value === undefined) throw new InputError('bad-mib', misfit?.reason ?? 'it is empty');
  return value;
}

function valueOf(scope: Scope, syntax: Syntax, tokens: readonly Token[]): MibValue | undefined {
  const { base } = syntax;
  if (base === 'BITS' && tokens.every(({ kind }) => kind === 'word')) return bitsOf(syntax, tokens);
  if (tokens.length === 0) return undefined;
  if (base === 'OBJECT IDENTIFIER') return oidValue(scope, tokens);
  const [first] = tokens;
  if (isNumeric(base)) return first.kind === 'word' ? labelled(syntax, first) : numberOf(scope, first);
  if (base === 'Counter64') return /^\d+$/.test(first.text) && first.kind === 'number' ? BigInt(first.text) : undefined;
  if (base === 'IpAddress' && tokens.length === 4) return Uint8Array.from(tokens, (token) => numberOf(scope, token));
  return octetsOf(first);
}

function labelled({ labels = {} }: Syntax, { text }: Token): number {
  const names = Object.keys(labels);
  const label = names.includes(text) ? text : names.find((name) => name.toLowerCase() === text.toLowerCase());
  if (label === undefined) throw new InputError('bad-mib', `${text} is not one of its labels`);
  return labels[label];
}

function oidValue(scope: Scope, tokens: readonly Token[]): Oid {
  if (tokens[0].text.toLowerCase() === 'null') return NULL_OID;
  return tokens.map(({ kind, text, line }) => (kind === 'word' ? oidOfName(scope, text, line) : text)).join('.');
}

function octetsOf({ kind, text }: Token): Uint8Array | undefined {
  if (kind === 'text') return toOctets(text);
  if (kind === 'hex') return fromHex(text.length % 2 === 0 ? text : `${text}0`);
  if (kind !== 'binary') return undefined;
  return Uint8Array.from(text.match(/.{1,8}/g) ?? [], (bits) => parseInt(bits.padEnd(8, '0'), 2));
}

/** Bit 0 is the high bit of the first octet (RFC 3417 8). */
function bitsOf(syntax: Syntax, names: readonly Token[]): Uint8Array | undefined {
  const highest = Object.values(syntax.labels ?? {}).reduce((a, b) => Math.max(a, b), 0);
  if (highest > 0xffff) return undefined;
  const octets = new Uint8Array((highest >> 3) + 1);
  for (const bit of names.map((name) => labelled(syntax, name))) octets[bit >> 3] |= 0x80 >> (bit & 7);
  return octets;
}
