import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { SignalBackend, SignalInputs, SignalOutputs } from 'ntcip-kit/agent';
import type { Drive, Sense } from './messages.ts';

const ANSWER_MS = 900;

/** The signal's hardware, reached through the I/O process. A failure here puts the signal in flash until it passes. */
export class Cabinet implements SignalBackend {
  /** Undefined while the I/O process is not answering. */
  sensed: Sense | undefined;
  fanThreshold = Infinity;
  readonly #path: string;
  #socket: Socket | undefined;
  /** Those who await an answer, oldest first. */
  readonly #waiting: { resolve(): void; reject(error: Error): void }[] = [];
  #lamps: Omit<Drive, 'fan'> = { reds: 0, yellows: 0, greens: 0, flash: true };

  constructor(path: string) {
    this.#path = path;
  }

  async read(inputs: SignalInputs): Promise<void> {
    await this.#exchange();
    inputs.vehicleDetectors.setAll(this.sensed?.detectors ?? 0);
  }

  write({ reds, yellows, greens, flash }: SignalOutputs): Promise<void> {
    this.#lamps = { reds, yellows, greens, flash };
    return this.#exchange();
  }

  close(): void {
    this.#socket?.destroy();
  }

  #exchange(): Promise<void> {
    const drive: Drive = { ...this.#lamps, fan: (this.sensed?.temperature ?? 0) > this.fanThreshold };
    const socket = (this.#socket ??= this.#open());
    socket.write(`${JSON.stringify(drive)}\n`);
    const timer = setTimeout(() => socket.destroy(new Error('the I/O process did not answer')), ANSWER_MS);
    return new Promise<void>((resolve, reject) => this.#waiting.push({ resolve, reject })).finally(() =>
      clearTimeout(timer),
    );
  }

  #open(): Socket {
    const socket = connect(this.#path).on('close', () => {
      this.#socket = this.sensed = undefined;
      for (const { reject } of this.#waiting.splice(0)) reject(socket.errored ?? new Error('the I/O process hung up'));
    });
    createInterface(socket)
      .on('error', () => socket.destroy())
      .on('line', (line) => {
        this.sensed = JSON.parse(line) as Sense;
        this.#waiting.shift()?.resolve();
      });
    return socket;
  }
}
