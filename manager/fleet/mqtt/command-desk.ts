import type { MqttClient } from 'mqtt';
import { InputError } from '../../../codec/errors.ts';
import type { Oid } from '../../../mibs/model.ts';
import { isUnder } from '../../../mibs/oid.ts';
import { holdsSecret, isRecord, parseCommand } from '../commands.ts';
import type { Fleet } from '../fleet.ts';
import { tally } from '../log.ts';
import type { CommandResult, FleetCommand, FleetLog } from '../model.ts';
import { MAX_NAME_LENGTH } from '../settings.ts';
import { iso, type Messages } from './messages.ts';
import type { Subscriptions } from './subscriptions.ts';

const MAX_PAYLOAD_BYTES = 16_384;
const MAX_PER_SECOND = 100;
const MAX_UNDER_WAY = 1000;
const USUAL_LIFE_MS = 30_000;
const MAX_LIFE_MS = 300_000;
/** How far a sender's clock may be ahead of ours. */
const MAX_SKEW_MS = 5000;
/** Longer than any command lives. At the greatest rate, that makes 60,000. */
const REMEMBER_MS = 600_000;
const ACTIONS = ['show', 'blank'];
const ENVELOPE = ['id', 'issued', 'expires', 'by', 'version', 'allowUnrecorded'];
const TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/i;

/** A command that has come, and what became of it. */
interface Ticket {
  readonly arrived: number;
  retained: boolean;
  result?: CommandResult;
}

interface Delivery {
  readonly client: MqttClient;
  readonly topic: string;
  readonly name: string;
  readonly json: Readonly<Record<string, unknown>>;
  readonly id: string;
}

/**
 * Takes commands from MQTT, and runs each at most once. Within one run its id shows a repeat. Across runs its time does:
 * none is run before it was issued, and none that was issued before the fleet took its device on.
 */
export class CommandDesk {
  readonly #fleet: Fleet;
  readonly #actions: readonly string[];
  readonly #nodes: readonly Oid[];
  readonly #answer: (name: string, result: object) => void;
  readonly #subscriptions: Subscriptions;
  readonly #warnOfFlood: (count: number) => void;
  readonly #tickets = new Map<string, Ticket>();
  readonly #underWay = new Set<Promise<void>>();
  #second = { number: 0, commands: 0 };
  #closed = false;

  constructor(
    fleet: Fleet,
    allow: readonly string[],
    subscriptions: Subscriptions,
    answer: (name: string, result: object) => void,
    log: FleetLog,
  ) {
    this.#fleet = fleet;
    this.#actions = allow.filter((each) => ACTIONS.includes(each));
    this.#nodes = allow.filter((each) => !ACTIONS.includes(each)).map((each) => fleet.catalog.resolve(each).oid);
    this.#answer = answer;
    this.#subscriptions = subscriptions;
    this.#warnOfFlood = tally(log, fleet.clock, 'MQTT commands came too fast, and were ignored');
  }

