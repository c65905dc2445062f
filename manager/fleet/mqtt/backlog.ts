import type { Message } from './messages.ts';

/** Messages that wait, in order. Beyond its size, the oldest give way. */
export class Backlog {
  readonly #maxCharacters: number;
  /** Taken from the end of `#front` and added at the end of `#back`, so that neither is ever shifted. */
  #front: Message[] = [];
  #back: Message[] = [];
  #characters = 0;

  constructor(maxCharacters: number) {
    this.#maxCharacters = maxCharacters;
  }

  get length(): number {
    return this.#front.length + this.#back.length;
  }

  /** Returns how many were dropped to make room. */
  add(message: Message): number {
    this.#back.push(message);
    this.#characters += sizeOf(message);
    let dropped = 0;
    for (; this.#characters > this.#maxCharacters; dropped++) this.take();
    return dropped;
  }

  /** For messages that were taken, and did not arrive. */
  putBack(messages: readonly Message[]): void {
    for (const message of messages.toReversed()) {
      this.#front.push(message);
      this.#characters += sizeOf(message);
    }
  }

  take(): Message | undefined {
    if (this.#front.length === 0 && this.#back.length > 0) [this.#front, this.#back] = [this.#back.reverse(), []];
    const message = this.#front.pop();
    if (message) this.#characters -= sizeOf(message);
    return message;
  }
}

function sizeOf({ topic, payload }: Message): number {
  return topic.length + payload.length;
}
