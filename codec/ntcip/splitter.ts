import { InputError } from '../errors.ts';
import { malformed } from './malformed.ts';
import { protocolOf } from './protocol.ts';

export interface SplitterOptions {
  /** The longest message taken. 65535 unless told. */
  readonly maxLength?: number;
  /**
   * The length of the STMP or SFMP message at the start of `pending`, or undefined while too little has come. Neither
   * states its length; only the MIB tells. With no `measure`, such a message is taken to be all that has come.
   */
  readonly measure?: (pending: Uint8Array) => number | undefined;
}

/** Finds messages in a TCP stream, which has no framing but SNMP's outer BER length (RFC 3430 2.1). */
export class MessageSplitter {
  readonly #maxLength: number;
  readonly #measure: (pending: Uint8Array) => number | undefined;
  #buffer: Uint8Array = new Uint8Array(0);
  #start = 0;
  #end = 0;
  #consumed = 0;

  constructor({ maxLength = 65535, measure = (pending) => pending.length }: SplitterOptions = {}) {
    this.#maxLength = maxLength;
    this.#measure = measure;
  }

  /** How many octets wait to be taken by `next`. */
  get pending(): number {
    return this.#end - this.#start;
  }

  /** The chunk is kept, not copied, so the caller must not change it. */
  push(chunk: Uint8Array): void {
    const { pending } = this;
    if (pending === 0) {
      this.#buffer = chunk;
      this.#start = 0;
      this.#end = chunk.length;
      return;
    }
    if (this.#end + chunk.length > this.#buffer.length) {
      const larger = new Uint8Array(2 * pending + chunk.length);
      larger.set(this.#buffer.subarray(this.#start, this.#end));
      this.#buffer = larger;
      this.#start = 0;
      this.#end = pending;
    }
    this.#buffer.set(chunk, this.#end);
    this.#end += chunk.length;
  }

  /** The next whole message, if there is one. Once it throws, the boundaries are lost: close the connection. */
  next(): Uint8Array | undefined {
    if (this.pending === 0) return undefined;
    const pending = this.#buffer.subarray(this.#start, this.#end);
    const protocol = protocolOf(pending);
    if (!protocol) throw malformed('no message starts with this octet', this.#consumed);
    const length = protocol === 'snmp' ? this.#snmpLength(pending) : this.#measure(pending);
    if ((length ?? pending.length) > this.#maxLength) {
      const reason = `a message is longer than the limit of ${this.#maxLength} octets`;
      throw new InputError('too-large', reason, { offset: this.#consumed });
    }
    if (length === undefined || length > pending.length) return undefined;
    this.#start += length;
    this.#consumed += length;
    return pending.subarray(0, length);
  }

  #snmpLength(pending: Uint8Array): number | undefined {
    if (pending.length < 2) return undefined;
    if (pending[1] < 0x80) return 2 + pending[1];
    if (pending[1] === 0x80) throw malformed('a message has no definite length', this.#consumed + 1);
    const header = 2 + (pending[1] & 0x7f);
    if (pending.length < header) return undefined;
    return header + pending.subarray(2, header).reduce((length, octet) => length * 256 + octet, 0);
  }
}
