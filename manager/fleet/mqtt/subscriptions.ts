import type { Clock } from '../../../host/time/clock.ts';
import type { FleetLog } from '../model.ts';
import { type BrokerSession, subscribeBytes } from './limits.ts';
import type { Messages } from './messages.ts';
import { REASON, type Reason, reasonOf } from './reasons.ts';

/** Some brokers take no more in one request. */
const FILTERS_AT_ONCE = 8;
/** After so many connections in a row have ended in place of an answer, the next goes without commands. */
const HANG_UPS = 3;
const QUIET_MS = 10_000;

/** Subscribes to the topics of commands: by one wildcard, or device by device where the broker will not have that. */
export class Subscriptions {
  readonly #messages: Messages;
  readonly #names: () => readonly string[];
  readonly #clock: Clock;
  readonly #log: FleetLog;
  #session: BrokerSession | undefined;
  #byDevice = false;
  #hangUps = 0;
  #quietUntil = -Infinity;

  constructor(messages: Messages, names: () => readonly string[], clock: Clock, log: FleetLog) {
    this.#messages = messages;
    this.#names = names;
    this.#clock = clock;
    this.#log = log;
  }

  open(session: BrokerSession): void {
    const filter = this.#messages.commandFilter;
    this.#session = session;
    this.#byDevice = false;
    if (this.#hangUps >= HANG_UPS) {
      this.#hangUps = 0;
      return this.#complain(filter, { reason: 'the broker hangs up when it is asked' });
    }
    if (!session.limits.wildcards) return this.#openByDevice();
    this.#request([filter], (_, why) => {
      this.#log.warn({ topic: filter, ...why }, "the broker refused a wildcard, so each device's topic is tried");
      this.#openByDevice();
    });
  }

  /** Follows a reload. */
  update(added: readonly string[], removed: readonly string[]): void {
    const session = this.#session;
    if (!this.#byDevice || !session?.client.connected) return;
    for (const topics of this.#batches(removed, session)) session.client.unsubscribe(topics);
    for (const topics of this.#batches(added, session)) this.#request(topics, (...args) => this.#complain(...args));
  }

  /** MQTT 3.1.1 hides the flag of a message that comes live. A new subscription brings a retained one again, with its flag. */
  async fetchRetained(client: BrokerSession['client'], topic: string): Promise<void> {
    await client.subscribeAsync(topic, { qos: 1 });
    // The answer to a second request shows that whatever the first brought has come. A device's own subscription stays.
    await client.unsubscribeAsync(this.#byDevice ? `${topic}/none` : topic);
  }

  #openByDevice(): void {
    this.#byDevice = true;
    this.update(this.#names(), []);
  }

  #batches(names: readonly string[], { limits }: BrokerSession): string[][] {
    const batches: string[][] = [];
    for (const topic of names.map((name) => this.#messages.commandTopic(name))) {
      const last = batches.at(-1);
      if (last && last.length < FILTERS_AT_ONCE && subscribeBytes([...last, topic]) <= limits.packetBytes)
        last.push(topic);
      else if (subscribeBytes([topic]) <= limits.packetBytes) batches.push([topic]);
      else this.#complain(topic, reasonOf(REASON.tooLarge));
    }
    return batches;
  }

  #request(filters: string[], onRefusal: (filter: string, why: Reason) => void): void {
    const session = this.#session;
    // With "retain as published", a retained message bears its flag even when it comes live (MQTT 5, 3.8.3.1).
    session?.client.subscribe(filters, { qos: session.limits.qos, rap: true }, (_, __, answer) => {
      if (this.#session !== session) return;
      if (!answer) {
        this.#session = undefined;
        return void this.#hangUps++;
      }
      this.#hangUps = 0;
      for (const [i, code] of answer.granted.entries()) {
        if (typeof code === 'number' && code >= REASON.unspecified)
          onRefusal(filters[i], reasonOf(code, answer.properties));
      }
    });
  }

  /** Once for many, as every device may be refused. */
  #complain(topic: string, why: Reason): void {
    if (this.#clock.now() < this.#quietUntil) return;
    this.#quietUntil = this.#clock.now() + QUIET_MS;
    this.#log.error({ topic, ...why }, 'cannot subscribe to commands');
  }
}
