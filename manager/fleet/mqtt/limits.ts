import type { IConnackPacket, MqttClient } from 'mqtt';
import type { Message } from './messages.ts';

/** More would gain little, and a broker of MQTT 3.1.1 cannot say what it takes. Mosquitto takes 20 unless told. */
const MAX_UNACKNOWLEDGED = 20;

/**
 * What a broker allows (MQTT 5, 3.2.2.3). The library obeys Server Keep Alive. The rest of a CONNACK needs nothing, as
 * the fleet uses no topic alias, shared subscription or subscription identifier, and starts every session clean.
 */
export interface Limits {
  readonly unacknowledged: number;
  readonly packetBytes: number;
  readonly qos: 0 | 1;
  readonly retain: boolean;
  readonly wildcards: boolean;
}

/** A connection that the broker has accepted. */
export interface BrokerSession {
  readonly client: MqttClient;
  readonly limits: Limits;
}

/** `will` is as the broker took it. What it refused there, it would refuse in any message. */
export function limitsOf({ properties = {} }: IConnackPacket, will: Message): Limits {
  return {
    unacknowledged: Math.min(properties.receiveMaximum || Infinity, MAX_UNACKNOWLEDGED),
    packetBytes: properties.maximumPacketSize || Infinity,
    qos: properties.maximumQoS === 0 ? 0 : will.qos,
    retain: properties.retainAvailable !== false && will.retain,
    wildcards: properties.wildcardSubscriptionAvailable !== false,
  };
}

/** The size of an MQTT 5 PUBLISH without properties (3.3). */
export function publishBytes({ topic, payload }: Message, qos: 0 | 1): number {
  return packetBytes(2 + Buffer.byteLength(topic) + 2 * qos + 1 + Buffer.byteLength(payload));
}

/** The size of an MQTT 5 SUBSCRIBE without properties (3.8). */
export function subscribeBytes(filters: readonly string[]): number {
  return packetBytes(filters.reduce((sum, filter) => sum + 2 + Buffer.byteLength(filter) + 1, 3));
}

function packetBytes(remaining: number): number {
  return 1 + (remaining < 2 ** 7 ? 1 : remaining < 2 ** 14 ? 2 : remaining < 2 ** 21 ? 3 : 4) + remaining;
}
