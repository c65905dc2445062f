import { InputError } from '../../../codec/errors.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';
import type { ActiveAlarm, AlarmEvent, FleetDevice, Values } from '../model.ts';
import type { Shard } from '../shard.ts';
import { ValuesWriter } from './values.ts';

export interface Message {
  readonly topic: string;
  readonly payload: string | Buffer;
  readonly qos: 0 | 1;
  readonly retain: boolean;
}

const PAYLOAD_VERSION = 1;
/** Separators, wildcards, and what a broker hangs up on (MQTT 5, 1.5.4). */
const NOT_IN_A_LEVEL = /[/+#%\p{Cc}\p{Noncharacter_Code_Point}]/gu;
const ESSENTIAL = ['version', 'name', 'shard', 'state', 'since', 'id', 'time', 'outcome', 'code', 'duplicate'];

/** The topics and payloads of one shard. */
export class Messages {
  readonly #prefix: string;
  readonly #values: ValuesWriter;
  /** As a level of a topic, such as `2-of-3`. */
  readonly shard: string;

  constructor(prefix: string, { number, count }: Shard, catalog = Catalog.builtIn) {
    if (!/^[\w.-]+(\/[\w.-]+)*$/.test(prefix) || prefix.length > 128) {
      throw new InputError('bad-option', 'an MQTT prefix is letters, digits and dashes, like ntcip or city/north');
    }
    this.#prefix = prefix;
    this.#values = new ValuesWriter(catalog, PAYLOAD_VERSION);
    this.shard = `${number}-of-${count}`;
  }

  get commandFilter(): string {
    return `${this.#prefix}/devices/+/command`;
  }

  commandTopic(name: string): string {
    return this.#topic(name, 'command');
  }

  /** The name of the device that a command's topic names. */
  nameIn(topic: string): string {
    const level = topic.split('/').at(-2) ?? '';
    try {
      return decodeURIComponent(level);
    } catch {
      return level;
    }
  }

  fleetStatus(fields: object): Message {
    return message(`${this.#prefix}/fleet/${this.shard}/status`, { shard: this.shard, ...fields }, true);
  }

  status(device: FleetDevice, alarms: readonly ActiveAlarm[]): Message {
    const { name, kind, state, reason = null, since, address, description, coordinates } = device;
    const fields = { name, device: kind, state, reason, since: iso(since), address, description, ...coordinates };
    return message(this.#topic(name, 'status'), { ...fields, shard: this.shard, alarms: alarms.map(alarmJson) }, true);
  }

  /** All of them each time, so that any one message is enough. */
  values(device: FleetDevice, changed: Values): Message {
    return {
      topic: this.#topic(device.name, 'values'),
      payload: this.#values.write(device, changed),
      qos: 0,
      retain: true,
    };
  }

  trap(name: string | undefined, trap: object): Message {
    const topic = name === undefined ? `${this.#prefix}/fleet/${this.shard}/trap` : this.#topic(name, 'trap');
    return message(topic, { name, trap }, false);
  }

  alarm(entry: AlarmEvent): Message {
    const { device, time, event } = entry;
    const topic = device === '' ? `${this.#prefix}/fleet/${this.shard}/alarm` : this.#topic(device, 'alarm');
    return message(topic, { name: device || undefined, time: iso(time), event, ...alarmJson(entry) }, false);
  }

  result(name: string, fields: object): Message {
    return message(this.#topic(name, 'result'), { name, ...fields }, false);
  }

  /** An empty message makes the broker forget the one that it retains. */
  forget(name: string): Message[] {
    return ['status', 'values'].map((leaf) => ({ topic: this.#topic(name, leaf), payload: '', qos: 1, retain: true }));
  }

  #topic(name: string, leaf: string): string {
    const level = NOT_IN_A_LEVEL.test(name) ? name.replace(NOT_IN_A_LEVEL, encodeURIComponent) : name;
    return `${this.#prefix}/devices/${level}/${leaf}`;
  }
}

export function alarmJson({ alarm, text, since, acknowledged }: ActiveAlarm): object {
  return {
    alarm,
    text,
    since: iso(since),
    acknowledged: acknowledged && { ...acknowledged, time: iso(acknowledged.time) },
  };
}

function message(topic: string, fields: object, retain: boolean): Message {
  return { topic, payload: JSON.stringify({ version: PAYLOAD_VERSION, ...fields }), qos: 1, retain };
}

/** A status or result with only its essentials. To drop it would leave an old state standing, or a sender in doubt. */
export function shortened(whole: Message): Message | undefined {
  if (!/\/(status|result)$/.test(whole.topic) || whole.payload === '') return undefined;
  const fields = { ...(JSON.parse(whole.payload.toString()) as object), shortened: true };
  return { ...whole, payload: JSON.stringify(fields, [...ESSENTIAL, 'shortened']) };
}

export function iso(time: number): string {
  return new Date(time).toISOString();
}
