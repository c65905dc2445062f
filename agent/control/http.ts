import type { IncomingMessage } from 'node:http';
import type * as z from 'zod';
import { InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import { decodeText } from '../../codec/text/decode.ts';

/** Enough for a script of a day's detections. */
const MAX_BODY_BYTES = 8 * 1024 * 1024;

/** Unless told otherwise, curl and Python's urllib call any body a form, and fetch and .NET call it plain text. */
const JSON_TYPES = /^((application\/(json|x-www-form-urlencoded)|text\/plain)\s*(;|$)|$)/i;

/** A refusal with its status. */
export class HttpError extends NtcipError {
  override name = 'HttpError';
  readonly status: number;

  constructor(status: number, code: string, reason: string) {
    super(code, reason);
    this.status = status;
  }
}

/** Reads a request's body and checks it. An empty one counts as `{}`. */
export async function readBody<T>(request: IncomingMessage, schema: z.ZodType<T>): Promise<T> {
  const bytes = await bytesOf(request);
  if (bytes.length > 0 && !JSON_TYPES.test(request.headers['content-type'] ?? '')) {
    throw new HttpError(415, 'not-json', 'send the body with Content-Type: application/json');
  }
  const body = bytes.length === 0 ? {} : parse(bytes);
  const result = schema.safeParse(body);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt member is the cause of the missing one.
  const { message, path } = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  throw new InputError('bad-request', message, { path: path.join('.') });
}

function parse(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(bytes).text);
  } catch (error) {
    throw new InputError('bad-json', `the body is not valid JSON: ${messageOf(error)}`);
  }
}

function bytesOf(request: IncomingMessage): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else reject(new HttpError(413, 'too-large', `the body is longer than ${MAX_BODY_BYTES} bytes`));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new InputError('bad-json', 'the body was cut short')));
  });
}
