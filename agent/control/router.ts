import type { IncomingMessage, ServerResponse } from 'node:http';
import { codeOf, InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import { HttpError } from '../../host/http.ts';
import type { Route } from '../emulator/route.ts';
import type { Log } from '../log.ts';
import { finishWork } from '../testing/faulty-agent.ts';
import type { Guard } from './guard.ts';
import { readBody } from './http.ts';
import { type Site, SITE_ROUTES } from './site-routes.ts';
import type { Station } from './station.ts';

const JSON_TYPE = 'application/json';

/** Takes each HTTP request past the guard to its route. */
export class Router {
  readonly #site: Site;
  readonly #routes: readonly Route<Station>[];
  readonly #guard: Guard;
  readonly #log: Log;
  /** Calls run one at a time, so that none lands at a chance moment of an advance. */
  #last: Promise<unknown> = Promise.resolve();

  constructor(site: Site, routes: readonly Route<Station>[], guard: Guard, log: Log) {
    this.#site = site;
    this.#routes = routes;
    this.#guard = guard;
    this.#log = log;
  }

  /** Settles when the calls so far have. */
  get idle(): Promise<unknown> {
    return this.#last;
  }

  /** It never rejects. */
  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // The same calls give the same bytes.
    response.sendDate = false;
    try {
      this.#guard.admit(request.headers);
      await this.#route(request, response);
    } catch (error) {
      const status = statusOf(error);
      if (status === 500 && !this.#site.closing.aborted) this.#log.error(`a control call failed: ${messageOf(error)}`);
      if (status === 401) response.setHeader('www-authenticate', 'Bearer');
      const code = codeOf(error) ?? (status === 500 ? 'failed' : 'bad-request');
      send(response, status, JSON_TYPE, { error: messageOf(error), code });
    }
  }

  #route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, path, query] = /^(.*?)\/?(?:\?(.*))?$/.exec(request.url ?? '') ?? [];
    const call = <S>(subject: S, routes: readonly Route<S>[], rest: string): Promise<void> => {
      const found = routes.flatMap((route) => match(route, rest) ?? []);
      const chosen = found.find(({ route }) => route.method === request.method);
      if (chosen) return this.#call(subject, chosen, new URLSearchParams(query), request, response);
      if (found.length === 0) {
        const { kind } = this.#site.stations[0].setting;
        throw new HttpError(404, 'no-route', `a ${kind} device has no ${path || '/'}; /openapi.json lists what it has`);
      }
      const allowed = found.map(({ route }) => route.method).join(', ');
      response.setHeader('allow', allowed);
      throw new HttpError(405, 'wrong-method', `${path} takes ${allowed}`);
    };
    const [, number, rest] = /^\/devices\/([^/]+)(.*)$/.exec(path) ?? [];
    if (number) return call(this.#station(number), this.#routes, rest);
    const atRoot = this.#routes.filter((route) => route.alsoAtRoot && route.path === path);
    return atRoot.length > 0 ? call(this.#station('1'), atRoot, path) : call(this.#site, SITE_ROUTES, path);
  }

  #station(number: string): Station {
    const { stations } = this.#site;
    const station = /^[1-9]\d*$/.test(number) ? stations.at(Number(number) - 1) : undefined;
    if (station) return station;
    throw new HttpError(404, 'no-device', `there is no device ${number}: they run from 1 to ${stations.length}`);
  }

  async #call<S>(
    subject: S,
    { route, parameters }: Match<S>,
    query: URLSearchParams,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    for (const [name, value] of query) {
      if (!Object.hasOwn(route.query ?? {}, name))
        throw new InputError('bad-request', `there is no parameter "${name}"`);
      parameters[name] = value;
    }
    const body = route.body && (await readBody(request, route.body));
    const turn = this.#last.then(async () => {
      this.#site.closing.throwIfAborted();
      const result = await route.handle(subject, { body, parameters, setHeader: response.setHeader.bind(response) });
      if (route.method !== 'GET') finishWork(this.#site.clock);
      return result;
    });
    this.#last = turn.catch(() => undefined);
    const result = await turn;
    send(response, 200, typeof route.gives === 'string' ? route.gives : JSON_TYPE, route.gives ? result : {});
  }
}

interface Match<S> {
  readonly route: Route<S>;
  readonly parameters: Record<string, string>;
}

function match<S>(route: Route<S>, path: string): Match<S> | undefined {
  const [wanted, given] = [route.path.split('/'), path.split('/')];
  if (wanted.length !== given.length) return undefined;
  const parameters: Record<string, string> = {};
  for (const [i, segment] of wanted.entries()) {
    if (segment.startsWith('{')) parameters[segment.slice(1, -1)] = decodeURIComponent(given[i]);
    else if (segment !== given[i]) return undefined;
  }
  return { route, parameters };
}

function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  if (codeOf(error) === 'unknown-object') return 404;
  // The emulators refuse a pixel or a sensor that they lack with a RangeError.
  if (error instanceof InputError || error instanceof RangeError || error instanceof URIError) return 400;
  return error instanceof NtcipError ? 422 : 500;
}

function send(response: ServerResponse, status: number, type: string, content: unknown): void {
  const body = type === JSON_TYPE ? `${JSON.stringify(content)}\n` : (content as string | Uint8Array);
  response.writeHead(status, {
    'content-type': typeof body === 'string' ? `${type}; charset=utf-8` : type,
    'content-length': Buffer.byteLength(body),
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    'cross-origin-resource-policy': 'same-origin',
  });
  response.end(body);
}
