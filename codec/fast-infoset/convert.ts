import { checkLength, DEFAULT_LIMITS } from '../asn1/coding-state.ts';
import { InputError } from '../errors.ts';
import { Decoder, isFastInfoset } from './decoder.ts';
import { type EncodeOptions, Encoder } from './encoder.ts';
import { StringReader } from './string-reader.ts';
import { defineVocabulary, type Tables, type Vocabulary } from './tables.ts';
import { decodeXml, readXml } from './xml-reader.ts';
import { XmlWriter } from './xml-writer.ts';

/** One octet can repeat a long string, so a small document could otherwise ask for any amount of memory. */
const CHARACTERS_PER_OCTET = 200;
const SPARE_CHARACTERS = 1024 * 1024;
const MAX_CHARACTERS = 256 * 1024 * 1024;

export interface DecodeOptions {
  /** The external vocabularies that a document may name. Nothing is ever fetched. */
  readonly vocabularies?: readonly Vocabulary[];
  /** The longest XML to make: by default 1 Mi characters and 200 for each octet. It is never more than 256 Mi. */
  readonly maxCharacters?: number;
}

/** Converts XML, as text or as the octets of a file, to a Fast Infoset document. */
export function encodeFastInfoset(xml: string | Uint8Array, options: EncodeOptions = {}): Uint8Array {
  return encode(xml, options).finish();
}

/** Converts a Fast Infoset document to XML. */
export function decodeFastInfoset(bytes: Uint8Array, options: DecodeOptions = {}): string {
  return decode(bytes, options).xml;
}

/** Makes an external vocabulary from the final tables of an XML or a Fast Infoset document (7.2.14). */
export function createVocabulary(uri: string, sample: string | Uint8Array): Vocabulary {
  if (!uri) throw new InputError('bad-option', 'a vocabulary needs a URI');
  const binary = typeof sample !== 'string' && isFastInfoset(sample);
  const { tables } = binary ? decode(sample, {}) : encode(sample, { indexBelow: Infinity }).writer;
  return defineVocabulary(uri, tables);
}

function encode(xml: string | Uint8Array, options: EncodeOptions): Encoder {
  checkLength(xml.length, DEFAULT_LIMITS);
  const encoder = new Encoder(options);
  readXml(typeof xml === 'string' ? xml : decodeXml(xml), encoder);
  return encoder;
}

function decode(bytes: Uint8Array, options: DecodeOptions): { xml: string; tables: Tables } {
  if (!(bytes instanceof Uint8Array)) throw new InputError('bad-value', 'Fast Infoset decodes a Uint8Array');
  checkLength(bytes.length, DEFAULT_LIMITS);
  const { vocabularies = [], maxCharacters = SPARE_CHARACTERS + CHARACTERS_PER_OCTET * bytes.length } = options;
  const reader = new StringReader(bytes);
  const writer = new XmlWriter(
    Math.min(maxCharacters, MAX_CHARACTERS),
    (reason, code = 'bad-encoding') => new InputError(code, reason, { offset: reader.position }),
  );
  new Decoder(reader, writer).document(vocabularies);
  return { xml: writer.finish(), tables: reader.tables };
}
