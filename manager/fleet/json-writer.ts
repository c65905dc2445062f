const USUAL_OCTETS = 64 * 1024;
/** A UTF-16 unit takes at most so many octets of UTF-8. */
const MAX_OCTETS_PER_UNIT = 3;
const [QUOTE, COMMA, ZERO, OPEN, CLOSE, BACKSLASH] = Buffer.from('",0{}\\');
/** Enough for the poll lists of any fleet. Beyond it the memory starts afresh. */
const KEYS_REMEMBERED = 4096;

const keys = new Map<string, Uint8Array>();

/**
 * Writes what `JSON.stringify` would, as UTF-8. A large fleet writes thousands of small records a second, all with the
 * same few keys, and as strings they would also have to be joined, encoded and collected.
 */
export class JsonWriter {
  #octets = Buffer.alloc(0);
  /** What lies before this has been taken, and is never written again. */
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  /** All that has not been taken. */
  peek(): Buffer {
    return this.#octets.subarray(this.#start, this.#end);
  }

  take(length = this.length): Buffer {
    return this.#octets.subarray(this.#start, (this.#start += length));
  }

  /** Octets that are JSON already. */
  raw(octets: Uint8Array): this {
    this.#reserve(octets.length);
    this.#octets.set(octets, this.#end);
    this.#end += octets.length;
    return this;
  }

  mark(octet: number): this {
    this.#reserve(1);
    this.#octets[this.#end++] = octet;
    return this;
  }

  value(value: unknown): this {
    if (typeof value === 'string') return this.#string(value);
    if (typeof value === 'number' && value === value >>> 0) return this.#whole(value);
    if (typeof value === 'object' && value?.constructor === Object)
      return this.#record(value as Record<string, unknown>);
    return this.#text(JSON.stringify(value));
  }

  #record(record: Record<string, unknown>): this {
    let before = OPEN;
    for (const key in record) {
      const value = record[key];
      if (value === undefined) continue;
      this.mark(before)
        .raw(keys.get(key) ?? remember(key))
        .value(value);
      before = COMMA;
    }
    return (before === OPEN ? this.mark(OPEN) : this).mark(CLOSE);
  }

  #string(text: string): this {
    this.#reserve(text.length + 2);
    const octets = this.#octets;
    let at = this.#end;
    octets[at++] = QUOTE;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return this.#text(JSON.stringify(text));
      octets[at++] = code;
    }
    octets[at++] = QUOTE;
    this.#end = at;
    return this;
  }

  #whole(number: number): this {
    if (number >= 10) this.#whole(Math.floor(number / 10));
    return this.mark(ZERO + (number % 10));
  }

  #text(json: string): this {
    this.#reserve(MAX_OCTETS_PER_UNIT * json.length);
    this.#end += this.#octets.write(json, this.#end);
    return this;
  }

  #reserve(count: number): void {
    if (this.#end + count > this.#octets.length) this.#move(count);
  }

  #move(count: number): void {
    const { length } = this;
    const octets = Buffer.allocUnsafeSlow(Math.max(USUAL_OCTETS, 2 * (length + count)));
    octets.set(this.peek());
    [this.#octets, this.#start, this.#end] = [octets, 0, length];
  }
}

function remember(key: string): Uint8Array {
  const octets = new TextEncoder().encode(`${JSON.stringify(key)}:`);
  if (keys.size >= KEYS_REMEMBERED) keys.clear();
  keys.set(key, octets);
  return octets;
}
