import { type Activation, decodeMessageId, FOR_EVER } from '../../../codec/multi/codes.ts';
import { MultiError } from '../../../codec/multi/errors.ts';
import type { RenderedMessage } from '../../../codec/multi/render.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Index, Scalar } from '../../../mibs/model.ts';
import type { Values } from '../../../mibs/registry/index.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import type { Device } from '../../device/device.ts';
import type { SignFace } from './backend.ts';
import { CONTROL, ControlMode } from './control-mode.ts';
import { ActivationRefusal, type Diagnosis } from './diagnosis.ts';
import type { Display } from './display.ts';
import { BLANK_ID, MEMORY } from './library.ts';
import { type Memory, recall, remember } from './memory.ts';
import { readDefaults, readProfile } from './profile.ts';
import type { Sensors } from './sensors.ts';
import {
  blankChoice,
  type Choice,
  choose,
  chooseAction,
  layOut,
  type Showing,
  type SourceMode,
  withSchedulePriority,
} from './showing.ts';

interface Stage extends Device {
  readonly face: SignFace;
  readonly diagnosis: Diagnosis;
  readonly sensors: Sensors;
  readonly display: Display;
}

/** An activation that has passed every check. */
export interface Cue {
  readonly showing: Showing;
  /** Absent for a blank, which is dark whatever the default background. */
  readonly rendered: RenderedMessage | undefined;
  readonly durationMs: number;
}

/** 5.7.3: what dmsActivateMessage reads after the sign has acted by itself. */
const OWN_ACTIVATION = { minutes: FOR_EVER, priority: 255, source: [127, 0, 0, 1] };

/** Decides which message a sign shows (NTCIP 1203 5.7). */
export class Player {
  showing: Showing;
  rendered: RenderedMessage | undefined;
  /** A field of the current message has lost its sensor, or has grown too wide. */
  fieldFailed = false;
  readonly control: ControlMode;
  readonly #sign: Stage;
  #endsAt = Infinity;
  #cancelEnd: Cancel | undefined;
  /** The row of the action table that the day plan has in force. */
  #action: Index | undefined;
  /** How things stood when power went, while it is out. */
  #outage: Memory | undefined;
  #lossHandled: number | undefined;
  #resetting = false;
  #started = false;

  constructor(sign: Stage) {
    this.#sign = sign;
    this.control = new ControlMode(sign);
    this.showing = this.#ownCue(blankChoice(sign.values), 'powerRecovery').showing;
  }

