import { sameOctets } from '../../../../codec/text/octets.ts';
import { isOpen, REQUEST_ROWS, REQUEST_STATUS as STATUS } from '../../../../mibs/encoding/priority.ts';
import type { RequestKey, RequestTimes } from '../../../../mibs/encoding/priority.ts';
import { priorityRequestTimeToLiveValue } from '../../../../mibs/generated/ntcip1211.ts';
import { Refusal } from '../../../../mibs/registry/index.ts';
import { perDevice } from '../../../device/device.ts';
import { utcMillis } from '../../../services/global/time.ts';
import type { SignalDevice } from '../device.ts';
import { dispatcherOf, type Service } from './dispatcher.ts';

/** A row of priorityRequestTable. */
export interface Request extends Service {
  readonly key: RequestKey;
  /** As the latest message gave them. */
  times: RequestTimes;
  /** Values of globalTime: when the request came, when it expires, and from when `times` count. */
  readonly receivedAt: number;
  readonly livesUntil: number;
  countsFrom: number;
}

/** What a message will do once its set is committed. */
export type Act = () => void;

const CLASSES = 10;
const LONGEST_LIFE = 65535;

/** A message that claims to be older than this, or from the future, has another clock than ours. */
const LONGEST_DELAY = 10;

/** Tablespoon sends a level of 0, which the standard does not have. It ranks last. */
const NO_LEVEL = 0;

/** The priority request server of NTCIP 1211. Each method checks a message, and returns what it is to do. */
export class RequestServer {
  /** The message that chose the request for prgPriorityStatusBuffer. */
  chosen: Uint8Array | undefined;
  readonly #rows: (Request | undefined)[] = Array.from({ length: REQUEST_ROWS }, () => undefined);
  readonly #device: SignalDevice;

  constructor(device: SignalDevice) {
    this.#device = device;
  }

  /** An idle row is undefined. */
  get rows(): readonly (Request | undefined)[] {
    const now = this.#device.clock.now();
    this.#rows.forEach((row, i) => {
      if (row && now >= row.expiresAt && !isOpen(row.status)) this.#rows[i] = undefined;
    });
    return this.#rows;
  }

  find(key: RequestKey): Request | undefined {
    return this.rows.find((row) => row?.key.id === key.id && isSameTrip(row.key, key));
  }

  request(key: RequestKey, times: RequestTimes): Act {
    checkKey(key);
    const known = this.find(key);
    // The answer to a request can be lost, so that it comes again.
    if (known && isOpen(known.status)) return this.update(key, times);
    const at = this.#rows.indexOf(known ?? this.#spareRow());
    return () => {
      const { clock, values } = this.#device;
      const life = values.get(priorityRequestTimeToLiveValue) || LONGEST_LIFE;
      const receivedAt = this.#globalTime;
      const request: Request = {
        ...{ key, strategy: key.strategy, classType: key.classType, rank: key.classLevel || CLASSES },
        ...{ status: STATUS.readyQueued, receivedAt, livesUntil: receivedAt + life },
        expiresAt: clock.now() + life * 1000,
        ...this.#schedule(times),
      };
      dispatcherOf(this.#device).admit((this.#rows[at] = request));
    };
  }

  update(key: RequestKey, times: RequestTimes): Act {
    const request = this.find(key) ?? refuseUnknown();
    return () => void Object.assign(request, this.#schedule(times));
  }

  choose(key: RequestKey, message: Uint8Array): Act {
    if (!this.find(key)) refuseUnknown();
    return () => void (this.chosen = message);
  }

  cancel(key: RequestKey): Act {
    // Tablespoon gives each message a number of its own, so its cancel names only the vehicle.
    const named = key.classLevel === NO_LEVEL ? this.rows.filter((row) => row && isSameTrip(row.key, key)) : [];
    const requests = named.length > 0 ? named : [this.find(key) ?? refuseUnknown()];
    return () => {
      for (const request of requests) if (request) dispatcherOf(this.#device).close(request, STATUS.closedCanceled);
    };
  }

  clear(key: RequestKey): Act {
    const request = this.find(key) ?? refuseUnknown();
    if (isOpen(request.status)) throw Refusal.genErr('the request is not over, so cancel it first');
    return () => void (this.#rows[this.#rows.indexOf(request)] = undefined);
  }

  get #globalTime(): number {
    return Math.floor(utcMillis(this.#device) / 1000);
  }

  /** An idle row, or else the oldest that is over, since few vehicles clear theirs. */
  #spareRow(): Request | undefined {
    if (this.rows.includes(undefined)) return undefined;
    const over = this.#rows.flatMap((row) => (row && !isOpen(row.status) ? [row] : []));
    if (over.length === 0) throw new Refusal('noSuchName', `${REQUEST_ROWS} priority requests are open already`);
    return over.reduce((oldest, row) => (row.expiresAt < oldest.expiresAt ? row : oldest));
  }

  /** An arrival of 0 is now, and a departure of 0 is not known. */
  #schedule(times: RequestTimes): Pick<Request, 'times' | 'countsFrom' | 'arrivesAt' | 'departsAt'> {
    const now = this.#globalTime;
    const claimed = now - (times.madeAt ?? now);
    const delay = claimed >= 0 && claimed <= LONGEST_DELAY ? claimed : 0;
    const at = (seconds: number): number => this.#device.clock.now() + (seconds - delay) * 1000;
    const departsAt = times.departure === 0 ? Infinity : at(Math.max(times.arrival, times.departure));
    return { times, countsFrom: now - delay, arrivesAt: at(times.arrival), departsAt };
  }
}

function checkKey({ id, classType, classLevel, strategy }: RequestKey): void {
  if (id === 0) throw Refusal.badValue('the number of a priority request runs from 1');
  if (classType < 1 || classType > CLASSES) throw Refusal.badValue(`there is no vehicle class ${classType}`);
  if (classLevel > CLASSES) throw Refusal.badValue(`there is no class level ${classLevel}`);
  if (strategy === 0) throw Refusal.badValue('there is no priority strategy 0');
}

function isSameTrip(a: RequestKey, b: RequestKey): boolean {
  const sameClass = a.classType === b.classType && a.classLevel === b.classLevel;
  return sameClass && a.strategy === b.strategy && sameOctets(a.vehicle, b.vehicle);
}

function refuseUnknown(): never {
  throw new Refusal('noSuchName', 'no priority request has that number, vehicle, class, level and strategy');
}

export const serverOf = perDevice((device) => new RequestServer(device as SignalDevice));
