import { integerLength, putInteger } from '../asn1/contents/integer.ts';
import type { Writer } from '../asn1/writer.ts';
import { tagOf, type Variant } from './tlv-reader.ts';

export const PRIMITIVE = 0;
export const CONSTRUCTED = 0x20;

/** Writes the identifier and room for a short length (X.690 8.1.2). Returns where the contents start. */
export function begin(writer: Writer, tag: number, form: typeof PRIMITIVE | typeof CONSTRUCTED): number {
  const { tagClass, number } = tagOf(tag);
  const leading = (tagClass << 6) | form;
  if (number < 0x1f) {
    const at = writer.reserve(2);
    writer.bytes[at] = leading | number;
    return at + 2;
  }
  writer.octet(leading | 0x1f);
  for (let shift = 21; shift > 0; shift -= 7) if (number >> shift) writer.octet(0x80 | (number >> shift));
  writer.octet(number & 0x7f);
  return writer.reserve(1) + 1;
}

/** Fills in the shortest definite length of the contents written since `start`. */
export function endDefinite(writer: Writer, start: number): void {
  const length = writer.position - start;
  if (length < 0x80) {
    writer.bytes[start - 1] = length;
    return;
  }
  const count = integerLength(length, false);
  writer.insert(start, count);
  writer.bytes[start - 1] = 0x80 | count;
  putInteger(writer.bytes, start, count, length);
}

export function endConstructed(writer: Writer, start: number, variant: Variant): void {
  if (variant !== 'cer') return endDefinite(writer, start);
  writer.bytes[start - 1] = 0x80;
  writer.octet(0);
  writer.octet(0);
}

/** Reorders the encodings that begin at `starts`, the last of which ends at the writer's position. */
export function sortElements(
  writer: Writer,
  starts: readonly number[],
  compare: (a: Uint8Array, b: Uint8Array) => number,
): void {
  if (starts.length < 2) return;
  const [first] = starts;
  const copy = writer.bytes.slice(first, writer.position);
  const elements = starts.map((start, i) => copy.subarray(start - first, (starts[i + 1] ?? writer.position) - first));
  writer.position = first;
  for (const element of elements.sort(compare)) writer.octets(element);
}
