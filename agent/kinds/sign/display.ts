import { BLACK } from '../../../codec/multi/color.ts';
import { filledFrame } from '../../../codec/multi/paint.ts';
import type { RenderedMessage } from '../../../codec/multi/render.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import type { Device } from '../../device/device.ts';
import { Watchdog } from '../../device/watchdog.ts';
import type { SignBackend } from './backend.ts';

/** Keeps the panel showing the right frame. It has a timer only while something flashes, moves or turns. */
export class Display {
  readonly watchdog: Watchdog;
  readonly #device: Device;
  readonly #backend: SignBackend;
  #message: RenderedMessage | undefined;
  #since = 0;
  #beacons = false;
  #brightness: number | undefined;
  #outdated = false;
  #cancel: Cancel | undefined;

  constructor(device: Device, backend: SignBackend) {
    this.#device = device;
    this.#backend = backend;
    this.watchdog = new Watchdog(device, "driving the sign's panel");
    device.onStop(() => this.#cancel?.());
  }

  /** Starts a message from its first page. With none, the face is dark. */
  play(message: RenderedMessage | undefined, beacons: boolean): void {
    this.#since = this.#device.clock.now();
    this.#beacons = beacons;
    this.update(message);
  }

  /** Swaps in a new layout of the same message, keeping its place. */
  update(message: RenderedMessage | undefined): void {
    this.#message = message;
    this.#refresh();
  }

  setBrightness(brightness: number): void {
    if (brightness === this.#brightness) return;
    this.#brightness = brightness;
    this.#refresh();
  }

  retry(): void {
    if (this.watchdog.failed) this.#refresh();
  }

  #refresh(): void {
    const brightness = this.#brightness;
    this.#outdated = this.watchdog.busy;
    if (this.#outdated || brightness === undefined) return;
    const { clock } = this.#device;
    const { frame, steadyMs } = this.#message?.frameAt(clock.now() - this.#since) ?? {
      frame: filledFrame(this.#backend.face, BLACK),
      steadyMs: Infinity,
    };
    this.#cancel?.();
    this.#cancel = steadyMs === Infinity ? undefined : clock.after(Math.ceil(steadyMs), () => this.#refresh());
    const show = (): void | Promise<void> => this.#backend.show({ frame, brightness, beacons: this.#beacons });
    this.watchdog.run(show, undefined, () => {
      if (this.#outdated) this.#refresh();
    });
  }
}
