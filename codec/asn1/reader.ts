import { fault, CodingState, type CodecErrorCode, type Context } from './coding-state.ts';

/** A cursor over octets. The fields are public so that inner loops can use them directly. */
export class Reader implements Context {
  readonly bytes: Uint8Array;
  position: number;
  /** Lower it to confine a nested value, and restore it afterwards. */
  end: number;
  readonly coding: CodingState;

  constructor(bytes: Uint8Array, position = 0, end = bytes.length, coding = new CodingState()) {
    this.bytes = bytes;
    this.position = position;
    this.end = end;
    this.coding = coding;
  }

  get bitOffset(): number {
    return this.position * 8;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  octet(): number {
    if (this.position >= this.end) this.truncated(1);
    return this.bytes[this.position++];
  }

  /** Steps over `count` octets and returns where they start. */
  skip(count: number): number {
    const start = this.position;
    if (count > this.end - start) this.truncated(count);
    this.position = start + count;
    return start;
  }

  /** A copy, and a plain Uint8Array even when the input is a Buffer. */
  octets(count: number): Uint8Array {
    return copyOctets(this.bytes, this.skip(count), this.position);
  }

  expectEnd(): void {
    const { remaining } = this;
    if (remaining > 0) this.fail('trailing-data', `${plural(remaining)} left over after the value`);
  }

  fail(code: CodecErrorCode, reason: string, offset = this.position): never {
    throw fault(code, reason, offset);
  }

  private truncated(count: number): never {
    this.fail('truncated', `the input ends early: ${plural(count)} needed, ${this.remaining} left`);
  }
}

/** Up to this size V8 keeps a typed array on its own heap, where making one is cheap. */
export const SMALL_ARRAY = 64;

export function copyOctets(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const copy = new Uint8Array(end - start);
  if (copy.length > SMALL_ARRAY) copy.set(bytes.subarray(start, end));
  else for (let i = 0; i < copy.length; i++) copy[i] = bytes[start + i];
  return copy;
}

function plural(count: number): string {
  return count === 1 ? '1 octet' : `${count} octets`;
}
