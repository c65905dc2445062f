import { createHistogram } from 'node:perf_hooks';
import { type Cancel, type Clock, evenShare } from '../../host/time/clock.ts';

/** Turns that fall due within this span share a timer, and their datagrams share a wake-up at both ends. */
const BATCH_MS = { usual: 10, large: 25 };
/** From so many devices, a fleet saves more by waking less often than its polls lose by being less finely spread. */
const LARGE = 5000;
/** However long its interval, a task has its first turn within this time of its wave. */
const FIRST_TURN_MS = 1000;
/** A first turn costs several of the later ones, so a large fleet starts in waves of this many, a second apart. */
const TASKS_PER_WAVE = 1000;
/**
 * In a large fleet, neighbours in the inventory fall due together, as they lie together in memory and share sockets.
 * Runs grow by one for every so many tasks, so that a small fleet is spread as finely as can be.
 */
const RUN = { growsEvery: 250, longest: 20 };

export interface Turn {
  end(): void;
}

/** Work that needs a line again and again. */
export interface Task {
  readonly everyMs: number;
  /** The tasks of one line share a queue, and take their turns one at a time. */
  readonly queue: TurnQueue;
  /** False lets the turn pass. */
  wantsTurn(now: number): boolean;
  /** Begins a turn that needs no promise, if this one is such, and calls `turn.end` when it is over. */
  takeQuickTurn?(turn: Turn, now: number): boolean;
  /** It never rejects. */
  takeTurn(): Promise<void>;
  /** Told after each turn how many it has missed by waiting or by taking too long. */
  ended?(missed: number): void;
}

/** A task's place in the timetable. It is waiting for its time, waiting for its line or at work, so nothing piles up. */
export class Booking implements Turn {
  readonly task: Task;
  readonly offsetMs: number;
  due: number;
  cancelled = false;
  readonly #onEnd: (booking: Booking) => void;

  constructor(task: Task, offsetMs: number, due: number, onEnd: (booking: Booking) => void) {
    this.task = task;
    this.offsetMs = offsetMs;
    this.due = due;
    this.#onEnd = onEnd;
  }

  end(): void {
    this.#onEnd(this);
  }
}

export class TurnQueue {
  busy = false;
  readonly waiting: Booking[] = [];
}

export function endAfter(work: Promise<void>, turn: Turn): void {
  void work.then(() => turn.end());
}

/** Spreads tasks over their intervals and runs them without drift. */
export class Scheduler {
  /** How late the latest batch began, which tells how busy the process is. */
  lagMs = 0;
  readonly #clock: Clock;
  readonly #batchMs: number;
  readonly #batches = new Map<number, { readonly bookings: Booking[]; readonly cancel: Cancel }>();
  /** In microseconds, plus one. */
  readonly #lateness = createHistogram();
  #booked = 0;
  #run = { number: -1, queues: new Set<TurnQueue>(), room: 0 };
  #wave = { at: -Infinity, size: 0 };

  constructor(clock: Clock, devices = 0) {
    this.#clock = clock;
    this.#batchMs = devices >= LARGE ? BATCH_MS.large : BATCH_MS.usual;
  }

  /** How many tasks have been added. */
  get size(): number {
    return this.#booked;
  }

  add(task: Task): Cancel {
    const share = this.#shareFor(task);
    const start = this.#joinWave();
    const into = (spanMs: number): number => start + Math.floor((share * spanMs) / this.#batchMs) * this.#batchMs;
    const due = into(Math.min(task.everyMs, FIRST_TURN_MS));
    const booking = new Booking(task, into(task.everyMs), due, this.#end);
    this.#book(booking);
    return () => void (booking.cancelled = true);
  }

  lateness(): { lateP99Ms: number; lateMaxMs: number } {
    const inMs = (recorded: number): number => Math.round(Math.max(0, recorded - 1) / 100) / 10;
    return { lateP99Ms: inMs(this.#lateness.percentile(99)), lateMaxMs: inMs(this.#lateness.max) };
  }

  /** For when every task has been cancelled. */
  clear(): void {
    for (const { cancel } of this.#batches.values()) cancel();
    this.#batches.clear();
  }

  /** How far into its interval a task falls due. Two of one line are never in one run, or one would wait. */
  #shareFor({ queue }: Task): number {
    const { number, queues, room } = this.#run;
    if (queues.size >= room || queues.has(queue)) {
      const length = Math.min(1 + Math.floor(this.#booked / RUN.growsEvery), RUN.longest);
      this.#run = { number: number + 1, queues: new Set(), room: length };
    }
    this.#booked++;
    this.#run.queues.add(queue);
    return evenShare(this.#run.number);
  }

  #joinWave(): number {
    const now = Math.ceil(this.#clock.now() / this.#batchMs) * this.#batchMs;
    const { at, size } = this.#wave;
    if (size === TASKS_PER_WAVE || now >= at + FIRST_TURN_MS)
      this.#wave = { at: Math.max(now, at + FIRST_TURN_MS), size: 0 };
    this.#wave.size++;
    return Math.max(now, this.#wave.at);
  }

  #book(booking: Booking): void {
    const number = Math.ceil(booking.due / this.#batchMs);
    const batch = this.#batches.get(number);
    if (batch) batch.bookings.push(booking);
    else this.#openBatch(number, [booking]);
  }

  #openBatch(number: number, bookings: Booking[]): void {
    const cancel = this.#clock.after(number * this.#batchMs - this.#clock.now(), () => {
      this.#batches.delete(number);
      this.lagMs = this.#clock.now() - number * this.#batchMs;
      for (const each of bookings) this.#enter(each);
    });
    this.#batches.set(number, { bookings, cancel });
  }

  #enter(booking: Booking): void {
    const { queue } = booking.task;
    if (queue.busy) queue.waiting.push(booking);
    else this.#begin(booking);
  }

  #begin(booking: Booking): void {
    const { task } = booking;
    if (booking.cancelled) return;
    const now = this.#clock.now();
    if (!task.wantsTurn(now)) return void this.#bookNext(booking, now);
    this.#lateness.record(1 + Math.max(0, Math.round(1000 * (now - booking.due))));
    task.queue.busy = true;
    if (!task.takeQuickTurn?.(booking, now)) endAfter(task.takeTurn(), booking);
  }

  readonly #end = (booking: Booking): void => {
    const { task } = booking;
    const { queue } = task;
    if (!booking.cancelled) {
      const missed = this.#bookNext(booking, this.#clock.now());
      task.ended?.(missed);
    }
    if (queue.waiting.length === 0) queue.busy = false;
    else this.#handOn(queue);
  };

  /** It lets the line begin what waits on it first, or polls that follow each other would keep checkups off it. */
  #handOn(queue: TurnQueue): void {
    queueMicrotask(() => {
      queue.busy = false;
      for (let next; !queue.busy && (next = queue.waiting.shift());) this.#begin(next);
    });
  }

  /** Turns that have gone by are not made up. It returns how many they were. */
  #bookNext(booking: Booking, now: number): number {
    const { due, offsetMs } = booking;
    const { everyMs } = booking.task;
    const latest = Math.floor((Math.max(now, due) - offsetMs) / everyMs);
    booking.due = offsetMs + (latest + 1) * everyMs;
    this.#book(booking);
    return due < offsetMs ? 0 : latest - Math.round((due - offsetMs) / everyMs);
  }
}