  begin(): void {
    const memory = recall(this.#sign);
    // A new sign has nothing to remember, and a thousand of them should start without a write each.
    this.#started = memory !== undefined;
    if (memory?.reset) this.#showDefault(dms.dmsResetMessage, 'reset', memory);
    else this.#recover(memory);
    this.#started = true;
    this.#sign.onStop(() => {
      this.#cancelEnd?.();
      this.#remember();
    });
  }

  get minutesLeft(): number {
    const minutes = Math.ceil((this.#endsAt - this.#sign.clock.now()) / 60_000);
    return minutes === Infinity ? FOR_EVER : Math.max(0, minutes);
  }

  get communicationsLost(): boolean {
    return this.control.lostSince !== undefined;
  }

  /** Row 6.1 of the message table. */
  get scheduled(): Choice {
    const { values } = this.#sign;
    const choice = attempt(() => chooseAction(values, this.#action));
    return withSchedulePriority(values, choice instanceof ActivationRefusal ? blankChoice(values) : choice);
  }

  /** Checks a manager's activation against `values`. A refusal leaves its cause in the diagnosis. */
  prepare(activation: Activation, values: Values): Cue {
    const cue = attempt(() => {
      if (this.control.mode === CONTROL.local) throw new ActivationRefusal('localMode');
      const choice = this.#choose(activation, values);
      if (activation.priority < this.showing.message.priority) throw new ActivationRefusal('priority');
      return this.#cue(choice, activation, 'central', values);
    });
    if (!(cue instanceof ActivationRefusal)) return cue;
    this.#sign.diagnosis.noteActivation(activation, cue);
    throw cue;
  }

  play({ showing, rendered, durationMs }: Cue): void {
    this.showing = showing;
    this.rendered = rendered;
    this.fieldFailed = false;
    this.#sign.diagnosis.noteActivation(showing.activation);
    if (durationMs > 0) this.#sign.display.play(rendered, showing.message.beacon === 1);
    this.#runFor(durationMs);
  }

  setMinutesLeft(minutes: number): void {
    this.#runFor(durationOf(minutes));
  }

  followSchedule(action: Index | undefined): void {
    this.#action = action;
    if (!this.showing.scheduled) return;
    const { values, clock } = this.#sign;
    const { activation } = this.showing;
    const durationMs = this.#endsAt - clock.now();
    const cueOf = (choice: Choice): Cue => ({
      ...this.#cue(withSchedulePriority(values, choice), activation, 'timebasedScheduler', values),
      durationMs,
    });
    this.#playOr(
      activation,
      () => cueOf(chooseAction(values, action)),
      () => cueOf(blankChoice(values)),
    );
  }

  /** Marks the coming stop as a reset and not a loss of power. */
  expectReset(): void {
    this.#resetting = true;
    this.#remember();
  }

  heed({ readings, powerLost }: Sensors): void {
    this.control.followSwitch(readings.localControl === true);
    const outage = this.#outage;
    if (powerLost && !outage) {
      this.#outage = this.#memory();
      this.#showDefault(dms.dmsPowerLossMessage, 'powerLoss', this.#outage);
    } else if (outage && !powerLost) {
      this.#outage = undefined;
      this.#recover(outage);
    }
    if (this.rendered?.fields.length) this.#updateFields();
  }

  tick(): void {
    const since = this.control.lostSince;
    if (since === undefined || since === this.#lossHandled) return;
    this.#lossHandled = since;
    this.#showDefault(dms.dmsCommunicationsLossMessage, 'commLoss', this.#memory());
  }

  #choose(activation: Activation, values: Values): Choice {
    if (activation.memoryType !== MEMORY.schedule) return choose(values, activation);
    if (activation.number !== 1) throw new ActivationRefusal('messageNumber');
    const choice = chooseAction(values, this.#action);
    if (activation.crc !== 0 && activation.crc !== choice.id.crc) throw new ActivationRefusal('messageCRC');
    return withSchedulePriority(values, choice);
  }

  #cue(choice: Choice, activation: Activation, mode: SourceMode, values: Values): Cue {
    const scheduled = activation.memoryType === MEMORY.schedule;
    const sourceMode = scheduled ? 'timebasedScheduler' : mode;
    const showing = {
      ...choice,
      activation,
      sourceMode,
      scheduled,
      defaults: readDefaults(values, this.#sign.face),
    } as const;
    return { showing, rendered: this.#render(showing, values), durationMs: durationOf(activation.minutes) };
  }

  #ownCue(choice: Choice, mode: SourceMode): Cue {
    return this.#cue(choice, { ...OWN_ACTIVATION, ...choice.id }, mode, this.#sign.values);
  }

  /** Only a manager is refused for want of a sensor. The sign's own choice may come before the first reading. */
  #render({ id, message, defaults, sourceMode }: Showing, values: Values): RenderedMessage | undefined {
    if (id.memoryType === BLANK_ID.memoryType) return undefined;
    const { face, sensors } = this.#sign;
    const sources = { ...sensors.fieldSources, blankWhenMissing: sourceMode !== 'central' };
    const rendered = layOut(message.multi, readProfile(values, face, defaults), sources);
    if (rendered instanceof MultiError) throw new ActivationRefusal('syntaxMULTI', rendered);
    return rendered;
  }

  /** An outage whose start is not known is timed from the last sign of life, so it can only seem longer. */
  #recover(memory: Memory | undefined): void {
    const { clock, values } = this.#sign;
    const limitMs = 1000 * values.get(dms.dmsShortPowerLossTime);
    const outageMs = clock.wall() - (memory?.poweredAt ?? -Infinity);
    const short = limitMs > 0 && outageMs >= 0 && outageMs <= limitMs;
    this.#showDefault(
      short ? dms.dmsShortPowerRecoveryMessage : dms.dmsLongPowerRecoveryMessage,
      'powerRecovery',
      memory,
    );
  }

  /** Shows the message that `object` names. One that names the current buffer takes up `earlier` again. */
  #showDefault(object: Scalar<Uint8Array>, mode: SourceMode, earlier: Memory | undefined): void {
    const { values } = this.#sign;
    const activation = { ...OWN_ACTIVATION, ...decodeMessageId(values.get(object)) };
    const blank = (): Cue => this.#ownCue(blankChoice(values), mode);
    if (activation.memoryType !== MEMORY.currentBuffer) {
      this.#playOr(activation, () => this.#cue(this.#choose(activation, values), activation, mode, values), blank);
      return;
    }
    this.#playOr(activation, () => (earlier ? this.#resume(earlier, mode) : blank()), blank);
    this.followSchedule(this.#action);
  }

  #resume({ showing: earlier, endsAt }: Memory, sourceMode: SourceMode): Cue {
    const { clock, values } = this.#sign;
    const id = earlier.scheduled ? earlier.activation : earlier.id;
    const showing = { ...earlier, sourceMode, activation: { ...id, ...OWN_ACTIVATION } };
    return { showing, rendered: this.#render(showing, values), durationMs: (endsAt ?? Infinity) - clock.wall() };
  }

  /** 5.7.12 and 5.7.15: when the sign's own choice cannot be shown, it goes blank and reports why. */
  #playOr(activation: Activation, wanted: () => Cue, blank: () => Cue): void {
    const cue = attempt(wanted);
    if (!(cue instanceof ActivationRefusal)) return this.play(cue);
    this.play(blank());
    this.#sign.diagnosis.noteActivation(activation, cue);
  }

  #runFor(durationMs: number): void {
    const { clock } = this.#sign;
    this.#cancelEnd?.();
    this.#endsAt = clock.now() + durationMs;
    if (durationMs <= 0) return this.#expire();
    this.#cancelEnd = durationMs === Infinity ? undefined : clock.after(durationMs, () => this.#expire());
    this.#remember();
  }

  #expire(): void {
    this.#showDefault(dms.dmsEndDurationMessage, 'endDuration', { ...this.#memory(), endsAt: null });
  }

  /** A failed sensor empties its field and leaves the rest up. Text that no longer fits is not shown at all. */
  #updateFields(): void {
    const { values, face, sensors, diagnosis, display } = this.#sign;
    const { message, defaults } = this.showing;
    const profile = readProfile(values, face, defaults);
    const strict = layOut(message.multi, profile, sensors.fieldSources);
    const failed = strict instanceof MultiError;
    if (failed && !this.fieldFailed) diagnosis.multiError = strict;
    const shown = failed ? layOut(message.multi, profile, { ...sensors.fieldSources, blankWhenMissing: true }) : strict;
    if (shown instanceof MultiError) display.update(undefined);
    else if (this.fieldFailed || shown.fields.some(({ text }, i) => text !== this.rendered?.fields[i].text)) {
      display.update((this.rendered = shown));
    }
    this.fieldFailed = failed;
  }

  #memory(): Memory {
    const { clock } = this.#sign;
    const endsAt = this.#endsAt === Infinity ? null : Math.round(clock.wall() + this.#endsAt - clock.now());
    return { showing: this.showing, endsAt, poweredAt: clock.wall(), reset: this.#resetting };
  }

  #remember(): void {
    if (this.#started) remember(this.#sign, this.#outage ?? this.#memory());
  }
}

function durationOf(minutes: number): number {
  return minutes === FOR_EVER ? Infinity : 60_000 * minutes;
}

function attempt<T>(work: () => T): T | ActivationRefusal {
  try {
    return work();
  } catch (error) {
    if (error instanceof ActivationRefusal) return error;
    throw error;
  }
}
