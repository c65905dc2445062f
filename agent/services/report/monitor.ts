import { wrapOpaque } from '../../../mibs/encoding/opaque.ts';
import { globalReport, watchBlocks } from '../../../mibs/generated/ntcip1103.ts';
import type { MibValue } from '../../../mibs/model.ts';
import { isUnder } from '../../../mibs/oid.ts';
import type { Cell, Registry } from '../../../mibs/registry/index.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import { type Device, perDevice } from '../../device/device.ts';
import { utcMillis } from '../global/time.ts';
import { type EventConfig, eventConfigOf } from './event-config.ts';
import { EventLog } from './event-log.ts';
import { EVENT_CONFIGS, MAX_VALUE_OCTETS, SAMPLE_MS } from './limits.ts';
import { Witness } from './targets.ts';
import { raiseTraps } from './trap-dispatch.ts';
import { type Trigger, triggerFor } from './triggers.ts';

interface Watch {
  readonly config: EventConfig;
  readonly trigger: Trigger;
  readonly witness: Witness;
}

const monitorOf = perDevice((device) => new Monitor(device));

/** Looks for the configured events. A device that has none has no timer. */
export function serveMonitor(registry: Registry<Device>): void {
  registry
    .onStart((device) => {
      device.onStop(() => monitorOf.peek(device)?.watch([]));
      reconfigure(device);
    })
    .onChange((device, changed) => {
      if (changed.some(shapesEvents)) reconfigure(device);
      // A value that is set and set back between two ticks is still seen.
      monitorOf.peek(device)?.sample(0);
    });
}

function shapesEvents({ object }: Cell): boolean {
  return isUnder(object.oid, globalReport) || isUnder(object.oid, watchBlocks);
}

function reconfigure(device: Device): void {
  const configs: EventConfig[] = [];
  for (let id = 1; id <= EVENT_CONFIGS; id++) {
    const config = eventConfigOf(device, id);
    if (config) configs.push(config);
  }
  if (configs.length > 0 || monitorOf.peek(device)) monitorOf(device).watch(configs);
}

class Monitor {
  readonly #device: Device;
  #cancel: Cancel | undefined;
  #watches: readonly Watch[] = [];

  constructor(device: Device) {
    this.#device = device;
  }

  /** An event whose condition is as it was keeps its memory, so that editing one row does not set off the others. */
  watch(configs: readonly EventConfig[]): void {
    this.#watches = configs.map((config) => {
      const old = this.#watches.find((each) => each.config.id === config.id);
      if (old?.config.condition !== config.condition) {
        return { config, trigger: triggerFor(config.mode, config.first, config.second), witness: new Witness() };
      }
      return { ...old, config, witness: old.config.logged?.oid === config.logged?.oid ? old.witness : new Witness() };
    });
    if (configs.length > 0) {
      this.#cancel ??= this.#device.clock.every(SAMPLE_MS, (lateMs) => this.sample(lateMs));
    } else {
      this.#cancel?.();
      this.#cancel = undefined;
    }
  }

  sample(lateMs: number): void {
    if (this.#watches.length === 0) return;
    const device = this.#device;
    const nowMs = device.clock.now() - lateMs;
    for (const watch of this.#watches) {
      if (watch.trigger(watch.witness.read(device, watch.config.watched), nowMs)) this.#record(watch);
    }
    EventLog.of.peek(device)?.save();
  }

  #record({ config, witness }: Watch): void {
    const device = this.#device;
    const { id, eventClass, logged } = config;
    const syntax = logged?.entry.object.syntax;
    const value = bounded(witness.read(device, logged));
    const event = { id, timeMs: Math.max(0, Math.floor(utcMillis(device))), sources: witness.sources };
    EventLog.of(device).add({ ...event, eventClass, value: wrapOpaque(syntax, value) });
    raiseTraps(device, { ...event, syntax, value });
  }
}

function bounded(value: MibValue | undefined): MibValue | undefined {
  return value instanceof Uint8Array && value.length > MAX_VALUE_OCTETS ? undefined : value;
}
