import type { IncomingMessage } from 'node:http';
import type * as z from 'zod';
import { InputError, messageOf } from '../../codec/errors.ts';
import { decodeText } from '../../codec/text/decode.ts';
import { bodyOf, HttpError } from '../../host/http.ts';

/** Enough for a script of a day's detections. */
const MAX_BODY_BYTES = 8 * 1024 * 1024;

/** Unless told otherwise, curl and Python's urllib call any body a form, and fetch and .NET call it plain text. */
const JSON_TYPES = /^((application\/(json|x-www-form-urlencoded)|text\/plain)\s*(;|$)|$)/i;

/** Reads a request's body and checks it. An empty one counts as `{}`. */
export async function readBody<T>(request: IncomingMessage, schema: z.ZodType<T>): Promise<T> {
  const bytes = await bodyOf(request, MAX_BODY_BYTES);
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
