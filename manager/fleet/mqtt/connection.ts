import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import { InputError, messageOf } from '../../../codec/errors.ts';
import type { Cancel, Clock } from '../../../mibs/time/clock.ts';
import type { FleetLog } from '../model.ts';
import type { Message } from './messages.ts';
import type { MqttOptions } from './options.ts';

const PORTS = new Map([
  ['mqtt', 1883],
  ['mqtts', 8883],
  ['ws', 80],
  ['wss', 443],
]);
const ALIASES = new Map([
  ['tcp', 'mqtt'],
  ['ssl', 'mqtts'],
  ['tls', 'mqtts'],
]);
const KEEP_ALIVE_SECONDS = 15;
const CONNECT_TIMEOUT_MS = 10_000;
/** An MQTT 5 broker withholds what is larger. */
const MAX_PACKET_BYTES = 65_536;
const GOODBYE_MS = 1000;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 5000;
/** "Unacceptable protocol version" in the words of MQTT 3.1.1 and of MQTT 5. */
const WRONG_VERSION = new Set<unknown>([1, 0x84]);

export interface ConnectionSettings {
  readonly clientId: string;
  readonly will: Message;
  readonly clock: Clock;
  readonly log: FleetLog;
  onUp(client: MqttClient): void;
  onDown(): void;
}

/**
 * Keeps a connection to a broker: by MQTT 5, or by 3.1.1 where that is refused. Each try has a new client and a clean
 * session, so neither the library nor the broker keeps a queue for us.
 */
export class Connection {
  /** The broker's URL without credentials. */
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
    this.name = `${endpoint.protocol}://${endpoint.host}:${endpoint.port}`;
    this.#settings = settings;
    this.#options = {
      ...endpoint,
      clientId: settings.clientId,
      will: settings.will,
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

  open(protocolVersion: 4 | 5 = 5): void {
    const { log, clock } = this.#settings;
    const properties = protocolVersion === 5 ? { maximumPacketSize: MAX_PACKET_BYTES } : undefined;
    const client = connect({ ...this.#options, protocolVersion, properties });
    this.#client = client;
    let fault: Error | undefined;
    let wasUp = false;
    client.on('error', (error) => {
      fault ??= error;
      client.stream.destroy();
    });
    client.once('connect', () => {
      wasUp = true;
      this.#complaint = undefined;
      log.info({ broker: this.name, mqtt: protocolVersion === 5 ? '5' : '3.1.1' }, 'connected to the broker');
      this.#settings.onUp(client);
    });
    const openedAt = clock.now();
    // The library keeps quiet about some errors of the socket, those of certificates among them.
    client.stream.on('error', (error: Error) => (fault ??= error));
    client.once('close', () => {
      client.end(true);
      if (wasUp) this.#settings.onDown();
      if (this.#closed) return;
      const refused = !fault || !('code' in fault) || WRONG_VERSION.has(fault.code);
      if (!wasUp && protocolVersion === 5 && refused) return this.open(4);
      if (wasUp && clock.now() - openedAt > LAST_RETRY_MS) this.#retryMs = FIRST_RETRY_MS;
      this.#retry(fault ? messageOf(fault) : 'the connection was closed');
    });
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

  #retry(reason: string): void {
    const { log, clock } = this.#settings;
    if (reason !== this.#complaint) log.warn({ broker: this.name, reason }, 'no connection to the broker; buffering');
    this.#complaint = reason;
    this.#cancelRetry = clock.after(this.#retryMs, () => this.open());
    this.#retryMs = Math.min(2 * this.#retryMs, LAST_RETRY_MS);
  }
}

function checkCertificates({ ca, cert, key }: MqttOptions): void {
  if ((cert === undefined) !== (key === undefined)) {
    throw new InputError('bad-option', 'an MQTT client certificate and its key go together');
  }
  const check = (what: string, load: () => unknown): void => {
    try {
      load();
    } catch (cause) {
      throw new InputError(
        'bad-option',
        `cannot use ${what}, which must be in PEM: ${messageOf(cause)}`,
        {},
        { cause },
      );
    }
  };
  if (ca !== undefined) check("the MQTT authority's certificate", () => new X509Certificate(ca));
  if (cert !== undefined) check('the MQTT client certificate and key', () => createSecureContext({ cert, key }));
}

function endpointOf({ url, username, password, ca, cert, key }: MqttOptions): IClientOptions {
  try {
    const parsed = new URL(url.includes('://') ? url : `mqtt://${url}`);
    const scheme = parsed.protocol.slice(0, -1);
    const protocol = ALIASES.get(scheme) ?? scheme;
    const port = Number(parsed.port) || PORTS.get(protocol);
    if (!PORTS.has(protocol) || parsed.hostname === '') throw new RangeError(scheme);
    if ((ca ?? cert ?? key) !== undefined && protocol !== 'mqtts' && protocol !== 'wss') {
      throw new InputError('bad-option', 'certificates are for TLS, so the URL must start with mqtts:// or wss://');
    }
    return {
      protocol: protocol as IClientOptions['protocol'],
      host: parsed.hostname.replace(/^\[|\]$/g, ''),
      port,
      path: protocol.startsWith('ws') ? parsed.pathname : undefined,
      username: decodeURIComponent(parsed.username) || username,
      password: decodeURIComponent(parsed.password) || password,
      ca,
      cert,
      key,
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    // The URL is not quoted, as it may hold a password.
    throw new InputError('bad-option', 'write the broker like mqtt://host:1883, or with mqtts://, ws:// or wss://');
  }
}
