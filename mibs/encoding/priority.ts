import * as scp from '../generated/ntcip1211.ts';
import type { Scalar, Syntax } from '../model.ts';
import { decodeValues, encodeValues } from './oer.ts';

// The OER strings of NTCIP 1211. Reading gives whatever the octets say, and ignores those that follow the last field.

export const REQUEST_STATUS = scp.priorityRequestStatusInPRS.syntax.labels;

/** Rows in the tables of requests, and in prsServiceRequest. */
export const REQUEST_ROWS = 10;

export const VEHICLE_OCTETS = 17;

/** By class, from 1. */
export const RESERVICE_TIMES: readonly Scalar<number>[] = [
  ...[scp.priorityRequestReserviceClass1Time, scp.priorityRequestReserviceClass2Time],
  ...[scp.priorityRequestReserviceClass3Time, scp.priorityRequestReserviceClass4Time],
  ...[scp.priorityRequestReserviceClass5Time, scp.priorityRequestReserviceClass6Time],
  ...[scp.priorityRequestReserviceClass7Time, scp.priorityRequestReserviceClass8Time],
  ...[scp.priorityRequestReserviceClass9Time, scp.priorityRequestReserviceClass10Time],
];

/** What names a request in every message. */
export interface RequestKey {
  readonly id: number;
  readonly vehicle: Uint8Array;
  readonly classType: number;
  readonly classLevel: number;
  readonly strategy: number;
}

/** In seconds from the message. */
export interface RequestTimes {
  readonly arrival: number;
  readonly departure: number;
  /** Of v02: the globalTime at which the message was made. */
  readonly madeAt?: number;
}

/** A row of prsServiceRequest. Its times are values of globalTime. */
export interface ServiceRow {
  readonly strategy: number;
  readonly arrival: number;
  readonly departure: number;
  readonly status: number;
}

const KEY: readonly Syntax[] = [
  scp.priorityRequestID.syntax,
  scp.priorityRequestVehicleID.syntax,
  scp.priorityRequestVehicleClassType.syntax,
  scp.priorityRequestVehicleClassLevel.syntax,
  scp.priorityRequestServiceStrategyNumber.syntax,
];
const TIMES = [scp.priorityRequestTimeOfServiceDesired.syntax, scp.priorityRequestTimeOfEstimatedDeparture.syntax];

export const KEY_OCTETS = 21;
const REQUEST_OCTETS = 25;
const ABSOLUTE_OCTETS = 29;
const ROW_OCTETS = 10;
const SERVICE_OCTETS = 110;

const viewOf = (octets: Uint8Array): DataView => new DataView(octets.buffer, octets.byteOffset, octets.length);

export function encodeKey({ id, vehicle, classType, classLevel, strategy }: RequestKey): Uint8Array {
  return encodeValues(KEY, [id, vehicle, classType, classLevel, strategy]);
}

export function decodeKey(octets: Uint8Array): RequestKey {
  const [id, vehicle, classType, classLevel, strategy] = decodeValues(KEY, octets.subarray(0, KEY_OCTETS));
  return { id, vehicle, classType, classLevel, strategy } as RequestKey;
}

/** prgPriorityRequest or prgPriorityUpdate. */
export function encodeRequest(key: RequestKey, { arrival, departure }: RequestTimes): Uint8Array {
  return Uint8Array.of(...encodeKey(key), ...encodeValues(TIMES, [arrival, departure]));
}

export function decodeTimes(octets: Uint8Array): RequestTimes {
  const [arrival, departure] = decodeValues(TIMES, octets.subarray(KEY_OCTETS, REQUEST_OCTETS)) as number[];
  const madeAt = octets.length === ABSOLUTE_OCTETS ? viewOf(octets).getUint32(REQUEST_OCTETS) : undefined;
  return { arrival, departure, madeAt };
}

/** It is never busy. */
export function encodeService(rows: readonly ServiceRow[]): Uint8Array {
  const octets = new Uint8Array(SERVICE_OCTETS);
  rows.forEach(({ strategy, arrival, departure, status }, i) => {
    const row = viewOf(octets.subarray(i * ROW_OCTETS));
    row.setUint8(0, strategy);
    row.setUint32(1, arrival);
    row.setUint32(5, departure);
    row.setUint8(9, status);
  });
  return octets;
}

export function decodeService(octets: Uint8Array): { readonly rows: ServiceRow[]; readonly busy: boolean } {
  const rows = Array.from({ length: REQUEST_ROWS }, (_, i): ServiceRow => {
    const row = viewOf(octets.subarray(i * ROW_OCTETS));
    return {
      strategy: row.getUint8(0),
      arrival: row.getUint32(1),
      departure: row.getUint32(5),
      status: row.getUint8(9),
    };
  });
  return { rows, busy: octets[REQUEST_ROWS * ROW_OCTETS] !== 0 };
}

/** Whether a request with this status is ready or active, and so may yet get priority. */
export function isOpen(status: number): boolean {
  const { readyQueued, activeNotOverridden, activeAdjustNotNeeded } = REQUEST_STATUS;
  return (status >= readyQueued && status <= activeNotOverridden) || status === activeAdjustNotNeeded;
}
