import type { Cancel, Clock } from '../../host/time/clock.ts';
import { Random } from '../emulator/random.ts';
import type { Send } from '../links/link.ts';

/** A start bit, eight data bits and a stop bit. */
const BITS_PER_OCTET = 10;
/** Two flags, address, control, IPI and frame check. */
const PMPP_OVERHEAD = 7;
/** A slow stream hands over its octets in pieces, as a UART's buffer does. */
const CHUNK = 16;
const MAX_NOISE = 4096;

/** The physical side of an emulated link: half duplex, with a speed and with noise. */
export class Wire {
  baud: number | undefined;
  corruption = 0;
  noise = 0;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #scheme: string;
  readonly #timers = new Set<Cancel>();
  #busyUntil = -Infinity;

  constructor(scheme: string, clock: Clock, seed: number) {
    this.#scheme = scheme;
    this.#clock = clock;
    this.#random = new Random(-seed);
  }

  /** Calls back when a request of this length would have crossed the line. */
  carryRequest(length: number, arrived: () => void): void {
    this.later(this.#occupy(length + (this.#framed ? PMPP_OVERHEAD : 0)), arrived);
  }

  carryReply(octets: Uint8Array, send: Send, inOnePiece = this.#scheme === 'udp'): void {
    const noise = this.#framed ? Math.min(Math.floor(this.noise), MAX_NOISE) : 0;
    const copy = new Uint8Array(noise + octets.length);
    for (let at = 0; at < noise; at++) copy[at] = this.#random.integer(0, 0xff);
    copy.set(octets, noise);
    if (this.#random.chance(this.corruption))
      copy[this.#random.integer(0, copy.length - 1)] ^= 1 << this.#random.integer(0, 7);
    const size = this.baud && !inOnePiece ? CHUNK : copy.length;
    for (let at = 0; at < copy.length; at += size) {
      const piece = copy.subarray(at, at + size);
      this.later(this.#occupy(piece.length), () => send(piece));
    }
  }

  /** With no delay the action runs at once, so a test need not advance its clock for a healthy link. */
  later(delayMs: number, action: () => void): void {
    if (delayMs <= 0) return action();
    const cancel = this.#clock.after(delayMs, () => {
      this.#timers.delete(cancel);
      action();
    });
    this.#timers.add(cancel);
  }

  close(): void {
    for (const cancel of this.#timers) cancel();
  }

  get #framed(): boolean {
    return this.#scheme !== 'udp' && this.#scheme !== 'tcp';
  }

  /** Books the line and returns the wait until these octets are through. */
  #occupy(octets: number): number {
    const now = this.#clock.now();
    // A line with no speed books nothing: fake timers can set the system's clock back, and it would seem busy.
    if (this.baud) this.#busyUntil = Math.max(now, this.#busyUntil) + (octets * BITS_PER_OCTET * 1000) / this.baud;
    return this.#busyUntil - now;
  }
}
