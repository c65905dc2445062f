import { InputError } from '../../../../codec/errors.ts';
import { toHex } from '../../../../codec/text/hex.ts';
import { fromOctets, sameOctets, toOctets } from '../../../../codec/text/octets.ts';
import * as wire from '../../../../mibs/encoding/priority.ts';
import { globalTime } from '../../../../mibs/generated/ntcip1201.ts';
import * as scp from '../../../../mibs/generated/ntcip1211.ts';
import type { Column, MibValue, Scalar } from '../../../../mibs/model.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { typedValue } from '../../../client/values.ts';
import { sweep } from '../../../dialogs/sweep.ts';
import { DeviceError, isDeviceError } from '../../../links/errors.ts';

/** A request that a signal holds. */
export interface PriorityRequest {
  /** It is null for a request of an outside server, as are `id` and the class. */
  readonly vehicle: string | null;
  readonly id: number | null;
  readonly classType: number | null;
  readonly classLevel: number | null;
  readonly strategy: number;
  /** A label of priorityRequestStatusInPRS. */
  readonly status: string;
  /** In seconds from now, by the signal's clock. */
  readonly arrival: number;
  readonly departure: number;
}

export interface PriorityStrategy {
  readonly number: number;
  readonly phases: readonly number[];
  readonly description: string;
}

export interface PriorityStatus {
  readonly strategies: readonly PriorityStrategy[];
  readonly requests: readonly PriorityRequest[];
}

/** What the device said of a request just after a message. */
export interface PriorityOutcome {
  readonly status: string;
  /** It is queued or being served. */
  readonly open: boolean;
}

const { idleNotValid } = wire.REQUEST_STATUS;

/** Padded on the left with spaces, as Tablespoon does. */
export function vehicleOctets(name: string): Uint8Array {
  if (!/^[ -~]{1,17}$/.test(name)) {
    throw new InputError('bad-option', `a vehicle's name must be 1 to ${wire.VEHICLE_OCTETS} characters of ASCII`);
  }
  return toOctets(name.padStart(wire.VEHICLE_OCTETS));
}

/** Makes a request, or gives new times to one that is open. */
export async function requestPriority(
  client: Client,
  key: wire.RequestKey,
  times: wire.RequestTimes,
): Promise<PriorityOutcome> {
  const known = await statusOf(client, key);
  // A new request may not share its key with a row that is still there.
  if (known !== idleNotValid && !wire.isOpen(known)) await send(client, scp.prgPriorityClear, wire.encodeKey(key));
  const message = wire.isOpen(known) ? scp.prgPriorityUpdate : scp.prgPriorityRequest;
  if (!(await send(client, message, wire.encodeRequest(key, times)))) {
    await refuse(client, 'the signal has no room for another priority request');
  }
  return outcomeOf(await statusOf(client, key));
}

/** Withdraws a request, and frees its row if it is then over. */
export async function cancelPriority(client: Client, key: wire.RequestKey): Promise<PriorityOutcome> {
  if (!(await send(client, scp.prgPriorityCancel, wire.encodeKey(key)))) {
    await refuse(client, 'the signal has no request with that vehicle, number, class, level and strategy');
  }
  const outcome = outcomeOf(await statusOf(client, key));
  if (!outcome.open) await send(client, scp.prgPriorityClear, wire.encodeKey(key));
  return outcome;
}

const REQUEST_COLUMNS = [
  scp.priorityRequestID,
  scp.priorityRequestVehicleID,
  scp.priorityRequestVehicleClassType,
  scp.priorityRequestVehicleClassLevel,
  scp.priorityRequestServiceStrategyNumber,
  scp.priorityRequestStatusInPRS,
  scp.priorityRequestTimeOfServiceDesiredInPRS,
  scp.priorityRequestTimeOfEstimatedDepartureInPRS,
] as const;
const COORDINATOR_COLUMNS = [
  scp.priorityStrategyRequested,
  scp.priorityStrategyRequestStatusInCO,
  scp.priorityStrategyRequestedTimeOfServiceDesired,
  scp.priorityStrategyRequestedTimeOfEstimatedDeparture,
] as const;
const STRATEGY_COLUMNS = [scp.priorityStrategyServicePhases, scp.priorityStrategyDescription] as const;

type Row<L> = { -readonly [K in keyof L]: L[K] extends Column<infer V> ? V : never };

