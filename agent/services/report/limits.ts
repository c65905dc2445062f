export const EVENT_CLASSES = 16;
export const EVENT_CONFIGS = 64;
export const LOG_ENTRIES = 1024;
export const MAX_DESCRIPTION_OCTETS = 255;

/** A longer value is recorded as absent, so that one event always fits in a trap. */
export const MAX_VALUE_OCTETS = 1000;

/** How often watched objects are read. It is the resolution that eventConfigCompareValue2 asks for. */
export const SAMPLE_MS = 100;

/** The least that maxWatchObjects and maxReportObjects allow. */
export const BLOCK_MEMBERS = 150;
export const BLOCKS = 16;

export const LOGICAL_NAMES = 8;
export const TRAP_CHANNELS = 8;
export const CHAIN_EVENTS = 32;
export const CHAIN_OCTETS = 1023;
