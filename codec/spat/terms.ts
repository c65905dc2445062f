// The terms of SAE J2735 that NTCIP 1202 and the push borrow. They stand apart so that using them loads no codec.

/** What a movement may do. Its place in this list is its number. */
export const MOVEMENT_STATES = [
  'unavailable',
  'dark',
  'stop-Then-Proceed',
  'stop-And-Remain',
  'pre-Movement',
  'permissive-Movement-Allowed',
  'protected-Movement-Allowed',
  'permissive-clearance',
  'protected-clearance',
  'caution-Conflicting-Traffic',
] as const;

export type MovementPhaseState = (typeof MOVEMENT_STATES)[number];

/** The bits of an intersection's status, from the first. */
export const INTERSECTION_STATUS = [
  'manualControlIsEnabled',
  'stopTimeIsActivated',
  'failureFlash',
  'preemptIsActive',
  'signalPriorityIsActive',
  'fixedTimeOperation',
  'trafficDependentOperation',
  'standbyOperation',
  'failureMode',
  'off',
  'recentMAPmessageUpdate',
  'recentChangeInMAPassignedLanesIDsUsed',
  'noValidMAPisAvailableAtThisTime',
  'noValidSPATisAvailableAtThisTime',
] as const;

/** A time mark counts tenths of a second from the top of the UTC hour. One from here up names no time. */
export const MARKS_IN_HOUR = 36000;

/** "Unknown" in the 2016 edition, which receivers in the field are built from. They refuse the later 36111. */
export const UNKNOWN_MARK = 36001;

/** The bits of the push's status that mean what they do in J2735. In bits 5 and 6 some receivers read coordination. */
export const PUSHED_STATUS = 0b1001_1111;

/** The names of the bits that are set in an intersection's status. */
export function statusNames(bytes: Uint8Array): (typeof INTERSECTION_STATUS)[number][] {
  return INTERSECTION_STATUS.filter((_, i) => bytes[i >> 3] & (0x80 >> (i & 7)));
}
