import type { IncomingMessage, ServerResponse } from 'node:http';
import { InputError } from '../../codec/errors.ts';
import { HttpError } from '../../host/http.ts';
import { isRecord, parseCommand } from '../fleet/commands.ts';
import type { Fleet } from '../fleet/fleet.ts';
import type { CommandResult, FleetDevice } from '../fleet/model.ts';
import type { Access, Caller } from './access.ts';
import type { Role } from '../api/shapes.ts';
import { pageFiles } from './assets.ts';
import type { Feeds } from './feeds.ts';
import { readJson, sendJson } from './http.ts';
import { backgroundClient, LineGate } from './line-gate.ts';
import { MibTree } from './mib-tree.ts';
import { readObjects } from './objects.ts';
import { PICTURE_KINDS, Pictures } from './pictures.ts';
import { detailOf, summaryOf } from './views.ts';

export interface Call {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly query: URLSearchParams;
  readonly caller: Caller;
  /** The device's name, where the path has one. */
  readonly name: string;
}

export interface Route {
  /** GET unless told. */
  readonly method?: 'POST';
  /** A reader unless told. */
  readonly needs?: Role;
  /** What it counts for against the rate limit, beyond the one point of any request. */
  readonly points?: number;
  /** Returns what to send as JSON, or undefined if it has answered by itself. */
  answer(call: Call): unknown;
}

/** For an answer whose work grows with the fleet or the history. */
const HEAVY = 24;

const STATUS_BY_OUTCOME: Readonly<Record<CommandResult['outcome'], number>> = {
  done: 200,
  rejected: 422,
  failed: 502,
  unconfirmed: 504,
};

/** By path. A star stands for a device's name. */
export function routesOf(fleet: Fleet, feeds: Feeds, access: Access, closing: AbortSignal): Map<string, Route> {
  const files = pageFiles().map(([path, send]): [string, Route] => [
    path,
    { needs: 'none', answer: ({ request, response }) => send(request, response) },
  ]);
  const routes: Record<string, Route> = {
    '/healthz': { needs: 'none', answer: () => healthOf(fleet) },
    '/api/session': { needs: 'none', answer: ({ caller }) => access.session(caller) },
    ...fleetRoutes(fleet, feeds),
    ...deviceRoutes(fleet, feeds, new LineGate(fleet.clock, closing)),
  };
  return new Map([...files, ...Object.entries(routes)]);
}

/** Always with status 200, as a restart would mend nothing and lose the records that wait. */
function healthOf({ history }: Fleet): object {
  return history?.statistics().fault === undefined ? { status: 'ok' } : { status: 'degraded', history: 'failing' };
}

function fleetRoutes(fleet: Fleet, { events, streams }: Feeds): Record<string, Route> {
  let built: MibTree | undefined;
  const tree = (): MibTree => (built ??= new MibTree(fleet.catalog));
  const metrics = async ({ response }: Call): Promise<void> => {
    const { scrape } = await import('./metrics.ts');
    const { type, text } = await scrape(fleet, streams.count);
    response.writeHead(200, { 'content-type': type }).end(text);
  };
  return {
    '/metrics': { points: HEAVY, answer: metrics },
    '/api/statistics': { answer: () => fleet.statistics() },
    '/api/devices': { points: HEAVY, answer: () => ({ devices: fleet.devices.map((each) => summaryOf(each, fleet)) }) },
    '/api/alarms': { points: 4, answer: () => fleet.alarms.list() },
    '/api/alarms/acknowledge': { method: 'POST', needs: 'operator', answer: (call) => acknowledge(fleet, call) },
    '/api/stream': { points: HEAVY, answer: ({ response }) => streams.open(response) },
    '/api/events': { answer: () => ({ events: events.latest() }) },
    '/api/mib': { answer: ({ query }) => tree().node(query.get('node') ?? 'internet') },
    '/api/mib/names': { answer: (call) => ({ names: tree().search(required(call, 'search')) }) },
  };
}

function deviceRoutes(fleet: Fleet, { events, trails }: Feeds, gate: LineGate): Record<string, Route> {
  const pictures = new Pictures(gate);
  const device = ({ name }: Call): FleetDevice => {
    const found = fleet.device(name);
    if (!found) throw new HttpError(404, 'no-such-device', 'the fleet has no device of that name');
    return found;
  };
  const objects = (call: Call): unknown => {
    const [client, node] = [backgroundClient(device(call)), required(call, 'node')];
    return gate.pass(device(call), () => readObjects(client, node, call.query.get('after') ?? undefined));
  };
  const pictureRoutes = Array.from(PICTURE_KINDS.keys(), (picture): [string, Route] => [
    `/api/devices/*/${picture}`,
    { answer: (call) => pictures.take(device(call), picture, (name) => required(call, name)) },
  ]);
  return {
    ...Object.fromEntries(pictureRoutes),
    '/api/devices/*': { answer: (call) => detailOf(device(call), fleet) },
    '/api/devices/*/events': {
      points: HEAVY,
      answer: async (call) => ({ events: await events.of(device(call).name) }),
    },
    '/api/devices/*/trail': { answer: (call) => trails.of(device(call), time(call, 'since')) },
    '/api/devices/*/objects': { answer: objects },
    '/api/devices/*/commands': {
      method: 'POST',
      needs: 'operator',
      answer: (call) => write(fleet, device(call), call),
    },
  };
}

async function write(fleet: Fleet, { name }: FleetDevice, call: Call): Promise<void> {
  const { request, response } = call;
  const origin = { source: 'http', actor: actorOf(call) };
  const { command, ...leave } = await readJson(request)
    .then((json) => ({
      command: parseCommand(json, ['allowUnrecorded']),
      ...(isRecord(json) && json.allowUnrecorded === true && { allowUnrecorded: true }),
    }))
    .catch((error: unknown) => {
      fleet.reject(name, undefined, origin, error);
      throw error;
    });
  const result = await fleet.command(name, command, { ...origin, ...leave });
  sendJson(response, STATUS_BY_OUTCOME[result.outcome], result);
}

async function acknowledge({ alarms, history }: Fleet, call: Call): Promise<object> {
  const json = await readJson(call.request);
  const { device, alarm, note = '', ...rest } = isRecord(json) ? json : {};
  if (
    typeof device !== 'string' ||
    typeof alarm !== 'string' ||
    typeof note !== 'string' ||
    Object.keys(rest).length > 0
  ) {
    throw new InputError('bad-command', 'give "device" and "alarm", and a "note" if you wish, all as text');
  }
  const acknowledged = alarms.acknowledge(device, alarm, actorOf(call), note);
  if (!acknowledged) throw new HttpError(404, 'no-such-alarm', 'no such alarm stands; it may have cleared');
  // A history that fails has its own alarm, and that too must be open to acknowledgement.
  await history?.flush().catch(() => undefined);
  return acknowledged;
}

function actorOf({ caller, request }: Call): string {
  return caller.name ?? request.socket.remoteAddress ?? 'unknown';
}

function required({ query }: Call, name: string): string {
  const text = query.get(name);
  if (text === null) throw new InputError('bad-query', `the query needs "${name}"`);
  return text;
}

function time({ query }: Call, name: string): number {
  const number = Number(query.get(name));
  if (!Number.isFinite(number)) throw new InputError('bad-query', `"${name}" is in milliseconds since 1970`);
  return number;
}
