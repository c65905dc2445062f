import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { InputError } from '../../../codec/errors.ts';
import { decodeText } from '../../../codec/text/decode.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { fileError, MAX_FILE_BYTES } from '../../../host/files.ts';
import type { Terminal } from '../../terminal/terminal.ts';

/** The chunks of a file, or of standard input if there is no name or the name is `-`. */
export async function* inputChunks(file: string | undefined, terminal: Terminal): AsyncGenerator<Uint8Array> {
  const stream = file === undefined || file === '-' ? (terminal.stdin as Readable) : createReadStream(file);
  try {
    yield* addAbortSignal(terminal.signal, stream) as AsyncIterable<Uint8Array>;
  } catch (error) {
    terminal.signal.throwIfAborted();
    throw fileError(file ?? 'standard input', error);
  }
}

export async function readInput(file: string | undefined, terminal: Terminal, hex = false): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of inputChunks(file, terminal)) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MAX_FILE_BYTES)
      throw new InputError('limit', `the input is over the limit of ${MAX_FILE_BYTES} octets`);
  }
  const bytes = Buffer.concat(chunks);
  return hex ? fromHex(decodeText(bytes).text) : bytes;
}

/** Waits while the reader is behind, so that output never piles up in memory. */
export async function send({ stdout, signal }: Terminal, output: string | Uint8Array): Promise<void> {
  if (stdout.write(output)) return;
  try {
    await once(stdout, 'drain', { signal });
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  }
}

export async function sendOctets(terminal: Terminal, octets: Uint8Array, hex = false): Promise<void> {
  if (!hex && terminal.stdout.isTTY) {
    throw new InputError('bad-usage', 'the result is binary; send standard output to a file or a pipe');
  }
  await send(terminal, hex ? `${toHex(octets)}\n` : octets);
}

/** Puts the name of the file, if there is one, on a fault in its content. */
export async function about<T>(file: string | undefined, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError && file !== undefined && file !== '-' ? fileError(file, error) : error;
  }
}
