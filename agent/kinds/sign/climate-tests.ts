import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Device } from '../../device/device.ts';
import { Watchdog } from '../../device/watchdog.ts';
import type { SignBackend } from './backend.ts';

const TEST = dms.dmsClimateCtrlTestActivation.syntax.labels;
const TEST_PATIENCE_MS = 120_000;

/** Tests of fans and heaters, by row of dmsClimateCtrlStatusTable. One runs at a time. */
export class ClimateTests {
  readonly #backend: SignBackend;
  readonly #watchdog: Watchdog;
  readonly #abortReasons: (string | undefined)[] = [];
  #running: number | undefined;

  constructor(device: Device, backend: SignBackend) {
    this.#backend = backend;
    this.#watchdog = new Watchdog(device, 'the test of a climate unit', TEST_PATIENCE_MS);
  }

  state(row: number): number {
    if (this.#running === row) return TEST.test;
    return this.abortReason(row) ? TEST.testAborted : TEST.noTest;
  }

  abortReason(row: number): string {
    return this.#abortReasons[row] ?? '';
  }

  start(row: number): void {
    if (this.#running === row) return;
    if (!this.#backend.testClimateUnit) this.#abortReasons[row] = 'this sign cannot test the unit';
    else if (this.#watchdog.busy) this.#abortReasons[row] = 'another test is under way';
    else this.#run(row);
  }

  end(row: number): void {
    this.#abortReasons[row] = undefined;
    if (this.#running === row) this.#running = undefined;
  }

  #run(row: number): void {
    this.end(row);
    this.#running = row;
    const finish = (): void => {
      if (this.#running === row && this.#watchdog.failed) this.#abortReasons[row] = 'the test did not finish';
      this.#running = undefined;
    };
    this.#watchdog.run(() => this.#backend.testClimateUnit?.(row - 1), undefined, finish);
  }
}
