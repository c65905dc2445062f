import { isOpen, REQUEST_STATUS as STATUS, type ServiceRow } from '../../../../mibs/encoding/priority.ts';
import { perDevice } from '../../../device/device.ts';
import { utcMillis } from '../../../services/global/time.ts';
import type { SignalDevice } from '../device.ts';
import { dispatcherOf, type Service } from './dispatcher.ts';

/** A row of prsServiceRequest, with the times that the server last gave it. */
interface Relayed extends Service {
  arrival: number;
  departure: number;
}

/** The requests of a server outside the controller, such as V2X-Hub, which sends its whole table each time. */
export class OutsideServer {
  /** An idle row is undefined. */
  rows: readonly (Relayed | undefined)[] = [];
  readonly #device: SignalDevice;

  constructor(device: SignalDevice) {
    this.#device = device;
  }

  take(table: readonly ServiceRow[]): void {
    const dispatcher = dispatcherOf(this.#device);
    const wanted = table.map((row) => (row.strategy === 0 || row.status <= STATUS.idleNotValid ? undefined : row));
    const left = [...this.rows];
    const claim = (at: number): Relayed | undefined => (at < 0 ? undefined : left.splice(at, 1, undefined).at(0));
    // Rows have no names. The server sorts them, and moves their times, but does not do both at once.
    const known = wanted
      .map((row) => row && claim(left.findIndex((each) => each && isSame(each, row))))
      .map((same, i) => same ?? (wanted[i] && isMoved(left[i], wanted[i]) ? claim(i) : undefined));
    for (const gone of left) if (gone) dispatcher.close(gone, STATUS.closedCanceled);
    this.rows = wanted.map((row, i) => row && this.#follow(known[i] ?? this.#admit(row), row, i));
  }

  #admit({ strategy, status, arrival, departure }: ServiceRow): Relayed {
    const request: Relayed = {
      ...{ strategy, arrival, departure, classType: undefined, rank: 0, expiresAt: Infinity },
      status: isOpen(status) ? STATUS.readyQueued : status,
      ...this.#schedule(arrival, departure),
    };
    if (isOpen(status)) dispatcherOf(this.#device).admit(request);
    return request;
  }

  /** V2X-Hub goes on sending readyQueued for a request that is active or over, and that changes nothing. */
  #follow(request: Relayed, row: ServiceRow, rank: number): Relayed {
    const dispatcher = dispatcherOf(this.#device);
    const { arrival, departure, status } = row;
    if (!isSame(request, row)) Object.assign(request, { arrival, departure }, this.#schedule(arrival, departure));
    request.rank = rank;
    if (!isOpen(request.status)) return request;
    if (status === STATUS.activeCancel) dispatcher.close(request, STATUS.closedCanceled);
    else if (!isOpen(status)) dispatcher.close(request, status);
    else if (status === STATUS.activeOverride) dispatcher.setAside(request, STATUS.readyOverridden);
    else if (status === STATUS.readyQueued && request.status === STATUS.readyOverridden) request.status = status;
    return request;
  }

  #schedule(arrival: number, departure: number): Pick<Service, 'arrivesAt' | 'departsAt'> {
    const epoch = this.#device.clock.now() - utcMillis(this.#device);
    return { arrivesAt: epoch + arrival * 1000, departsAt: epoch + Math.max(arrival, departure) * 1000 };
  }
}

function isSame(request: Relayed, row: ServiceRow): boolean {
  return request.strategy === row.strategy && request.arrival === row.arrival && request.departure === row.departure;
}

function isMoved(request: Relayed | undefined, row: ServiceRow): boolean {
  return request !== undefined && request.strategy === row.strategy && isOpen(request.status);
}

export const outsideServerOf = perDevice((device) => new OutsideServer(device as SignalDevice));
