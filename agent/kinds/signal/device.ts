import { messageOf } from '../../../codec/errors.ts';
import { kitPreemptsKeptEnabled } from '../../../mibs/generated/kit.ts';
import * as asc from '../../../mibs/generated/ntcip1202.ts';
import type { Values } from '../../../mibs/registry/index.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import { Device, type DeviceContext } from '../../device/device.ts';
import { localOffset, localSeconds, utcMillis } from '../../services/global/time.ts';
import { Timetable } from '../../services/global/timetable.ts';
import type { SignalBackend, SignalInputs, SignalOutputs } from './backend.ts';
import { Cabinet } from './cabinet.ts';
import { MINUTE, SECOND, STEP_MS } from './capacity.ts';
import { type Action, Controller } from './control/controller.ts';
import { FLASH_STATUS } from './control/flasher.ts';
import { programCard } from './monitor/card.ts';
import { ConflictMonitor } from './monitor/monitor.ts';
import { maskOf, numbersIn } from './masks.ts';
import { modulo } from './plan/cycle.ts';
import { planOf, type TimingPlan } from './plan/plan.ts';
import { isProgrammed, isV02 } from './plan/tables.ts';

const DAY = 24 * 60 * MINUTE;

/** The value of timebaseAscPatternSync that counts cycles from the scheduled event. */
const SYNC_TO_ACTION = 65535;

const NO_ACTION: Action = { number: 0, pattern: 0, auxiliaryFunctions: 0, specialFunctions: 0 };

/** An actuated signal controller: the controller unit, its conflict monitor and its link to the cabinet. */
export class SignalDevice extends Device {
  readonly backend: SignalBackend;
  readonly controller: Controller;
  readonly inputs: SignalInputs;
  /** The action that the schedule calls for. */
  action = NO_ACTION;
  /** The schedule has called for it since the latest step. */
  actionIsNew = false;
  /** When the latest step fell due, on the monotonic clock. */
  steppedAt = this.startedAt;
  /** `restored` until the first step, and `failed` from the moment that the device begins to stop. */
  power: 'restored' | 'on' | 'failed' = 'restored';
  readonly #cabinet: Cabinet;
  readonly #monitor: ConflictMonitor;
  #watchers: readonly (() => void)[] = [];
  /** The values that the monitor is programmed from: those of the plan in force. */
  #programmed: Values;
  /** The latest plan, which may still be waiting for all-red. */
  #loaded: TimingPlan;
  #judged: SignalOutputs | undefined;
  #sensedGreens = 0;
  /** When the scheduled event fell due, in steps of local time. */
  #actionTime = 0;
  #lateMs = 0;

