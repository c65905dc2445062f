import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { InputError } from '../../codec/errors.ts';
import type { Role, SignIn } from '../api/shapes.ts';
import { HttpError } from './http.ts';

const MIN_TOKEN_LENGTH = 16;

/** Decides which requests are heard, and what their callers may do. */
export class Access {
  readonly #hosts: ReadonlySet<string>;
  readonly #proxied: ReadonlySet<string>;
  /** Only this machine can reach the service, so reading needs no token. */
  readonly #local: boolean;
  readonly #tokens: { readonly operator: string; readonly reader: string } | undefined;

  constructor(host: string, hosts: readonly string[], token: string | undefined) {
    this.#proxied = new Set(hosts.map(namedHost));
    this.#hosts = new Set(['localhost', host, ...this.#proxied]);
    this.#local = isLoopback(host) && hosts.length === 0;
    if (token === undefined && !this.#local) {
      const what = isLoopback(host) ? `as ${hosts[0]}` : `on ${host}`;
      throw new InputError('no-token', `serving the page ${what} needs a token; set NTCIP_HTTP_TOKEN`);
    }
    if (token === undefined) return;
    if (token.length < MIN_TOKEN_LENGTH || !/^[!-~]+$/.test(token)) {
      const reason = `the HTTP token needs at least ${MIN_TOKEN_LENGTH} ASCII characters, without spaces`;
      throw new InputError('bad-token', reason);
    }
    this.#tokens = { operator: token, reader: createHmac('sha256', token).update('reader').digest('hex') };
  }

  /** Refuses a request that another site made a browser send. An IP address cannot be rebound, so any will do. */
  checkSource({ host = '', origin, ...headers }: IncomingHttpHeaders, path: string | undefined): void {
    const name = hostOf(host);
    if (name === undefined || !(this.#hosts.has(name) || isIP(name))) {
      throw new HttpError(403, 'unknown-host', 'the service does not go by this host name; name it with --http-host');
    }
    // A link or an image sends no Origin. Another site may link to the page, and to nothing else.
    const foreign = /^(cross|same)-site$/.test(String(headers['sec-fetch-site'])) && path !== '/';
    if (origin === undefined ? foreign : !this.#isOwn(origin, host)) {
      throw new HttpError(403, 'foreign-origin', 'requests from other origins are refused');
    }
  }

  /** A token that is given must be right, even where none is needed. */
  roleOf({ authorization = '' }: IncomingHttpHeaders): Role {
    const given = /^Bearer +(.*)$/i.exec(authorization)?.[1];
    if (given === undefined || !this.#tokens) return this.#local ? 'reader' : 'none';
    const [operator, reader] = [matches(given, this.#tokens.operator), matches(given, this.#tokens.reader)];
    if (!operator && !reader) throw new HttpError(401, 'bad-token', 'the token is not right');
    return operator ? 'operator' : 'reader';
  }

  /** Why a caller of this role cannot do what needs another, if so. */
  refusal(role: Role, needed: Role): HttpError | undefined {
    if (needed === 'none' || role === 'operator' || role === needed) return undefined;
    if (!this.#tokens) return new HttpError(403, 'read-only', 'the service is read-only, as it has no token');
    const what = needed === 'operator' ? "a write needs the operator's token" : 'this needs the token';
    return new HttpError(401, 'no-token', `${what}, as "Authorization: Bearer TOKEN"`);
  }

  session(role: Role): SignIn {
    const readerToken = role === 'operator' ? this.#tokens?.reader : undefined;
    return { api: 1, role, writable: this.#tokens !== undefined, readerToken };
  }

  /** A proxy may rewrite Host, so an origin at a host that the operator named passes too. */
  #isOwn(origin: string, host: string): boolean {
    const authority = /^https?:\/\/(.+)$/.exec(origin.toLowerCase())?.[1] ?? '';
    return authority === host.toLowerCase() || this.#proxied.has(hostOf(authority) ?? '');
  }
}

/** Splits `host:port` or `[v6]:port`. */
export function splitAuthority(text: string): { host: string; port: number | undefined } | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/.exec(text.toLowerCase());
  if (!match) return undefined;
  return { host: match[1] ?? match[2].replace(/\.$/, ''), port: match[3] ? Number(match[3]) : undefined };
}

function hostOf(authority: string): string | undefined {
  return splitAuthority(authority)?.host;
}

function namedHost(text: string): string {
  const host = hostOf(text);
  if (host) return host;
  throw new InputError('bad-host', `${JSON.stringify(text)} is not a host name; write one like tmc.example.org`);
}

function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** Digests have one length, so the time taken says nothing of the token's. */
function matches(given: string, token: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}
