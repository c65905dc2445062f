import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { KnownDevice, KnownDevices, Request } from './devices.ts';
import type { Dissection } from './dissection.ts';
import { formatEndpoint, type Sighting } from './model.ts';

/** What the dissector of one message has to work with. */
export interface Context {
  readonly out: Dissection;
  readonly catalog: Catalog;
  readonly devices: KnownDevices;
  readonly sighting: Sighting;
  /** The PMPP address, or empty. */
  readonly station: string;
  readonly number: number;
}

export function deviceOf({ devices, sighting, station }: Omit<Context, 'out'>, isRequest: boolean): KnownDevice {
  return isRequest ? devices.asked(sighting, station) : devices.speaking(sighting, station);
}

/** Keeps a request until its reply comes. `id` is whatever the reply will repeat. */
export function awaitReply(context: Context, id: string, details: Pick<Request, 'oid' | 'writes'> = {}): void {
  const { out, number, sighting } = context;
  if (out.damage !== undefined) return;
  const key = `${sighting.source && formatEndpoint(sighting.source)} ${id}`;
  deviceOf(context, true).requests.set(key, { ...details, number, time: sighting.time });
}

/** The request that a reply answers, which goes on waiting. */
export function findRequest(context: Omit<Context, 'out'>, id: string): Request | undefined {
  return deviceOf(context, false).requests.get(replyKey(context.sighting, id));
}

/** Pairs a reply with its request. A damaged reply settles nothing. */
export function settleRequest(context: Context, id: string): Request | undefined {
  const { out, sighting } = context;
  if (out.damage !== undefined) return undefined;
  const { requests } = deviceOf(context, false);
  const key = replyKey(sighting, id);
  const request = requests.peek(key);
  if (!request) return undefined;
  requests.delete(key);
  const elapsed = sighting.time === undefined || request.time === undefined ? undefined : sighting.time - request.time;
  out.pairing = { replyTo: request.number, roundTripMs: elapsed && Math.round(elapsed * 1000) / 1000 };
  return request;
}

function replyKey({ destination }: Sighting, id: string): string {
  return `${destination && formatEndpoint(destination)} ${id}`;
}
