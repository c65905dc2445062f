import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Device } from '../../device/device.ts';
import { localSeconds } from '../../services/global/time.ts';
import { Watchdog } from '../../device/watchdog.ts';
import type { PixelFault, SignBackend } from './backend.ts';

const TEST_PATIENCE_MS = 120_000;
const MAX_ROWS = 65535;

/** The failed pixels that a sign knows of (NTCIP 1203 5.11.2.4), with its pixel test and pixel service. */
export class PixelLog {
  readonly byTest: PixelFault[] = [];
  readonly byDisplay: PixelFault[] = [];
  readonly tester: Watchdog;
  readonly #servicer: Watchdog;
  /** Counted from 0, row by row. */
  readonly #known = new Set<number>();
  readonly #device: Device;
  readonly #backend: SignBackend;
  #serviceEndsAt = 0;
  #serviceMinute = NaN;

  constructor(device: Device, backend: SignBackend) {
    this.#device = device;
    this.#backend = backend;
    this.tester = new Watchdog(device, 'the pixel test', TEST_PATIENCE_MS);
    this.#servicer = new Watchdog(device, 'pixel service');
  }

  get failed(): ReadonlySet<number> {
    return this.#known;
  }

  clear(): void {
    this.byTest.length = this.byDisplay.length = 0;
    this.#known.clear();
  }

  test(): void {
    this.clear();
    this.tester.run(
      () => this.#backend.testPixels?.() ?? [],
      (faults) => this.#note(this.byTest, faults),
    );
  }

  noteDisplayFaults(faults: readonly PixelFault[]): void {
    if (!this.tester.busy) this.#note(this.byDisplay, faults);
  }

  /** Starts a pixel service when one is due and the current message allows it (5.7.21 to 5.7.23). */
  tick(allowed: boolean): void {
    const { values, clock } = this.#device;
    const seconds = values.get(dms.vmsPixelServiceDuration);
    if (!allowed || seconds === 0 || clock.now() < this.#serviceEndsAt) return;
    const minute = Math.floor(localSeconds(this.#device) / 60);
    const sinceFirst = (minute % 1440) - values.get(dms.vmsPixelServiceTime);
    const period = values.get(dms.vmsPixelServiceFrequency);
    if (sinceFirst < 0 || (period > 0 && (sinceFirst % period !== 0 || minute === this.#serviceMinute))) return;
    this.#serviceMinute = minute;
    this.#serviceEndsAt = clock.now() + 1000 * seconds;
    this.#servicer.run(() => this.#backend.servicePixels?.(seconds));
  }

  #note(list: PixelFault[], faults: readonly PixelFault[]): void {
    const { width, height } = this.#backend.face;
    for (const fault of faults) {
      const pixel = (fault.y - 1) * width + fault.x - 1;
      const onFace = Number.isInteger(pixel) && fault.x >= 1 && fault.x <= width && fault.y >= 1 && fault.y <= height;
      if (!onFace || this.#known.has(pixel) || this.#known.size === MAX_ROWS) continue;
      this.#known.add(pixel);
      list.push(fault);
    }
  }
}