/** It sets nothing. */
export async function readPriority(client: Client): Promise<PriorityStatus> {
  const roots = [...REQUEST_COLUMNS, ...COORDINATOR_COLUMNS, ...STRATEGY_COLUMNS].map(({ oid }) => oid);
  const values = new Map((await sweep(client, roots)).map((reading) => [reading.oid, typedValue(reading)]));
  if (values.size === 0) throw noPriority();
  const rowsOf = <L extends readonly Column[]>(columns: L): Row<L>[] => {
    const rows: (MibValue | undefined)[][] = [];
    while (values.has(`${columns[0].oid}.${rows.length + 1}`)) {
      rows.push(columns.map(({ oid }) => values.get(`${oid}.${rows.length + 1}`)));
    }
    return (rows.some((row) => row.includes(undefined)) ? [] : rows) as Row<L>[];
  };
  const now = await client.get(globalTime);
  const serviceOf = (strategy: number, status: number, arrives: number, departs: number): Service[] =>
    status === idleNotValid
      ? []
      : [{ strategy, status: outcomeOf(status).status, arrival: arrives - now, departure: departs - now }];
  const own = rowsOf(REQUEST_COLUMNS).flatMap(([id, name, classType, classLevel, ...rest]) =>
    serviceOf(...rest).map((service) => ({ vehicle: nameOf(name), id, classType, classLevel, ...service })),
  );
  const outside = rowsOf(COORDINATOR_COLUMNS)
    .flatMap((row) => serviceOf(...row))
    .filter((row) => !own.some(({ strategy, arrival }) => strategy === row.strategy && arrival === row.arrival))
    .map((service) => ({ vehicle: null, id: null, classType: null, classLevel: null, ...service }));
  const strategies = rowsOf(STRATEGY_COLUMNS)
    .map(([phases, description], i) => ({ number: i + 1, phases: [...phases], description: fromOctets(description) }))
    .filter(({ phases }) => phases.length > 0);
  return { strategies, requests: [...own, ...outside] };
}

type Service = Pick<PriorityRequest, 'strategy' | 'status' | 'arrival' | 'departure'>;

/** V2X-Hub's names are four octets of binary, after zeros. */
function nameOf(octets: Uint8Array): string {
  const text = fromOctets(octets);
  if (/^[ -~]+$/.test(text)) return text.trim();
  const first = octets.findIndex((octet) => octet !== 0);
  return `0x${toHex(octets.subarray(first))}`;
}

/** Returns false for noSuchName, with which a server says that it has no such request, or no room. */
async function send(client: Client, object: Scalar<Uint8Array>, octets: Uint8Array): Promise<boolean> {
  try {
    await client.set([[object, octets]]);
    return true;
  } catch (error) {
    if (isDeviceError(error) && error.absent) return false;
    throw error;
  }
}

async function statusOf(client: Client, key: wire.RequestKey): Promise<number> {
  const octets = wire.encodeKey(key);
  // The buffer is shared, and another vehicle's question may come between our set and our get.
  for (let tries = 0; tries < 3; tries++) {
    if (!(await send(client, scp.prgPriorityStatusControl, octets))) return idleNotValid;
    const buffer = await client.get(scp.prgPriorityStatusBuffer);
    const isOurs = sameOctets(buffer.subarray(0, wire.KEY_OCTETS), octets);
    if (isOurs && buffer.length > wire.KEY_OCTETS) return buffer[wire.KEY_OCTETS];
  }
  throw new DeviceError('bad-reply', 'it keeps giving the status of another request', {
    object: scp.prgPriorityStatusBuffer.name,
  });
}

function outcomeOf(status: number): PriorityOutcome {
  return { status: labelOf(scp.priorityRequestStatusInPRS.syntax, status) ?? `${status}`, open: wire.isOpen(status) };
}

/** SNMPv1 also says noSuchName of a device with no server, and to a community that may only read. */
async function refuse(client: Client, reason: string): Promise<never> {
  if ((await sweep(client, [scp.priorityRequestServer], { rows: 1 })).length === 0) throw noPriority();
  throw new DeviceError('refused', `${reason}, or this community may not write`, { status: 'noSuchName' });
}

function noPriority(): DeviceError {
  return new DeviceError('refused', 'the device has no objects of NTCIP 1211, so it gives no priority');
}
