import { HttpError } from '../../host/http.ts';
import type { Clock } from '../../host/time/clock.ts';
import type { Client } from '../client/client.ts';
import type { FleetDevice } from '../fleet/model.ts';

const MAX_WAITING = 4;
const MAX_REST_MS = 5000;

/** A client whose requests wait until neither a poll nor a command wants the line. */
export function backgroundClient({ client }: FleetDevice): Client {
  return client.with({ priority: 'background', retries: 1 });
}

/** Lets readers on to a line one at a time, and after each rests the line for as long as it was used. */
export class LineGate {
  readonly #clock: Clock;
  readonly #closing: AbortSignal;
  readonly #lines = new Map<string, { waiting: number; free: Promise<void> }>();

  constructor(clock: Clock, closing: AbortSignal) {
    this.#clock = clock;
    this.#closing = closing;
  }

  async pass<T>(device: FleetDevice, work: () => Promise<T>): Promise<T> {
    if (device.state === 'offline') throw new HttpError(503, 'offline', 'the device is offline, so it was not asked');
    const line = this.#lines.get(device.line) ?? { waiting: 0, free: Promise.resolve() };
    if (line.waiting >= MAX_WAITING) throw new HttpError(429, 'line-busy', 'other readers are waiting for this line');
    this.#lines.set(device.line, line);
    line.waiting++;
    let began = 0;
    const result = line.free.then(() => {
      began = this.#clock.now();
      if (this.#closing.aborted) throw new HttpError(503, 'closing', 'the service is stopping');
      return work();
    });
    const rest = async (): Promise<void> => {
      const usedMs = Math.min(this.#clock.now() - began, MAX_REST_MS);
      if (usedMs > 0) await this.#clock.sleep(usedMs, this.#closing).catch(() => undefined);
      if (--line.waiting === 0) this.#lines.delete(device.line);
    };
    line.free = result.then(rest, rest);
    return result;
  }
}
