import type { AddressLayout } from '../../codec/ntcip/pmpp/station.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';

/** A run of octets with one meaning. The fields of a message cover it from end to end. */
export interface DecodedField {
  /** From the start of the message, or of its PMPP frame as that was on the line. */
  readonly offset: number;
  /** Octets apart by spaces, with `**` for one that is masked. */
  readonly hex: string;
  /** The field's name in its standard or, for a value, the object's name with its instance. */
  readonly name: string;
  /** For people: with its label or units. */
  readonly text?: string;
  /** Present on the values of objects. */
  readonly oid?: string;
  /** As `ntcip get --json` gives it. */
  readonly value?: number | bigint | string;
  readonly label?: string;
  readonly units?: string;
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Where and when octets were found, as far as the input tells. */
export interface Sighting {
  /** In a capture: the packet that completed the message, counted from 1 as Wireshark does. */
  readonly packet?: number;
  /** In text: the line. */
  readonly line?: number;
  /** In a raw dump: the place in the file. */
  readonly offset?: number;
  /** Milliseconds since 1970, with a fraction. */
  readonly time?: number;
  readonly source?: Endpoint;
  readonly destination?: Endpoint;
}

/** A message, a PMPP frame, or damaged octets. */
export interface DecodedMessage extends Sighting {
  /** Counts from 1. */
  readonly number: number;
  readonly drop?: number;
  readonly group?: number;
  /** `pmpp` is a frame with no message inside. Absent if the octets are none of these. */
  readonly protocol?: Protocol | 'pmpp' | 'spat';
  /** Such as `get`, `response` or `set-no-reply`. */
  readonly type?: string;
  readonly summary: string;
  /** The number of the request that this answers. */
  readonly replyTo?: number;
  readonly roundTripMs?: number;
  /** Why a receiver would discard it. Its fields are then a best guess. */
  readonly damage?: string;
  readonly notes: readonly string[];
  readonly fields: readonly DecodedField[];
}

export interface DecodeOptions {
  /** The names and types of objects. The built-in modules unless told. */
  readonly catalog?: Catalog;
  /** The members of dynamic objects, by number, for every device. What the traffic shows takes their place. */
  readonly definitions?: Readonly<Record<number, readonly string[]>>;
  /** Shows community names, digests and the objects that hold secrets. */
  readonly showSecrets?: boolean;
  /** How PMPP addresses above 63 are laid out. */
  readonly layout?: AddressLayout;
  /** In a capture, takes all traffic on these ports and no other. Otherwise NTCIP is found by its ports and content. */
  readonly ports?: readonly number[];
  /** Told from the content unless given. */
  readonly format?: 'capture' | 'hex' | 'raw';
  /** Is told, in plain words, of input that was passed over. */
  readonly onNotice?: (notice: string) => void;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
