import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import type { IClientOptions } from 'mqtt';
import { InputError, messageOf } from '../../../codec/errors.ts';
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

export function checkCertificates({ ca, cert, key }: MqttOptions): void {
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

export function endpointOf({ url, username, password, ca, cert, key }: MqttOptions): IClientOptions {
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
      // The library puts a WebSocket's URL together from this, so an IPv6 address keeps its brackets.
      hostname: protocol.startsWith('ws') ? parsed.hostname : undefined,
      port,
      path: protocol.startsWith('ws') ? parsed.pathname + parsed.search : undefined,
      username: decodeURIComponent(parsed.username) || username,
      password: decodeURIComponent(parsed.password) || password,
      ca,
      cert,
      key,
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    // The URL is not quoted, as it may hold a password or a token.
    throw new InputError('bad-option', 'write the broker like mqtt://host:1883, or with mqtts://, ws:// or wss://');
  }
}
