import { compareOctets } from '../asn1/contents/bits.ts';
import type { ListType } from '../asn1/model.ts';
import { countItems, inside } from '../asn1/coding-state.ts';
import type { Value } from '../asn1/values.ts';
import { written } from '../asn1/writer.ts';
import { readVariable, writeVariable } from './numbers.ts';
import type { OerCoder, OerCoderOf, Variant } from './variant.ts';

/** 17, 19; NTCIP 1102 2.3.9, 2.3.11. The quantity is sent even when the size is fixed. */
export function listCoder(type: ListType, coderOf: OerCoderOf, variant: Variant): OerCoder<readonly Value[]> {
  const { write, read } = coderOf(type.item.type, '');
  const sorted = variant === 'coer' && type.kind === 'set-of';
  return {
    write(writer, items) {
      countItems(writer, items.length);
      writeVariable(writer, items.length, false);
      const encodings: Uint8Array[] = [];
      let index = 0;
      try {
        for (; index < items.length; index++) {
          if (sorted) encodings.push(written(write, items[index], writer.coding));
          else write(writer, items[index]);
        }
      } catch (error) {
        throw inside(error, index);
      }
      if (sorted) for (const encoding of encodings.sort(compareOctets)) writer.octets(encoding);
    },
    read(reader) {
      const count = Number(readVariable(reader, false, variant));
      countItems(reader, count);
      const items: Value[] = [];
      let previous: Uint8Array | undefined;
      try {
        while (items.length < count) {
          const start = reader.position;
          const item = read(reader);
          if (sorted) {
            const encoding = reader.bytes.subarray(start, reader.position);
            if (previous && compareOctets(previous, encoding) > 0) {
              reader.fail('not-canonical', 'the items of a SET OF are not sorted', start);
            }
            previous = encoding;
          }
          items.push(item);
        }
      } catch (error) {
        throw inside(error, items.length);
      }
      return items;
    },
  };
}
