import { describeValue } from '../../../codec/asn1/describe.ts';
import type { Type } from '../../../codec/asn1/model.ts';
import { valueNotation } from '../../../codec/asn1/notation/rule.ts';
import type { Codec } from '../../../codec/asn1/rule.ts';
import { UNKNOWN, type Value } from '../../../codec/asn1/values.ts';
import { codeOf } from '../../../codec/errors.ts';

const codecs = new WeakMap<Type, Codec<Value, string>>();

/** A value in value notation on one line, with the name of a named number beside it. */
export function showValue(type: Type, value: Value): string {
  const codec = codecs.get(type) ?? valueNotation.compile(type);
  codecs.set(type, codec);
  const label = type.kind === 'integer' && [...(type.names ?? [])].find(([, number]) => number === value)?.[0];
  try {
    return (
      (value === UNKNOWN ? codec.encode(value) : codec.encodeLeniently(value)).replace(/\n */g, ' ') +
      (label ? ` -- ${label}` : '')
    );
  } catch (error) {
    return codeOf(error) === 'unsupported' ? '... -- an extension that the schema lacks' : describeValue(value);
  }
}
