import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import { codeOf, messageOf } from '../../../codec/errors.ts';
import type { Cancel, Clock } from '../../../host/time/clock.ts';
import type { FleetLog } from '../model.ts';
import { checkCertificates, endpointOf } from './endpoint.ts';
import { limitsOf, type BrokerSession } from './limits.ts';
import type { Message } from './messages.ts';
import type { MqttOptions } from './options.ts';
import { REASON, type Reason, reasonOf, RETURN_CODE } from './reasons.ts';

const KEEP_ALIVE_SECONDS = 15;
const CONNECT_TIMEOUT_MS = 10_000;
/** An MQTT 5 broker withholds what is larger. */
const MAX_PACKET_BYTES = 65_536;
const GOODBYE_MS = 1000;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 5000;
/** Every broker takes a client ID of so many letters and digits (MQTT 5, 3.1.3.1). */
const PLAIN_ID_LENGTH = 23;
/** How a broker of MQTT 3.1.1 may turn MQTT 5 away, besides by hanging up. */
const WRONG_VERSION = new Set<unknown>([RETURN_CODE.wrongVersion, REASON.wrongVersion, REASON.malformed, 'ECONNRESET']);

/** What a CONNECT asks for. */
interface Terms {
  readonly protocolVersion: 4 | 5;
  readonly clientId: string;
  readonly will: Message;
}

/** Why a connection ended. `code` is the broker's, or else the system's. */
interface Fault extends Reason {
  readonly code?: number | string;
}

export interface ConnectionSettings {
  readonly clientId: string;
  readonly will: Message;
  readonly clock: Clock;
  readonly log: FleetLog;
  onUp(session: BrokerSession): void;
  /** Returns whether to try again without a growing pause. */
  onDown(reasonCode: number | undefined): boolean;
}

/**
 * Keeps a connection to a broker: by MQTT 5, or by 3.1.1 where that is refused. Each try has a new client and a clean
 * session, so neither the library nor the broker keeps a queue for us, and the broker's name is looked up anew.
 */
export class Connection {
  /** The broker's URL without credentials, path or query. */
  readonly name: string;
  readonly #options: IClientOptions;
  readonly #settings: ConnectionSettings;
  #client: MqttClient | undefined;
  #cancelRetry: Cancel | undefined;
  #retryMs = FIRST_RETRY_MS;
  #complaint: string | undefined;
  #closed = false;

