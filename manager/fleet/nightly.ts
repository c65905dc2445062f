import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../codec/errors.ts';
import { isPmppAddress } from '../../codec/ntcip/address.ts';
import { fileError } from '../../host/files.ts';
import { describeDrift, findDrift } from '../backup/drift.ts';
import { BackupFolder } from '../backup/folder.ts';
import { takeBackup } from '../backup/take.ts';
import { KINDS } from '../kinds/kinds.ts';
import { DeviceError } from '../links/errors.ts';
import { visitByLine } from './by-line.ts';
import type { Fleet } from './fleet.ts';
import type { DeviceSettings, FleetDevice, FleetLog } from './model.ts';

const DRIFT = 'config-drift';
const TROUBLE = 'backup';
/** Below the folder, for what was found in the devices that differ. */
const CHANGED = 'changed';
const USUAL_MINUTE = 2 * 60;
/** The time of day is looked at this often, and not slept for, since it may be set. */
const LOOK_EVERY_MS = 60_000;
/** Few, since polling goes on meanwhile. */
const LINES_AT_ONCE = 4;
/** More than a poll has, as one lost request would cost the night. */
const RETRIES = 3;

export interface NightlyOptions {
  readonly folder: string;
  /** Minutes after midnight, in this host's zone. */
  readonly minute?: number;
  /** Replace the backup of a device that differs, in place of keeping it until someone does. */
  readonly update?: boolean;
}

type Outcome = 'saved' | 'same' | 'differ' | 'unread' | 'faults';

/** Each night, saves the devices that have no backup, compares the rest with theirs, and keeps the drift alarm. */
export class NightlyBackups {
  readonly #fleet: Fleet;
  readonly #inventory: () => readonly DeviceSettings[];
  readonly #options: NightlyOptions;
  readonly #log: FleetLog;
  readonly #closing = new AbortController();
  /** The file of each device that differs, and when that was written. */
  readonly #drifted = new Map<string, { file: string; writtenAt: number | undefined }>();
  readonly #running: Promise<void>;

  /** It throws if the folder cannot be written. The inventory includes other shards' devices, which share the folder. */
  constructor(fleet: Fleet, inventory: () => readonly DeviceSettings[], options: NightlyOptions, log: FleetLog) {
    this.#fleet = fleet;
    this.#inventory = inventory;
    this.#options = options;
    this.#log = log;
    const folder = this.#folder();
    folder.prepare();
    // The history brings alarms back after a restart.
    for (const { device, alarm } of fleet.alarms.list()) if (alarm === DRIFT) this.#watch(device, folder);
    this.#running = this.#run();
  }

  /** A device that is being read is let go when the fleet closes. */
  close(): Promise<void> {
    this.#closing.abort();
    return this.#running;
  }

