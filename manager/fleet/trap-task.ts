import type { TrapReceiver } from '../traps/receiver.ts';
import type { Device } from './device.ts';
import type { Task, TurnQueue } from './scheduler.ts';

/** A station that ignores a poll for traps costs its line a timeout, so it is asked ever less often. */
const MAX_TRAP_PAUSE_MS = 300_000;

/** Asks a station on a PMPP line for its traps. Silence here says nothing of its state. */
export class TrapTask implements Task {
  readonly everyMs: number;
  readonly queue: TurnQueue;
  readonly #device: Device;
  readonly #receiver: TrapReceiver;
  #resumeAt = -Infinity;
  #silences = 0;

  constructor(device: Device, everyMs: number, receiver: TrapReceiver) {
    this.everyMs = everyMs;
    this.queue = device.health.line.queue;
    this.#device = device;
    this.#receiver = receiver;
  }

  wantsTurn(now: number): boolean {
    return this.#device.health.answering && now >= this.#resumeAt;
  }

  async takeTurn(): Promise<void> {
    const client = this.#device.client.with({ priority: 'poll', retries: 1 });
    try {
      await this.#receiver.poll(client);
      this.#silences = 0;
    } catch {
      this.#resumeAt = client.clock.now() + Math.min(this.everyMs * 4 ** ++this.#silences, MAX_TRAP_PAUSE_MS);
    }
  }
}
