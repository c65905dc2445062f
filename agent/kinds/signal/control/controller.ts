import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { SignalInputs } from '../backend.ts';
import { RINGS, SECOND } from '../capacity.ts';
import { ALL } from '../masks.ts';
import { FLASH, FREE } from '../plan/pattern.ts';
import type { TimingPlan } from '../plan/plan.ts';
import { automaticYellows, Channels, dwellYellows } from './channels.ts';
import { Coordinator } from './coordinator.ts';
import { Detectors } from './detectors.ts';
import { Diagnostics } from './diagnostics.ts';
import { Display } from './display.ts';
import { Exits } from './exits.ts';
import { Favour } from './favour.ts';
import { FLASH_STATUS, Flasher } from './flasher.ts';
import { Manual } from './manual.ts';
import { Orders } from './orders.ts';
import { Preemptor } from './preemptor.ts';
import { Remote, UNIT_CONTROL } from './remote.ts';
import { Sequencer } from './sequencer.ts';
import { Waits } from './waits.ts';

const CONTROL = asc.unitControlStatus.syntax.labels;
const FREE_STATUS = asc.localFreeStatus.syntax.labels;

/** A row of timebaseAscActionTable. Number 0 is no action. */
export interface Action {
  readonly number: number;
  readonly pattern: number;
  readonly auxiliaryFunctions: number;
  readonly specialFunctions: number;
}

/** What the controller needs of the device around it. */
export interface Surroundings {
  readonly inputs: SignalInputs;
  readonly action: Action;
  /** The inputs cannot be read, so the signal must clear and flash. */
  readonly blind: boolean;
  /** A value of unitFlashStatus other than notFlash means flash at once. */
  readonly forcedFlash: number;
  /** Steps since a reference point of the system's cycle. */
  systemTime(): number;
}

/** One actuated controller unit. It knows no clock: each call of `step` is a tenth of a second. */
export class Controller {
  readonly display = new Display();
  readonly detectors: Detectors;
  readonly sequencer: Sequencer;
  readonly coordinator: Coordinator;
  readonly favour: Favour;
  readonly preemptor: Preemptor;
  readonly diagnostics: Diagnostics;
  readonly flasher = new Flasher(this.display);
  readonly manual = new Manual(this.display);
  readonly channels = new Channels();
  readonly orders = new Orders();
  remote = new Remote();
  /** The plan in force. */
  plan: TimingPlan;
  /** The centre went quiet for unitBackupTime and has not spoken since. */
  inBackup = false;
  /** A plan of another structure, which waits for all-red. */
  #waitingPlan: TimingPlan | undefined;
  /** Steps since the centre's last command, once it has given one. */
  #quietFor: number | undefined;
  #startupFlashLeft: number;
  readonly #waits = new Waits();
  readonly #around: Surroundings;

  constructor(plan: TimingPlan, around: Surroundings) {
    this.plan = plan;
    this.#around = around;
    this.detectors = new Detectors(plan);
    this.sequencer = new Sequencer(plan, this.orders, this.detectors, this.display);
    this.coordinator = new Coordinator(this.display, this.sequencer);
    this.favour = new Favour(this.display, this.sequencer, this.coordinator);
    this.preemptor = new Preemptor(this.display, new Exits(this.sequencer.rings, this.#waits, this.coordinator));
    this.diagnostics = new Diagnostics(this.#waits, this.coordinator, () => ({
      sequence: this.orders.sequence,
      maximumOf: (phase) => this.sequencer.maximums.of(phase, this.orders, this.detectors.failedPhases),
    }));
    this.#startupFlashLeft = plan.values.get(asc.unitStartUpFlash) * SECOND;
  }

  /** The pattern, free or flash that is called for, by the source with the highest priority. */
  get called(): number {
    return this.plan.operationalMode || this.remote.pattern || this.#around.action.pattern || FREE;
  }

  /** unitControlStatus */
  get controlStatus(): number {
    if (this.plan.operationalMode !== 0) return CONTROL.manual;
    if (this.remote.pattern !== 0) return CONTROL.systemControl;
    if (this.inBackup) return CONTROL.backupMode;
    return this.remote.patternWasSet ? CONTROL.systemStandby : CONTROL.timebase;
  }

  get specialFunctions(): number {
    return this.remote.specialFunctions | this.#around.action.specialFunctions;
  }

  /** Steps so far. */
  get steps(): number {
    return this.#waits.now;
  }

  get isChangingPlan(): boolean {
    return this.#waitingPlan !== undefined;
  }

  /** Steps until the centre's commands lapse, if it stays quiet. */
  get untilBackup(): number {
    const { backupTime } = this.plan;
    return this.#quietFor === undefined || backupTime === 0 ? Infinity : backupTime - this.#quietFor + 1;
  }

