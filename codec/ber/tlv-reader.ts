import type { Tag, TagClass } from '../asn1/model.ts';
import { Reader } from '../asn1/reader.ts';
import { descend, type CodingState } from '../asn1/coding-state.ts';
import { describeTag, MAX_TAG_NUMBER } from '../asn1/tags.ts';
import { InputError } from '../errors.ts';

export type Variant = 'ber' | 'cer' | 'der';

/** In place of a tag: the enclosing contents have ended. */
export const END = -1;
export const INDEFINITE = -1;

/** The inverse of `tagKey`. */
export function tagOf(key: number): Tag {
  return { tagClass: (key >> 28) as TagClass, number: key & MAX_TAG_NUMBER };
}

export function describeKey(key: number): string {
  return describeTag(tagOf(key));
}

/** Reads identifiers and lengths (X.690 8.1). A tag is given as its `tagKey`. */
export class TlvReader extends Reader {
  readonly variant: Variant;
  /** Set when the octets were joined from segments: where that string began, which is the nearest true offset. */
  readonly origin: number | undefined;
  /** Of the last header read. */
  constructed = false;
  length = 0;
  /** Whether the enclosing contents end with end-of-contents octets, not at `end`. */
  private unbounded = false;

  constructor(
    variant: Variant,
    coding: CodingState,
    bytes: Uint8Array,
    start = 0,
    end = bytes.length,
    origin?: number,
  ) {
    super(bytes, start, end, coding);
    this.variant = variant;
    this.origin = origin;
  }

  override get bitOffset(): number {
    return 8 * (this.origin ?? this.position);
  }

  /** A reader of its own for part of the same octets. */
  part(start: number, end: number): TlvReader {
    return new TlvReader(this.variant, this.coding, this.bytes, start, end, this.origin);
  }

  /** Reads one value that must fill this reader. */
  whole<V>(read: (reader: TlvReader) => V): V {
    try {
      const value = read(this);
      this.expectEnd();
      return value;
    } catch (error) {
      if (this.origin === undefined || !(error instanceof InputError)) throw error;
      throw new InputError(error.code, error.reason, { ...error.place, offset: this.origin });
    }
  }

  /** Reads the identifier and length octets, and returns the tag. */
  header(): number {
    const start = this.position;
    const tag = this.identifier();
    this.constructed = (this.bytes[start] & 0x20) !== 0;
    const first = this.octet();
    const length = first < 0x80 ? first : this.longLength(first);
    if (length > this.end - this.position) {
      this.fail('truncated', `the input ends early: a length of ${length}, with ${this.remaining} left`, start);
    }
    if (this.variant === 'cer' && this.constructed && length !== INDEFINITE) {
      this.fail('not-canonical', 'CER needs the indefinite length for a constructed encoding', start);
    }
    this.length = length;
    return tag;
  }

  expect(tag: number): void {
    const start = this.position;
    if (this.unbounded && this.atEnd()) this.fail('bad-encoding', `the contents end before ${describeKey(tag)}`);
    const found = this.header();
    if (found !== tag) {
      this.fail('bad-encoding', `expected the tag ${describeKey(tag)}, not ${describeKey(found)}`, start);
    }
  }

  /** The tag that comes next, or END. */
  peek(): number {
    if (this.atEnd()) return END;
    const start = this.position;
    const tag = this.identifier();
    this.position = start;
    return tag;
  }

  atEnd(): boolean {
    if (!this.unbounded) return this.position >= this.end;
    if (this.remaining < 2) this.fail('truncated', 'the input ends before the end-of-contents octets');
    return this.bytes[this.position] === 0 && this.bytes[this.position + 1] === 0;
  }

  /** Reads the header of a constructed encoding and goes inside it. */
  open(tag: number): number {
    const start = this.position;
    this.expect(tag);
    if (!this.constructed) this.fail('bad-encoding', `${describeKey(tag)} must be constructed here`, start);
    return this.enter();
  }

  /** Goes inside the contents of the last header. Give the result to `leave`. */
  enter(): number {
    const outer = this.unbounded ? -this.end : this.end;
    this.unbounded = this.length === INDEFINITE;
    if (!this.unbounded) this.end = this.position + this.length;
    return outer;
  }

  leave(outer: number): void {
    if (!this.atEnd()) this.fail('bad-encoding', `${describeKey(this.peek())} is not expected here`);
    if (this.unbounded) this.position += 2;
    this.unbounded = outer < 0;
    this.end = Math.abs(outer);
  }

  /** Calls `visit` until the contents of the last header are used up. */
  eachInside(visit: () => void): void {
    descend(this);
    const outer = this.enter();
    while (!this.atEnd()) visit();
    this.leave(outer);
    this.coding.depth--;
  }

  /** Steps over an encoding of any type, checking the identifiers and lengths all through it. */
  skipElement(): void {
    this.header();
    if (this.constructed) this.eachInside(() => this.skipElement());
    else this.position += this.length;
  }

  private identifier(): number {
    const start = this.position;
    const first = this.octet();
    if ((first & 0xdf) === 0) this.fail('bad-encoding', 'end-of-contents octets where a value should begin', start);
    return ((first >> 6) << 28) | ((first & 0x1f) === 0x1f ? this.highTagNumber(start) : first & 0x1f);
  }

  /** X.690 8.1.2.4. */
  private highTagNumber(start: number): number {
    let number = 0;
    for (let octet = 0x80; octet >= 0x80;) {
      octet = this.octet();
      number = number * 0x80 + (octet & 0x7f);
      if (number === 0) break;
      if (number > MAX_TAG_NUMBER) this.fail('limit', `a tag number is over the limit of ${MAX_TAG_NUMBER}`, start);
    }
    if (number < 0x1f) this.fail('bad-encoding', 'a tag number is not in its shortest form', start);
    return number;
  }

  /** X.690 8.1.3.5, 8.1.3.6, 9.1 and 10.1. */
  private longLength(first: number): number {
    const start = this.position - 1;
    if (first === 0xff) this.fail('bad-encoding', 'the length octet FF is reserved', start);
    if (first === 0x80) {
      if (!this.constructed) this.fail('bad-encoding', 'a primitive encoding has an indefinite length', start);
      if (this.variant === 'der') this.fail('not-canonical', 'DER does not allow the indefinite length', start);
      return INDEFINITE;
    }
    let length = 0;
    for (let count = first & 0x7f; count > 0; count--) length = length * 0x100 + this.octet();
    if (this.variant !== 'ber' && (length < 0x80 || this.bytes[start + 1] === 0)) {
      this.fail('not-canonical', 'a length is not in its shortest form', start);
    }
    return length;
  }
}
