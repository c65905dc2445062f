import { createHash } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FILES } from './generated/page.ts';

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

type Send = (request: IncomingMessage, response: ServerResponse) => void;

/** The page's files by path, each with the way to send it. */
export function pageFiles(): [path: string, send: Send][] {
  return Object.entries(FILES).map(([name, text]) => [name === 'index.html' ? '/' : `/${name}`, senderOf(name, text)]);
}

function senderOf(name: string, text: string): Send {
  const etag = `W/"${createHash('sha256').update(text).digest('hex').slice(0, 16)}"`;
  const type = `${TYPES[extname(name)]}; charset=utf-8`;
  const headers = { etag, 'content-type': type, 'cache-control': 'no-cache', vary: 'accept-encoding' };
  const zipped = gzipSync(text);
  return (request, response) => {
    if (request.headers['if-none-match'] === etag) response.writeHead(304, headers).end();
    else if (!/\bgzip\b/.test(String(request.headers['accept-encoding']))) response.writeHead(200, headers).end(text);
    else response.writeHead(200, { ...headers, 'content-encoding': 'gzip' }).end(zipped);
  };
}
