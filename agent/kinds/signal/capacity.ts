// How large the controller's tables are. Sets of phases, overlaps, channels and preempts are held as bits of one integer.

export const PHASES = 16;
export const RINGS = 4;
export const SEQUENCES = 16;
export const VEHICLE_DETECTORS = 64;
export const PEDESTRIAN_DETECTORS = 16;
export const PATTERNS = 16;
export const ACTIONS = 32;
export const PREEMPTS = 8;
export const OVERLAPS = 8;
export const CHANNELS = 24;
export const ALARM_INPUTS = 8;
export const SPECIAL_FUNCTIONS = 8;
/** Addresses 0 to 19: the bus interface units, the monitor and the diagnostic stations of NEMA TS 2. */
export const PORT1_ADDRESSES = 20;

/** The controller counts time in steps of a tenth of a second. */
export const STEP_MS = 100;
export const SECOND = 1000 / STEP_MS;
export const MINUTE = 60 * SECOND;
