import { sameOctets } from '../../codec/text/octets.ts';
import type { Cancel, Clock } from '../../host/time/clock.ts';
import { workOf } from './abort.ts';
import type { Deadline, Deadlines, Expiring } from './deadlines.ts';
import { DeviceError, linkDown } from './errors.ts';
import { type Exchange, Job, type Settler, type Timing, type TraceEvent } from './exchange.ts';
import type { FrameSink, Framing } from './framing.ts';
import { JobQueue } from './queue.ts';
import { type Station, Statistics } from './station.ts';
import type { Carrier, OtherPort, Receiver } from './transport.ts';
import { faultIn, isStmpReply, isTrap } from './unsolicited.ts';

export const MAX_WAITING = 4096;

/** Opening may have to load a driver or look a name up, however short the timeout for a device is. */
const MIN_OPEN_MS = 2000;
/** The pause before a link that failed is tried again. */
const REOPEN_PAUSE_MS = 250;
/** A station that had no answer ready is polled for it after this much quiet. */
const REPOLL_MS = 100;
/** A reply that is still coming in when the wait ends is heard out, unless it pauses for longer than this. */
const GAP_MS = 250;
/** The most that a wait grows by, so that noise cannot hold the line: 1,200 octets at 1,200 bit/s. */
const MAX_OVERTIME_MS = 10_000;

const NOTHING = new Uint8Array(0);

/** The result of a request that has no number, when it was held back because an older reply may still come. */
export const OUT_OF_STEP = new Error('the station is out of step');

export interface LineSettings {
  readonly name: string;
  readonly clock: Clock;
  readonly deadlines: Deadlines;
  readonly framing: Framing;
  /** One datagram is one message, so the carrier may tell replies apart by port. */
  readonly datagrams: boolean;
  readonly carrier: (receiver: Receiver) => Carrier;
}

/** A link with one request on it at a time: a UDP endpoint, a TCP connection, or a serial line with all its drops. */
export class Line implements Receiver, FrameSink, Expiring {
  readonly name: string;
  readonly statistics = new Statistics();
  /** By drop; a link with one device has it under undefined. */
  readonly stations = new Map<number | undefined, Station>();
  /** The time that one octet takes, where the speed is known. */
  octetMs = 0;
  readonly #clock: Clock;
  readonly #framing: Framing;
  readonly #datagrams: boolean;
  readonly #carrier: Carrier;
  readonly #deadlines: Deadlines;
  /** Made when a request first has to wait. */
  #queue: JobQueue | undefined;
  #job: Job | undefined;
  #cancelTimer: Cancel | undefined;
  #cancelRepoll: Cancel | undefined;
  #replyDeadline: Deadline | undefined;
  /** When the job's request went out; undefined until it has. */
  #sentAt: number | undefined;
  #deadline = 0;
  #heardAt = -Infinity;
  #busyUntil = -Infinity;
  #silences = 0;
  /** Set while the line is at work, so that a transport that answers at once cannot make it start a job within a job. */
  #working = false;
  /** What is being received may be another device's on the same host. */
  #doubtful = false;
  #closed = false;

  constructor({ name, clock, deadlines, framing, datagrams, carrier }: LineSettings) {
    this.name = name;
    this.#clock = clock;
    this.#deadlines = deadlines;
    this.#framing = framing;
    this.#datagrams = datagrams;
    this.#carrier = carrier(this);
  }