  attend(client: MqttClient, messages: Messages): void {
    client.on('message', (topic, payload, { retain }) => {
      const name = messages.nameIn(topic);
      // An empty message only clears a retained one. A device that is not ours may be another shard's.
      if (this.#closed || payload.length === 0 || name.length > MAX_NAME_LENGTH) return;
      if (!this.#fleet.device(name) && this.#fleet.shard.count > 1) return;
      if (this.#admits()) this.#receive(client, topic, name, payload, retain);
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#underWay);
  }

  #admits(): boolean {
    const now = this.#fleet.clock.now();
    const number = Math.floor(now / 1000);
    if (number !== this.#second.number) this.#second = { number, commands: 0 };
    for (const [key, { arrived }] of this.#tickets) {
      if (now - arrived < REMEMBER_MS) break;
      this.#tickets.delete(key);
    }
    if (++this.#second.commands <= MAX_PER_SECOND && this.#underWay.size < MAX_UNDER_WAY) return true;
    this.#warnOfFlood(1);
    return false;
  }

  #receive(client: MqttClient, topic: string, name: string, payload: Buffer, retained: boolean): void {
    let delivery: Delivery;
    try {
      delivery = { client, topic, name, ...readPayload(payload) };
    } catch (error) {
      return this.#reply(name, null, this.#fleet.reject(name, undefined, { source: 'mqtt' }, error));
    }
    const key = JSON.stringify([name, delivery.id]);
    const earlier = this.#tickets.get(key);
    if (earlier) {
      earlier.retained ||= retained;
      return earlier.result && this.#reply(name, delivery.id, earlier.result, true);
    }
    const ticket: Ticket = { arrived: this.#fleet.clock.now(), retained };
    this.#tickets.set(key, ticket);
    const work = this.#run(delivery, ticket).then((result) => {
      this.#underWay.delete(work);
      this.#reply(name, delivery.id, (ticket.result = result));
    });
    this.#underWay.add(work);
  }

  async #run(delivery: Delivery, ticket: Ticket): Promise<CommandResult> {
    const { name, json, id } = delivery;
    const { clock } = this.#fleet;
    const actor = typeof json.by === 'string' ? json.by.slice(0, 128) : undefined;
    const origin = { source: 'mqtt', id, actor, ...(json.allowUnrecorded === true && { allowUnrecorded: true }) };
    let command: FleetCommand | undefined;
    let lifeMs: number;
    try {
      command = parseCommand(json, ENVELOPE);
      this.#checkAllowed(command);
      if (!ticket.retained && delivery.client.options.protocolVersion !== 5) await this.#fetchRetained(delivery);
      if (ticket.retained) throw refusal('retained', 'a retained message is never run');
      lifeMs = await this.#lifeOf(delivery);
    } catch (error) {
      return this.#fleet.reject(name, command, origin, error);
    }
    const expiry = new AbortController();
    const cancel = clock.after(lifeMs, () => expiry.abort(refusal('expired', 'it expired before it was finished')));
    return this.#fleet.command(name, command, origin, expiry.signal).finally(cancel);
  }

  async #fetchRetained({ client, topic }: Delivery): Promise<void> {
    await this.#subscriptions.fetchRetained(client, topic).catch(() => {
      throw refusal('unverified', 'the broker did not say whether the message is retained');
    });
  }

  #checkAllowed(command: FleetCommand): void {
    const allowed = (oid: Oid): boolean => !holdsSecret(oid) && this.#nodes.some((node) => isUnder(oid, node));
    const barred =
      'set' in command
        ? Object.keys(command.set).find((object) => !allowed(this.#fleet.catalog.instance(object).oid))
        : ACTIONS.find((action) => action in command && !this.#actions.includes(action));
    if (barred !== undefined) throw refusal('not-allowed', `${barred} is not on the allow list`);
  }

  /** How long it still has, once its time has come. */
  async #lifeOf({ name, json }: Delivery): Promise<number> {
    const { clock } = this.#fleet;
    const issued = timeOf(json, 'issued');
    const expires = json.expires === undefined ? issued + USUAL_LIFE_MS : timeOf(json, 'expires');
    if (expires - issued > MAX_LIFE_MS) throw refusal('bad-command', 'a command must expire within five minutes');
    if (issued - clock.wall() > MAX_SKEW_MS)
      throw refusal('bad-command', 'it was issued in the future; check the clocks');
    while (issued > clock.wall()) await clock.sleep(issued - clock.wall());
    if (expires <= clock.wall()) throw refusal('expired', `it expired at ${iso(expires)}`);
    if (issued < (this.#fleet.device(name)?.addedAt ?? 0)) {
      throw refusal('expired', 'it was issued before the fleet took the device on, so it may already have been run');
    }
    return expires - clock.wall();
  }

  #reply(name: string, id: string | null, result: CommandResult, duplicate?: true): void {
    this.#answer(name, { id, time: iso(this.#fleet.clock.wall()), ...result, duplicate });
  }
}

function readPayload(payload: Buffer): Pick<Delivery, 'json' | 'id'> {
  if (payload.length > MAX_PAYLOAD_BYTES)
    throw refusal('bad-command', `a command has at most ${MAX_PAYLOAD_BYTES} bytes`);
  let json: unknown;
  try {
    json = JSON.parse(payload.toString());
  } catch {
    throw refusal('bad-command', 'the payload is not JSON');
  }
  if (isRecord(json) && typeof json.id === 'string' && /^.{1,128}$/.test(json.id)) return { json, id: json.id };
  throw refusal('bad-command', 'a command needs an "id" of 1 to 128 characters');
}

function timeOf(json: Readonly<Record<string, unknown>>, field: string): number {
  const text = json[field];
  const time = typeof text === 'string' && TIME.test(text) ? Date.parse(text) : NaN;
  if (!Number.isNaN(time)) return time;
  throw refusal('bad-command', `"${field}" must be a time with its zone, like 2026-01-05T12:00:00Z`);
}

function refusal(code: string, reason: string): InputError {
  return new InputError(code, reason);
}
