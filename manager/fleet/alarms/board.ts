import type { Cancel, Clock } from '../../../host/time/clock.ts';
import type { ActiveAlarm, Alarm, AlarmEvent, FleetAlarms } from '../model.ts';

/** An alarm that returns soon after it cleared is held for twice the gap from then on, up to this. */
const MAX_HOLD_MS = 300_000;
const MAX_TEXT = 500;
const MAX_TEXTS_REMEMBERED = 32;

/** How long a condition must have been gone before its alarm clears. */
export interface Hold {
  readonly ms: number;
  /** Each return is news, so the hold does not grow. */
  readonly fixed?: boolean;
}

/** One alarm of one device. It stays after clearing, to tell whether the next is a flap. */
interface Slot {
  active: ActiveAlarm | undefined;
  /** What it has said since it was raised. */
  readonly texts: Set<string>;
  /** What it will say when the hold ends; with no text, it will clear. */
  pending?: { readonly text: string | undefined; readonly cancel: Cancel };
  goneAt: number;
  lastGapMs: number;
}

/** The alarms that stand. Bad news is told at once, and good news when it has lasted. */
export class AlarmBoard implements FleetAlarms {
  readonly raised = new Map<string, number>();
  readonly #clock: Clock;
  readonly #tell: (event: AlarmEvent) => void;
  readonly #slots = new Map<string, Map<string, Slot>>();
  readonly #standing = new Set<Slot>();
  #closed = false;

  constructor(clock: Clock, tell: (event: AlarmEvent) => void) {
    this.#clock = clock;
    this.#tell = tell;
  }

  list(device?: string): ActiveAlarm[] {
    const slots = device === undefined ? this.#standing : (this.#slots.get(device)?.values() ?? []);
    return [...slots].flatMap(({ active }) => active ?? []);
  }

  get(device: string, alarm: string): ActiveAlarm | undefined {
    return this.#slots.get(device)?.get(alarm)?.active;
  }

  raise(device: string, { alarm, text }: Alarm): void {
    if (this.#closed) return;
    const slot = this.#slot(device, alarm);
    settle(slot);
    const { active, texts } = slot;
    const short = shorten(text);
    if (active?.text === short) return;
    const time = this.#clock.wall();
    slot.active = { device, alarm, text: short, since: active?.since ?? time };
    if (!active) {
      slot.lastGapMs = this.#clock.now() - slot.goneAt;
      this.#standing.add(slot);
      this.raised.set(alarm, (this.raised.get(alarm) ?? 0) + 1);
    } else if (texts.has(short) && active.acknowledged) {
      slot.active = { ...slot.active, acknowledged: active.acknowledged };
    }
    if (texts.size < MAX_TEXTS_REMEMBERED) texts.add(short);
    this.#tell({ ...slot.active, time, event: active ? 'changed' : 'raised' });
  }

  clear(device: string, alarm: string): void {
    const slot = this.#slots.get(device)?.get(alarm);
    if (!slot?.active || this.#closed) return;
    const { active } = slot;
    settle(slot);
    slot.active = undefined;
    slot.texts.clear();
    this.#standing.delete(slot);
    this.#tell({ ...active, time: this.#clock.wall(), event: 'cleared' });
  }

  acknowledge(device: string, alarm: string, by: string, note?: string): ActiveAlarm | undefined {
    const slot = this.#slots.get(device)?.get(alarm);
    if (!slot?.active || slot.active.acknowledged) return slot?.active;
    const time = this.#clock.wall();
    const active = { ...slot.active, acknowledged: { by, time, ...(note && { note: shorten(note) }) } };
    slot.active = active;
    this.#tell({ ...active, time, event: 'acknowledged' });
    return active;
  }

  /** Takes the latest sight of a condition that may flicker. It has no text while it is absent. */
  observe(device: string, alarm: string, text: string | undefined, hold: Hold): void {
    const slot = this.#slots.get(device)?.get(alarm);
    if (text !== undefined && !slot?.texts.has(text)) return this.raise(device, { alarm, text });
    if (!slot?.active || this.#closed || (slot.pending && slot.pending.text === text)) return;
    settle(slot);
    if (text === slot.active.text) return;
    if (text === undefined) slot.goneAt = this.#clock.now();
    const flapped = !hold.fixed && slot.lastGapMs < MAX_HOLD_MS;
    const holdMs = flapped ? Math.min(Math.max(hold.ms, 2 * slot.lastGapMs), MAX_HOLD_MS) : hold.ms;
    const end = (): void => (text === undefined ? this.clear(device, alarm) : this.raise(device, { alarm, text }));
    slot.pending = { text, cancel: this.#clock.after(holdMs, end) };
  }

  /** Takes over, without a word, an alarm that an earlier run raised. */
  restore(active: ActiveAlarm): void {
    const slot = this.#slot(active.device, active.alarm);
    slot.active = active;
    slot.texts.add(active.text);
    this.#standing.add(slot);
  }

  /** For a device that has left the fleet. */
  forget(device: string): void {
    for (const { alarm } of this.list(device)) this.clear(device, alarm);
    this.#slots.delete(device);
  }

  close(): void {
    this.#closed = true;
    for (const slot of this.#standing) settle(slot);
  }

  #slot(device: string, alarm: string): Slot {
    const slots = this.#slots.get(device) ?? new Map<string, Slot>();
    const slot = slots.get(alarm) ?? { active: undefined, texts: new Set(), goneAt: -Infinity, lastGapMs: Infinity };
    this.#slots.set(device, slots.set(alarm, slot));
    return slot;
  }
}

function settle(slot: Slot): void {
  slot.pending?.cancel();
  slot.pending = undefined;
}

function shorten(text: string): string {
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT - 1).replace(/\p{Cs}$/u, '')}…` : text;
}