  /** The signal comes up in flash and then all-red, unless the intersection is known to be clear. */
  start(clear: boolean): void {
    if (clear && this.#startupFlashLeft === 0 && this.called !== FLASH) {
      this.flasher.run();
      this.sequencer.start(0);
    }
    this.#drive();
  }

  /** Restarts the backup timer. */
  heardFromCentre(): void {
    this.#quietFor = 0;
    this.inBackup = false;
    // A call may be withdrawn before the next step.
    this.#rememberRemoteCalls();
  }

  load(plan: TimingPlan): void {
    this.#waitingPlan = plan;
    if (plan.structure === this.plan.structure) this.#adopt(plan);
  }

  step(): void {
    const { inputs } = this.#around;
    const { flasher, preemptor, display } = this;
    this.#timeBackup();
    this.#rememberRemoteCalls();
    this.detectors.step(inputs, this.remote, display);
    preemptor.listen(this.plan, inputs.preempts.takeLow() | this.remote.preempts, this.called === FLASH);
    this.manual.listen(inputs);
    this.#giveOrders();
    const starts = this.#timeFlash();
    if (preemptor.active !== 0 && (flasher.isTiming || preemptor.flashDwell(this.plan))) {
      preemptor.step(this.plan, this.orders);
    }
    if (flasher.isTiming && !starts) {
      flasher.order(this.plan, this.orders);
      if (this.#waitingPlan && preemptor.active === 0) this.#clearForNewPlan();
      const { greens } = display;
      this.sequencer.step();
      this.favour.noteExtension(this.plan, this.orders);
      this.remote.forceOff &= ~(greens & ~display.greens);
    }
    this.#changePlanIfClear();
    this.#drive();
  }

  /** Flashes red without waiting for the next step. */
  flashNow(cause: number): void {
    this.#force(cause);
    this.#drive();
  }

  #force(cause: number): void {
    if (this.flasher.isTiming) this.sequencer.reset();
    this.flasher.force(cause);
    this.preemptor.restart();
  }

