import type { KindQuirks } from '../kinds/kinds.ts';

/** What can go wrong between a manager and an emulated device. Chances run from 0 to 1 and follow the seed. */
export interface LinkFaults {
  /** The chance that a message is lost, in each direction. */
  readonly loss?: number;
  /** The next so many requests never arrive. */
  readonly loseRequests?: number;
  /** The next so many requests are carried out, but their replies are lost. */
  readonly loseReplies?: number;
  /** Each reply is this late. */
  readonly delayMs?: number;
  /** Each reply is later by up to this much more, so that replies can overtake each other. */
  readonly jitterMs?: number;
  /** The chance that a reply is sent twice. */
  readonly duplication?: number;
  /** The chance that a reply has one bit flipped, framing included. Devices on one line share it. */
  readonly corruption?: number;
  /** The line's speed in bit/s, at ten bits to the octet. Devices on one line share it. */
  readonly baud?: number;
}

/** Ways in which real devices depart from the standards. But for the STMP ones, they apply to SNMPv1 and v2c. */
export interface DeviceQuirks extends KindQuirks {
  /** Request-ids come back with no sign octet, so that 245 reads as -11. */
  readonly unsignedRequestId?: boolean;
  /** Every integer has a spare sign octet. */
  readonly paddedIntegers?: boolean;
  /** Every length is in the long form. */
  readonly longLengths?: boolean;
  /** An INTEGER whose range goes past 65535 comes back as a Gauge. */
  readonly gaugeForInteger?: boolean;
  /** Counters, Gauges and TimeTicks lack the zero octet that keeps them from reading as negative. */
  readonly unsignedWithoutZero?: boolean;
  /** A request with more objects than this draws tooBig, with no bindings. */
  readonly maxVarbinds?: number;
  /** UDP replies leave from another port. It needs a real socket. */
  readonly replyFromOtherPort?: boolean;
  /** A request for an object that the device lacks gets no reply. */
  readonly silentOnMissing?: boolean;
  /** A set of an object that the device lacks draws badValue. */
  readonly badValueOnMissing?: boolean;
  /** A message that does not parse draws genErr at index 6, with the id and bindings of the request before. */
  readonly staleReplyToMalformed?: boolean;
  /** The device does not answer STMP or SFMP. */
  readonly snmpOnly?: boolean;
  /** STMP errors have the header E0, with no object number. */
  readonly legacyStmpErrors?: boolean;
}

export type Faults = LinkFaults & DeviceQuirks;
