import type { FleetLog } from '../model.ts';

export interface MqttOptions {
  /** `mqtt://`, `mqtts://`, `ws://` or `wss://`. Credentials in it outweigh the ones below. */
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
  /** In PEM: the authority to trust in place of the system's, and our own certificate with its key. */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  /** The first levels of every topic, `ntcip` unless told. Two fleets on one broker must differ in it. */
  readonly prefix?: string;
  /** What commands may do: `show`, `blank`, and the objects, columns or nodes that they may set. With none, they are off. */
  readonly allow?: readonly string[];
  /** How much is kept through an outage, 32 MB unless told: half for values, and half for the rest. */
  readonly bufferBytes?: number;
  readonly log?: FleetLog;
}
