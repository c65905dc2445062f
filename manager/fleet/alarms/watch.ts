import { InputError } from '../../../codec/errors.ts';
import type { Cancel, Clock } from '../../../host/time/clock.ts';
import { CLOCK_DRIFT, clockAlarm, type Findings } from '../../kinds/alarms.ts';
import type { Episode } from '../../kinds/kind.ts';
import { EPISODES, isEpisode, KINDS } from '../../kinds/kinds.ts';
import type { Device } from '../device.ts';
import type { ActiveAlarm, Alarm } from '../model.ts';
import type { AlarmBoard, Hold } from './board.ts';

const HOLD: Hold = { ms: 5000 };
const OFFLINE_HOLD: Hold = { ms: 10_000 };
const EPISODE_HOLD: Hold = { ms: 2000, fixed: true };
/** A broker may be away for this long, as in a restart, before that is an alarm. */
const BROKER_GRACE_MS = 10_000;

/** In milliseconds, by the name of the alarm. */
export type AlarmLimits = Readonly<Record<string, number>>;

export function alarmLimits(given: AlarmLimits = {}): AlarmLimits {
  const limits = Object.fromEntries(
    [CLOCK_DRIFT, ...EPISODES.map(({ overdue }) => overdue)].map(({ alarm, limitMs }) => [alarm, limitMs]),
  );
  for (const [name, ms] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) {
      throw new InputError('bad-option', `"${name}" has no limit; these have: ${Object.keys(limits).join(', ')}`);
    }
    if (!(ms >= 1000)) throw new InputError('bad-option', `the limit of ${name} is at least 1s`);
  }
  return { ...limits, ...given };
}

/** What is known of a device by its name, so that a change of its settings raises nothing anew. */
interface Watched {
  device: Device;
  /** The alarms that the board was last told of. */
  present: readonly string[];
  checked: readonly Alarm[];
  drift?: { readonly seconds?: number; readonly alarm: Alarm };
  episodes?: Map<string, { overdue: boolean; readonly cancel: Cancel }>;
}

/** Turns what is seen of the devices and of the fleet into alarms. A poll that changes nothing never comes here. */
export class AlarmWatch {
  readonly #board: AlarmBoard;
  readonly #clock: Clock;
  readonly #limits: AlarmLimits;
  readonly #watched = new Map<string, Watched>();
  #brokerLostAt: number | undefined;
  #closed = false;

  constructor(board: AlarmBoard, clock: Clock, limits: AlarmLimits) {
    this.#board = board;
    this.#clock = clock;
    this.#limits = limits;
  }

  /** For when its state or its own alarms have changed. */
  review(device: Device): void {
    if (this.#closed) return;
    const { name, state, reason, health } = device;
    // One answer between two silences is no recovery.
    const standing = health.answering ? undefined : this.#board.get(name, 'offline')?.text;
    const offline = standing ?? (state === 'offline' ? `Offline: ${reason}` : undefined);
    this.#board.observe(name, 'offline', offline, OFFLINE_HOLD);
    if (device.polledAt === undefined) return;
    const watched = this.#of(device);
    const alarms = [...watched.checked, ...device.alarms, ...(watched.drift ? [watched.drift.alarm] : [])];
    const texts = new Map(alarms.map(({ alarm, text }) => [alarm, text]));
    const { episodes = [] } = KINDS[device.kind];
    for (const episode of episodes) this.#time(watched, episode, texts);
    for (const alarm of new Set([...texts.keys(), ...watched.present])) {
      const hold = isEpisode(alarm) ? EPISODE_HOLD : HOLD;
      this.#board.observe(name, alarm, texts.get(alarm), hold);
    }
    watched.present = [...texts.keys()];
  }

  checked(device: Device, { alarms, driftSeconds }: Findings): void {
    const watched = this.#of(device);
    const { drift } = watched;
    watched.checked = alarms;
    // It clears only at half the limit, and its text follows only a large change.
    const alarm = clockAlarm(driftSeconds, this.#limits[CLOCK_DRIFT.alarm] / (drift ? 2 : 1));
    if (driftSeconds !== undefined) {
      const seconds = drift?.seconds ?? driftSeconds;
      const alike = drift && driftSeconds / seconds > 0.5 && driftSeconds / seconds < 2;
      watched.drift = alarm && (alike ? { seconds, alarm: drift.alarm } : { seconds: driftSeconds, alarm });
    }
    this.review(device);
  }

  /** An alarm of an earlier run stands until whatever raised it has looked again. */
  restore(device: Device, active: ActiveAlarm, hasCheckups: boolean): void {
    const { alarmNames = [], checkup } = KINDS[device.kind];
    const { alarm } = active;
    const watched = this.#of(device);
    this.#board.restore(active);
    if (alarmNames.includes(alarm) || alarm === CLOCK_DRIFT.alarm) watched.present = [...watched.present, alarm];
    if (hasCheckups && checkup?.alarmNames?.includes(alarm)) watched.checked = [...watched.checked, active];
    if (hasCheckups && alarm === CLOCK_DRIFT.alarm) watched.drift = { alarm: active };
  }

  /** The fleet's own troubles. */
  inspect(historyFault: string | undefined, brokerConnected = true): void {
    const now = this.#clock.now();
    this.#brokerLostAt = brokerConnected ? undefined : (this.#brokerLostAt ?? now);
    const graceMs = this.#board.get('', 'broker') ? 0 : BROKER_GRACE_MS;
    const lost = this.#brokerLostAt !== undefined && now - this.#brokerLostAt >= graceMs;
    this.#board.observe('', 'history', historyFault && `The history cannot be written: ${historyFault}`, HOLD);
    this.#board.observe('', 'broker', lost ? 'The MQTT broker cannot be reached' : undefined, HOLD);
  }

  /** For a device that has left the fleet, or whose name now stands for another. */
  forget(name: string): void {
    for (const { cancel } of this.#watched.get(name)?.episodes?.values() ?? []) cancel();
    this.#watched.delete(name);
    this.#board.forget(name);
  }

  close(): void {
    this.#closed = true;
    this.#board.close();
    for (const name of this.#watched.keys()) {
      for (const { cancel } of this.#watched.get(name)?.episodes?.values() ?? []) cancel();
    }
  }

  #of(device: Device): Watched {
    const watched = this.#watched.get(device.name) ?? { device, present: [], checked: [] };
    watched.device = device;
    this.#watched.set(device.name, watched);
    return watched;
  }

  /** Adds the alarm for an episode that has outlasted its limit. */
  #time(watched: Watched, { alarm, overdue }: Episode, texts: Map<string, string>): void {
    const text = texts.get(alarm);
    const timer = watched.episodes?.get(alarm);
    if (text === undefined) {
      timer?.cancel();
      watched.episodes?.delete(alarm);
    } else if (!timer) {
      // After a restart, it may have been overdue already.
      const resumed = this.#board.get(watched.device.name, overdue.alarm) && watched.present.includes(alarm);
      const cancel = this.#clock.after(resumed ? 0 : this.#limits[overdue.alarm], () => {
        started.overdue = true;
        this.review(watched.device);
      });
      const started = { overdue: false, cancel };
      (watched.episodes ??= new Map()).set(alarm, started);
    } else if (timer.overdue && (watched.device.health.answering || watched.present.includes(overdue.alarm))) {
      // The old values of a silent device do not show that it goes on.
      const seconds = this.#limits[overdue.alarm] / 1000;
      texts.set(overdue.alarm, `${text} has lasted over ${seconds % 60 ? `${seconds} s` : `${seconds / 60} min`}`);
    }
  }
}