  async #run(): Promise<void> {
    const { clock } = this.#fleet;
    const { signal } = this.#closing;
    for (let due = this.#nextAfter(clock.wall()); ;) {
      await clock.sleep(LOOK_EVERY_MS, signal).catch(() => undefined);
      if (signal.aborted) return;
      const nightly = clock.wall() >= due;
      due = this.#nextAfter(clock.wall());
      const devices = nightly ? this.#fleet.devices : this.#accepted();
      if (nightly || devices.length > 0) await this.#visit(devices, nightly);
    }
  }

  #nextAfter(time: number): number {
    const minute = this.#options.minute ?? USUAL_MINUTE;
    const now = new Date(time);
    const on = (days: number): number =>
      new Date(now.getFullYear(), now.getMonth(), now.getDate() + days, 0, minute).getTime();
    return on(0) > time ? on(0) : on(1);
  }

  /** Those that differed and have had their file replaced since, so that their alarm need not wait for the night. */
  #accepted(): FleetDevice[] {
    return [...this.#drifted].flatMap(([name, { file, writtenAt }]) => {
      const device = this.#fleet.device(name);
      if (device && writtenAt === timeOf(file)) return [];
      this.#drifted.delete(name);
      return device ?? [];
    });
  }

  async #visit(devices: readonly FleetDevice[], nightly: boolean): Promise<void> {
    const { alarms } = this.#fleet;
    const counts: Record<Outcome, number> = { saved: 0, same: 0, differ: 0, unread: 0, faults: 0 };
    const folders = { saved: this.#folder(), changed: this.#folder(CHANGED) };
    const settings = new Map(this.#inventory().map((each) => [each.name, each]));
    await visitByLine(devices, LINES_AT_ONCE, async (device) => {
      if (this.#closing.signal.aborted) return;
      // Choosing a block is a set. It is worth that only on a serial line, and only where polling may write too.
      const protocol = settings.get(device.name)?.protocol ?? KINDS[device.kind].protocol;
      const blocks = isPmppAddress(device.client.address) && protocol !== 'snmp';
      const outcome = await this.#check(device, folders, blocks).catch((error: unknown) => this.#failed(device, error));
      if (outcome) counts[outcome]++;
    });
    if (this.#closing.signal.aborted) return;
    if (counts.faults > 0)
      alarms.raise('', { alarm: TROUBLE, text: 'A backup could not be written or read; the log says why' });
    else if (nightly) alarms.clear('', TROUBLE);
    this.#log.info(counts, 'compared devices with their backups');
  }

  async #check(
    device: FleetDevice,
    { saved, changed }: Record<'saved' | 'changed', BackupFolder>,
    blocks: boolean,
  ): Promise<Outcome | undefined> {
    const { name } = device;
    // It takes turns with the polls. Behind them, it would wait for ever on a full line.
    const client = device.client.with({ priority: 'poll', retries: RETRIES });
    const { alarms, catalog } = this.#fleet;
    if (device.state === 'offline') throw new DeviceError('timeout', 'it is offline');
    saved.prepare();
    const file = saved.fileOf(name);
    const drift = existsSync(file) ? await findDrift(client, file, catalog, { blocks }) : undefined;
    const taken = drift?.taken ?? (await takeBackup(client, { blocks }));
    // A reload may have given the name to another device meanwhile.
    if (this.#fleet.device(name) !== device || (!drift && taken.settings.length === 0)) return undefined;
    if (taken.transactionOpen)
      throw new DeviceError('refused', 'it has a transaction open, so its values may not be in force');
    const text = drift && describeDrift(drift);
    if (text) alarms.raise(name, { alarm: DRIFT, text });
    else alarms.clear(name, DRIFT);
    this.#drifted.delete(name);
    if (text && !this.#options.update) {
      this.#watch(name, saved);
      changed.prepare();
      changed.save(name, taken);
    } else {
      if (!drift || (this.#options.update && taken.settings.length > 0)) saved.save(name, taken);
      remove(changed.fileOf(name));
    }
    return text ? 'differ' : drift ? 'same' : 'saved';
  }

  /** The alarm of a device that could not be compared stays as it is. */
  #failed({ name }: FleetDevice, error: unknown): Outcome {
    const ours = error instanceof InputError;
    if (!this.#closing.signal.aborted)
      this.#log[ours ? 'error' : 'warn']({ device: name }, `not backed up: ${messageOf(error)}`);
    return ours ? 'faults' : 'unread';
  }

  #watch(name: string, folder: BackupFolder): void {
    const file = folder.fileOf(name);
    this.#drifted.set(name, { file, writtenAt: timeOf(file) });
  }

  #folder(below = ''): BackupFolder {
    const names = this.#inventory().map(({ name }) => name);
    return new BackupFolder(join(this.#options.folder, below), names, this.#fleet.catalog);
  }
}

function timeOf(file: string): number | undefined {
  try {
    return statSync(file).mtimeMs;
  } catch {
    return undefined;
  }
}

function remove(file: string): void {
  try {
    rmSync(file, { force: true });
  } catch (error) {
    throw fileError(file, error);
  }
}
