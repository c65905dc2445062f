import type { DeviceState } from './model.ts';
import { TurnQueue } from './scheduler.ts';

const FIRST_BACK_OFF_MS = 1000;
const LAST_BACK_OFF_MS = 30_000;
/** Devices that do not answer get at most this share of a line on which another does. */
const SHARE_FOR_THE_DEAD = 0.2;
/** That share is kept for the device whose turn it is, but no longer than this, as its interval may be long. */
const MAX_RESERVATION_MS = 60_000;
/** A device has failed this many polls in a row when it is offline. */
const FAILURES_TO_OFFLINE = 2;
/** It has missed turns in this many more polls than it has not when it is overloaded. */
const STRAIN_TO_OVERLOAD = 3;
const MAX_STRAIN = 6;

/** What the devices of one line know of each other. */
export class FleetLine {
  readonly queue = new TurnQueue();
  readonly devices = new Set<Health>();
  /** No device that has stopped answering is tried before this. */
  retryAt = -Infinity;
  /** No device has a checkup before this. */
  checkupAt = -Infinity;
}

/** How a device has been answering, and what follows for its state and its next poll. */
export class Health {
  readonly line: FleetLine;
  #answered = false;
  #failures = 0;
  #failure: string | undefined;
  #retryAt = -Infinity;
  #strain = 0;
  #overloaded = false;
  /** What is wrong with the answers, by poll group. */
  #faults: Map<string, string> | undefined;

  constructor(line: FleetLine) {
    this.line = line;
    line.devices.add(this);
  }

  get answering(): boolean {
    return this.#answered && this.#failures === 0;
  }

  /** A whole poll, with its retries, would hold the line for nothing if the device is down. */
  get inDoubt(): boolean {
    return this.#failures > 0 || (!this.#answered && this.line.devices.size > 1);
  }

  get state(): DeviceState {
    if (this.#failures >= (this.#answered ? FAILURES_TO_OFFLINE : 1)) return 'offline';
    if (!this.#answered) return 'unknown';
    return this.reason === undefined ? 'online' : 'degraded';
  }

  get reason(): string | undefined {
    if (this.#failure !== undefined) return this.#failure;
    if (this.#faults?.size) return [...this.#faults.values()].join('; ');
    return this.#overloaded ? 'polls are being shed: the line, the device or the manager cannot keep up' : undefined;
  }

  mayPoll(now: number): boolean {
    if (this.#failures === 0) return true;
    if (now < this.#retryAt) return false;
    if (this.state === 'degraded' || !this.#othersAnswer()) return true;
    if (now < this.line.retryAt) return false;
    if (now > this.line.retryAt + MAX_RESERVATION_MS) return true;
    // The one that has waited longest goes first, or a device that has come back might never get the line's share.
    return [...this.line.devices].every((other) => other.state !== 'offline' || other.#retryAt >= this.#retryAt);
  }

  answered(group: string, fault: string | undefined): void {
    this.#answered = true;
    this.#failures = 0;
    this.#failure = undefined;
    if (fault === undefined) this.#faults?.delete(group);
    else (this.#faults ??= new Map()).set(group, fault);
  }

  failed(reason: string, began: number, now: number): void {
    if (this.inDoubt) this.line.retryAt = began + (now - began) / SHARE_FOR_THE_DEAD;
    const waitMs = this.#failures === 0 ? 0 : FIRST_BACK_OFF_MS * 2 ** (this.#failures - 1);
    this.#retryAt = now + Math.min(waitMs, LAST_BACK_OFF_MS);
    this.#failures++;
    this.#failure = this.#answered ? reason : `${reason}; it has never answered, so check the address and credentials`;
  }

  /** One slow poll is not overload, and one quick poll is not the end of it. */
  paced(missedTurns: number): void {
    this.#strain = missedTurns > 0 ? Math.min(this.#strain + 1, MAX_STRAIN) : Math.max(this.#strain - 0.25, 0);
    this.#overloaded = this.#strain >= STRAIN_TO_OVERLOAD || (this.#overloaded && this.#strain > 0);
  }

  #othersAnswer(): boolean {
    for (const other of this.line.devices) if (other.answering) return true;
    return false;
  }
}
