import { wrongKind } from '../asn1/checks.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import { checkLength, DEFAULT_LIMITS, fault, inside, CodingState } from '../asn1/coding-state.ts';
import { isFields } from '../asn1/values.ts';
import { Writer } from '../asn1/writer.ts';
import { Descriptors, recordLayout } from './descriptors.ts';
import {
  ELEMENT_TYPES,
  INDEFINITE,
  type IpdrDescriptor,
  type IpdrDocEnd,
  type IpdrElement,
  type IpdrHeader,
  type IpdrRecord,
  MAX_ELEMENT,
  VERSION,
} from './model.ts';
import { INT, type Layout, STRING, TIME, UUID } from './types.ts';

const LIMITS = { ...DEFAULT_LIMITS, length: MAX_ELEMENT };
const CHUNK_SIZE = 64 * 1024;
const MAX_COUNT = 2 ** 31 - 1;

const KEYS: Readonly<Record<IpdrElement['kind'], readonly string[]>> = {
  HEADER: [
    'version',
    'ipdrRecorderInfo',
    'startTime',
    'defaultNameSpaceURI',
    'otherNameSpaces',
    'serviceDefinitionURIs',
    'docId',
  ],
  RECORDDESC: ['descriptorId', 'typeName', 'attributes'],
  IPDRREC: ['descriptorId', 'data'],
  DOCEND: ['count', 'endTime'],
};

/** Writes a document an element at a time: the header, then descriptors and records, then the end. */
export class IpdrWriter {
  readonly #writer = new Writer(1024, new CodingState(LIMITS));
  readonly #descriptors = new Descriptors();
  #last: IpdrElement['kind'] | undefined;
  #records = 0;

  /** The octets of the next element. After an error the writer is as it was, so the document can go on. */
  write(element: IpdrElement): Uint8Array {
    this.#admit(element);
    this.#writer.position = 0;
    if (element.kind === 'HEADER') this.#header(element);
    else {
      INT.write(this.#writer, ELEMENT_TYPES[element.kind]);
      if (element.kind === 'IPDRREC') this.#record(element);
      else if (element.kind === 'RECORDDESC') this.#descriptor(element);
      else this.#docEnd(element);
    }
    checkLength(this.#writer.position, LIMITS);
    this.#last = element.kind;
    if (element.kind === 'IPDRREC') this.#records++;
    return this.#writer.finish();
  }

  /** Throws unless the document is complete. */
  end(): void {
    if (this.#last !== 'DOCEND') throw fault('truncated', `the document has no ${this.#last ? 'DOCEND' : 'HEADER'}`);
  }

  #admit(element: IpdrElement): void {
    if (!isFields(element as unknown) || !Object.hasOwn(KEYS, element.kind)) {
      wrongKind(`an object whose kind is one of ${listNames(Object.keys(KEYS))}`, element?.kind ?? element);
    }
    const keys = KEYS[element.kind];
    const stray = Object.keys(element).find((key) => key !== 'kind' && !keys.includes(key));
    if (stray !== undefined) throw fault('bad-value', `${describeValue(stray)} is not one of ${listNames(keys)}`);
    if (this.#last === 'DOCEND') throw fault('bad-value', 'nothing may follow the DOCEND');
    if ((element.kind === 'HEADER') !== (this.#last === undefined)) {
      throw fault('bad-value', 'a document has one HEADER, and that comes first');
    }
  }

  #header(header: IpdrHeader): void {
    if ((header.version ?? VERSION) !== VERSION) throw fault('unsupported', `only version ${VERSION} can be written`);
    INT.write(this.#writer, VERSION);
    this.#put('ipdrRecorderInfo', STRING, header.ipdrRecorderInfo ?? '');
    this.#put('startTime', TIME, header.startTime);
    this.#put('defaultNameSpaceURI', STRING, header.defaultNameSpaceURI ?? '');
    for (const namespace of this.#list('otherNameSpaces', header.otherNameSpaces ?? [])) {
      this.#put('namespaceURI', STRING, namespace?.namespaceURI);
      this.#put('namespaceID', STRING, namespace?.namespaceID);
    }
    for (const uri of this.#list('serviceDefinitionURIs', header.serviceDefinitionURIs ?? [])) {
      this.#put('serviceDefinitionURIs', STRING, uri);
    }
    this.#put('docId', UUID, header.docId);
    INT.write(this.#writer, INDEFINITE);
  }

  #descriptor({ descriptorId, typeName, attributes }: IpdrDescriptor): void {
    this.#put('descriptorId', INT, descriptorId);
    this.#put('typeName', STRING, typeName);
    for (const attribute of this.#list('attributes', attributes)) {
      if (!isFields(attribute as unknown)) wrongKind('attributes like { name, type }', attribute);
    }
    const layout = recordLayout(attributes);
    for (const [name, { typeId }] of layout) {
      this.#put('name', STRING, name);
      this.#put(name, INT, typeId);
    }
    this.#descriptors.add(descriptorId, layout, this.#writer.position);
  }

  #record({ descriptorId, data }: IpdrRecord): void {
    const layout = this.#descriptors.get(descriptorId);
    if (!isFields(data as unknown)) wrongKind('an object as the data', data);
    const stray = Object.keys(data).find((name) => !layout.has(name));
    if (stray !== undefined)
      throw fault('bad-value', `descriptor ${descriptorId} has no attribute ${describeValue(stray)}`);
    INT.write(this.#writer, descriptorId);
    INT.write(this.#writer, INDEFINITE);
    for (const [name, type] of layout) this.#put(name, type, Object.hasOwn(data, name) ? data[name] : undefined);
  }

  #docEnd({ count = this.#records > MAX_COUNT ? -1 : this.#records, endTime }: IpdrDocEnd): void {
    if (count !== -1 && count !== this.#records) {
      throw fault('bad-value', `the count is ${describeValue(count)}, but the document has ${this.#records} records`);
    }
    INT.write(this.#writer, count);
    this.#put('endTime', TIME, endTime);
  }

  #list<T>(name: string, items: readonly T[]): readonly T[] {
    if (!Array.isArray(items as unknown)) wrongKind(`an array as ${name}`, items);
    INT.write(this.#writer, items.length);
    return items;
  }

  #put(name: string, layout: Layout, value: unknown): void {
    try {
      layout.write(this.#writer, value);
    } catch (error) {
      throw inside(error, name);
    }
  }
}

/** The octets of a whole document, in chunks of about 64 KiB. It takes elements only as fast as chunks are taken. */
export async function* writeIpdr(
  elements: Iterable<IpdrElement> | AsyncIterable<IpdrElement>,
): AsyncGenerator<Uint8Array> {
  const writer = new IpdrWriter();
  const chunk = new Writer(2 * CHUNK_SIZE);
  for await (const element of elements) {
    chunk.octets(writer.write(element));
    if (chunk.position < CHUNK_SIZE) continue;
    yield chunk.finish();
    chunk.reset();
  }
  writer.end();
  yield chunk.finish();
}
