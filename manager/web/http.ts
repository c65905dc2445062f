import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { InputError, type NtcipError } from '../../codec/errors.ts';
import { bodyOf, HttpError } from '../../host/http.ts';
import { isDeviceError } from '../links/errors.ts';

const MAX_BODY_BYTES = 64 * 1024;

/** On every response. The page can load nothing from elsewhere, and no script can turn text into markup. */
export const SECURITY_HEADERS: Readonly<Record<string, string>> = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

const HEADERS_BY_STATUS: Readonly<Record<number, OutgoingHttpHeaders | undefined>> = {
  401: { 'www-authenticate': 'Bearer' },
  413: { connection: 'close' },
  429: { 'retry-after': '1' },
};

export function statusOf(error: NtcipError): number {
  if (error instanceof HttpError) return error.status;
  if (isDeviceError(error)) return error.code === 'timeout' ? 504 : 502;
  return error instanceof InputError ? 400 : 422;
}

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  const body = `${JSON.stringify(value)}\n`;
  response.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(body),
    ...HEADERS_BY_STATUS[status],
  });
  response.end(body);
}

export async function readJson(request: IncomingMessage): Promise<unknown> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new HttpError(415, 'not-json', 'send the body with Content-Type: application/json');
  }
  const text = new TextDecoder().decode(await bodyOf(request, MAX_BODY_BYTES));
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the body, which may hold a community name.
    throw new InputError('bad-json', 'the body is not valid JSON');
  }
}
