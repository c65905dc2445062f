import type { Fleet } from '../fleet.ts';
import type { MqttLink } from '../model.ts';
import type { MqttOptions } from './options.ts';

/** Publishes a fleet's states, values and traps. It does not wait for the broker, and keeps trying while that is away. */
export async function publishToMqtt(fleet: Fleet, options: MqttOptions): Promise<MqttLink> {
  const { Bridge } = await import('./bridge.ts');
  return (fleet.mqtt = new Bridge(fleet, options));
}
