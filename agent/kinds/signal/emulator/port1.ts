import type { Port1, Port1Device, Port1Report } from '../backend.ts';

/** A bus on which every device answers, until a test makes it fail. */
export class EmulatedPort1 implements Port1 {
  /** Those that the controller polls. */
  devices: readonly Port1Device[] = [];
  #reports: Map<number, Port1Report> | undefined;

  program(devices: readonly Port1Device[]): void {
    this.devices = devices;
  }

  report(address: number): Port1Report {
    return this.#reports?.get(address) ?? { status: 'online', faultFrame: 0 };
  }

  /** Makes a device answer this frame wrongly, or with undefined mends it. */
  fail(address: number, frame: number | undefined): void {
    const faultFrame = frame ?? this.report(address).faultFrame;
    this.#reports ??= new Map();
    this.#reports.set(address, { status: frame === undefined ? 'online' : 'responseFault', faultFrame });
  }
}
