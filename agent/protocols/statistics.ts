import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { Oid, Scalar } from '../../mibs/model.ts';
import type { Registry } from '../../mibs/registry/index.ts';
import { type Device, perDevice } from '../device/device.ts';

/** The last arcs of the counters. NTCIP 1103 A.4 and A.5.4 number theirs after the snmp group of RFC 1213. */
export const COUNTER = {
  inPkts: 1,
  outPkts: 2,
  inBadVersions: 3,
  inBadCommunityNames: 4,
  inBadCommunityUses: 5,
  inParseErrs: 6,
  inTotalReqVars: 13,
  inTotalSetVars: 14,
  outTraps: 29,
} as const;

const RECEIVED: Readonly<Record<string, number>> = {
  get: 15,
  'get-next': 16,
  set: 17,
  response: 18,
  'get-response': 18,
  trap: 19,
  'trap-v2': 19,
  'set-no-reply': 31,
  'set-response': 32,
  error: 33,
};
const SENT = { 'get-response': 28, 'set-response': 35, error: 36, trap: COUNTER.outTraps } as const;

/** The five errors of SNMPv1 are counted from the arcs after these. */
const BEFORE_ERRORS_IN = 7;
const BEFORE_ERRORS_OUT = 19;
const LAST_COUNTED_ERROR = 5;
const LAST_ARC = 36;

/** One protocol's counters. */
export class Counters {
  readonly #counts: number[] = new Array<number>(LAST_ARC + 1).fill(0);

  get(arc: number): number {
    return this.#counts[arc] % 2 ** 32;
  }

  add(arc: number, amount = 1): void {
    this.#counts[arc] += amount;
  }

  received(type: string, status = 0): void {
    const arc = RECEIVED[type] as number | undefined;
    if (arc !== undefined) this.#counts[arc]++;
    if (status > 0 && status <= LAST_COUNTED_ERROR) this.#counts[BEFORE_ERRORS_IN + status]++;
  }

  sent(type: keyof typeof SENT | 'report', status = 0): void {
    this.#counts[COUNTER.outPkts]++;
    if (type !== 'report') this.#counts[SENT[type]]++;
    if (status > 0 && status <= LAST_COUNTED_ERROR) this.#counts[BEFORE_ERRORS_OUT + status]++;
  }
}

export const countersOf: Readonly<Record<Protocol, (device: Device) => Counters>> = {
  snmp: perDevice(() => new Counters()),
  stmp: perDevice(() => new Counters()),
  sfmp: perDevice(() => new Counters()),
};

const failuresOf = perDevice(() => new Map<Oid, number>());

/** One of the counters of RFC 3412, 3413 and 3414, by the OID of its instance. */
export function failureCount(device: Device, oid: Oid): number {
  return failuresOf(device).get(oid) ?? 0;
}

/** Returns the new count, which a report carries. */
export function countFailure(device: Device, oid: Oid): number {
  const count = (failureCount(device, oid) + 1) >>> 0;
  failuresOf(device).set(oid, count);
  return count;
}

/** Serves every Counter of a MIB module that lies just below `node`. */
export function serveCounters(registry: Registry<Device>, protocol: Protocol, module: object, node: string): void {
  const prefix = `${node}.`;
  for (const counter of Object.values(module).filter(isCounter)) {
    if (!counter.oid.startsWith(prefix) || counter.oid.includes('.', prefix.length)) continue;
    const arc = Number(counter.oid.slice(prefix.length));
    registry.scalar(counter, (device) => countersOf[protocol](device).get(arc));
  }
}

function isCounter(definition: unknown): definition is Scalar<number> {
  return (definition as Partial<Scalar>).syntax?.base === 'Counter';
}
