import type { FaultsIn, FaultTable } from '../emulator/fault-table.ts';
import type { KindQuirks } from '../kinds/kinds.ts';

/** What can go wrong between a manager and an emulated device. Chances run from 0 to 1 and follow the seed. */
const LINK_FAULTS = {
  /** The chance that a message is lost, in each direction. */
  loss: 'chance',
  /** The next so many requests never arrive. */
  loseRequests: 'count',
  /** The next so many requests are carried out, but their replies are lost. */
  loseReplies: 'count',
  /** Each reply is this late. */
  delayMs: 'amount',
  /** Each reply is later by up to this much more, so that replies can overtake each other. */
  jitterMs: 'amount',
  /** The chance that a reply is sent twice. */
  duplication: 'chance',
  /** The chance that a reply has one bit flipped, framing included. Devices on one line share it. */
  corruption: 'chance',
  /** So many random octets come before each PMPP frame of a reply. Devices on one line share it. */
  lineNoise: 'count',
  /** The line's speed in bit/s, at ten bits to the octet. Devices on one line share it. */
  baud: 'amount',
} as const;

export type LinkFaults = FaultsIn<typeof LINK_FAULTS>;

/** Ways in which real devices depart from the standards. But for the STMP ones, they apply to SNMPv1 and v2c. */
const DEVICE_QUIRKS = {
  /** Request-ids come back with no sign octet, so that 245 reads as -11. */
  unsignedRequestId: 'switch',
  /** Only the low two octets of a request-id come back. */
  shortRequestId: 'switch',
  /** The OID 0.0 is sent with no octets. */
  emptyOids: 'switch',
  /** Two octets that belong to no message follow each reply. */
  strayOctets: 'switch',
  /** The length of each binding but the last takes in the head of the next. */
  overlongBindings: 'switch',
  /** Every integer has a spare sign octet. */
  paddedIntegers: 'switch',
  /** Every length is in the long form. */
  longLengths: 'switch',
  /** An INTEGER whose range goes past 65535 comes back as a Gauge. */
  gaugeForInteger: 'switch',
  /** Counters, Gauges and TimeTicks lack the zero octet that keeps them from reading as negative. */
  unsignedWithoutZero: 'switch',
  /** A request with more objects than this draws tooBig, with no bindings. */
  maxVarbinds: 'count',
  /** UDP replies leave from another port. It needs a real socket. */
  replyFromOtherPort: 'switch',
  /** A request for an object that the device lacks gets no reply. */
  silentOnMissing: 'switch',
  /** In SNMPv1, a get of an object that the device lacks succeeds, with NULL for its value. */
  nullOnMissing: 'switch',
  /** A reply that says noSuchName cannot be parsed: its PDU claims more octets than it has. */
  garbledOnMissing: 'switch',
  /** A set of an object that the device lacks draws badValue. */
  badValueOnMissing: 'switch',
  /** A get or set of an object that the device lacks draws genErr in place of noSuchName. */
  genErrOnMissing: 'switch',
  /** A message that does not parse draws genErr at index 6, with the id and bindings of the request before. */
  staleReplyToMalformed: 'switch',
  /** A get with the id and objects of an earlier one is given that one's values. */
  staleOnRepeatedId: 'switch',
  /** The device does not answer STMP or SFMP. */
  snmpOnly: 'switch',
  /** STMP errors have the header E0, with no object number. */
  legacyStmpErrors: 'switch',
} as const;

export type DeviceQuirks = FaultsIn<typeof DEVICE_QUIRKS> & KindQuirks;

export type Faults = LinkFaults & DeviceQuirks;

/** Every fault and quirk, given the kinds' own. */
export function faultTable(kinds: readonly { readonly switches: FaultTable }[]): FaultTable {
  return kinds.reduce<FaultTable>((all, { switches }) => ({ ...all, ...switches }), {
    ...LINK_FAULTS,
    ...DEVICE_QUIRKS,
  });
}
