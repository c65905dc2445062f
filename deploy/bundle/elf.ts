const MACHINE_AT = 18;
const PT_LOAD = 1;
const PT_DYNAMIC = 2;
const DT_NEEDED = 1;
const DT_STRTAB = 5;

export interface Elf {
  readonly machine: number;
  /** The shared libraries that it loads. */
  readonly libraries: readonly string[];
}

/** Reads a little-endian ELF file for any processor, without running it. Undefined if it is none, or is cut short. */
export function readElf(file: Buffer): Elf | undefined {
  if (file.toString('latin1', 0, 4) !== '\x7fELF' || file[5] !== 1) return undefined;
  try {
    return parse(file);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function parse(file: Buffer): Elf | undefined {
  const size = file[4] === 2 ? 8 : 4;
  const word = (at: number): number => (size === 8 ? Number(file.readBigUInt64LE(at)) : file.readUInt32LE(at));
  const [headers, sections] = [word(24 + size), word(24 + 2 * size)];
  const [headerSize, count, sectionSize, sectionCount] = [0, 2, 4, 6].map((at) =>
    file.readUInt16LE(30 + 3 * size + at),
  );
  const segments = Array.from({ length: count }, (_, i) => headers + i * headerSize).map((at) => ({
    type: file.readUInt32LE(at),
    offset: word(at + size),
    address: word(at + 2 * size),
    length: word(at + 4 * size),
  }));
  const ends = [sections + sectionSize * sectionCount, ...segments.map(({ offset, length }) => offset + length)];
  if (ends.some((end) => end > file.length)) return undefined;

  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC) ?? { offset: 0, length: 0 };
  const entries = Array.from({ length: dynamic.length / (2 * size) }, (_, i) => dynamic.offset + 2 * size * i);
  const valuesOf = (tag: number): number[] => entries.filter((at) => word(at) === tag).map((at) => word(at + size));
  const [names] = valuesOf(DT_STRTAB);
  const holder = segments.find(
    ({ type, address, length }) => type === PT_LOAD && names >= address && names < address + length,
  );
  const libraries = holder
    ? valuesOf(DT_NEEDED)
        .map((at) => names - holder.address + holder.offset + at)
        .map((at) => file.toString('latin1', at, file.indexOf(0, at)))
    : [];
  return { machine: file.readUInt16LE(MACHINE_AT), libraries };
}
