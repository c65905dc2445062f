import type { Clock } from '../../../host/time/clock.ts';
import { tally } from '../log.ts';
import type { FleetLog } from '../model.ts';
import { publishBytes, type BrokerSession } from './limits.ts';
import { type Message, shortened } from './messages.ts';
import { Parcel } from './parcel.ts';
import { REASON, reasonOf } from './reasons.ts';

/** A message is given up when the broker has hung up on it alone so many times, each within `HANG_UP_MS`. */
const STRIKES = 3;
const HANG_UP_MS = 5000;
/** For so long after that, nothing as large is sent to its topic. */
const BAR_MS = 600_000;
/** Two losses this close together may be the work of a message of QoS 0, so for as long again all are acknowledged. */
const WARY_MS = 60_000;
/** The reasons for a DISCONNECT that one message can be to blame for. MQTT 3.1.1 gives none. */
const BLAMING = new Set<number | undefined>([
  undefined,
  REASON.unspecified,
  REASON.malformed,
  REASON.protocolError,
  REASON.implementationSpecific,
  REASON.notAuthorized,
  REASON.badTopic,
  REASON.tooLarge,
  REASON.badPayload,
]);

type Warn = ReturnType<typeof tally>;

/** Hands messages to a broker within its limits, and sees that one which it will not take blocks no other. */
export class Courier {
  /** Messages that the broker refused, or would have. */
  dropped = 0;
  readonly #clock: Clock;
  readonly #onRoom: () => void;
  readonly #warn: Readonly<Record<'large' | 'shortened' | 'refused' | 'barred', Warn>>;
  readonly #inFlight = new Set<Message>();
  /** What was in flight when a connection was lost. They go again one at a time, which shows if one was the cause. */
  readonly #suspects: Message[] = [];
  readonly #bars = new Map<string, { readonly bytes: number; readonly until: number }>();
  /** Retained messages that met the broker's quota, by topic. Without another try, an old state would stand. */
  readonly #deferred = new Map<string, Message>();
  /** The latest message of each topic, while it is in flight. */
  readonly #latest = new Map<string, Message>();
  #session: BrokerSession | undefined;
  #parcel: Parcel | undefined;
  #trial: { readonly message: Message; readonly bytes: number; readonly sentAt: number } | undefined;
  /** The smallest payload that this connection has refused as too large, though its CONNACK allowed it. */
  #refusedBytes = Infinity;
  #strikes = 0;
  #lostAt = -Infinity;
  #waryUntil = -Infinity;

