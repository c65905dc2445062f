import { messageOf } from '../../../codec/errors.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { Fleet, type FleetOptions } from '../../fleet/fleet.ts';
import { History, type HistoryOptions } from '../../fleet/history/history.ts';
import { type InventoryOptions, readInventory } from '../../fleet/inventory/read.ts';
import type { DeviceSettings, FleetLog } from '../../fleet/model.ts';
import type { MqttOptions } from '../../fleet/mqtt/options.ts';
import { publishToMqtt } from '../../fleet/mqtt/publish.ts';
import type { NightlyBackups, NightlyOptions } from '../../fleet/nightly.ts';
import type { Shard } from '../../fleet/shard.ts';
import type { SocketThreads } from '../../links/threads/pool.ts';
import type { WebOptions } from '../../web/server.ts';
import { FileWatch } from './file-watch.ts';
import { startThreads, threadsFor } from './threads.ts';

export interface ServiceOptions {
  readonly inventory: InventoryOptions & { readonly file: string };
  readonly catalog: Catalog;
  readonly log: FleetLog;
  readonly shard?: Shard;
  /** How many threads to run on. `threadsFor` decides unless told. */
  readonly threads?: number;
  readonly alarmLimits?: FleetOptions['alarmLimits'];
  readonly traps?: { readonly address?: string; readonly communities?: readonly string[] };
  readonly history?: HistoryOptions & { readonly file: string };
  readonly backups?: NightlyOptions;
  readonly mqtt?: MqttOptions;
  readonly web?: WebOptions;
}

/** A fleet with its inventory file, history, broker and web page, which open and close together. */
export class FleetService {
  readonly fleet: Fleet;
  /** As last read, with the devices of other shards. */
  inventory: readonly DeviceSettings[] = [];
  readonly #options: ServiceOptions;
  readonly #files: FileWatch;
  readonly #threads: SocketThreads | undefined;
  readonly #closing = new AbortController();
  #nightly: NightlyBackups | undefined;
  #closeWeb: (() => Promise<void>) | undefined;
  #reloading: Promise<void> = Promise.resolve();

  private constructor(fleet: Fleet, options: ServiceOptions, files: FileWatch, threads: SocketThreads | undefined) {
    this.#threads = threads;
    this.#files = files;
    this.fleet = fleet;
    this.#options = options;
  }

  /** Polling is left for the caller to start. */
  static async open(options: ServiceOptions): Promise<FleetService> {
    const { inventory, catalog, log, shard, traps, alarmLimits } = options;
    const files = new FileWatch();
    const devices = await readInventory(inventory.file, { ...inventory, catalog, onFile: files.reading });
    const history = options.history && (await History.open(options.history.file, { ...options.history, log }));
    const threads = await startThreads(options.threads ?? threadsFor(devices, shard), log);
    const fleet = new Fleet(devices, {
      openSocket: threads?.open,
      catalog,
      log,
      shard,
      history,
      alarmLimits,
      trapCommunities: traps?.communities,
    });
    const service = new FleetService(fleet, options, files, threads);
    service.inventory = devices;
    try {
      await service.#connect();
    } catch (error) {
      await service.close();
      throw error;
    }
    return service;
  }

  /** Reads the inventory again. A bad one is logged, and the fleet goes on as it was. */
  reload(): Promise<void> {
    const { inventory, catalog, log } = this.#options;
    return (this.#reloading = this.#reloading.then(async () => {
      try {
        this.#files.forget();
        const devices = await readInventory(inventory.file, { ...inventory, catalog, onFile: this.#files.reading });
        const { added, changed, removed } = this.fleet.reload(devices);
        this.inventory = devices;
        log.info({ added: added.length, changed: changed.length, removed: removed.length }, 'reloaded the inventory');
        this.fleet.alarms.clear('', 'reload');
      } catch (error) {
        log.error({}, `the inventory was not reloaded: ${messageOf(error)}`);
        // The cause may quote a cell of the inventory, which not every reader of alarms may see.
        this.fleet.alarms.raise('', { alarm: 'reload', text: 'The inventory was not reloaded; the log says why' });
      }
    }));
  }

  /** Reloads whenever the inventory, or a file that it names, has changed. */
  watch(): void {
    void this.#files.run(this.fleet.clock, this.#closing.signal, () => this.reload());
  }

  /** What takes in commands closes first, and what records them last. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#reloading;
    await Promise.all([this.#nightly?.close(), this.fleet.close(), this.#closeWeb?.()]);
    await this.#threads?.close();
    await this.fleet.mqtt?.close();
    await this.fleet.history?.close();
  }

  /** The broker comes last, so that a start that fails cannot unseat a fleet that is running. */
  async #connect(): Promise<void> {
    const { traps, web, mqtt, backups, log } = this.#options;
    if (backups) {
      const { NightlyBackups } = await import('../../fleet/nightly.ts');
      this.#nightly = new NightlyBackups(this.fleet, () => this.inventory, backups, log);
    }
    if (traps?.address) log.info({ address: await this.fleet.listenForTraps(traps.address) }, 'listening for traps');
    if (web) {
      const { serveWeb } = await import('../../web/server.ts');
      const server = await serveWeb(this.fleet, { ...web, log });
      this.#closeWeb = () => server.close();
      log.info({ url: server.url }, 'serving the web page');
    }
    if (mqtt) await publishToMqtt(this.fleet, { ...mqtt, log });
    // The history may have brought these back, and nothing else would clear them. The broker has to hear of it too.
    const { alarms } = this.fleet;
    const ended = backups ? ['reload'] : ['reload', 'config-drift', 'backup'];
    for (const { device, alarm } of alarms.list()) if (ended.includes(alarm)) alarms.clear(device, alarm);
  }
}
