import { failAt, type Span } from '../../asn1/text/cursor.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import type { Properties } from '../notation/properties.ts';
import type { Structure } from '../notation/structure.ts';
import { includes, type Interval } from '../notation/values.ts';
import { bitAt, roundUp, writeFill } from './bits.ts';
import { countDeterminant } from './determinants.ts';
import type { Application, Handle, Part } from './part.ts';
import { progressOf, type Cell, type Progress } from './progress.ts';

// Where an encoding begins (X.692 22.2, 22.3), and the handle by which it is recognised there (22.9).

type Alignment = NonNullable<Properties['alignment']>;

export interface Placement {
  write(writer: BitWriter): void;
  read(reader: BitReader): void;
}

export interface Pointer extends Placement {
  writeAbsent(writer: BitWriter): void;
  isAbsent(reader: BitReader): boolean;
}

function gapAt(position: number, unit: number, { origin }: Progress): number {
  return roundUp(position - origin, unit) - (position - origin);
}

/** A field begins after its alignment (22.3.3.1). */
function moveStart({ cell: innermost }: Progress, from: number, gap: number): number {
  for (let cell: Cell | undefined = innermost; gap > 0 && cell?.start === from; cell = cell.parent) cell.start += gap;
  return gap;
}

export function aligning({ unit, fill }: Alignment): Placement {
  return {
    write(writer) {
      const [progress, { position }] = [progressOf(writer), writer];
      writeFill(writer, fill, moveStart(progress, position, gapAt(position, unit, progress)));
    },
    read(reader) {
      const [progress, { bitOffset }] = [progressOf(reader), reader];
      reader.skip(moveStart(progress, bitOffset, gapAt(bitOffset, unit, progress)));
    },
  };
}

export function pointerOf({ pointer, alignment }: Properties, structure: Structure): Pointer | undefined {
  if (!pointer) return undefined;
  const { unit } = pointer;
  const { put, get, start } = countDeterminant(pointer, structure, 'the start');
  const align = alignment && aligning(alignment);
  return {
    write(writer) {
      align?.write(writer);
      const offset = writer.position - start(writer);
      if (offset % unit !== 0) progressOf(writer).refuse(`it starts ${offset} bits on, not a multiple of ${unit}`);
      put(writer, Math.ceil(offset / unit));
    },
    read(reader) {
      const gap = start(reader) + get(reader) * unit - reader.bitOffset;
      if (gap < 0) reader.fail('bad-encoding', 'the start pointer points backwards');
      reader.skip(gap);
    },
    writeAbsent: (writer) => put(writer, 0),
    isAbsent: (reader) => get(reader) === 0,
  };
}

export function preceded<V>(placement: Placement | undefined, part: Part<V>): Part<V> {
  if (!placement) return part;
  return {
    write(writer, value) {
      placement.write(writer);
      part.write(writer, value);
    },
    read(reader) {
      placement.read(reader);
      return part.read(reader);
    },
    handle: part.handle,
  };
}

/** Adds the alignment, start pointer and handle of an object to the part that encodes its values. */
export function placed<V>(properties: Properties, structure: Structure, inner: Part<V>, tagNumber?: number): Part<V> {
  const { alignment, handle: exhibited, at } = properties;
  const placement = pointerOf(properties, structure) ?? (alignment && aligning(alignment));
  if (!exhibited) {
    const handle = (): Handle | undefined => {
      const found = inner.handle?.();
      return found && { ...found, unit: Math.max(found.unit, alignment?.unit ?? 1) };
    };
    return { ...preceded(placement, inner), handle };
  }
  const byTag: Interval[] | undefined = tagNumber === undefined ? undefined : [[BigInt(tagNumber), BigInt(tagNumber)]];
  const values = exhibited.values ?? byTag ?? failAt(at, 'only the handle of a #TAG can go without AS and its values');
  const handle: Handle = { ...exhibited, values, unit: alignment?.unit ?? 1 };
  return preceded(placement, {
    write(writer, value) {
      const start = writer.position;
      inner.write(writer, value);
      const found = handleAt(handle, writer.bytes, start, writer.position);
      if (found === undefined || !includes(values, found)) {
        progressOf(writer).refuse(`the encoding does not exhibit a value of the handle "${handle.name}"`);
      }
    },
    read: inner.read,
    handle: () => handle,
  });
}

function handleAt({ positions }: Handle, bytes: Uint8Array, start: number, end: number): bigint | undefined {
  if (start + positions[positions.length - 1] >= end) return undefined;
  return positions.reduce((value, position) => (value << 1n) | BigInt(bitAt(bytes, start + position)), 0n);
}

/** Tells which of the parts comes next, by the handle that each exhibits, or gives -1 for none. */
export function recogniser(
  application: Application,
  name: string,
  parts: readonly { readonly name: string; readonly part: Pick<Part, 'handle'> }[],
  at: Span,
): (reader: BitReader) => number {
  let handles: Handle[] = [];
  application.later(() => {
    handles = parts.map((each) => {
      const handle = each.part.handle?.();
      return handle?.name === name ? handle : failAt(at, `${each.name} does not exhibit the handle "${name}"`);
    });
    const shape = ({ positions, unit }: Handle): string => [unit, ...positions].join();
    const odd = handles.findIndex((handle) => shape(handle) !== shape(handles[0]));
    if (odd > 0) failAt(at, `${parts[0].name} and ${parts[odd].name} have the handle "${name}" in different places`);
    const ranges = handles.flatMap(({ values }, i) => values.map(([min, max]) => ({ min, max, ...parts[i] })));
    ranges.sort((a, b) => (a.min < b.min ? -1 : 1));
    ranges.slice(1).forEach(({ min, name: second }, i) => {
      if (min <= ranges[i].max) failAt(at, `${ranges[i].name} and ${second} share a value of the handle "${name}"`);
    });
  });
  return (reader) => {
    if (handles.length === 0) return -1;
    const start = reader.position + gapAt(reader.bitOffset, handles[0].unit, progressOf(reader));
    const found = handleAt(handles[0], reader.bytes, start, reader.end);
    return found === undefined ? -1 : handles.findIndex(({ values }) => includes(values, found));
  };
}
