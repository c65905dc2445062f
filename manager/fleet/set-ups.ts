import { Precedents } from '../poll/precedents.ts';
import type { Device } from './device.ts';
import type { FleetLog } from './model.ts';
import type { Scheduler } from './scheduler.ts';

/**
 * The pace while set-ups have to write definitions, and while they find them in place, which takes two reads. When the
 * devices or the network are what is slow, `atOnce` holds the rate down.
 */
const PACE = { writing: { gapMs: 5, atOnce: 32 }, finding: { gapMs: 1, atOnce: 200 } };
/** While polls run this late, the gaps are so many times as long. */
const BUSY = { lagMs: 30, slowdown: 4 };
/** So many may be set up at once, which lets a small fleet use STMP from its first poll. */
const BURST_MS = 150;
/** With this many tasks a set-up might outlast its turn, so none takes the place of a poll. */
const CROWD = 500;
const WORTH_REPORTING = 100;
/**
 * Beyond either of these, the SNMP polls that fill in are shed. A set-up takes a dozen round trips, so if those grew
 * long, the set-ups that end the overload would hardly move.
 */
const MAX_INTERIM = { lagMs: 500, underWay: 4000 };

/** Setting STMP up costs as much as dozens of polls, so a fleet starts on SNMP and changes over by degrees. */
export class SetUps {
  readonly precedents = new Precedents();
  /** The SNMP polls that fill in and are under way. */
  interimPolls = 0;
  readonly #scheduler: Scheduler;
  readonly #log: FleetLog;
  #nextAt = -Infinity;
  #underWay = 0;
  /** Set-ups since `report` last had news. */
  #unreported = 0;

  constructor(scheduler: Scheduler, log: FleetLog) {
    this.#scheduler = scheduler;
    this.#log = log;
  }

  get crowded(): boolean {
    return this.#scheduler.size >= CROWD;
  }

  /** One more poll that fills in would be too many. */
  get swamped(): boolean {
    return this.#scheduler.lagMs > MAX_INTERIM.lagMs || this.interimPolls >= MAX_INTERIM.underWay;
  }

  /** Whether there is time for one more. If so, `done` has to follow. */
  admit(now: number): boolean {
    const { gapMs, atOnce } = PACE[this.precedents.held ? 'finding' : 'writing'];
    if (now < this.#nextAt || this.#underWay >= atOnce) return false;
    const slowdown = this.#scheduler.lagMs > BUSY.lagMs ? BUSY.slowdown : 1;
    this.#nextAt = Math.max(this.#nextAt, now - BURST_MS) + gapMs * slowdown;
    this.#underWay++;
    this.#unreported++;
    return true;
  }

  readonly done = (): void => void this.#underWay--;

  /** Logs when the last of many devices has had its turn. */
  report(devices: readonly Device[]): void {
    if (this.#unreported < WORTH_REPORTING || this.#underWay > 0 || devices.some(awaitsSetUp)) return;
    this.#unreported = 0;
    const stmp = devices.filter(({ protocol }) => protocol === 'stmp').length;
    this.#log.info({ devices: devices.length, stmp }, 'STMP is set up wherever it can be had');
  }
}

function awaitsSetUp({ state, health, fillingIn }: Device): boolean {
  return state === 'unknown' || (fillingIn > 0 && health.answering);
}
