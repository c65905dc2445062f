import { messageOf, NtcipError } from '../../../codec/errors.ts';
import { type Cancel, type Clock, systemClock } from '../../../host/time/clock.ts';
import { SILENT, tally } from '../log.ts';
import type { ActiveAlarm, FleetLog } from '../model.ts';
import { type HistoryQuery, HistoryReader } from './reader.ts';
import { Rows } from './rows.ts';
import { type HistoryData, type HistoryKind, type HistoryRecord, KINDS } from './schema.ts';
import { lacksRoom } from './sqlite.ts';
import { Timekeeper } from './timekeeper.ts';
import { HistoryWriter } from './writer.ts';

export interface HistoryOptions {
  /** How long changes, states, alarms and traps are kept. 30 days unless told. */
  readonly keepMs?: number;
  /** 365 days unless told. */
  readonly keepAuditMs?: number;
  /** Beyond this size the oldest changes and traps go early, and then states and alarms. 10 GB unless told. */
  readonly maxBytes?: number;
  readonly clock?: Clock;
  readonly log?: FleetLog;
}

export interface HistoryStatistics {
  readonly written: number;
  readonly waiting: number;
  /** Records that were lost because the file could not take them for too long. */
  readonly dropped: number;
  /** Why the latest write failed, if it did. */
  readonly fault: string | undefined;
}

const DAY_MS = 86_400_000;
const FLUSH_MS = 500;
const PRUNE_MS = 60_000;
/** More than any fleet adds between two flushes, so that pruning keeps up. */
const PRUNE_ROWS = 20_000;
/** For each kind, so that a flood of changes cannot push out the audit trail. */
const MAX_WAITING_OCTETS = 32_000_000;

/** What goes first when the file is at its size limit. The audit trail never does. */
const EXPENDABLE: readonly (readonly HistoryKind[])[] = [
  ['change', 'trap'],
  ['state', 'alarm'],
];

interface Store {
  readonly writer: HistoryWriter;
  readonly reader: HistoryReader;
  readonly timekeeper: Timekeeper;
}

/** A fleet's history in an SQLite file. Records are gathered in memory, and written twice a second. */
export class History {
  readonly #file: string;
  readonly #options: Required<HistoryOptions>;
  readonly #waiting = new Map<HistoryKind, Rows>();
  readonly #warn: Record<'dropped' | 'failed' | 'full', (count: number, fields?: object) => void>;
  #work: Promise<unknown> = Promise.resolve();
  /** Undefined while the disk has no room to open the file. */
  #store: Store | undefined;
  #cancelTimer: Cancel | undefined;
  #pruneAt = -Infinity;
  /** The time is written even when nothing else is, so that a quiet spell is not taken for a leap. */
  #noteTimeAt = -Infinity;
  #written = 0;
  #dropped = 0;
  #auditDropped = false;
  #fault: string | undefined;
  #closed = false;

