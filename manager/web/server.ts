import { once, setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import { HttpError } from '../../host/http.ts';
import { type Rate, RateLimiter } from '../../host/rate-limit.ts';
import type { Clock } from '../../host/time/clock.ts';
import type { Fleet } from '../fleet/fleet.ts';
import { SILENT, tally } from '../fleet/log.ts';
import type { FleetLog } from '../fleet/model.ts';
import { Access, type Caller, splitAuthority } from './access.ts';
import { follow } from './feeds.ts';
import { SECURITY_HEADERS, sendJson, statusOf } from './http.ts';
import { type Route, routesOf } from './routes.ts';

export interface WebOptions {
  /** `HOST:PORT`, or a port alone for loopback. Port 0 takes a free one. */
  readonly address: string;
  /** Needed for any write, and for everything unless only this machine can reach the service. */
  readonly token?: string;
  /** Tokens by name. Each does what `token` does, and puts its name in the audit trail. */
  readonly operators?: Readonly<Record<string, string>>;
  /** The names by which browsers reach the service, beside `localhost` and IP addresses. */
  readonly hosts?: readonly string[];
  readonly log?: FleetLog;
}

export interface WebServer {
  readonly url: string;
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 256;
const LIMITS = { headersTimeout: 10_000, requestTimeout: 15_000, connectionsCheckingInterval: 2000 };
const IDLE_MS = 120_000;
/** A wrong token uses up a second's worth of requests. */
const WRONG_TOKEN_POINTS = 99;
/** For each source address. A plain request costs one point. */
const POINTS: Rate = { perSecond: 100, burst: 400 };
const MAX_SOURCES = 10_000;

const LISTEN_FAULTS: Readonly<Record<string, string | undefined>> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'this user may not use the port',
  ENOTFOUND: 'the host name is not known',
};

/** Serves the page, the HTTP API, `/metrics` and `/healthz` for a fleet. Bad options throw an `InputError`. */
export async function serveWeb(fleet: Fleet, options: WebOptions): Promise<WebServer> {
  const { address, token, operators, hosts = [], log = SILENT } = options;
  const { host, port } = parseListenAddress(address);
  const access = new Access(host, hosts, token, operators);
  const server = createServer(LIMITS).setTimeout(IDLE_MS);
  server.maxConnections = MAX_CONNECTIONS;
  await listen(server, host, port);
  server.on('error', (error) => log.error({}, `the web server failed: ${messageOf(error)}`));

  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const feeds = follow(fleet);
  const dispatcher = new Dispatcher(routesOf(fleet, feeds, access, closing.signal), access, fleet, log);
  server.on('request', (request, response) => void dispatcher.handle(request, response));
  return {
    url: urlOf(server.address() as AddressInfo),
    close(): Promise<void> {
      closing.abort();
      feeds.close();
      return new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
    },
  };
}

/** Checks each request, and hands it to its route. */
class Dispatcher {
  readonly #routes: ReadonlyMap<string, Route>;
  readonly #access: Access;
  readonly #limiter = new RateLimiter(POINTS, MAX_SOURCES);
  readonly #clock: Clock;
  readonly #log: FleetLog;
  readonly #warnOfRefusal: (count: number, fields: object) => void;

  constructor(routes: ReadonlyMap<string, Route>, access: Access, { clock }: Fleet, log: FleetLog) {
    this.#routes = routes;
    this.#access = access;
    this.#clock = clock;
    this.#log = log;
    this.#warnOfRefusal = tally(log, clock, 'HTTP requests were refused');
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const source = request.socket.remoteAddress ?? '';
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
    try {
      const json = await this.#answer(request, response, source);
      if (json !== undefined) sendJson(response, 200, json);
    } catch (cause) {
      if (!(cause instanceof NtcipError)) this.#log.error({ source }, `an HTTP request failed: ${messageOf(cause)}`);
      const error =
        cause instanceof NtcipError ? cause : new HttpError(500, 'internal', 'the service failed; see its log');
      const status = statusOf(error);
      // Neither the URL nor a header is logged, as a careless client may put the token in any of them.
      if ([401, 403, 429].includes(status)) this.#warnOfRefusal(1, { source, code: error.code });
      if (response.headersSent) response.destroy();
      else sendJson(response, status, { code: error.code, error: error.message });
    }
  }

  #answer(request: IncomingMessage, response: ServerResponse, source: string): unknown {
    this.#access.checkSource(request.headers, request.url);
    const { pattern, name, query } = parseTarget(request.url ?? '');
    const route = this.#routes.get(pattern);
    const caller = this.#charge(request, source, route);
    if (!route) throw new HttpError(404, 'not-found', 'there is nothing at this path');
    const { method = 'GET', needs = 'reader' } = route;
    const isHead = request.method === 'HEAD' && needs === 'none';
    if (request.method !== method && !isHead) {
      response.setHeader('allow', method);
      throw new HttpError(405, 'bad-method', `this path takes ${method}`);
    }
    const refusal = this.#access.refusal(caller.role, needs);
    if (refusal) throw refusal;
    return route.answer({ request, response, query, caller, name });
  }

  /** The limit comes before the token is looked at, so that a guess over the limit learns nothing. */
  #charge({ headers }: IncomingMessage, source: string, route: Route | undefined): Caller {
    const now = this.#clock.now();
    if (!this.#limiter.admits(source, now, 1 + (route?.points ?? 0))) {
      throw new HttpError(429, 'too-many-requests', 'too many requests; slow down');
    }
    try {
      return this.#access.callerOf(headers);
    } catch (error) {
      this.#limiter.penalize(source, now, WRONG_TOKEN_POINTS);
      throw error;
    }
  }
}

function parseTarget(target: string): { pattern: string; name: string; query: URLSearchParams } {
  const [path, ...rest] = target.split('?');
  const query = new URLSearchParams(rest.join('?'));
  const match = /^\/api\/devices\/([^/]+)(.*)$/.exec(path);
  if (!match) return { pattern: path, name: '', query };
  try {
    return { pattern: `/api/devices/*${match[2]}`, name: decodeURIComponent(match[1]), query };
  } catch {
    throw new InputError('bad-path', "the device's name is not properly percent-encoded");
  }
}

function parseListenAddress(text: string): { host: string; port: number } {
  const full = text.replace(/^http:\/\/|\/$/g, '').replace(/^:?(\d+)$/, '127.0.0.1:$1');
  const { host, port } = splitAuthority(full) ?? {};
  if (host && port !== undefined && port <= 0xffff) return { host, port };
  throw new InputError('bad-address', `bad HTTP address ${JSON.stringify(text)}: write it like 127.0.0.1:8080`);
}

async function listen(server: Server, host: string, port: number): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const fault = LISTEN_FAULTS[codeOf(error) ?? ''] ?? messageOf(error);
    throw new InputError('cannot-listen', `cannot serve the page on ${host}, port ${port}: ${fault}`);
  }
}

function urlOf({ address, port }: AddressInfo): string {
  const host = address === '0.0.0.0' || address === '::' ? 'localhost' : address;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}/`;
}
