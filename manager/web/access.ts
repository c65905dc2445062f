import { createHash, createHmac } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { InputError } from '../../codec/errors.ts';
import { HttpError } from '../../host/http.ts';
import type { Role, SignIn } from '../api/shapes.ts';

const MIN_TOKEN_LENGTH = 16;

export type Caller = Pick<SignIn, 'role' | 'name' | 'readerToken'>;

/** Decides which requests are heard, and what their callers may do. */
export class Access {
  readonly #hosts: ReadonlySet<string>;
  readonly #proxied: ReadonlySet<string>;
  /** Only this machine can reach the service, so reading needs no token. */
  readonly #local: boolean;
  /** By the digest of the token, so that the time of a look-up says nothing of any token. */
  readonly #callers = new Map<string, Caller>();

  constructor(
    host: string,
    hosts: readonly string[],
    token: string | undefined,
    operators: Readonly<Record<string, string>> = {},
  ) {
    this.#proxied = new Set(hosts.map(namedHost));
    this.#hosts = new Set(['localhost', host, ...this.#proxied]);
    this.#local = isLoopback(host) && hosts.length === 0;
    if (token !== undefined) this.#admit(token, undefined, 'the HTTP token');
    for (const [index, [name, own]] of Object.entries(operators).entries()) {
      // Where the columns were swapped, the name is the secret.
      const who = `operator ${index + 1}`;
      if (!/^[^\p{Cc}\p{Cs}]{1,64}$/u.test(name))
        throw new InputError('bad-token', `the name of ${who} needs 1 to 64 printable characters`);
      this.#admit(own, name, `the token of ${who}`);
    }
    if (this.#callers.size === 0 && !this.#local) {
      const what = isLoopback(host) ? `as ${hosts[0]}` : `on ${host}`;
      throw new InputError('no-token', `serving the page ${what} needs a token; set NTCIP_HTTP_TOKEN`);
    }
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
  callerOf({ authorization = '' }: IncomingHttpHeaders): Caller {
    const given = /^Bearer +(.*)$/i.exec(authorization)?.[1];
    if (given === undefined || this.#callers.size === 0) return { role: this.#local ? 'reader' : 'none' };
    const caller = this.#callers.get(digest(given));
    if (!caller) throw new HttpError(401, 'bad-token', 'the token is not right');
    return caller;
  }

  /** Why a caller of this role cannot do what needs another, if so. */
  refusal(role: Role, needed: Role): HttpError | undefined {
    if (needed === 'none' || role === 'operator' || role === needed) return undefined;
    if (this.#callers.size === 0)
      return new HttpError(403, 'read-only', 'the service is read-only, as it has no token');
    const what = needed === 'operator' ? "a write needs the operator's token" : 'this needs the token';
    return new HttpError(401, 'no-token', `${what}, as "Authorization: Bearer TOKEN"`);
  }

  session({ role, name, readerToken }: Caller): SignIn {
    return { api: 1, role, name, writable: this.#callers.size > 0, readerToken };
  }

  #admit(token: string, name: string | undefined, what: string): void {
    if (token.length < MIN_TOKEN_LENGTH || !/^[!-~]+$/.test(token)) {
      throw new InputError('bad-token', `${what} needs at least ${MIN_TOKEN_LENGTH} ASCII characters, without spaces`);
    }
    if (this.#callers.has(digest(token))) throw new InputError('bad-token', `${what} is the same as another`);
    const readerToken = createHmac('sha256', token).update('reader').digest('hex');
    this.#callers
      .set(digest(token), { role: 'operator', name, readerToken })
      .set(digest(readerToken), { role: 'reader' });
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

function digest(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}