  /** Requests that wait or are in flight. */
  get pending(): number {
    return (this.#queue?.size ?? 0) + (this.#job ? 1 : 0);
  }

  submit<T>(exchange: Exchange<T>, station: Station, timing: Timing, owner: object): Promise<T> {
    return new Promise<T>((resolve, reject) => this.dispatch(exchange, station, timing, owner, { resolve, reject }));
  }

  /** The settler is called once, and may be before this returns. */
  dispatch(exchange: Exchange<unknown>, station: Station, timing: Timing, owner: object, settler: Settler): void {
    const { signal } = timing;
    if (signal?.aborted) return settler.reject(signal.reason);
    const waiting = this.#queue?.size ?? 0;
    if (waiting >= MAX_WAITING) {
      return settler.reject(
        new DeviceError('queue-full', `${MAX_WAITING} requests are already waiting for ${this.name}`),
      );
    }
    const job = new Job(exchange, station, timing, owner, settler, signal && workOf(signal));
    if (waiting === 0 && !this.#job && !this.#working && !this.#closed) return this.#advance(job);
    (this.#queue ??= new JobQueue()).add(job);
    this.#advance();
  }

  /** Fails the requests of one client. One that is on the line keeps it until its reply is out of the way. */
  withdraw(owner: object, reason: unknown): void {
    for (const job of [this.#job, ...(this.#queue?.jobs() ?? [])]) if (job?.owner === owner) job.abort(reason);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#release();
    await this.#carrier.close();
  }

  receive(bytes: Uint8Array, otherPort?: OtherPort): void {
    if (otherPort && !this.#job?.hearsFrom(otherPort, this.#datagrams)) return;
    this.statistics.octetsReceived += bytes.length;
    this.#heardAt = this.#clock.now();
    this.#silences = 0;
    this.#doubtful = otherPort === 'shared';
    const working = this.#working;
    // The next request waits for the whole chunk, or a duplicate in the same chunk could pass for its answer.
    this.#working = true;
    try {
      this.#framing.push(bytes, this);
    } finally {
      this.#working = working;
    }
    this.#advance();
  }

  receiveFromStranger(bytes: Uint8Array, id: number, host: string): void {
    const job = this.#job;
    if (job?.exchange.id !== id || job.exchange.numbering !== 'unique') return;
    if (job.timing.replyAddress === 'any') return this.receive(bytes, 'shared');
    job.objection = `from another address, ${host}; ask that one, or give the quirk reply-address=any`;
  }

  lost(cause: unknown): void {
    this.#framing.reset();
    if (!this.#datagrams) this.#carrier.unanswered(Infinity);
    const job = this.#job;
    if (!job) return;
    this.#busyUntil = this.#clock.now() + REOPEN_PAUSE_MS;
    this.#fail(job, () => linkDown(this.name, cause));
  }

  expire(deadline: Deadline): void {
    if (deadline === this.#replyDeadline) this.#expire();
  }

  measure(pending: Uint8Array): number | undefined {
    const exchange = this.#job?.exchange;
    return exchange?.measure ? exchange.measure(pending) : pending.length;
  }

  damage(octets: Uint8Array): void {
    this.statistics.discarded++;
    const job = this.#job;
    if (!job) return;
    job.discarded++;
    job.garbled = true;
    this.#trace(job, { direction: 'received', frame: octets, message: NOTHING, discarded: true });
  }

  message(message: Uint8Array, drop?: number, frame?: () => Uint8Array): void {
    const job = this.#sentAt === undefined ? undefined : this.#job;
    const asked = job !== undefined && job.station.drop === drop;
    const answer = asked ? job.exchange.accept?.(message) : undefined;
    const station = asked ? job.station : this.stations.get(drop);
    if (station) station.statistics.octetsReceived += frame ? frame().length : message.length;
    if (job?.timing.trace) {
      const discarded = answer === undefined;
      this.#trace(job, { direction: 'received', frame: frame?.() ?? message, message, drop, discarded });
    }
    if (job && answer !== undefined) return this.#answered(job, answer);
    if (asked && message.length > 0 && sameOctets(message, job.exchange.message)) return;
    if (message.length > 0) this.#stray(message, station, job);
    // A station sends one frame for each poll, and this one was not the answer.
    if (asked && drop !== undefined) this.#repollLater(job);
  }

  #advance(first?: Job): void {
    if (this.#working) return;
    this.#working = true;
    try {
      if (first) this.#begin((this.#job = first));
      while (!this.#job && !this.#closed && this.#queue?.size) {
        this.#job = this.#queue.take();
        if (this.#job) this.#begin(this.#job);
      }
    } finally {
      this.#working = false;
    }
  }

  #begin(job: Job): void {
    const now = this.#clock.now();
    const quietMs = Math.max(this.#busyUntil, this.#heardAt + job.timing.turnaroundMs) - now;
    if (quietMs > 0) return this.#wait(quietMs, () => this.#attempt(job, this.#clock.now()));
    this.#attempt(job, now);
  }

  #attempt(job: Job, now: number): void {
    job.attempts++;
    if (this.#carrier.ready) return this.#transmit(job, now);
    const attempt = job.attempts;
    const current = (): boolean => this.#job === job && job.attempts === attempt;
    this.#framing.reset();
    this.#wait(Math.max(job.timing.timeoutMs, MIN_OPEN_MS), () => this.lost(new Error('it did not open in time')));
    this.#carrier.open().then(
      () => current() && this.#transmit(job, this.#clock.now()),
      (cause: unknown) => current() && this.lost(cause),
    );
  }

  #transmit(job: Job, now: number): void {
    const { exchange, station, timing } = job;
    if (exchange.numbering === 'none' && station.doubted !== job && !station.inStep(now)) job.abort(OUT_OF_STEP);
    if (job.settled) return this.#finish();
    const frame = this.#framing.frame(exchange.message, job);
    if (job.sent++ > 0) this.#count(station, 'retries');
    this.#sentAt = now;
    const sendingMs = frame.length * this.octetMs;
    if (exchange.accept) {
      const waitMs = sendingMs + timing.timeoutMs + exchange.replyOctets * this.octetMs;
      this.#deadline = now + waitMs;
      this.#stopWaiting();
      this.#replyDeadline = this.#deadlines.join(this, this.#deadline, now);
    } else this.#wait(sendingMs + timing.turnaroundMs, () => this.#delivered(job));
    this.#send(job, frame, exchange.message);
  }

  #send(job: Job, frame: Uint8Array, message: Uint8Array): void {
    const { station, timing } = job;
    this.statistics.sent++;
    this.statistics.octetsSent += frame.length;
    station.statistics.sent++;
    station.statistics.octetsSent += frame.length;
    if (timing.trace) this.#trace(job, { direction: 'sent', frame, message, drop: station.drop });
    const isolate = this.#datagrams && job.exchange.numbering !== 'unique';
    try {
      this.#carrier.send(frame, isolate ? 2 * timing.timeoutMs : undefined);
    } catch (cause) {
      this.lost(cause);
    }
  }

  #answered(job: Job, answer: unknown): void {
    const { station } = job;
    const roundTripMs = this.#heardAt - (this.#sentAt ?? 0);
    this.statistics.answered++;
    station.statistics.answered++;
    this.statistics.roundTripMs = station.statistics.roundTripMs = roundTripMs;
    if (job.exchange.numbering !== 'none') station.needsFence &&= job.exchange.message.length === 0;
    // After a retry, the reply to the other copy may follow.
    else if (job.sent > 1) station.doubt(undefined, this.#heardAt + job.timing.timeoutMs);
    this.#delivered(job, answer);
  }

  #delivered(job: Job, answer?: unknown): void {
    job.succeed(answer);
    this.#finish();
  }

  #stray(message: Uint8Array, station: Station | undefined, job: Job | undefined): void {
    if (station && isTrap(message)) {
      this.#count(station, 'unsolicited');
      for (const listener of station.listeners) queueMicrotask(() => listener(message));
      return;
    }
    this.statistics.discarded++;
    if (job) job.discarded++;
    if (job && job.station === station && !this.#doubtful) {
      job.objection = faultIn(message) ?? job.exchange.objection?.(message) ?? job.objection;
    }
    if (!station) return;
    station.statistics.discarded++;
    if (isStmpReply(message)) station.doubt(job?.station === station ? job : undefined, 0);
  }

  #repollLater(job: Job): void {
    this.#cancelRepoll?.();
    const heardAt = this.#heardAt;
    this.#cancelRepoll = this.#clock.after(Math.max(REPOLL_MS, job.timing.turnaroundMs), () => {
      if (this.#heardAt !== heardAt) return this.#repollLater(job);
      // The answer to a poll has to be in before the line goes to another request.
      if (this.#clock.now() + REPOLL_MS < this.#deadline) this.#send(job, this.#framing.frame(NOTHING, job), NOTHING);
    });
  }

  #expire(): void {
    const job = this.#job;
    if (!job) return;
    const now = this.#clock.now();
    // Rounded, as a remainder too small to move the clock would never run out.
    const gapMs = Math.round(GAP_MS + 4 * this.octetMs - (now - this.#heardAt));
    const arriving = this.#framing.midFrame && gapMs > 0;
    if (arriving && now < this.#deadline + MAX_OVERTIME_MS) return this.#wait(gapMs, () => this.#expire());
    job.garbled ||= this.#framing.midFrame && this.#heardAt >= (this.#sentAt ?? Infinity);
    this.#count(job.station, 'timeouts');
    this.#carrier.unanswered(this.#heardAt < (this.#sentAt ?? 0) ? ++this.#silences : 0);
    this.#fail(job, () => job.timedOut());
  }

  /** Ends an attempt. The job goes round again if it may, and otherwise fails. */
  #fail(job: Job, explain: () => DeviceError): void {
    const { exchange, station, timing } = job;
    if (exchange.numbering === 'none' && job.sent > 0) station.doubt(job, this.#clock.now() + timing.timeoutMs);
    if (job.mayRetry) (this.#queue ??= new JobQueue()).addFirst(job);
    else if (!job.settled) job.fail(explain());
    this.#finish();
  }

  #finish(): void {
    this.#release();
    this.#advance();
  }

  #release(): void {
    this.#stopWaiting();
    this.#cancelRepoll?.();
    this.#job = this.#sentAt = this.#cancelRepoll = undefined;
  }

  #stopWaiting(): void {
    this.#cancelTimer?.();
    this.#replyDeadline?.leave();
    this.#cancelTimer = this.#replyDeadline = undefined;
  }

  #wait(delayMs: number, action: () => void): void {
    this.#stopWaiting();
    this.#cancelTimer = this.#clock.after(delayMs, action);
  }

  #count(station: Station, counter: 'retries' | 'timeouts' | 'unsolicited'): void {
    this.statistics[counter]++;
    station.statistics[counter]++;
  }

  #trace(job: Job, event: Omit<TraceEvent, 'time'>): void {
    job.timing.trace?.({ ...event, time: this.#clock.wall() });
  }
}
