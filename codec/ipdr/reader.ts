import { at, fault } from '../asn1/coding-state.ts';
import { Writer } from '../asn1/writer.ts';
import { InputError } from '../errors.ts';
import { Descriptors, recordLayout, typeOf } from './descriptors.ts';
import {
  ELEMENT_TYPES,
  INDEFINITE,
  type IpdrAttribute,
  type IpdrDescriptor,
  type IpdrDocEnd,
  type IpdrElement,
  type IpdrHeader,
  type IpdrRecord,
  type IpdrValue,
  MAX_ELEMENT,
  VERSION,
} from './model.ts';
import { INT, type Layout, STRING, TIME, UUID } from './types.ts';

const SLICE = 64 * 1024;

/** Yields whenever it needs more octets, so that it goes on where it stopped however the input is cut. */
type Parsing<T> = Generator<undefined, T>;

/** Reads a document from chunks of any size. It holds the descriptors and one chunk, never the records. */
export async function* readIpdr(chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<IpdrElement> {
  const parser = new Parser();
  const steps = parser.document();
  for await (const chunk of chunks) {
    if (!(chunk instanceof Uint8Array)) throw fault('bad-value', 'IPDR is read from a series of Uint8Arrays');
    for (let start = 0; start < chunk.length; start += SLICE) {
      parser.append(chunk.subarray(start, start + SLICE));
      for (let element = steps.next().value; element; element = steps.next().value) yield element;
    }
  }
  parser.end();
}

class Parser {
  readonly #buffer = new Writer(2 * SLICE);
  readonly #descriptors = new Descriptors();
  /** The next octet to read, within the buffer. */
  #position = 0;
  /** The octets that have been dropped from before the buffer. */
  #dropped = 0;
  #elementStart = 0;
  #records = 0;
  #ended = false;

  get #offset(): number {
    return this.#dropped + this.#position;
  }

  append(chunk: Uint8Array): void {
    const buffer = this.#buffer;
    if (this.#position > 0) buffer.bytes.copyWithin(0, this.#position, buffer.position);
    buffer.position -= this.#position;
    this.#dropped += this.#position;
    this.#position = 0;
    buffer.octets(chunk);
  }

  end(): void {
    const offset = this.#dropped + this.#buffer.position;
    if (!this.#ended)
      throw fault('truncated', `the document ends after ${this.#records} records, with no DOCEND`, offset);
  }

  *document(): Generator<IpdrElement | undefined, never> {
    yield yield* this.#header();
    while (!this.#ended) {
      this.#elementStart = this.#offset;
      try {
        yield yield* this.#element();
      } catch (error) {
        throw at(error, this.#elementStart);
      }
    }
    while (this.#position === this.#buffer.position) yield;
    throw fault('trailing-data', 'octets follow the end of the document', this.#offset);
  }

  *#header(): Parsing<IpdrHeader> {
    const version = yield* this.#value('version', INT);
    if (version !== VERSION)
      throw fault('unsupported', `this is version ${version}; IPDR/XDR 3.5 is version ${VERSION}`, 0);
    const header = {
      kind: 'HEADER' as const,
      version,
      ipdrRecorderInfo: yield* this.#value('ipdrRecorderInfo', STRING),
      startTime: yield* this.#value('startTime', TIME),
      defaultNameSpaceURI: yield* this.#value('defaultNameSpaceURI', STRING),
      otherNameSpaces: yield* this.#list('otherNameSpaces', () => this.#namespace()),
      serviceDefinitionURIs: yield* this.#list('serviceDefinitionURIs', () =>
        this.#value('serviceDefinitionURIs', STRING),
      ),
      docId: yield* this.#value('docId', UUID),
    } as const;
    if ((yield* this.#value('elements', INT)) !== INDEFINITE) {
      throw fault('bad-encoding', 'the header must be followed by FFFFFFFF', this.#offset - 4);
    }
    return header;
  }

  *#namespace(): Parsing<{ namespaceURI: string; namespaceID: string }> {
    const namespaceURI = yield* this.#value('namespaceURI', STRING);
    return { namespaceURI, namespaceID: yield* this.#value('namespaceID', STRING) };
  }

  *#element(): Parsing<IpdrElement> {
    const kind = yield* this.#value('kind', INT);
    if (kind === ELEMENT_TYPES.IPDRREC) return yield* this.#record();
    if (kind === ELEMENT_TYPES.RECORDDESC) return yield* this.#descriptor();
    if (kind === ELEMENT_TYPES.DOCEND) return yield* this.#docEnd();
    throw fault('bad-encoding', `${kind} is no kind of stream element`);
  }

  *#descriptor(): Parsing<IpdrDescriptor> {
    const descriptorId = yield* this.#value('descriptorId', INT);
    const typeName = yield* this.#value('typeName', STRING);
    const attributes = yield* this.#list('attributes', () => this.#attribute());
    this.#descriptors.add(descriptorId, recordLayout(attributes), this.#offset - this.#elementStart);
    return { kind: 'RECORDDESC', descriptorId, typeName, attributes };
  }

  *#attribute(): Parsing<IpdrAttribute> {
    const name = yield* this.#value('attributeName', STRING);
    return { name, type: typeOf(yield* this.#value('typeId', INT)) };
  }

  *#record(): Parsing<IpdrRecord> {
    const descriptorId = yield* this.#value('descriptorId', INT);
    const length = yield* this.#value('data', INT);
    const start = this.#offset;
    const data: Record<string, IpdrValue> = {};
    for (const [name, layout] of this.#descriptors.get(descriptorId)) {
      let value: IpdrValue | undefined;
      while ((value = this.#take(name, layout)) === undefined) yield;
      data[name] = value;
    }
    if (length !== INDEFINITE && length !== this.#offset - start) {
      throw fault('bad-encoding', `the record claims ${length >>> 0} octets but has ${this.#offset - start}`);
    }
    this.#records++;
    return { kind: 'IPDRREC', descriptorId, data };
  }

  *#docEnd(): Parsing<IpdrDocEnd> {
    const count = yield* this.#value('count', INT);
    if (count !== -1 && count !== this.#records) {
      throw fault('bad-encoding', `the count is ${count}, but the document has ${this.#records} records`);
    }
    const endTime = yield* this.#value('endTime', TIME);
    this.#ended = true;
    return { kind: 'DOCEND', count, endTime };
  }

  *#list<T>(name: string, item: () => Parsing<T>): Parsing<T[]> {
    const count = (yield* this.#value(name, INT)) >>> 0;
    this.#allow(4 * count);
    const items: T[] = [];
    while (items.length < count) items.push(yield* item());
    return items;
  }

  *#value<V extends IpdrValue>(name: string, layout: Layout<V>): Parsing<V> {
    let value: V | undefined;
    while ((value = this.#take(name, layout)) === undefined) yield;
    return value;
  }

  /** The next value, or nothing if not all of it has come. */
  #take<V extends IpdrValue>(name: string, layout: Layout<V>): V | undefined {
    const { bytes, position: end } = this.#buffer;
    const start = this.#position + (layout.size ? 0 : 4);
    if (start > end) return undefined;
    const size = layout.size ?? INT.read(bytes, this.#position, start) >>> 0;
    try {
      this.#allow(start - this.#position + size);
      if (start + size > end) return undefined;
      const value = layout.read(bytes, start, start + size);
      this.#position = start + size;
      return value;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.code, error.reason, { path: name.slice(0, 100), offset: this.#offset });
    }
  }

  #allow(octets: number): void {
    if (this.#offset + octets - this.#elementStart > MAX_ELEMENT) {
      throw fault('limit', `the element is longer than the limit of ${MAX_ELEMENT} octets`, this.#offset);
    }
  }
}
