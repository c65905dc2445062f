/** Octets that wait for the rest of their record. A view stays valid whatever is done to the queue afterwards. */
export class OctetQueue {
  #buffer = new Uint8Array(0);
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  get view(): Uint8Array {
    return this.#buffer.subarray(this.#start, this.#end);
  }

  push(chunk: Uint8Array): void {
    if (this.#end + chunk.length > this.#buffer.length) {
      const { view } = this;
      this.#buffer = new Uint8Array(2 * view.length + chunk.length);
      this.#buffer.set(view);
      this.#start = 0;
      this.#end = view.length;
    }
    this.#buffer.set(chunk, this.#end);
    this.#end += chunk.length;
  }

  take(count = this.length): Uint8Array {
    return this.#buffer.subarray(this.#start, (this.#start += count));
  }
}
