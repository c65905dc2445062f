import { Writer } from '../asn1/writer.ts';
import type { BerCoder, Contents } from './primitives.ts';
import { TlvReader, type Variant } from './tlv-reader.ts';
import { begin, CONSTRUCTED, endConstructed, endDefinite, PRIMITIVE } from './tlv-writer.ts';

// A string may be sent whole or in segments (X.690 8.6.4, 8.7.3, 8.23.6). The segments have one of these tags.
export const BIT_SEGMENT = 3;
export const OCTET_SEGMENT = 4;

type SegmentTag = typeof BIT_SEGMENT | typeof OCTET_SEGMENT;

/** X.690 9.2. */
const CER_SEGMENT_LENGTH = 1000;

export function stringCoder(tag: number, segmentTag: SegmentTag, variant: Variant, contents: Contents): BerCoder {
  const { write, read } = contents;
  const longest = variant === 'cer' ? CER_SEGMENT_LENGTH : Infinity;
  return {
    write(writer, value) {
      const header = writer.position;
      const start = begin(writer, tag, PRIMITIVE);
      write(writer, value);
      if (writer.position - start <= longest) return endDefinite(writer, start);
      const octets = writer.bytes.slice(start, writer.position);
      writer.position = header;
      writeSegments(writer, tag, segmentTag, octets);
    },
    read(reader) {
      const header = reader.position;
      reader.expect(tag);
      if (reader.constructed) {
        return joinSegments(reader, segmentTag, header).whole((all) => read(all, all.skip(all.end), all.end));
      }
      if (reader.length > longest) reader.fail('not-canonical', 'CER sends a string this long in segments', header);
      return read(reader, reader.skip(reader.length), reader.position);
    },
  };
}

/** Each segment of a bit string begins with its own count of unused bits. */
function prefixLength(segmentTag: SegmentTag): number {
  return segmentTag === BIT_SEGMENT ? 1 : 0;
}

function writeSegments(writer: Writer, tag: number, segmentTag: SegmentTag, contents: Uint8Array): void {
  const prefix = prefixLength(segmentTag);
  const step = CER_SEGMENT_LENGTH - prefix;
  const outer = begin(writer, tag, CONSTRUCTED);
  for (let at = prefix; at < contents.length; at += step) {
    const start = begin(writer, segmentTag, PRIMITIVE);
    if (prefix) writer.octet(at + step < contents.length ? 0 : contents[0]);
    writer.octets(contents.subarray(at, at + step));
    endDefinite(writer, start);
  }
  endConstructed(writer, outer, 'cer');
}

/** A reader of the contents that the string would have had, had it been sent whole. */
function joinSegments(reader: TlvReader, segmentTag: SegmentTag, header: number): TlvReader {
  const { variant, coding } = reader;
  if (variant === 'der') reader.fail('not-canonical', 'DER does not send a string in segments', header);
  const prefix = prefixLength(segmentTag);
  const joined = new Writer(undefined, coding);
  joined.reserve(prefix);
  let previousLength = CER_SEGMENT_LENGTH;

  const visit = (): void => {
    const at = reader.position;
    reader.expect(segmentTag);
    const { constructed, length } = reader;
    const regular = !constructed && previousLength === CER_SEGMENT_LENGTH && length <= previousLength;
    if (variant === 'cer' && !(regular && length > prefix)) {
      reader.fail(
        'not-canonical',
        `CER needs primitive segments of ${CER_SEGMENT_LENGTH} octets, but for the last`,
        at,
      );
    }
    if (constructed) return reader.eachInside(visit);
    const segment = reader.bytes.subarray(reader.skip(length), reader.position);
    if (prefix) {
      if (joined.bytes[0] !== 0) reader.fail('bad-encoding', 'only the last segment may have unused bits', at);
      if (length < 2 && segment[0] !== 0) reader.fail('bad-encoding', 'a segment has a wrong count of unused bits', at);
      joined.bytes[0] = segment[0];
    }
    joined.octets(segment.subarray(prefix));
    previousLength = length;
  };

  reader.eachInside(visit);
  if (variant === 'cer' && joined.position <= CER_SEGMENT_LENGTH) {
    reader.fail('not-canonical', 'CER sends a string this short whole', header);
  }
  return new TlvReader(variant, coding, joined.bytes, 0, joined.position, reader.origin ?? header);
}
