import { checkIntegerLength } from '../../asn1/contents/integer.ts';
import { failAt } from '../../asn1/text/cursor.ts';
import { toInteger, type Value } from '../../asn1/values.ts';
import { readField, writeField } from '../../per/whole-numbers.ts';
import { SIZES, type Properties } from '../notation/properties.ts';
import type { Structure } from '../notation/structure.ts';
import { digitsOf, numberOf, type Pattern } from '../notation/values.ts';
import { comesNext, readDigits, reversed, widthOf, writeDigits, writeFill } from './bits.ts';
import { converted, type Part } from './part.ts';
import { placed } from './placement.ts';
import { progressOf } from './progress.ts';
import { describeScalar, integersOf, outside, type Sort } from './scalars.ts';
import { Space } from './space.ts';
import { bitsBeside } from './transform-kinds.ts';
import { chainOf } from './transforms.ts';

// The categories whose values have no components.

/** X.692 23.7. */
export function integerPart(properties: Properties, structure: Structure): Part {
  const integers = integersOf(structure.type);
  const chain = chainOf(properties.transforms, integers.sort, 'integer', properties.at);
  const part = converted(
    numberPart(properties, structure, chain.result),
    (value: Value) => chain.forward(integers.to(value)) as bigint,
    (number, lenient) => integers.from(chain.backward(number) as bigint, lenient),
  );
  return placed(properties, structure, part);
}

/** X.692 23.15. */
export function tagPart(properties: Properties, structure: Structure, number: number): Part {
  const tag = BigInt(number);
  const part = converted(
    numberPart({ ...properties, encoding: 'positive-int' }, structure, { kind: 'integer', min: tag, max: tag }),
    () => tag,
    (found) => (found === tag ? null : outside(`expected the tag ${tag}, not ${describeScalar(found)}`)),
  );
  return placed(properties, structure, part as Part, number);
}

function numberPart(properties: Properties, structure: Structure, { min, max }: Sort): Part<bigint> {
  const { at, space: given, encoding } = properties;
  if (!given || (given.size === SIZES['self-delimiting-values'] && !given.using)) {
    failAt(at, 'a number needs an ENCODING-SPACE with a SIZE');
  }
  const bounded = min !== undefined && max !== undefined;
  // The default is twos-complement, but D.1.3 means 0..65535 to fit 16 bits. Where both would do, they agree.
  const fills =
    bounded && min >= 0n && widthOf(max, false) >= given.size * (given.unit ?? 1) - (properties.padding?.offset ?? 0);
  const signed = encoding ? encoding.endsWith('complement') : !(given.size > 0 && fills);
  const backwards = encoding?.startsWith('reverse');
  const widest = bounded && given.size === 0 ? Math.max(widthOf(min, signed), widthOf(max, signed)) : undefined;
  const space = new Space(properties, structure, { simple: true, widest });
  return {
    write(writer, value) {
      const needed = widthOf(value, signed);
      const width = space.room(writer, space.fixed === undefined ? Math.max(1, needed) : needed);
      if (needed > width || (value < 0n && !signed)) {
        outside(`${describeScalar(value)} does not fit ${width} ${signed ? '' : 'un'}signed bits`);
      }
      checkIntegerLength(Math.ceil(width / 8));
      const bits = BigInt.asUintN(width, value);
      const body = (): void =>
        backwards ? writeDigits(writer, reversed(digitsOf(bits, width))) : writeField(writer, toInteger(bits), width);
      space.write(writer, body, width);
    },
    read: (outer) =>
      space.read(outer, (reader, exact) => {
        const width = reader.remaining;
        if (width === 0 && space.fixed === undefined)
          reader.fail(exact ? 'bad-encoding' : 'truncated', 'an integer has no bits');
        checkIntegerLength(Math.ceil(width / 8), reader.bitOffset >>> 3);
        const bits = backwards ? numberOf(reversed(readDigits(reader, width))) : BigInt(readField(reader, width));
        return signed ? BigInt.asIntN(width, bits) : bits;
      }),
  };
}

/** X.692 23.3. */
export function booleanPart(properties: Properties, structure: Structure): Part {
  const { at, pattern = { bits: '1' }, falsePattern = { bits: '0' } } = properties;
  const patterns: Pattern[] = [
    { ...pattern, bits: bitsBeside(pattern, falsePattern) },
    { ...falsePattern, bits: bitsBeside(falsePattern, pattern) },
  ];
  const [yes, no] = patterns.map(({ bits }) => bits);
  if (yes === no) failAt(at, 'TRUE-PATTERN and FALSE-PATTERN cannot be told apart');
  const uneven = yes.length !== no.length;
  const widest = uneven && properties.space?.size !== 0 ? undefined : Math.max(yes.length, no.length);
  const space = new Space(properties, structure, { simple: true, widest });
  // What must match exactly is tried before what may be anything, and the longer before the shorter.
  const order = [0, 1].sort(
    (a, b) =>
      Number(patterns[a].any ?? 0) - Number(patterns[b].any ?? 0) || patterns[b].bits.length - patterns[a].bits.length,
  );
  return placed(properties, structure, {
    write(writer, value) {
      const bits = value ? yes : no;
      if (uneven) progressOf(writer).risks.add('a boolean pattern');
      space.write(writer, () => writeDigits(writer, bits), bits.length);
    },
    read: (outer) =>
      space.read(outer, (reader, exact) => {
        for (const index of order) {
          const { bits, any } = patterns[index];
          const last = space.bounded && space.padding?.side === 'right';
          const position = last ? reader.end - bits.length : reader.position;
          const fits = exact || (any && uneven) ? bits.length === reader.remaining : bits.length <= reader.remaining;
          if (!fits || !(any || comesNext(reader, bits, position))) continue;
          reader.position = position + bits.length;
          return index === 0;
        }
        return reader.fail(reader.remaining === 0 ? 'truncated' : 'bad-encoding', 'this is neither TRUE nor FALSE');
      }),
  });
}

/** X.692 23.8 and 23.12. A decoder takes any bits for either. */
export function nothingPart(properties: Properties, structure: Structure): Part {
  const bits = properties.pattern?.bits ?? '';
  const space = new Space(properties, structure, { simple: true, widest: bits.length });
  const fills = structure.category === 'pad';
  return placed(properties, structure, {
    write(writer) {
      const length = fills ? space.room(writer, bits.length) : bits.length;
      space.write(writer, () => writeFill(writer, bits || '0', length), length);
    },
    read: (outer) =>
      space.read(outer, (reader) => {
        reader.skip(reader.remaining);
        return null;
      }),
  });
}
