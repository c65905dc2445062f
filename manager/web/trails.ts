import type { Fleet } from '../fleet/fleet.ts';
import type { HistoryRecord } from '../fleet/history/schema.ts';
import type { FleetDevice } from '../fleet/model.ts';
import type { Sample, Trail } from '../api/shapes.ts';
import type { TrailRecipe } from '../api/kind-service.ts';
import { KIND_SERVICES } from '../kinds/web.ts';

const MINUTE_MS = 60_000;
/** So many devices have a trail from the start. Any other gets one when it is looked at. */
const MAX_TRAILS = 250;
const MAX_SAMPLES = 1000;
const FINE_MS = 60 * MINUTE_MS;
const COARSE_STEP_MS = 2 * MINUTE_MS;

/** The kinds whose trails take longest to fill come first. */
const KINDS_BY_NEED = Object.entries(KIND_SERVICES)
  .sort(([, a], [, b]) => (b.trail?.keepMs ?? 0) - (a.trail?.keepMs ?? 0))
  .map(([kind]) => kind);

interface Recording {
  readonly recipe: TrailRecipe;
  samples: Sample[];
  /** Settles once what the history holds has been put in front. */
  recalled?: Promise<void>;
}

/** The recent past of devices, for timelines and plots. */
export class Trails {
  readonly #fleet: Fleet;
  /** The one looked at longest ago comes first. */
  readonly #recordings = new Map<FleetDevice, Recording>();

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
    this.reloaded();
  }

  reloaded(): void {
    const { devices } = this.#fleet;
    for (const device of this.#recordings.keys()) {
      if (this.#fleet.device(device.name) !== device) this.#recordings.delete(device);
    }
    for (const kind of KINDS_BY_NEED) {
      for (const device of devices) if (device.kind === kind && this.#recordings.size < MAX_TRAILS) this.#open(device);
    }
  }

  /** What a device showed is known only up to its last answer, however much later it is found to be offline. */
  record(device: FleetDevice): void {
    const recording = this.#recordings.get(device);
    if (!recording) return;
    const { recipe } = recording;
    const { state, polledAt, addedAt } = device;
    // Waiting for the first poll is no outage.
    if (polledAt === undefined && state === 'unknown') return;
    if (polledAt === undefined) append(recording, gap(recipe, addedAt));
    else append(recording, state === 'offline' ? gap(recipe, polledAt + 1) : [polledAt, ...recipe.pick(device)]);
  }

  async of(device: FleetDevice, since = 0): Promise<Trail> {
    const recording = this.#open(device);
    if (!recording) return { names: [], samples: [] };
    this.#recordings.delete(device);
    this.#recordings.set(device, recording);
    const [idlest] = this.#recordings.keys();
    if (this.#recordings.size > MAX_TRAILS) this.#recordings.delete(idlest);
    await (recording.recalled ??= this.#recall(device, recording).catch((error: unknown) => {
      recording.recalled = undefined;
      throw error;
    }));
    return { names: recording.recipe.names, samples: from(recording.samples, since) };
  }

  #open(device: FleetDevice): Recording | undefined {
    const recipe = KIND_SERVICES[device.kind].trail;
    if (recipe && !this.#recordings.has(device)) {
      this.#recordings.set(device, { recipe, samples: [] });
      this.record(device);
    }
    return this.#recordings.get(device);
  }

  async #recall(device: FleetDevice, recording: Recording): Promise<void> {
    const { history, clock } = this.#fleet;
    const { recipe } = recording;
    const query = { device: device.name, kinds: ['change', 'state'], since: clock.wall() - recipe.keepMs } as const;
    const records: HistoryRecord[] = [];
    for await (const record of history?.query(query) ?? []) records.push(record);
    const until = recording.samples.at(0)?.[0] ?? device.addedAt;
    recording.samples = [...replay(records, device, recipe, until), ...recording.samples];
  }
}

/** The history holds only changes, so a value is known from its first change, or all along if it had none. */
function replay(records: readonly HistoryRecord[], device: FleetDevice, recipe: TrailRecipe, until: number): Sample[] {
  const changes = records.flatMap((record) => (record.kind === 'change' ? record.data : []));
  const values = unchanged(
    device.values,
    changes.map((change) => change.values),
  );
  const readings = unchanged(
    device.readings,
    changes.map((change) => change.readings),
  );
  const past: Recording = { recipe, samples: [] };
  const breakOff = (): void => {
    const last = past.samples.at(-1);
    if (last) append(past, gap(recipe, last[0] + 1));
  };
  for (const { kind, time, data } of records.filter((record) => record.time < Math.floor(until))) {
    if (kind === 'change') {
      Object.assign(values, data.values);
      Object.assign(readings, data.readings);
      append(past, [time, ...recipe.pick({ values, readings })]);
    } else if (kind === 'state' && (data.state === 'offline' || data.previous === 'unknown')) breakOff();
  }
  // The service was down for a time between its last run and this one.
  if ((past.samples.at(-1)?.[0] ?? Infinity) < device.addedAt) breakOff();
  return past.samples;
}

function unchanged<T>(current: Readonly<Record<string, T>>, changes: readonly object[]): Record<string, T> {
  const names = new Set(changes.flatMap(Object.keys));
  return Object.fromEntries(Object.entries(current).filter(([name]) => !names.has(name)));
}

function gap({ names }: TrailRecipe, time: number): Sample {
  return [time, ...names.map(() => null)];
}

/** With the sample that was in force at that time. */
function from(samples: readonly Sample[], time: number): Sample[] {
  return samples.slice(
    Math.max(
      0,
      samples.findLastIndex(([at]) => at <= time),
    ),
  );
}

function append(recording: Recording, sample: Sample): void {
  const [now] = sample;
  while ((recording.samples.at(-1)?.[0] ?? -Infinity) >= now) recording.samples.pop();
  if (recording.samples.push(sample) <= MAX_SAMPLES) return;
  const step = ([time]: Sample): number => Math.floor(time / COARSE_STEP_MS);
  recording.samples = from(recording.samples, now - recording.recipe.keepMs)
    .filter((each, i, all) => each[0] > now - FINE_MS || step(each) !== step(all[i + 1]))
    .slice(-0.95 * MAX_SAMPLES);
}