  constructor(options: MqttOptions, settings: ConnectionSettings) {
    const endpoint = endpointOf(options);
    checkCertificates(options);
    allowTooLargeInPuback();
    this.name = `${endpoint.protocol}://${endpoint.host?.includes(':') ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
    this.#settings = settings;
    this.#options = {
      ...endpoint,
      keepalive: KEEP_ALIVE_SECONDS,
      // Values need no answer, so without this a busy fleet would not ping, and not notice a dead broker.
      reschedulePings: false,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      clean: true,
      resubscribe: false,
      writeCache: false,
      // Its own tracing takes time even when it is off.
      log: () => undefined,
    };
  }

  open(): void {
    const { clientId, will } = this.#settings;
    this.#try({ protocolVersion: 5, clientId, will });
  }

  /** With `gracefully`, the broker is told, and discards the will. */
  async close(gracefully: boolean): Promise<void> {
    this.#closed = true;
    this.#cancelRetry?.();
    const client = this.#client;
    if (gracefully && client?.connected) {
      const cancel = this.#settings.clock.after(GOODBYE_MS, () => client.stream.destroy());
      await new Promise<void>((resolve) => client.once('close', resolve).end());
      cancel();
    } else client?.end(true);
  }

  #try(terms: Terms): void {
    const { clock } = this.#settings;
    const properties = terms.protocolVersion === 5 ? { maximumPacketSize: MAX_PACKET_BYTES } : undefined;
    const client = connect({ ...this.#options, ...terms, properties });
    this.#client = client;
    const openedAt = clock.now();
    let fault: Fault | undefined;
    let wasUp = false;
    const fail = (error: Error & { code?: number | string }): void => {
      // A name with several addresses fails with one error for each, and no words of its own.
      fault ??= { reason: messageOf(error) || (codeOf(error) ?? error.name), code: error.code };
      client.stream.destroy();
    };
    client.on('error', fail);
    // The library keeps quiet about some errors of the socket, those of certificates among them.
    client.stream.on('error', fail);
    client.on('packetreceive', (packet) => {
      if (packet.cmd !== 'connack' && packet.cmd !== 'disconnect') return;
      const code = packet.reasonCode ?? (packet.cmd === 'connack' ? packet.returnCode : 0);
      if (code) fault ??= { ...reasonOf(code, packet.properties), code };
      if (packet.cmd === 'disconnect') client.stream.destroy();
    });
    client.once('connect', (connack) => {
      wasUp = true;
      const session = { client, limits: limitsOf(connack, terms.will) };
      this.#report(session, terms, connack.properties?.assignedClientIdentifier);
      this.#settings.onUp(session);
    });
    client.once('close', () => {
      client.end(true);
      const hurry = wasUp && this.#settings.onDown(fault?.reasonCode);
      if (this.#closed) return;
      const lesser = wasUp ? undefined : concede(terms, fault?.code);
      if (lesser) return this.#try(lesser);
      if (hurry || (wasUp && clock.now() - openedAt > LAST_RETRY_MS)) this.#retryMs = FIRST_RETRY_MS;
      this.#retry(fault ?? { reason: 'the connection was closed' });
    });
  }

  #report({ limits }: BrokerSession, terms: Terms, clientId = terms.clientId): void {
    const { log } = this.#settings;
    const broker = this.name;
    const maxPacketBytes = limits.packetBytes === Infinity ? undefined : limits.packetBytes;
    const mqtt = terms.protocolVersion === 5 ? '5' : '3.1.1';
    this.#complaint = undefined;
    log.info({ broker, mqtt, clientId, maxPacketBytes }, 'connected to the broker');
    if (!limits.retain) log.warn({ broker }, 'the broker retains nothing, so a new subscriber sees only what changes');
    if (limits.qos === 0) log.warn({ broker }, 'the broker takes only QoS 0, so a message can be lost unnoticed');
  }

  #retry({ reason, reasonCode }: Reason): void {
    const { log, clock } = this.#settings;
    if (reason !== this.#complaint)
      log.warn({ broker: this.name, reason, reasonCode }, 'no connection to the broker; buffering');
    this.#complaint = reason;
    this.#cancelRetry = clock.after(this.#retryMs, () => this.open());
    this.#retryMs = Math.min(2 * this.#retryMs, LAST_RETRY_MS);
  }
}

/** The terms to offer a broker that has refused these, if there are any. Each step gives something up, so they end. */
function concede(terms: Terms, code: Fault['code']): Terms | undefined {
  const { protocolVersion, clientId, will } = terms;
  if (code === REASON.noRetain && will.retain) return { ...terms, will: { ...will, retain: false } };
  if (code === REASON.noQos && will.qos > 0) return { ...terms, will: { ...will, qos: 0 } };
  if ((code === REASON.badClientId || code === RETURN_CODE.badClientId) && clientId !== '') {
    const plain = `ntcip${createHash('sha256').update(clientId).digest('hex')}`.slice(0, PLAIN_ID_LENGTH);
    // With none, the broker assigns one.
    return { ...terms, clientId: /^[a-z\d]+$/.test(clientId) ? '' : plain };
  }
  if (protocolVersion === 5 && (code === undefined || WRONG_VERSION.has(code))) return { ...terms, protocolVersion: 4 };
  return undefined;
}

/**
 * Mosquitto answers a payload over its `message_size_limit` with a reason code that MQTT 5 (3.4.2.1) does not give a
 * PUBACK. The library would hang up on each one, and has no option for it, so the code is added to its parser's table.
 */
function allowTooLargeInPuback(): void {
  try {
    const fromLibrary = createRequire(createRequire(import.meta.url).resolve('mqtt'));
    const tables = fromLibrary('mqtt-packet/constants.js') as { MQTT5_PUBACK_PUBREC_CODES: Record<number, string> };
    tables.MQTT5_PUBACK_PUBREC_CODES[REASON.tooLarge] = 'Packet too large';
  } catch {
    // In someone's bundle the table is out of reach. Such a message is then given up after three lost connections.
  }
}
