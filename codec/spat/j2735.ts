import * as t from '../asn1/builder.ts';
import type { Violation } from '../asn1/lenient.ts';
import type { ValueOf } from '../asn1/model.ts';
import type { Codec, Dump, LenientResult } from '../asn1/rule.ts';
import { malformed } from '../ntcip/malformed.ts';
import { uper } from '../per/rules.ts';
import { MOVEMENT_STATES } from './terms.ts';

// The signal phase and timing message of SAE J2735, which ISO TS 19091 shares. The names and ranges are the standard's.
// What editions after 2016 add as extensions is stepped over, and regional extensions stay as octets.

const SPAT_ID = 19;

const octet = t.integer([0, 255]);
const word = t.integer([0, 65535]);
const name = t.optional(t.string('IA5String', { size: [1, 63] }));
const minuteOfYear = t.optional(t.integer([0, 527040]));
const metres = t.optional(t.integer([0, 10000]));
// The 2016 edition stops at 36001. Both ranges take 16 bits.
const mark = t.integer([0, 36111]);
const regional = t.optional(t.sequenceOf(t.sequence({ regionId: octet, regExtValue: t.any() }), { size: [1, 4] }));

const TimeChangeDetails = t.sequence({
  startTime: t.optional(mark),
  minEndTime: mark,
  maxEndTime: t.optional(mark),
  likelyTime: t.optional(mark),
  confidence: t.optional(t.integer([0, 15])),
  nextTime: t.optional(mark),
});

const AdvisorySpeed = t.sequence(
  {
    type: t.enumerated(['none', 'greenwave', 'ecoDrive', 'transit'], {}),
    speed: t.optional(t.integer([0, 500])),
    confidence: t.optional(
      t.enumerated([
        'unavailable',
        'prec100ms',
        'prec10ms',
        'prec5ms',
        'prec1ms',
        'prec0-1ms',
        'prec0-05ms',
        'prec0-01ms',
      ]),
    ),
    distance: metres,
    class: t.optional(octet),
    regional,
  },
  {},
);

const ConnectionManeuverAssist = t.sequence(
  {
    connectionID: octet,
    queueLength: metres,
    availableStorageLength: metres,
    waitOnStop: t.optional(t.boolean()),
    pedBicycleDetect: t.optional(t.boolean()),
    regional,
  },
  {},
);

const maneuverAssistList = t.optional(t.sequenceOf(ConnectionManeuverAssist, { size: [1, 16] }));

const MovementEvent = t.sequence(
  {
    eventState: t.enumerated(MOVEMENT_STATES),
    timing: t.optional(TimeChangeDetails),
    speeds: t.optional(t.sequenceOf(AdvisorySpeed, { size: [1, 16] })),
    regional,
  },
  {},
);

const MovementState = t.sequence(
  {
    movementName: name,
    signalGroup: octet,
    'state-time-speed': t.sequenceOf(t.named('MovementEvent', MovementEvent), { size: [1, 16] }),
    maneuverAssistList,
    regional,
  },
  {},
);

const IntersectionState = t.sequence(
  {
    name,
    id: t.sequence({ region: t.optional(word), id: word }),
    revision: t.integer([0, 127]),
    status: t.bitString({ size: 16 }),
    moy: minuteOfYear,
    timeStamp: t.optional(word),
    enabledLanes: t.optional(t.sequenceOf(octet, { size: [1, 16] })),
    states: t.sequenceOf(t.named('MovementState', MovementState), { size: [1, 255] }),
    maneuverAssistList,
    regional,
  },
  {},
);

/** The type, for any encoding rule. */
export const SPAT = t.named(
  'SPAT',
  t.sequence(
    {
      timeStamp: minuteOfYear,
      name,
      intersections: t.sequenceOf(t.named('IntersectionState', IntersectionState), { size: [1, 32] }),
      regional,
    },
    {},
  ),
);

export type Spat = ValueOf<typeof SPAT>;
export type SpatIntersection = ValueOf<typeof IntersectionState>;
export type SpatMovement = ValueOf<typeof MovementState>;

// The value is an open type, which PER sends exactly as it does a string that contains the type (X.691 11.2).
const MessageFrame = t.named(
  'MessageFrame',
  t.sequence({ messageId: t.integer([0, 32767]), value: t.containing(SPAT) }, {}),
);

let compiled: Codec<ValueOf<typeof MessageFrame>> | undefined;
const frames = (): NonNullable<typeof compiled> => (compiled ??= uper.compile(MessageFrame));

/** Whether the octets begin as the MessageFrame of a SPaT does. */
export function isJ2735Spat(bytes: Uint8Array): boolean {
  return bytes.length > 2 && bytes[0] === 0 && bytes[1] === SPAT_ID;
}

/** A MessageFrame in UPER. */
export function encodeJ2735Spat(spat: Spat): Uint8Array {
  return frames().encode({ messageId: SPAT_ID, value: spat });
}

export function decodeJ2735Spat(bytes: Uint8Array): Spat {
  return frames().decode(ofSpat(bytes)).value;
}

/** Gives the message though a time mark or another field is out of range. The paths start inside the SPaT. */
export function decodeJ2735SpatLeniently(bytes: Uint8Array): LenientResult<Spat> {
  const { value, violations } = frames().decodeLeniently(ofSpat(bytes));
  return { value: value.value, violations: violations.map(withinSpat) };
}

/** Says where each field of a MessageFrame lies, and which are out of range. */
export function dumpJ2735Spat(bytes: Uint8Array): Dump {
  const dump = frames().dumpLeniently(bytes);
  return { ...dump, violations: dump.violations?.map(withinSpat) };
}

function ofSpat(bytes: Uint8Array): Uint8Array {
  const id = ((bytes[0] & 0x7f) << 8) | bytes[1];
  if (bytes.length >= 2 && id !== SPAT_ID) throw malformed(`J2735 message ${id} is not a SPaT, which is 19`, 0);
  return bytes;
}

function withinSpat(violation: Violation): Violation {
  return { ...violation, path: violation.path.replace(/^value\./, '') };
}
