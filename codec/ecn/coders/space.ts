import { failAt } from '../../asn1/text/cursor.ts';
import { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import { SIZES, type Properties, type ValuePadding } from '../notation/properties.ts';
import type { Structure } from '../notation/structure.ts';
import { bitAt, roundUp, writeFill } from './bits.ts';
import { checkContainer, countDeterminant, type Determinant } from './determinants.ts';
import { progressOf, type Tail } from './progress.ts';

export const CONTAINER_END = 'the end of a container';

const DEFAULT_PADDING: ValuePadding = { side: 'right', offset: 0, before: '0', after: '0' };

/** What a space needs to know of the values in it. */
export interface Contents {
  /** They are simple, so the size of each is known before it is written. */
  readonly simple?: boolean;
  /** The bits that any of them fits in. */
  readonly widest?: number;
}

/** An encoding space (X.692 22.4) with its value padding (22.8) and bit reversal (22.12). */
export class Space {
  /** Whether a decoder knows where it ends without reading the value. */
  readonly bounded: boolean;
  readonly padding: ValuePadding | undefined;
  /** In bits. */
  readonly fixed: number | undefined;
  private readonly unit: number;
  private readonly toEnd: boolean;
  private readonly simple: boolean;
  private readonly size: Determinant<number> | undefined;
  private readonly unused: Determinant<number> | undefined;
  private readonly reversal: Properties['reversal'];

  constructor({ at, space, padding, reversal }: Properties, structure: Structure, { simple, widest }: Contents = {}) {
    const { size = SIZES['self-delimiting-values'], unit = 1, by } = space ?? {};
    this.unit = unit;
    this.simple = simple ?? false;
    this.padding = padding ?? (simple ? DEFAULT_PADDING : undefined);
    this.reversal = reversal === 'no-reversal' ? undefined : reversal;
    this.toEnd = by === 'container' && size <= 0;
    if (space && by === 'container') checkContainer(space);
    else if (space && (by || size < -1)) this.size = countDeterminant(space, structure, 'the size');
    this.unused = padding?.unused && countDeterminant(padding.unused, structure, 'the count of unused bits');
    if (size === 0 && widest === undefined) failAt(at, 'fixed-to-max needs values with a greatest size');
    const fitted = widest === undefined || size < -1 ? undefined : roundUp(widest + (padding?.offset ?? 0), unit);
    this.fixed = size > 0 ? size * unit : fitted;
    this.bounded = this.fixed !== undefined || this.toEnd || this.size !== undefined;
    if (this.reversal) checkReversal(this.reversal, unit, at);
    if (this.reversal && !this.bounded)
      failAt(at, 'BIT-REVERSAL of a self-delimiting space is not supported', 'unsupported');
    if (this.padding?.side === 'right' && !this.unused && (this.bounded ? !simple : unit > 1)) {
      failAt(at, 'a value that is JUSTIFIED right here needs a field to give its UNUSED BITS', 'unsupported');
    }
  }

  /** The bits that a simple value gets if it needs so many. */
  room(writer: BitWriter, needed: number): number {
    return this.sizeFor(writer, writer.position, needed) - (this.padding?.offset ?? 0);
  }

  /** `length` is that of a simple value. */
  write(writer: BitWriter, body: () => void, length?: number): void {
    const { padding, unit } = this;
    const progress = progressOf(writer);
    const { cell, tail } = progress;
    const start = writer.position;
    const offset = padding?.offset ?? 0;
    const remembers = padding?.side === 'right' && length === undefined && this.unused !== undefined;
    let lead = padding?.side === 'left' ? offset : remembers ? cell.lead : 0;
    if (padding?.side === 'right' && length !== undefined) lead = Math.max(0, this.room(writer, length) - length);
    if (padding) writeFill(writer, padding.before, lead);
    if (this.ownsTail()) progress.tail = this.tailAt(start);
    body();
    progress.tail = tail;
    const used = writer.position - start - lead;
    const size = this.sizeFor(writer, start, used);
    if (used + offset > size) progress.refuse(`${used + offset} bits do not fit the encoding space of ${size}`);
    else if (used < size && !padding) {
      progress.refuse(`${used} bits do not fill the encoding space of ${size}, and there is no VALUE-PADDING`);
    }
    if (remembers) {
      progress.kept++;
      cell.lead = Math.max(0, size - used - offset);
      progress.changed ||= cell.lead !== lead;
    }
    writeFill(writer, padding?.after ?? '0', start + size - writer.position);
    this.size?.put(writer, size / unit);
    this.unused?.put(writer, Math.max(0, size - used));
    if (this.toEnd) progress.risks.add(CONTAINER_END);
    if (this.reversal) reverse(writer.bytes, start, size, unit, this.reversal);
  }

  /** `exact` tells `body` that the value fills its reader. */
  read<V>(reader: BitReader, body: (reader: BitReader, exact: boolean) => V): V {
    const { padding, unit } = this;
    const progress = progressOf(reader);
    const { tail } = progress;
    const start = reader.bitOffset;
    // The padding that follows is the container's own.
    if (this.bounded && !this.ownsTail()) return body(reader, false);
    const space = this.bounded ? this.spaceIn(reader) : reader;
    const unused = this.unused?.get(reader);
    const offset = padding?.offset ?? 0;
    if (unused !== undefined && unused < offset) reader.fail('bad-encoding', `${unused} unused bits are too few`);
    const lead = padding?.side === 'left' ? offset : (unused ?? offset) - offset;
    const trail = (unused ?? offset) - lead;
    space.skip(lead);
    if (!this.bounded) {
      const value = body(reader, false);
      reader.skip(start + roundUp(reader.bitOffset - start + trail, unit) - reader.bitOffset);
      return value;
    }
    if (trail > space.remaining) space.skip(trail);
    const inner = space.part(space.remaining - trail);
    const exact = !padding || unused !== undefined;
    progress.tail = this.tailAt(start);
    const value = body(inner, exact);
    progress.tail = tail;
    if (exact && inner.remaining > 0) {
      inner.fail('trailing-data', `${inner.remaining} bits of the encoding space are left over`);
    }
    return value;
  }

  private ownsTail(): boolean {
    return this.bounded && !(this.toEnd && !this.simple && !this.padding && !this.reversal && this.unit === 1);
  }

  private tailAt(start: number): Tail {
    const { padding, fixed, unit } = this;
    if (!padding || this.unused) return { start, unit: 1, fill: '0' };
    return { start, unit: fixed ?? unit, fill: padding.after, declared: true };
  }

  private sizeFor(writer: BitWriter, start: number, used: number): number {
    const { unit } = this;
    const least = this.fixed ?? roundUp(used + (this.padding?.offset ?? 0), unit);
    if (!this.toEnd || !this.simple) return least;
    // A decoder cannot tell the container's padding from the value, so the value takes it up.
    const { tail } = progressOf(writer);
    const end = tail.start + roundUp(start + least - tail.start, tail.unit);
    return Math.floor((end - start) / unit) * unit;
  }

  private spaceIn(reader: BitReader): BitReader {
    const { unit, fixed, reversal } = this;
    const given = this.size && this.size.get(reader) * unit;
    if (fixed !== undefined && given !== undefined && given !== fixed) {
      reader.fail('bad-encoding', `the size is given as ${given} bits, but is always ${fixed}`);
    }
    const size = fixed ?? given ?? reader.remaining - (reader.remaining % unit);
    return reversal ? reversedPart(reader, size, unit, reversal) : reader.part(size);
  }
}

type Reversal = NonNullable<Properties['reversal']>;

/** X.692 22.12.2. */
export function checkReversal(reversal: Reversal, unit: number, at: Properties['at']): void {
  if (unit === 1) failAt(at, 'BIT-REVERSAL needs a MULTIPLE OF more than one bit');
  if (reversal.includes('half') && unit % 2 !== 0) failAt(at, `${reversal} needs a unit with an even number of bits`);
}

export function reversedPart(reader: BitReader, size: number, unit: number, reversal: Reversal): BitReader {
  const { coding, aligned, bitOffset } = reader;
  const bytes = reader.copy(size);
  reverse(bytes, 0, size, unit, reversal);
  return new BitReader(coding, aligned, bytes, 0, size, bitOffset);
}

/** X.692 22.12.3.2. Each kind is its own inverse. */
export function reverse(bytes: Uint8Array, start: number, size: number, unit: number, reversal: Reversal): void {
  const run = reversal === 'reverse-bits-in-half-units' ? unit / 2 : unit;
  for (let first = start; first + run <= start + size; first += run) {
    for (let i = 0; 2 * i + 1 < run; i++) {
      const [a, b] = [first + i, reversal === 'reverse-half-units' ? first + run / 2 + i : first + run - 1 - i];
      if (bitAt(bytes, a) === bitAt(bytes, b)) continue;
      bytes[a >>> 3] ^= 0x80 >> (a & 7);
      bytes[b >>> 3] ^= 0x80 >> (b & 7);
    }
  }
}

/**
 * Whether only padding is left in the container. Bits that look like it are taken for it, unless items of this `width`
 * divide its unit: then they may as well have filled it.
 */
export function atEnd(reader: BitReader, width?: number): boolean {
  const { tail } = progressOf(reader);
  const { remaining, position, bitOffset } = reader;
  if (remaining === 0) return true;
  // A fixed space may hold nothing but padding.
  const whole = tail.declared && bitOffset === tail.start && remaining === tail.unit;
  if ((remaining >= tail.unit && !whole) || (tail.unlike ?? -1) >= bitOffset) return false;
  if (!tail.declared && width && tail.unit % width === 0 && remaining >= width) return false;
  for (let i = 0; i < remaining; i++) {
    if (bitAt(reader.bytes, position + i) === Number(tail.fill[i % tail.fill.length])) continue;
    if (tail.fill.length === 1 || (width && width % tail.fill.length === 0)) tail.unlike = bitOffset + i;
    return false;
  }
  return true;
}
