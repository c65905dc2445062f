import { InputError, messageOf } from '../../../../codec/errors.ts';
import type { Image } from '../../../../codec/multi/image.ts';
import { MAX_FACE_PIXELS } from '../../../../codec/multi/render.ts';

/** A BMP is seldom compressed, and the largest face takes 2 MiB in one. */
export const MAX_IMAGE_BYTES = 4 * 1024 * 1024;
const MAX_COMPRESSED_BYTES = 512 * 1024;

type Warn = (message: string) => void;

const FORMATS = [
  { name: 'PNG', start: '\x89PNG\r\n\x1a\n\0\0\0\rIHDR', maxBytes: MAX_COMPRESSED_BYTES, decode: decodePng },
  { name: 'GIF', start: 'GIF8', maxBytes: MAX_COMPRESSED_BYTES, decode: decodeGif },
  { name: 'BMP', start: 'BM', maxBytes: MAX_IMAGE_BYTES, decode: decodeBmp },
];

/** Reads a PNG, GIF or BMP image, which it tells by the content. An animation gives its first frame. */
export async function decodeImage(octets: Uint8Array, { warn }: { warn?: Warn } = {}): Promise<Image> {
  const bytes = Buffer.from(octets);
  const format = FORMATS.find(({ start }) => bytes.toString('latin1', 0, start.length) === start);
  if (!format) throw refusal('this is not a PNG, GIF or BMP image');
  const { name, maxBytes } = format;
  if (bytes.length > maxBytes) throw new InputError('too-large', `a ${name} image may have ${maxBytes / 1024} KiB`);
  try {
    return await format.decode(bytes, warn);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const short = error instanceof RangeError || error instanceof TypeError;
    throw refusal(`the ${name} image is damaged: ${short ? 'part of it is missing' : messageOf(error)}`);
  }
}

function refusal(reason: string): InputError {
  return new InputError('bad-image', reason);
}

/** Called before a decoder allocates for the size. */
function checkSize(width: number, height: number): void {
  if (width < 1 || height < 1 || width * height > MAX_FACE_PIXELS)
    throw refusal(`no sign can show ${width} by ${height} pixels`);
}

async function decodePng(bytes: Buffer): Promise<Image> {
  checkSize(bytes.readUInt32BE(16), bytes.readUInt32BE(20));
  const { PNG } = await import('pngjs');
  return PNG.sync.read(bytes);
}

async function decodeGif(bytes: Buffer, warn?: Warn): Promise<Image> {
  const { parseGIF, decompressFrame } = await import('gifuct-js');
  const gif = parseGIF(new Uint8Array(bytes).buffer);
  const frames = gif.frames.filter((each) => 'image' in each);
  const first = frames.at(0);
  if (!first) throw new Error('it holds no picture');
  const { left, top, width: across, height: down } = first.image.descriptor;
  checkSize(across, down);
  const [width, height] = [Math.max(gif.lsd.width, left + across), Math.max(gif.lsd.height, top + down)];
  checkSize(width, height);
  if (countLzwPixels(first.image.data) < across * down) throw new Error('its pixels end early');
  // The parser parts a picture from its transparent colour when other blocks lie between them.
  const { gce } = gif.frames.slice(0, gif.frames.indexOf(first) + 1).findLast((each) => 'gce' in each) ?? first;
  const { patch } = decompressFrame({ ...first, gce }, gif.gct, true);
  const data = new Uint8Array(4 * width * height);
  for (let y = 0; y < down; y++)
    data.set(patch.subarray(4 * y * across, 4 * (y + 1) * across), 4 * ((top + y) * width + left));
  if (frames.length > 1) warn?.(`the GIF has ${frames.length} frames, and only the first is used`);
  return { width, height, data };
}

/**
 * How many pixels come before the codes end or go wrong (GIF89a, appendix F). The decoder makes up those that are
 * missing, and never returns from a code that refers to itself.
 */
function countLzwPixels({ minCodeSize, blocks }: { minCodeSize: number; blocks: ArrayLike<number> }): number {
  if (!(minCodeSize >= 1 && minCodeSize <= 8)) return 0;
  const clear = 1 << minCodeSize;
  const lengths = new Uint16Array(4096).fill(1, 0, clear);
  let [count, next, previous, size] = [0, clear + 2, 0, minCodeSize + 1];
  for (let bit = 0; bit + size <= 8 * blocks.length;) {
    const at = bit >> 3;
    const code = ((blocks[at] | (blocks[at + 1] << 8) | (blocks[at + 2] << 16)) >> (bit & 7)) & ((1 << size) - 1);
    bit += size;
    if (code === clear) [next, previous, size] = [clear + 2, 0, minCodeSize + 1];
    else {
      if (previous > 0 && next < 4096) {
        lengths[next++] = previous + 1;
        if (next === 1 << size && size < 12) size++;
      }
      if (code === clear + 1 || code >= next) break;
      previous = lengths[code];
      count += previous;
    }
  }
  return count;
}

async function decodeBmp(bytes: Buffer): Promise<Image> {
  const headerSize = bytes.readUInt32LE(14);
  if ([12, 16, 64].includes(headerSize)) throw refusal('this is a BMP of OS/2; save it as a Windows BMP or a PNG');
  const [width, signedHeight] = [bytes.readInt32LE(18), bytes.readInt32LE(22)];
  const height = Math.abs(signedHeight);
  checkSize(width, height);
  const [start, depth, compression] = [bytes.readUInt32LE(10), bytes.readUInt16LE(28), bytes.readUInt32LE(30)];
  const runLengths = compression === 1 || compression === 2;
  if (runLengths && start + bytes.readUInt32LE(34) > bytes.length) throw new Error('its pixels end early');
  // Without compression the colour masks of a long header mean nothing, and the decoder would apply them.
  if (compression === 0 && depth > 8) bytes.writeUInt32LE(40, 14);
  const { decode } = await import('bmp-ts');
  const { data } = decode(bytes, { toRGBA: true });
  let anyOpaque = false;
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (compression === 0 && depth === 32) {
      const y = Math.floor(pixel / width);
      data[4 * pixel + 3] = bytes[start + 4 * ((signedHeight < 0 ? y : height - 1 - y) * width + (pixel % width)) + 3];
    }
    anyOpaque ||= data[4 * pixel + 3] > 0;
  }
  // Most BMPs have no alpha, or leave it 0 throughout.
  return { width, height, data: anyOpaque ? data : data.map((value, i) => (i % 4 === 3 ? 255 : value)) };
}
