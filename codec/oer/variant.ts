import type { Coder, CoderOf } from '../asn1/coder.ts';
import type { Reader } from '../asn1/reader.ts';
import type { Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';

/** NTCIP 1102, and the BASIC and CANONICAL rules of X.696. Clauses are those of X.696 unless marked. */
export type Variant = 'ntcip-oer' | 'oer' | 'coer';

export type OerCoder<V = Value> = Coder<Writer, Reader, V>;
export type OerCoderOf = CoderOf<Writer, Reader>;

/** The other variants accept whatever is unambiguous. */
export function refuseIfCanonical(reader: Reader, variant: Variant, reason: string, offset: number): void {
  if (variant === 'coer') reader.fail('not-canonical', reason, offset);
}
