import { isPmppAddress } from '../../codec/ntcip/address.ts';
import * as global from '../../mibs/generated/ntcip1201.ts';
import { labelOf } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { DeviceError, isDeviceError } from '../links/errors.ts';

/** A device's clock (NTCIP 1201 2.4). What the device does not report is null. */
export interface DeviceClock {
  /** In ISO 8601. */
  readonly utc: string;
  /** As the device's own clock face shows it, with no zone. */
  readonly local: string | null;
  /** Standard time less UTC. */
  readonly zoneSeconds: number | null;
  /** The label of globalDaylightSaving. */
  readonly daylightSaving: string | null;
  /** How far the device is ahead of this host. It reports whole seconds, so this is good to about one. */
  readonly driftSeconds: number;
}

export interface SyncResult {
  readonly before: DeviceClock;
  /** Null when the clock was within tolerance and was left alone. */
  readonly after: DeviceClock | null;
}

const ATTEMPTS = 3;
/** A whole second for the device's resolution, and one for the way there and back. */
const SLACK_SECONDS = 2;

export async function readClock(client: Client): Promise<DeviceClock> {
  const { utc, driftSeconds } = await sample(client);
  const [now, local, zone, mode] = await client.getOptional([
    global.globalTime,
    global.controllerLocalTime,
    global.controllerStandardTimeZone,
    global.globalDaylightSaving,
  ]);
  // Offsets are whole minutes, so rounding removes any time that passed between the readings.
  const offset = local === undefined ? undefined : Math.round((local - (now ?? utc)) / 60) * 60;
  return {
    utc: `${isoSeconds(utc)}Z`,
    local: offset === undefined ? null : isoSeconds(utc + offset),
    zoneSeconds: zone ?? null,
    daylightSaving: mode === undefined ? null : (labelOf(global.globalDaylightSaving.syntax, mode) ?? `${mode}`),
    driftSeconds,
  };
}

/** Sets a device's clock from this host's, unless it is within `toleranceMs`, and reads it back. */
export async function syncClock(client: Client, { toleranceMs = 0 } = {}): Promise<SyncResult> {
  const before = await readClock(client);
  if (toleranceMs > 0 && Math.abs(before.driftSeconds) * 1000 <= toleranceMs) return { before, after: null };
  for (let attempt = 1; ; attempt++) {
    const { roundTripMs } = await sample(client);
    // A repeat of a lost set would carry a stale time, so each attempt takes a fresh one.
    await sendTime(client, roundTripMs / 2).catch((error: unknown) => {
      if (!isDeviceError(error, 'unconfirmed')) throw error;
    });
    const after = await readClock(client);
    if (Math.abs(after.driftSeconds) <= SLACK_SECONDS + roundTripMs / 1000) return { before, after };
    if (attempt < ATTEMPTS) continue;
    const reason = `the clock is still ${Math.abs(after.driftSeconds)} s out after it was set; it may follow another source`;
    throw new DeviceError('bad-reply', reason, { object: 'globalTime.0' });
  }
}

/** Whether the client speaks to a PMPP group, whose stations never answer. */
export function isBroadcast({ address }: Client): boolean {
  return isPmppAddress(address) && address.group;
}

/** Sends the time so that it arrives as a second begins, and returns it. It is all that a PMPP group allows. */
export async function sendTime(client: Client, transitMs = 0): Promise<Date> {
  const { clock } = client;
  await clock.sleep(1000 - ((clock.wall() + transitMs) % 1000));
  const seconds = Math.round((clock.wall() + transitMs) / 1000);
  await client.set([[global.globalTime, seconds]], { idempotent: false });
  return new Date(seconds * 1000);
}

async function sample(client: Client): Promise<{ utc: number; driftSeconds: number; roundTripMs: number }> {
  const { clock } = client;
  const timed = async (): Promise<{ utc: number; roundTripMs: number; retried: boolean }> => {
    const [sentAt, { retries }] = [clock.now(), client.statistics().device];
    const utc = await client.get(global.globalTime);
    return { utc, roundTripMs: clock.now() - sentAt, retried: client.statistics().device.retries > retries };
  };
  // A retry's wait would pass for the line's delay.
  let reading = await timed();
  for (let attempt = 1; reading.retried && attempt < ATTEMPTS; attempt++) reading = await timed();
  const roundTripMs = reading.retried ? 0 : reading.roundTripMs;
  return {
    utc: reading.utc,
    driftSeconds: reading.utc - Math.floor((clock.wall() - roundTripMs / 2) / 1000),
    roundTripMs,
  };
}

function isoSeconds(seconds: number): string {
  return new Date((seconds >>> 0) * 1000).toISOString().slice(0, 19);
}
