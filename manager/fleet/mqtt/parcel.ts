import type { Writable } from 'node:stream';

const PUBLISH = 0x30;
const RETAIN = 0x01;
/** The first octet, the longest remaining length, the topic's length, and the length of the properties. */
const MAX_OVERHEAD = 8;
/** A UTF-16 unit takes at most so many octets of UTF-8. */
const MAX_OCTETS_PER_UNIT = 3;
const USUAL_OCTETS = 128 * 1024;

/**
 * PUBLISH packets of QoS 0 (MQTT 5, 3.3), laid end to end for one write. They leave no state at either end, and the
 * library would make six writes of each.
 */
export class Parcel {
  readonly #stream: Writable;
  /** MQTT 3.1.1 has none. */
  readonly #hasProperties: boolean;
  #buffer = Buffer.alloc(0);
  /** What lies before this has gone to the stream, which may still be reading it. */
  #start = 0;
  #end = 0;

  constructor(stream: Writable, protocolVersion: number | undefined) {
    this.#stream = stream;
    this.#hasProperties = protocolVersion === 5;
  }

  add(topic: string, payload: string | Buffer, retain: boolean): void {
    const most = MAX_OVERHEAD + MAX_OCTETS_PER_UNIT * (topic.length + payload.length);
    if (this.#end + most > this.#buffer.length) {
      this.send();
      this.#buffer = Buffer.allocUnsafe(Math.max(most, USUAL_OCTETS));
      this.#start = this.#end = 0;
    }
    const buffer = this.#buffer;
    // The length comes first but is known last, so the rest is moved if it takes other than the usual two octets.
    const body = this.#end + 3;
    const topicOctets = buffer.write(topic, body + 2);
    let end = buffer.writeUInt16BE(topicOctets, body) + topicOctets;
    if (this.#hasProperties) buffer[end++] = 0;
    end += typeof payload === 'string' ? buffer.write(payload, end) : payload.copy(buffer, end);
    let remaining = end - body;
    const shift = Math.ceil((32 - Math.clz32(remaining)) / 7) - 2;
    if (shift !== 0) buffer.copyWithin(body + shift, body, end);
    let at = this.#end;
    buffer[at++] = retain ? PUBLISH | RETAIN : PUBLISH;
    for (; remaining > 0x7f; remaining >>= 7) buffer[at++] = 0x80 | (remaining & 0x7f);
    buffer[at] = remaining;
    this.#end = end + shift;
  }

  send(): void {
    if (this.#end === this.#start) return;
    const packets = this.#buffer.subarray(this.#start, this.#end);
    this.#start = this.#end;
    if (this.#stream.writable) this.#stream.write(packets);
  }
}