  constructor(clock: Clock, log: FleetLog, onRoom: () => void) {
    this.#clock = clock;
    this.#onRoom = onRoom;
    this.#warn = {
      large: tally(log, clock, 'messages were too large for the broker, and were dropped'),
      shortened: tally(log, clock, 'messages were too large for the broker, and were shortened'),
      refused: tally(log, clock, 'the broker refused messages'),
      barred: tally(log, clock, 'the broker hangs up on some messages, so they were dropped'),
    };
  }

  /** Messages that are neither delivered nor given up. */
  get held(): number {
    return this.#inFlight.size + this.#suspects.length + this.#deferred.size;
  }

  up(session: BrokerSession): void {
    this.#session = session;
    this.#parcel = new Parcel(session.client.stream, session.client.options.protocolVersion);
    this.#refusedBytes = Infinity;
  }

  /** True if a message may have been the cause, and the next connection will tell. */
  down(reasonCode: number | undefined): boolean {
    const now = this.#clock.now();
    const trial = this.#trial;
    const blamed = BLAMING.has(reasonCode);
    if (blamed && now - this.#lostAt < WARY_MS) this.#waryUntil = now + WARY_MS;
    this.#lostAt = now;
    this.#suspects.unshift(...this.#inFlight);
    this.#inFlight.clear();
    this.#latest.clear();
    this.#session = this.#parcel = this.#trial = undefined;
    if (trial && blamed && now - trial.sentAt < HANG_UP_MS && ++this.#strikes === STRIKES) {
      for (const [topic, { until }] of this.#bars) if (until <= now) this.#bars.delete(topic);
      this.#bars.set(trial.message.topic, { bytes: trial.bytes, until: now + BAR_MS });
      this.#strikes = 0;
    }
    return blamed && this.#suspects.length > 0;
  }

  /** Goes on with what the last connection left. Nothing else may be sent until this is true. */
  catchUp(): boolean {
    for (let message; !this.#trial && (message = this.#suspects.shift());) {
      this.send(message);
      const [sent] = this.#inFlight;
      if (sent) this.#trial = { message: sent, bytes: publishBytes(sent, 1), sentAt: this.#clock.now() };
    }
    return !this.#trial;
  }

  hasRoom(qos: 0 | 1): boolean {
    return this.#qosFor(qos) === 0 || this.#inFlight.size < (this.#session?.limits.unacknowledged ?? 0);
  }

  /** Takes back the messages that are due another try. */
  takeDeferred(): Message[] {
    const messages = [...this.#deferred.values()];
    this.#deferred.clear();
    return messages;
  }

  /** Forgets what is held. */
  abandon(): void {
    this.#inFlight.clear();
    this.#suspects.length = 0;
    this.#deferred.clear();
  }

  /** Writes the messages of QoS 0 that `send` has gathered. */
  flush(): void {
    this.#parcel?.send();
  }

  /** False if it was dropped. Call `flush` after the last. */
  send(whole: Message): boolean {
    const session = this.#session;
    const qos = this.#qosFor(whole.qos);
    const message = session && this.#fit(whole, qos, session.limits.packetBytes);
    if (!message) return false;
    const { topic, payload } = message;
    const retain = message.retain && session.limits.retain;
    if (this.#deferred.size > 0) this.#deferred.delete(topic);
    if (this.#latest.size > 0) this.#latest.delete(topic);
    if (qos === 0) {
      this.#parcel?.add(topic, payload, retain);
      return true;
    }
    this.flush();
    const sent = { ...message, qos };
    this.#inFlight.add(sent);
    this.#latest.set(topic, sent);
    session.client.publish(topic, payload, { qos, retain }, (error, answer) => {
      if (this.#session !== session) return;
      if (!error) this.#settle(sent);
      // Any other error is a lost connection.
      else if (answer?.cmd === 'puback') this.#settle(sent, answer.reasonCode, answer.properties);
    });
    return true;
  }

  #qosFor(wanted: 0 | 1): 0 | 1 {
    if (this.#session?.limits.qos === 0) return 0;
    return this.#clock.now() < this.#waryUntil ? 1 : wanted;
  }

  #fit(message: Message, qos: 0 | 1, limit: number): Message | undefined {
    const { topic } = message;
    const bar = this.#bars.size > 0 ? this.#bars.get(topic) : undefined;
    const barred = bar && this.#clock.now() < bar.until ? bar.bytes : Infinity;
    if (Math.min(limit, barred, this.#refusedBytes) === Infinity) return message;
    const isLarge = (each: Message): boolean =>
      publishBytes(each, qos) > limit || Buffer.byteLength(each.payload) >= this.#refusedBytes;
    const fits = (each: Message): boolean => !isLarge(each) && publishBytes(each, 1) < barred;
    if (fits(message)) return message;
    const bytes = publishBytes(message, qos);
    const fields = bytes > limit ? { topic, bytes, limit } : { topic, bytes };
    const short = shortened(message);
    if (short && fits(short)) {
      this.#warn.shortened(1, fields);
      return short;
    }
    this.dropped++;
    this.#warn[isLarge(message) ? 'large' : 'barred'](1, fields);
    return undefined;
  }

  #settle(message: Message, refusal?: number, remarks?: { reasonString?: string }): void {
    const { topic } = message;
    const isLatest = this.#latest.get(topic) === message && this.#latest.delete(topic);
    this.#inFlight.delete(message);
    this.#trial = undefined;
    this.#strikes = 0;
    if (refusal === REASON.tooLarge) {
      this.#refusedBytes = Math.min(this.#refusedBytes, Buffer.byteLength(message.payload));
    }
    // It is now shortened or dropped, unless it would take the place of a later state.
    if (refusal === REASON.tooLarge && (isLatest || !message.retain)) this.send(message);
    else if (refusal !== undefined) {
      this.#warn.refused(1, { topic, ...reasonOf(refusal, remarks) });
      if (refusal === REASON.quotaExceeded && message.retain && isLatest) this.#deferred.set(topic, message);
      else this.dropped++;
    }
    this.#onRoom();
  }
}
