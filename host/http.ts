import type { IncomingMessage } from 'node:http';
import { InputError, NtcipError } from '../codec/errors.ts';

/** A refusal with its status. */
export class HttpError extends NtcipError {
  override name = 'HttpError';
  readonly status: number;

  constructor(status: number, code: string, reason: string) {
    super(code, reason);
    this.status = status;
  }
}

/** The body of a request that should hold JSON. It is refused as soon as it passes `maxBytes`, and no more is kept. */
export function bodyOf(request: IncomingMessage, maxBytes: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxBytes) chunks.push(chunk);
      else reject(new HttpError(413, 'too-large', `the body is longer than ${maxBytes} bytes`));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new InputError('bad-json', 'the body was cut short')));
  });
}
