import { messageOf, NtcipError } from '../../../codec/errors.ts';
import { type Cancel, type Clock, systemClock } from '../../../mibs/time/clock.ts';
import { SILENT, tally } from '../log.ts';
import type { FleetLog } from '../model.ts';
import { type HistoryQuery, HistoryReader } from './reader.ts';
import { type HistoryData, type HistoryKind, type HistoryRecord, KINDS } from './schema.ts';
import { HistoryWriter } from './writer.ts';

export interface HistoryOptions {
  /** How long changes, states and traps are kept. 30 days unless told. */
  readonly keepMs?: number;
  /** 365 days unless told. */
  readonly keepAuditMs?: number;
  /** Beyond this size the oldest changes go early. 10 GB unless told. */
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
const MAX_WAITING_CHARACTERS = 32_000_000;

interface Waiting {
  rows: string[];
  characters: number;
}

/** A fleet's history in an SQLite file. Records are gathered in memory, and written twice a second. */
export class History {
  readonly #writer: HistoryWriter;
  readonly #reader: HistoryReader;
  readonly #options: Required<HistoryOptions>;
  readonly #waiting = new Map<HistoryKind, Waiting>();
  readonly #warn: Record<'dropped' | 'failed' | 'full', (count: number, fields?: object) => void>;
  #work: Promise<unknown> = Promise.resolve();
  #cancelTimer: Cancel;
  #pruneAt = -Infinity;
  #written = 0;
  #dropped = 0;
  #fault: string | undefined;
  #closed = false;

  private constructor(writer: HistoryWriter, reader: HistoryReader, options: HistoryOptions) {
    const { keepMs = 30 * DAY_MS, keepAuditMs = 365 * DAY_MS, maxBytes = 10e9 } = options;
    const { clock = systemClock, log = SILENT } = options;
    this.#writer = writer;
    this.#reader = reader;
    this.#options = { keepMs, keepAuditMs, maxBytes, clock, log };
    this.#warn = {
      dropped: tally(log, clock, 'history records were dropped, as too many are waiting to be written'),
      failed: tally(log, clock, 'cannot write the history'),
      full: tally(log, clock, 'the history is at its size limit, so changes were deleted early'),
    };
    this.#cancelTimer = clock.after(FLUSH_MS, () => void this.#tick());
  }

  /** Makes the file if there is none. One that is not a history throws an `InputError`, and is left as it is. */
  static async open(file: string, options: HistoryOptions = {}): Promise<History> {
    return new History(await HistoryWriter.open(file), await HistoryReader.open(file), options);
  }

  /** @internal */
  add<K extends HistoryKind>(kind: K, time: number, device: string, data: HistoryData[K]): void {
    this.#hold(kind, JSON.stringify([Math.floor(time), device, data]));
  }

  /** Resolves when all that has been recorded is on the disk. */
  flush(): Promise<void> {
    return this.#inTurn(() => this.#write(true));
  }

  /** Records of the last half second may not be there yet. */
  query(query?: HistoryQuery): AsyncGenerator<HistoryRecord, void> {
    return this.#reader.query(query);
  }

  statistics(): HistoryStatistics {
    const waiting = [...this.#waiting.values()].reduce((sum, { rows }) => sum + rows.length, 0);
    return { written: this.#written, waiting, dropped: this.#dropped, fault: this.#fault };
  }

  /** It throws if what was waiting cannot be written. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#cancelTimer();
    try {
      await this.flush();
    } finally {
      this.#reader.close();
      await this.#writer.close();
    }
  }

  #hold(kind: HistoryKind, row: string): void {
    let waiting = this.#waiting.get(kind);
    if (!waiting) this.#waiting.set(kind, (waiting = { rows: [], characters: 0 }));
    if (waiting.characters > MAX_WAITING_CHARACTERS) {
      this.#dropped++;
      return this.#warn.dropped(1);
    }
    waiting.rows.push(row);
    waiting.characters += row.length;
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.#work.then(work);
    this.#work = turn.catch(() => undefined);
    return turn;
  }

  async #tick(): Promise<void> {
    let delayMs = FLUSH_MS;
    // Pruning comes first, as it may make the room that a full disk lacks.
    for (const work of [() => this.#prune(), () => this.#write(this.#waiting.has('audit'))]) {
      if (this.#closed) return;
      await this.#inTurn(work).catch((error: unknown) => {
        this.#warn.failed(1, { error: messageOf(error) });
        delayMs = 10 * FLUSH_MS;
      });
    }
    if (!this.#closed) this.#cancelTimer = this.#options.clock.after(delayMs, () => void this.#tick());
  }

  /** Rows stay where they are until they are written, so a failure loses none. */
  async #write(durable: boolean): Promise<void> {
    const batch = new Map(Array.from(this.#waiting, ([kind, { rows }]) => [kind, rows.slice()]));
    if (batch.size === 0) return;
    try {
      await this.#writer.insert(batch, durable);
      this.#fault = undefined;
    } catch (cause) {
      this.#fault = messageOf(cause);
      throw new NtcipError('history-failed', `cannot write the history: ${this.#fault}`, {}, { cause });
    }
    for (const [kind, { length }] of batch) {
      const later = this.#waiting.get(kind)?.rows.slice(length) ?? [];
      this.#waiting.delete(kind);
      for (const row of later) this.#hold(kind, row);
      this.#written += length;
    }
  }

  async #prune(): Promise<void> {
    const { clock, keepMs, keepAuditMs, maxBytes } = this.#options;
    if (clock.now() < this.#pruneAt) return;
    let more = false;
    for (const kind of KINDS) {
      const before = clock.wall() - (kind === 'audit' ? keepAuditMs : keepMs);
      more = (await this.#writer.deleteOldest(kind, before, PRUNE_ROWS)) === PRUNE_ROWS || more;
    }
    if (this.#writer.usedBytes > maxBytes) {
      const deleted = await this.#writer.deleteOldest('change', clock.wall(), PRUNE_ROWS);
      if (deleted > 0) this.#warn.full(deleted);
      more ||= deleted > 0;
    }
    if (!more) this.#pruneAt = clock.now() + Math.min(PRUNE_MS, keepMs);
  }
}
