import { InputError } from '../../../codec/errors.ts';
import { OctetQueue } from '../octet-queue.ts';

// pcap and pcapng, as the IETF drafts draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng lay them out.

/** Wireshark's own limit for a block. */
const MAX_RECORD_OCTETS = 16 * 1024 * 1024;
const MAX_INTERFACES = 65536;

/** The ticks in a millisecond, by the magic number. */
const PCAP_MAGIC = new Map([
  [0xa1b2c3d4, 1e3],
  [0xa1b23c4d, 1e6],
]);
const PCAP_HEADER = 24;
const PCAP_RECORD = 16;

const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const MIN_BLOCK = 12;
const OPTION = { resolution: 9, offset: 14 };
/** The latest time that a `Date` can hold. */
const MAX_TIME = 8.64e15;

export interface Packet {
  /** Counts from 1. */
  readonly number: number;
  readonly time?: number;
  readonly linkType: number;
  readonly octets: Uint8Array;
}

interface Interface {
  readonly linkType: number;
  ticksPerMs: number;
  offsetMs: number;
}

export function isCapture(head: Uint8Array): boolean {
  if (head.length < 4) return false;
  const view = viewOf(head);
  const magic = view.getUint32(0);
  return magic === BLOCK.section || PCAP_MAGIC.has(magic) || PCAP_MAGIC.has(view.getUint32(0, true));
}

export function viewOf(octets: Uint8Array): DataView {
  return new DataView(octets.buffer, octets.byteOffset, octets.length);
}

/** Finds the packets in a capture file, in any chunking. It holds one record at a time. */
export class CaptureFile {
  readonly #onPacket: (packet: Packet) => void;
  readonly #queue = new OctetQueue();
  #format: 'pcap' | 'pcapng' | undefined;
  #little = false;
  #interfaces: Interface[] = [];
  #offset = 0;
  #count = 0;

  constructor(onPacket: (packet: Packet) => void) {
    this.#onPacket = onPacket;
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
    while (this.#queue.length >= MIN_BLOCK) {
      const length = this.#nextLength(viewOf(this.#queue.view));
      if (length > MAX_RECORD_OCTETS) throw this.#fault(`a record is over the limit of ${MAX_RECORD_OCTETS} octets`);
      if (length > this.#queue.length) return;
      const record = this.#queue.take(length);
      if (this.#format === 'pcapng') this.#block(record);
      else if (this.#offset === 0) this.#pcapHeader(viewOf(record));
      else this.#pcapRecord(record);
      this.#offset += length;
    }
  }

  end(): void {
    if (this.#queue.length > 0 || this.#offset === 0) throw this.#fault('the file is cut short');
  }

  #nextLength(view: DataView): number {
    if (!this.#format && !isCapture(this.#queue.view)) throw this.#fault('this is neither a pcap nor a pcapng file');
    const section = view.getUint32(0) === BLOCK.section;
    this.#format ??= section ? 'pcapng' : 'pcap';
    if (this.#format === 'pcap')
      return this.#offset === 0 ? PCAP_HEADER : PCAP_RECORD + view.getUint32(8, this.#little);
    if (section) this.#little = view.getUint32(8) !== BYTE_ORDER_MAGIC;
    if (section && view.getUint32(8, this.#little) !== BYTE_ORDER_MAGIC)
      throw this.#fault('a section has no byte order');
    const length = view.getUint32(4, this.#little);
    if (length < MIN_BLOCK || length % 4 !== 0) throw this.#fault(`a block has the impossible length ${length}`);
    return length;
  }

  #pcapHeader(view: DataView): void {
    this.#little = !PCAP_MAGIC.has(view.getUint32(0));
    const ticksPerMs = PCAP_MAGIC.get(view.getUint32(0, this.#little)) ?? 1;
    this.#interfaces = [{ linkType: view.getUint32(20, this.#little) & 0xffff, ticksPerMs, offsetMs: 0 }];
  }

  #pcapRecord(record: Uint8Array): void {
    const view = viewOf(record);
    const [{ linkType, ticksPerMs }] = this.#interfaces;
    const time = view.getUint32(0, this.#little) * 1000 + view.getUint32(4, this.#little) / ticksPerMs;
    this.#onPacket({ number: ++this.#count, time, linkType, octets: record.subarray(PCAP_RECORD) });
  }

  #block(block: Uint8Array): void {
    const whole = viewOf(block);
    if (whole.getUint32(block.length - 4, this.#little) !== block.length) {
      throw this.#fault('the two lengths of a block differ; a transfer as text may have changed the file');
    }
    const type = whole.getUint32(0, this.#little);
    const body = block.subarray(8, -4);
    if (type === BLOCK.section) this.#interfaces = [];
    else if (type === BLOCK.interface) this.#addInterface(this.#atLeast(body, 8));
    else if (type === BLOCK.packet || type === BLOCK.oldPacket) this.#timedPacket(body, type === BLOCK.oldPacket);
    else if (type === BLOCK.simplePacket) {
      const octets = body.subarray(4, 4 + this.#atLeast(body, 4).getUint32(0, this.#little));
      this.#onPacket({ number: ++this.#count, linkType: this.#interface(0).linkType, octets });
    }
  }

  #addInterface(view: DataView): void {
    const little = this.#little;
    const added = { linkType: view.getUint16(0, little), ticksPerMs: 1e3, offsetMs: 0 };
    for (let at = 8, length; at + 4 <= view.byteLength; at += 4 + ((length + 3) & ~3)) {
      const code = view.getUint16(at, little);
      length = view.getUint16(at + 2, little);
      if (at + 4 + length > view.byteLength) break;
      if (code === OPTION.offset && length === 8) added.offsetMs = 1000 * Number(view.getBigInt64(at + 4, little));
      if (code !== OPTION.resolution || length !== 1) continue;
      const power = view.getUint8(at + 4);
      added.ticksPerMs = (power & 0x80 ? 2 ** (power & 0x7f) : 10 ** power) / 1000;
    }
    if (this.#interfaces.push(added) > MAX_INTERFACES) throw this.#fault(`there are over ${MAX_INTERFACES} interfaces`);
  }

  #timedPacket(body: Uint8Array, old: boolean): void {
    const little = this.#little;
    const view = this.#atLeast(body, 20);
    const { linkType, ticksPerMs, offsetMs } = this.#interface(
      old ? view.getUint16(0, little) : view.getUint32(0, little),
    );
    const time = offsetMs + (view.getUint32(4, little) * 2 ** 32 + view.getUint32(8, little)) / ticksPerMs;
    const end = 20 + view.getUint32(12, little);
    this.#atLeast(body, end);
    const octets = body.subarray(20, end);
    this.#onPacket({ number: ++this.#count, time: Math.abs(time) <= MAX_TIME ? time : undefined, linkType, octets });
  }

  #interface(id: number): Interface {
    if (id >= this.#interfaces.length) throw this.#fault(`a packet names interface ${id}, which is not described`);
    return this.#interfaces[id];
  }

  #atLeast(body: Uint8Array, length: number): DataView {
    if (body.length < length) throw this.#fault('a block is too short for what it holds');
    return viewOf(body);
  }

  #fault(reason: string): InputError {
    const after = this.#count > 0 ? `after packet ${this.#count}, ` : '';
    return new InputError('bad-capture', after + reason, { offset: this.#offset });
  }
}
