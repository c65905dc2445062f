import { InputBank } from '../backend.ts';
import { PEDESTRIAN_DETECTORS, VEHICLE_DETECTORS } from '../capacity.ts';

/** The bits of unitControl. */
export const UNIT_CONTROL = {
  reserved: 1 << 0,
  disableRemoteCommands: 1 << 1,
  minimumRecall: 1 << 2,
  nonActuated1: 1 << 3,
  nonActuated2: 1 << 4,
  walkRest: 1 << 5,
  dimming: 1 << 7,
} as const;

/** The value of systemSyncControl that refers cycles to the controller's own clock. */
export const SYNC_TO_TIME_BASE = 255;

/** The system control parameters that unitBackupTime lists. Backup mode replaces them with a fresh set. */
export class Remote {
  // Masks of phases.
  omit = 0;
  pedestrianOmit = 0;
  hold = 0;
  forceOff = 0;
  vehicleCalls = 0;
  pedestrianCalls = 0;
  // Masks of rings.
  stopTime = 0;
  ringForceOff = 0;
  maximum2 = 0;
  maximum3 = 0;
  maximumInhibit = 0;
  pedestrianRecycle = 0;
  redRest = 0;

  preempts = 0;
  specialFunctions = 0;
  unitControl = 0;
  pattern = 0;
  sync = 0;
  /** A reference point of the system's cycle, on the monotonic clock, if the centre has given one. */
  syncOrigin: number | undefined;
  /** The centre has set systemPatternControl, even if only to standby. */
  patternWasSet = false;
  readonly vehicleDetectors = new InputBank('vehicle detector', VEHICLE_DETECTORS);
  readonly pedestrianDetectors = new InputBank('pedestrian detector', PEDESTRIAN_DETECTORS);
}