  private constructor(file: string, options: HistoryOptions) {
    const { keepMs = 30 * DAY_MS, keepAuditMs = 365 * DAY_MS, maxBytes = 10e9 } = options;
    const { clock = systemClock, log = SILENT } = options;
    this.#file = file;
    this.#options = { keepMs, keepAuditMs, maxBytes, clock, log };
    this.#warn = {
      dropped: tally(log, clock, 'history records were dropped, as too many are waiting to be written'),
      failed: tally(log, clock, 'cannot write the history'),
      full: tally(log, clock, 'the history is at its size limit, so the oldest records were deleted early'),
    };
  }

  /**
   * Makes the file if there is none. One that is not a history throws an `InputError`, and is left as it is. A full
   * disk is only a `fault`, as it would be later.
   */
  static async open(file: string, options: HistoryOptions = {}): Promise<History> {
    const history = new History(file, options);
    await history.#open().catch((error: unknown) => {
      if (!lacksRoom(error)) throw error;
      history.#failed(error);
    });
    history.#tickAfter(FLUSH_MS);
    return history;
  }

  /** @internal */
  add<K extends HistoryKind>(kind: K, time: number, device: string, data: HistoryData[K]): void {
    let rows = this.#waiting.get(kind);
    if (!rows) this.#waiting.set(kind, (rows = new Rows()));
    const held = rows.octets <= MAX_WAITING_OCTETS;
    if (held) rows.add(time, device, data);
    else {
      this.#dropped++;
      this.#warn.dropped(1);
    }
    if (kind === 'audit') this.#auditDropped = !held;
  }

  /** @internal */
  standingAlarms(): ActiveAlarm[] {
    try {
      return this.#store?.reader.standingAlarms() ?? [];
    } catch (error) {
      this.#options.log.warn({ error: messageOf(error) }, 'cannot read the alarms of the last run');
      return [];
    }
  }

  /** Resolves when all that has been recorded is on the disk. */
  async flush(): Promise<void> {
    const incomplete = this.#auditDropped;
    await this.#inTurn(() => this.#write(true));
    if (incomplete) throw new NtcipError('history-failed', 'cannot write the history: too many records were waiting');
  }

  /** Records of the last half second may not be there yet. */
  async *query(query?: HistoryQuery): AsyncGenerator<HistoryRecord, void> {
    yield* this.#store?.reader.query(query) ?? [];
  }

  statistics(): HistoryStatistics {
    const waiting = [...this.#waiting.values()].reduce((sum, { count }) => sum + count, 0);
    return { written: this.#written, waiting, dropped: this.#dropped, fault: this.#fault };
  }

  /** It throws if what was waiting cannot be written. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#cancelTimer?.();
    try {
      await this.flush();
    } finally {
      this.#store?.reader.close();
      await this.#store?.writer.close();
    }
  }

  async #open(): Promise<Store> {
    const { keepMs, keepAuditMs, clock, log } = this.#options;
    const writer = await HistoryWriter.open(this.#file);
    try {
      const timekeeper = new Timekeeper(await writer.lastMoment(), Math.min(keepMs, keepAuditMs), clock, log);
      return (this.#store = { writer, reader: await HistoryReader.open(this.#file), timekeeper });
    } catch (error) {
      await writer.close();
      throw error;
    }
  }

  #failed(cause: unknown): NtcipError {
    this.#fault = lacksRoom(cause) ? 'the disk is full' : messageOf(cause);
    this.#warn.failed(1, { error: this.#fault });
    return new NtcipError('history-failed', `cannot write the history: ${this.#fault}`, {}, { cause });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.#work.then(work);
    this.#work = turn.catch(() => undefined);
    return turn;
  }

  #tickAfter(delayMs: number): void {
    const { clock } = this.#options;
    const due = clock.now() + delayMs;
    this.#cancelTimer = clock.after(delayMs, () => {
      this.#store?.timekeeper.read(clock.now() - due);
      void this.#tick();
    });
  }

  async #tick(): Promise<void> {
    // Pruning comes first, as it may make the room that a full disk lacks.
    await this.#inTurn(() => this.#prune()).catch((error: unknown) => {
      this.#warn.failed(1, { error: messageOf(error) });
    });
    if (this.#closed) return;
    await this.#inTurn(() => this.#write(this.#waiting.has('audit'))).catch(() => undefined);
    if (!this.#closed) this.#tickAfter(this.#fault === undefined ? FLUSH_MS : 10 * FLUSH_MS);
  }

  /** Rows stay where they are until they are written, so a failure loses none. */
  async #write(durable: boolean): Promise<void> {
    const { clock, log } = this.#options;
    const batch = new Map(Array.from(this.#waiting, ([kind, rows]) => [kind, rows.peek()]));
    const idle = batch.size === 0 && this.#fault === undefined && !this.#store?.timekeeper.unsaved.length;
    if (idle && clock.now() < this.#noteTimeAt) return;
    try {
      const { writer, timekeeper } = this.#store ?? (await this.#open());
      const [moment, leaps] = [timekeeper.read(), timekeeper.unsaved.slice()];
      await writer.insert(batch, moment, leaps, durable);
      timekeeper.unsaved.splice(0, leaps.length);
    } catch (cause) {
      const error = this.#failed(cause);
      if (batch.size > 0) throw error;
      return;
    }
    if (this.#fault !== undefined) log.info({ dropped: this.#dropped }, 'the history is being written again');
    this.#fault = undefined;
    this.#noteTimeAt = clock.now() + PRUNE_MS;
    for (const [kind, written] of batch) {
      if (this.#waiting.get(kind)?.forget(written) === 0) this.#waiting.delete(kind);
      this.#written += written.count;
    }
  }

  async #prune(): Promise<void> {
    const { clock, keepMs, keepAuditMs, maxBytes } = this.#options;
    if (!this.#store || clock.now() < this.#pruneAt) return;
    const { writer, timekeeper } = this.#store;
    const { wall, elapsed } = timekeeper.read();
    const unsavedMs = timekeeper.unsaved.reduce((sum, { ms }) => sum + Math.abs(ms), 0);
    let more = false;
    for (const kind of KINDS) {
      const periodMs = kind === 'audit' ? keepAuditMs : keepMs;
      const before = wall - periodMs - unsavedMs - (await writer.leaptSince(elapsed - periodMs));
      more = (await writer.deleteOldest(kind, PRUNE_ROWS, before)) === PRUNE_ROWS || more;
    }
    if (writer.usedBytes > maxBytes) {
      let deleted = 0;
      for (const kinds of EXPENDABLE) if (deleted === 0) deleted = await writer.deleteFirst(kinds, PRUNE_ROWS);
      if (deleted > 0) this.#warn.full(deleted);
      more ||= deleted > 0;
    }
    if (!more) this.#pruneAt = clock.now() + Math.min(PRUNE_MS, keepMs);
  }
}
