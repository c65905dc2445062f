import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, InputError, messageOf } from '../../codec/errors.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { TrafficDecoder } from './decoder.ts';
import type { DecodedMessage, DecodeOptions } from './model.ts';

/** The messages of this much input are held at once. */
const STEP_OCTETS = 8192;
const GZIP = [0x1f, 0x8b, 0x08];

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/**
 * Explains hex text, a raw serial dump, or a pcap or pcapng capture, which may be compressed with gzip. Damaged traffic
 * is a result like any other. A damaged file throws an `InputError`, after the messages that came before the fault.
 */
export async function* decodeTraffic(
  input: string | Uint8Array | Chunks,
  options: DecodeOptions = {},
): AsyncGenerator<DecodedMessage, void> {
  if (typeof input === 'string') return yield* decodeTraffic(toOctets(input), { format: 'hex', ...options });
  const found: DecodedMessage[] = [];
  const decoder = new TrafficDecoder((message) => found.push(message), options);
  try {
    for await (const chunk of unzipped(input instanceof Uint8Array ? [input] : input)) {
      for (let at = 0; at < chunk.length; at += STEP_OCTETS) {
        decoder.push(chunk.subarray(at, at + STEP_OCTETS));
        yield* found.splice(0);
      }
    }
    decoder.end();
  } catch (error) {
    yield* found;
    throw error;
  }
  yield* found;
}

async function* unzipped(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const source = (async function* () {
    yield* chunks;
  })();
  try {
    const { value: first, done } = await source.next();
    if (done) return;
    const all = prepended(first, source);
    yield* GZIP.every((octet, i) => first[i] === octet) ? gunzipped(all) : all;
  } finally {
    await source.return();
  }
}

async function* prepended(first: Uint8Array, rest: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield first;
  yield* rest;
}

async function* gunzipped(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    // A failure of either stream comes out of the iteration, so the callback has nothing to do.
    yield* pipeline(Readable.from(chunks), createGunzip(), () => undefined) as AsyncIterable<Uint8Array>;
  } catch (cause) {
    if (!codeOf(cause)?.startsWith('Z_')) throw cause;
    throw new InputError('bad-file', `the gzip data is damaged: ${messageOf(cause)}`, {}, { cause });
  }
}
