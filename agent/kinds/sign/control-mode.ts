import type { Device } from '../../device/device.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';

export const CONTROL = dms.dmsControlMode.syntax.labels;

/** Who commands the sign, and whether the centre has fallen silent (NTCIP 1203 5.7.1 and 5.7.13). */
export class ControlMode {
  /** The switch in the cabinet. */
  switchedToLocal = false;
  readonly #device: Device;
  #mode: number = CONTROL.central;
  #leftLocalAt = -Infinity;

  constructor(device: Device) {
    this.#device = device;
  }

  get mode(): number {
    return this.#mode;
  }

  set mode(mode: number) {
    if (this.#mode === CONTROL.local) this.#leftLocalAt = this.#device.clock.now();
    this.#mode = mode;
  }

  followSwitch(local: boolean): void {
    if (local === this.switchedToLocal) return;
    this.switchedToLocal = local;
    this.mode = local ? CONTROL.local : CONTROL.central;
  }

  /** When the present silence began, once it has lasted long enough to count as a loss of communications. */
  get lostSince(): number | undefined {
    const { values, clock, lastRequestAt } = this.#device;
    const limitMs = 60_000 * values.get(dms.dmsTimeCommLoss);
    const since = Math.max(lastRequestAt, this.#leftLocalAt);
    return limitMs > 0 && this.#mode !== CONTROL.local && clock.now() - since > limitMs ? since : undefined;
  }
}