  #drive(): void {
    const { auxiliaryFunctions } = this.#around.action;
    const dims = this.#around.inputs.dimming || (this.remote.unitControl & UNIT_CONTROL.dimming) !== 0;
    this.channels.step(this.plan, this.display, this.flasher, this.specialFunctions, auxiliaryFunctions, dims);
  }

  #adopt(plan: TimingPlan): void {
    this.plan = plan;
    this.#waitingPlan = undefined;
    this.detectors.adopt(plan);
    this.sequencer.adopt(plan);
  }

  #clearForNewPlan(): void {
    this.orders.override(0);
    this.orders.pedestrianOmit = ALL;
  }

  #changePlanIfClear(): void {
    const { flasher, preemptor } = this;
    if (!this.#waitingPlan || !this.display.isAllRed || preemptor.active !== 0) return;
    if (flasher.yellows !== 0 && (flasher.stage === 'flashing' || flasher.stage === 'exitYellow')) return;
    this.#adopt(this.#waitingPlan);
    this.coordinator.drop();
    if (flasher.isTiming) flasher.pause();
  }

  /** A call from the centre is remembered as one from a detector or a button is. */
  #rememberRemoteCalls(): void {
    const { detectors, remote, plan } = this;
    detectors.retainCall(remote.vehicleCalls & plan.having.enabled);
    detectors.pedestrianCalls |= remote.pedestrianCalls;
  }

  #timeBackup(): void {
    const { backupTime } = this.plan;
    if (this.#quietFor === undefined || ++this.#quietFor <= backupTime || backupTime === 0) return;
    this.remote = new Remote();
    this.#quietFor = undefined;
    this.inBackup = true;
  }

  /** Returns true if the sequencer has just been started. */
  #timeFlash(): boolean {
    const { flasher, preemptor, plan } = this;
    const forced = this.#startupFlashLeft > 0 ? FLASH_STATUS.startup : this.#around.forcedFlash;
    if (forced !== FLASH_STATUS.notFlash) {
      if (this.#startupFlashLeft > 0) this.#startupFlashLeft--;
      this.#force(forced);
      return false;
    }
    const dwell = preemptor.flashDwell(plan);
    const cause = this.#flashCause(dwell !== undefined);
    // A new plan cannot take over under a flashing yellow, so the flash turns red for it.
    const automatic = cause === FLASH_STATUS.automatic && !this.#waitingPlan;
    const yellows =
      dwell && cause === FLASH_STATUS.preempt ? dwellYellows(plan, dwell) : automatic ? automaticYellows(plan) : 0;
    if (cause === FLASH_STATUS.faultMonitor) preemptor.restart();
    if (!flasher.step(cause, yellows, plan)) return false;
    if (preemptor.active !== 0) this.sequencer.reset();
    else this.sequencer.start(flasher.cause === FLASH_STATUS.automatic ? plan.having.flashExit : 0);
    return true;
  }

  #flashCause(dwellsInFlash: boolean): number {
    if (this.#around.blind) return FLASH_STATUS.faultMonitor;
    if (dwellsInFlash || this.preemptor.wantsFailureFlash(this.plan)) return FLASH_STATUS.preempt;
    return this.called === FLASH && this.preemptor.active === 0 ? FLASH_STATUS.automatic : FLASH_STATUS.notFlash;
  }

  #giveOrders(): void {
    const { called, coordinator, diagnostics, favour, manual, orders } = this;
    this.#passOnCommands();
    const pattern = called < FREE ? this.plan.pattern(called) : undefined;
    const overridden = this.preemptor.active !== 0 || orders.stopTime !== 0 || manual.enabled;
    const suspended = overridden || this.flasher.stage !== 'running';
    const wish = suspended ? undefined : favour.wish;
    coordinator.waits = false;
    if (wish) favour.moveCycle(wish, this.plan, orders);
    const { forceOff } = orders;
    if (!pattern) coordinator.runFree();
    else if (suspended) coordinator.suspend(pattern, FREE_STATUS.inputFree, orders);
    else if (diagnostics.callsForFree) coordinator.suspend(pattern, FREE_STATUS.failed, orders);
    else coordinator.step(pattern, this.#around.systemTime(), orders);
    if (wish) favour.order(wish, this.plan, orders, forceOff);
    else favour.rest();
    if (manual.enabled) manual.order(this.plan, orders);
    this.#timeWaits();
    // A flash that is called off before it begins shows no alarm, and so excuses no wait.
    diagnostics.step(pattern, overridden || !this.flasher.isTiming);
  }

  /** A call that waits for its turn in the cycle is serviceable; one that the centre or the pattern omits is not. */
  #timeWaits(): void {
    const { sequencer, display, remote } = this;
    const allowed = ~remote.omit & ~this.orders.banned;
    const pedestrians = sequencer.pedestrianCalls & allowed & ~remote.pedestrianOmit & ~display.walks;
    this.#waits.step(sequencer.vehicleCalls & allowed & ~display.greens, pedestrians, this.coordinator.ticks);
  }

  /** Sets every order afresh from the database and the centre's commands. */
  #passOnCommands(): void {
    const { orders, remote, plan } = this;
    const { having } = plan;
    const { unitControl } = remote;
    const nonActuated =
      (unitControl & UNIT_CONTROL.nonActuated1 ? having.nonActuated1 : 0) |
      (unitControl & UNIT_CONTROL.nonActuated2 ? having.nonActuated2 : 0);
    orders.sequence = plan.freeSequence;
    orders.vehicleCalls = remote.vehicleCalls;
    orders.pedestrianCalls = remote.pedestrianCalls;
    orders.minimumRecall = unitControl & UNIT_CONTROL.minimumRecall ? ALL : having.minimumRecall | nonActuated;
    orders.maximumRecall = having.maximumRecall;
    orders.pedestrianRecall = having.pedestrianRecall | this.detectors.pedestrianRecalls | nonActuated;
    orders.nonActuated = nonActuated;
    orders.omit = remote.omit;
    orders.pedestrianOmit = remote.pedestrianOmit;
    orders.hold = remote.hold;
    orders.forceOff = remote.forceOff | phasesOf(plan, remote.ringForceOff);
    orders.maximum2 = phasesOf(plan, remote.maximum2);
    orders.maximum3 = phasesOf(plan, remote.maximum3);
    orders.maximumInhibit = phasesOf(plan, remote.maximumInhibit);
    orders.restInWalk = having.restInWalk | (unitControl & UNIT_CONTROL.walkRest ? nonActuated : 0);
    orders.holdWalk = nonActuated & remote.hold;
    orders.pedestrianRecycle = phasesOf(plan, remote.pedestrianRecycle);
    orders.redRest = phasesOf(plan, remote.redRest);
    orders.stopTime = phasesOf(plan, remote.stopTime);
    orders.extend = orders.overlapOmit = orders.outOfTurn = orders.banned = orders.holdClear = orders.endCrossing = 0;
    for (let i = 0; i < RINGS; i++) orders.untilForceOff[i] = Infinity;
    orders.maximums = orders.target = orders.entry = undefined;
    orders.onward = false;
  }
}

function phasesOf(plan: TimingPlan, rings: number): number {
  let phases = 0;
  for (let i = 0; rings !== 0 && i < RINGS; i++) if ((rings >> i) & 1) phases |= plan.rings[i];
  return phases;
}
