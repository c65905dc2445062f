import { MINUTE } from '../capacity.ts';
import { DETECTOR_OPTION, type DetectorSettings, type VehicleDetectorSettings } from '../plan/tables.ts';

/** The bits of vehicleDetectorAlarms and pedestrianDetectorAlarms. */
export const ALARM = { noActivity: 1 << 0, maxPresence: 1 << 1, erratic: 1 << 2, other: 1 << 7 } as const;

/** detectorOccupancy for each bit of the two kinds of alarm. */
const ALARM_CODES = [211, 210, 217];
const REPORTED_ALARM_CODES = [0, 216, 212, 213, 214];

/** One input with its diagnostics. Times are the controller's step count. */
export class Detector<S extends DetectorSettings = DetectorSettings> {
  readonly number: number;
  settings: S;
  on = false;
  alarms = 0;
  protected changedAt: number;
  #minuteBegan: number;
  #countsThisMinute = 0;

  constructor(number: number, settings: S, now: number) {
    this.number = number;
    this.settings = settings;
    this.changedAt = this.#minuteBegan = now;
  }

  change(on: boolean, now: number): void {
    this.on = on;
    this.changedAt = now;
    this.alarms &= ~(ALARM.noActivity | ALARM.maxPresence);
    if (on) this.#countsThisMinute++;
  }

  diagnose(now: number): void {
    const { noActivity, maxPresence, erraticCounts } = this.settings;
    const limit = this.on ? maxPresence : noActivity;
    const steady = limit > 0 && now - this.changedAt >= limit;
    const busy = erraticCounts > 0 && this.#countsThisMinute > erraticCounts;
    const minuteOver = now - this.#minuteBegan >= MINUTE;
    // An erratic detector is trusted again only after a whole minute within the limit.
    const erratic = busy || (!minuteOver && (this.alarms & ALARM.erratic) !== 0);
    this.alarms = (steady ? (this.on ? ALARM.maxPresence : ALARM.noActivity) : 0) | (erratic ? ALARM.erratic : 0);
    if (!minuteOver) return;
    this.#minuteBegan = now;
    this.#countsThisMinute = 0;
  }

  reset(now: number): void {
    this.alarms = this.#countsThisMinute = 0;
    this.changedAt = this.#minuteBegan = now;
  }
}

export class VehicleDetector extends Detector<VehicleDetectorSettings> {
  reportedAlarms = 0;
  /** The input after delay and extension. */
  detecting = false;
  /** Actuations since its phase was last green. */
  waiting = 0;
  /** When its phase turned green; 0 while it is not. */
  greenSince = 0;
  /** A queue detector has seen its first gap of this green. */
  queueCleared = false;
  /** detectorVolume and detectorOccupancy of the last period. */
  volume = 0;
  occupancy = 0;
  #count = 0;
  #occupiedSteps = 0;
  #worstFault = 0;

  override change(on: boolean, now: number): void {
    super.change(on, now);
    if (on) this.#count++;
  }

  override diagnose(now: number): void {
    super.diagnose(now);
    if (this.reportedAlarms !== 0) this.alarms |= ALARM.other;
    if (this.alarms === 0) return;
    const codes = [...codesOf(this.alarms, ALARM_CODES), ...codesOf(this.reportedAlarms, REPORTED_ALARM_CODES)];
    this.#worstFault = Math.max(this.#worstFault, ...codes);
  }

  /** Applies delay outside green and extension within it. An idle detector needs this only when a green changes. */
  time(now: number, green: boolean, switched = false): void {
    const { delay, extend } = this.settings;
    const served = green || switched;
    const steady = now - this.changedAt;
    const before = this.detecting;
    if (this.on) this.#occupiedSteps++;
    this.detecting = this.on ? before || served || steady >= delay : before && served && steady < extend;
    if (green) {
      this.greenSince ||= now;
      this.waiting = 0;
      this.queueCleared ||= !this.detecting;
    } else {
      this.greenSince = 0;
      this.queueCleared = false;
      if (this.detecting && !before && !switched) this.waiting++;
    }
  }

  closePeriod(steps: number): void {
    const { options } = this.settings;
    const occupancy = options & DETECTOR_OPTION.occupancy ? Math.round((200 * this.#occupiedSteps) / steps) : 0;
    this.volume = options & DETECTOR_OPTION.volume ? Math.min(255, this.#count) : 0;
    this.occupancy = this.#worstFault || occupancy;
    this.restartPeriod();
  }

  restartPeriod(): void {
    this.#count = this.#occupiedSteps = this.#worstFault = 0;
  }
}

function codesOf(alarms: number, codes: readonly number[]): number[] {
  return codes.filter((_, position) => (alarms >> position) & 1);
}
