import { twoOctets } from '../../../codec/multi/codes.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Values } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';
import type { Sensors } from './sensors.ts';

export const BRIGHTNESS_LEVELS = 16;
export const FULL_SCALE = 65535;

const MODE = dms.dmsIllumControl.syntax.labels;

/** A row of dmsIllumBrightnessValues. The sign leaves it when the photocell goes below `down` or above `up`. */
export interface Step {
  readonly output: number;
  readonly down: number;
  readonly up: number;
}

export function decodeSteps(table: Uint8Array): Step[] {
  const word = (row: number, place: number): number => (table[6 * row + place + 1] << 8) | table[6 * row + place + 2];
  return Array.from({ length: table[0] }, (_, row) => ({ output: word(row, 0), down: word(row, 2), up: word(row, 4) }));
}

/** Even steps, each overlapping the next so that a passing cloud does not make the sign flicker. */
export function factorySteps(): Uint8Array {
  const at = (level: number): number => Math.round(Math.min(1, Math.max(0, level / BRIGHTNESS_LEVELS)) * FULL_SCALE);
  const rows = Array.from({ length: BRIGHTNESS_LEVELS }, (_, row) => [at(row + 1), at(row - 0.25), at(row + 1.25)]);
  return Uint8Array.of(BRIGHTNESS_LEVELS, ...rows.flat().flatMap(twoOctets));
}

const stepsOf = (values: Values): Step[] => decodeSteps(values.get(dms.dmsIllumBrightnessValues));

/** Chooses the brightness (NTCIP 1203 5.8). */
export class Dimmer {
  /** 0 is off. Under photocell or indexed control it is a row of the brightness table. */
  level = 0;
  output = 0;
  readonly #device: Device;
  readonly #sensors: Sensors;

  constructor(device: Device, sensors: Sensors) {
    this.#device = device;
    this.#sensors = sensors;
  }

  adjust(): void {
    const { values } = this.#device;
    const mode = values.get(dms.dmsIllumControl);
    const manual = values.get(dms.dmsIllumManLevel);
    if (mode === MODE.manual || mode === MODE.manualDirect) {
      this.level = manual;
      this.output = Math.round((FULL_SCALE * manual) / BRIGHTNESS_LEVELS);
      return;
    }
    const steps = values.derive(stepsOf);
    this.level = mode === MODE.manualIndexed ? Math.min(manual, steps.length) : this.#followLight(steps);
    this.output = this.level > 0 ? steps[this.level - 1].output : 0;
  }

  /** With no photocell working, the level holds; a sign that never had one starts half way up. */
  #followLight(steps: readonly Step[]): number {
    const { light } = this.#sensors;
    let level = Math.min(steps.length, this.level || Math.ceil(steps.length / 2));
    if (light === undefined) return level;
    while (level < steps.length && light > steps[level - 1].up) level++;
    while (level > 1 && light < steps[level - 1].down) level--;
    return level;
  }
}
