import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { InputError } from '../../codec/errors.ts';
import { HttpError } from '../../host/http.ts';
import { type Binding, cannotListen } from '../links/link.ts';
import { addressesOf } from '../links/names.ts';
import { isLoopback } from '../security/origin.ts';

const MIN_TOKEN_LENGTH = 16;
const MAX_PORT = 65535;

export interface GuardOptions {
  /** `HOST:PORT`, or a port alone for loopback. */
  readonly address: string;
  /** Further names by which clients reach it. */
  readonly hosts: readonly string[];
  readonly token: string | undefined;
}

/** Where the control port may listen, and whom it may answer. */
export class Guard {
  readonly binding: Binding;
  readonly #names: ReadonlySet<string>;
  readonly #token: Buffer | undefined;

  private constructor(binding: Binding, names: readonly string[], token: string | undefined) {
    this.binding = binding;
    this.#names = new Set(['localhost', ...names]);
    this.#token = token === undefined ? undefined : digestOf(token);
  }

  static async of({ address, hosts, token }: GuardOptions): Promise<Guard> {
    const { host: name, port } =
      split(address.replace(/^http:\/\/|\/$/gi, '').replace(/^:?(?=\d+$)/, '127.0.0.1:')) ?? {};
    if (name === undefined || port === undefined || port > MAX_PORT) {
      throw new InputError('bad-usage', `--control takes HOST:PORT, like 127.0.0.1:8080, not "${address}"`);
    }
    if (token !== undefined && (token.length < MIN_TOKEN_LENGTH || !/^[!-~]+$/.test(token))) {
      const reason = `NTCIP_CONTROL_TOKEN needs at least ${MIN_TOKEN_LENGTH} ASCII characters, without spaces`;
      throw new InputError('bad-token', reason);
    }
    const [host] = await addressesOf(name).catch((error: unknown) => {
      throw cannotListen(address, error);
    });
    if (token === undefined && (!isLoopback(host) || hosts.length > 0)) {
      const where = isLoopback(host) ? `named ${hosts[0]}` : `on ${name}, which is not loopback,`;
      throw new InputError('no-token', `a control port ${where} needs a token; set NTCIP_CONTROL_TOKEN`);
    }
    return new Guard({ host, port }, [name, ...hosts.map(nameOf)], token);
  }

  /** Throws unless the request may be served. */
  admit({ host = '', origin, authorization = '', 'sec-fetch-site': site }: IncomingHttpHeaders): void {
    // Another site's name can be made to resolve to this port. An IP address cannot, so any will do.
    const name = split(host)?.host;
    if (name === undefined || !(this.#names.has(name) || isIP(name))) {
      throw new HttpError(
        403,
        'unknown-host',
        'the control port does not go by this name; give it with --control-host',
      );
    }
    // A link or an image sends no Origin.
    if (origin === undefined ? /-site$/.test(String(site)) : origin.toLowerCase() !== `http://${host.toLowerCase()}`) {
      throw new HttpError(403, 'foreign-origin', 'requests from other origins are refused');
    }
    const given = /^Bearer +(.*)$/i.exec(authorization)?.[1] ?? '';
    if (this.#token && !timingSafeEqual(digestOf(given), this.#token)) {
      throw new HttpError(401, 'bad-token', 'send the right token, as "Authorization: Bearer TOKEN"');
    }
  }
}

function split(authority: string): { host: string; port: number | undefined } | undefined {
  const [, v6, name = v6, port] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::(\d{1,5}))?$/.exec(authority.toLowerCase()) ?? [];
  return name ? { host: name, port: port ? Number(port) : undefined } : undefined;
}

function nameOf(text: string): string {
  const name = split(text)?.host;
  if (name) return name;
  throw new InputError('bad-usage', `--control-host takes a name, like emulator.example.org, not "${text}"`);
}

/** Digests have one length, so the time taken to compare them says nothing of the token's. */
function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
