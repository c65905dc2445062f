import { encodeTrapData } from '../../../mibs/encoding/trap-data.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import type { Device } from '../../device/device.ts';
import { utcMillis } from '../global/time.ts';
import { type Notice, TrapChain } from './trap-chain.ts';
import { TrapSender } from './trap-sender.ts';

const LINK = tmp.trapMgmtLinkStateStatus.syntax.labels;
const MODE = tmp.trapMode.syntax.labels;
const MINUTE_MS = 60_000;

/** A trap that has not been acknowledged. */
interface Awaited {
  readonly data: Uint8Array;
  retries: number;
  /** Its wait is over, and only the rate limit holds the retry back. */
  overdue: boolean;
  cancel?: Cancel;
}

/** One row of trapMgmtTable at work: link state, queue, chains, retries and rate limit. */
export class TrapChannel {
  linkState: number = LINK.ready;
  /** 0 until the first trap. */
  sequence = 0;
  lost = 0;
  readonly #device: Device;
  readonly #number: number;
  readonly #sender: TrapSender;
  readonly #onSend: (data: Uint8Array, notices: readonly Notice[]) => void;
  readonly #queue: { notice: Notice; wantsAck: boolean }[] = [];
  readonly #ackChain: TrapChain;
  readonly #noackChain: TrapChain;
  #awaited: Awaited | undefined;
  #minuteEnd = -Infinity;
  #sentThisMinute = 0;
  #cancelWake: Cancel | undefined;

  constructor(device: Device, number: number, onSend: (data: Uint8Array, notices: readonly Notice[]) => void) {
    this.#device = device;
    this.#number = number;
    this.#onSend = onSend;
    this.#sender = new TrapSender(device, number);
    this.#ackChain = new TrapChain(device.clock, () => this.#pump());
    this.#noackChain = new TrapChain(device.clock, () => this.#pump());
  }

  /** trapMgmtSeqNumAck. */
  get awaitedSequence(): number {
    return this.#awaited?.data[0] ?? 0;
  }

  /** trapMgmtErrStatus. */
  get errors(): number {
    const full = this.#queue.length > 0 && this.#queue.length >= this.#depth;
    return Number(full) | (Number(this.#limited) << 1) | (Number(this.linkState === LINK.error) << 2);
  }

  /** Whether the event was sent or kept for sending. */
  offer(notice: Notice, mode: number, aggregationMs: number): boolean {
    const wantsAck = mode === MODE['ack-noQ'] || mode === MODE.ack || mode === MODE['ack-Aggr'];
    if (mode === MODE.ack || mode === MODE.noack) return this.#enqueue(notice, wantsAck);
    if (mode === MODE['ack-Aggr'] || mode === MODE['noack-Aggr']) {
      this.lost += (wantsAck ? this.#ackChain : this.#noackChain).add(notice, aggregationMs);
      return true;
    }
    if (this.#limited || (mode !== MODE.forced && !this.#mayCarry(wantsAck))) return false;
    this.#send([notice], wantsAck);
    return true;
  }

  /** Any number but the awaited one or 0 is ignored. */
  acknowledge(sequence: number): void {
    if (sequence !== 0 && sequence !== this.awaitedSequence) return;
    this.#becomeReady();
    // The reply to the acknowledgement leaves before the next trap.
    this.#wake(0);
  }

  /** Takes up new settings. */
  refresh(): void {
    this.#trimQueue();
    this.#wake(0);
  }

  /** Forgets every trap that is waiting, and leaves no timer. */
  flush(): void {
    this.#becomeReady();
    this.#cancelWake?.();
    this.#queue.length = 0;
    this.#ackChain.clear();
    this.#noackChain.clear();
  }

  get #depth(): number {
    return this.#sender.setting(tmp.trapMgmtQueueDepth);
  }

  get #limited(): boolean {
    const rate = this.#sender.setting(tmp.trapMgmtAntiStreamRate);
    return this.#sentThisMinute >= rate && this.#device.clock.now() < this.#minuteEnd;
  }

  #mayCarry(wantsAck: boolean): boolean {
    return wantsAck ? this.linkState === LINK.ready : this.linkState !== LINK.error;
  }

  #enqueue(notice: Notice, wantsAck: boolean): boolean {
    this.#queue.push({ notice, wantsAck });
    if (this.#depth > 0) this.#pump();
    this.#trimQueue();
    return this.#depth > 0;
  }

  /** The oldest give way, as the newest say more of how things stand. */
  #trimQueue(): void {
    this.lost += this.#queue.splice(0, this.#queue.length - this.#depth).length;
  }

  #pump(): void {
    while (!this.#limited) if (!this.#sendNext()) return;
    this.#wake(this.#minuteEnd - this.#device.clock.now());
  }

  /** A retry goes first, then chains, then the queue (trapMode). */
  #sendNext(): boolean {
    const next = this.#queue.findIndex(({ wantsAck }) => this.#mayCarry(wantsAck));
    if (this.#awaited?.overdue) this.#transmitAwaited(this.#awaited);
    else if (this.#ackChain.due && this.#mayCarry(true)) this.#send(this.#ackChain.take(), true);
    else if (this.#noackChain.due && this.#mayCarry(false)) this.#send(this.#noackChain.take(), false);
    else if (next < 0) return false;
    else {
      const [{ notice, wantsAck }] = this.#queue.splice(next, 1);
      this.#send([notice], wantsAck);
    }
    return true;
  }

  #send(notices: readonly Notice[], wantsAck: boolean): void {
    this.sequence = (this.sequence % 255) + 1;
    const events = notices.map(({ octets }) => octets);
    const data = encodeTrapData(this.sequence, this.#number, events);
    this.#onSend(data, notices);
    if (!wantsAck) return this.#transmit(data);
    this.linkState = LINK.pending;
    this.#transmitAwaited((this.#awaited = { data, retries: 0, overdue: false }));
  }

  #transmitAwaited(awaited: Awaited): void {
    awaited.overdue = false;
    this.#transmit(awaited.data, () => {
      if (this.#awaited !== awaited) return;
      const [interval, delta] = [tmp.trapMgmtRepeatInterval, tmp.trapMgmtDelta].map((c) => this.#sender.setting(c));
      awaited.cancel = this.#device.clock.after((interval + awaited.retries * delta) * 1000, () =>
        this.#expire(awaited),
      );
    });
  }

  #expire(awaited: Awaited): void {
    if (awaited.retries++ < this.#sender.setting(tmp.trapMgmtMaxRetries)) awaited.overdue = true;
    else this.linkState = LINK.error;
    this.#pump();
  }

  /** Retries count towards the rate too. Minutes are those of the device's clock, timed on the monotonic one. */
  #transmit(data: Uint8Array, onLeft?: () => void): void {
    const now = this.#device.clock.now();
    if (now >= this.#minuteEnd) {
      this.#minuteEnd = now + MINUTE_MS - (utcMillis(this.#device) % MINUTE_MS);
      this.#sentThisMinute = 0;
    }
    this.#sentThisMinute++;
    this.#sender.send(data, onLeft);
  }

  #becomeReady(): void {
    this.#awaited?.cancel?.();
    this.#awaited = undefined;
    this.linkState = LINK.ready;
  }

  #wake(delayMs: number): void {
    this.#cancelWake?.();
    this.#cancelWake = this.#device.clock.after(delayMs, () => this.#pump());
  }
}