  constructor(context: DeviceContext, backend: SignalBackend) {
    super(context);
    this.backend = backend;
    this.#cabinet = new Cabinet(backend, this.clock, this.log);
    this.inputs = this.#cabinet.inputs;
    this.#monitor = new ConflictMonitor(this.values.derive(programCard));
    this.#programmed = this.values;
    this.#loaded = planOf(this.values);
    this.controller = new Controller(this.#loaded, this);
  }

  /** Why the conflict monitor has put the signal in flash, if it has. */
  get monitorFault(): string | undefined {
    return this.#monitor.fault;
  }

  /** The local time of the latest step, in steps since 1970. */
  get localTime(): number {
    const utc = utcMillis(this);
    return Math.round((utc - this.#lateMs) / STEP_MS) + localOffset(this, utc).seconds * SECOND;
  }

  get blind(): boolean {
    return this.#cabinet.inputsFailed;
  }

  get forcedFlash(): number {
    if (this.#monitor.fault !== undefined || this.inputs.monitorFlash) return FLASH_STATUS.mmu;
    if (this.#cabinet.outputsFailed) return FLASH_STATUS.faultMonitor;
    return this.inputs.localFlash ? FLASH_STATUS.localManual : FLASH_STATUS.notFlash;
  }

  /** As the reset button on a cabinet's monitor. The signal starts up through all-red. */
  resetMonitor(): void {
    this.#monitor.reset();
  }

  /** Calls back after every step. One that steers the controller must go `first`, so that those that report it see that. */
  watch(watcher: () => void, { first = false } = {}): Cancel {
    this.#watchers = first ? [watcher, ...this.#watchers] : [...this.#watchers, watcher];
    return () => void (this.#watchers = this.#watchers.filter((each) => each !== watcher));
  }

  start(): void {
    const { preempts, enabledPreempts } = this.controller.plan;
    const programmed = maskOf(preempts.filter(isProgrammed).map(({ number }) => number));
    this.#warnOfPreempts(programmed & ~enabledPreempts, 'is programmed, but is disabled');
    this.controller.start(this.backend.startsClear === true);
    this.#output(this.clock.now());
    this.onStop(() => {
      this.controller.flashNow(FLASH_STATUS.other);
      this.#cabinet.write(this.controller.channels.outputs, this.clock.now());
    });
    this.onStop(this.clock.every(STEP_MS, (lateMs) => this.#step(lateMs)));
  }

  override stop(): void {
    this.power = 'failed';
    super.stop();
  }

  /** Takes up the database as it now stands. */
  reload(): void {
    const plan = planOf(this.values);
    const before = this.#loaded;
    this.#loaded = plan;
    this.#warnOfPreempts(before.enabledPreempts & ~plan.enabledPreempts, 'has been disabled');
    const kept = this.values.get(kitPreemptsKeptEnabled) & ~before.values.get(kitPreemptsKeptEnabled);
    for (const number of isV02(this.values) ? [] : numbersIn(kept & plan.enabledPreempts)) {
      this.log.warn(
        `preempt ${number} runs without bit 4 of preemptControl, as in v02. To disable it, set kitAscEdition to v03`,
      );
    }
    this.controller.load(plan);
    this.action = readAction(this.values, this.action.number);
  }

  runAction(number: number): void {
    this.action = readAction(this.values, number);
    this.actionIsNew = true;
    this.#actionTime = (new Timetable(this.values).lastEventAt(localSeconds(this))?.at ?? 0) * SECOND;
  }

  systemTime(): number {
    const { remote, plan } = this.controller;
    if (remote.syncOrigin !== undefined && remote.pattern !== 0 && plan.operationalMode === 0) {
      return Math.round((this.clock.now() - this.#lateMs - remote.syncOrigin) / STEP_MS);
    }
    const local = this.localTime;
    const sync = plan.patternSync;
    return sync === SYNC_TO_ACTION ? local - this.#actionTime : modulo(local - sync * MINUTE, DAY);
  }

  #step(lateMs: number): void {
    const now = this.clock.now();
    if (!this.#cabinet.admitStep(now)) return;
    this.power = 'on';
    this.actionIsNew = false;
    this.#lateMs = lateMs;
    this.steppedAt = now - lateMs;
    this.#cabinet.read(now);
    const { ignored } = this.controller.preemptor;
    this.controller.step();
    this.#warnOfPreempts(this.controller.preemptor.ignored & ~ignored, 'is called, but is disabled');
    this.#output(now);
    for (const watcher of this.#watchers) {
      try {
        watcher();
      } catch (error) {
        this.log.error(`a watcher of the signal failed and is dropped: ${messageOf(error)}`);
        this.#watchers = this.#watchers.filter((each) => each !== watcher);
      }
    }
  }

  #warnOfPreempts(preempts: number, what: string): void {
    if (preempts === 0) return;
    for (const number of numbersIn(preempts)) {
      this.log.warn(
        `preempt ${number} ${what}: bit 4 of preemptControl is 0. For a v02 centre, set kitAscEdition to v02`,
      );
    }
  }

  #output(now: number): void {
    const { channels, plan } = this.controller;
    const { sensedGreens } = this.inputs;
    if (plan.values !== this.#programmed) {
      this.#programmed = plan.values;
      this.#monitor.reprogram(plan.values.derive(programCard));
    }
    if (channels.outputs !== this.#judged || sensedGreens !== this.#sensedGreens || channels.outputs.flashing) {
      // Read again, since the backend may have been slow to give its inputs.
      if (!this.#monitor.permits(channels.outputs, sensedGreens, this.clock.now())) this.#trip();
      this.#judged = channels.outputs;
      this.#sensedGreens = sensedGreens;
    }
    this.#cabinet.write(channels.outputs, now);
  }

  #trip(): void {
    this.log.error(`the conflict monitor has put the signal in flash: ${this.#monitor.fault}`);
    this.controller.flashNow(FLASH_STATUS.mmu);
  }
}

function readAction(values: Values, number: number): Action {
  if (number === 0) return NO_ACTION;
  return {
    number,
    pattern: values.get(asc.timebaseAscPattern, [number]),
    auxiliaryFunctions: values.get(asc.timebaseAscAuxiliaryFunction, [number]),
    specialFunctions: values.get(asc.timebaseAscSpecialFunction, [number]),
  };
}
