import type { Fleet } from '../fleet/fleet.ts';
import type { DeviceKind, FleetDevice } from '../fleet/model.ts';
import type { Sample, Trail } from './api.ts';
import { numeric, PHASE_COLUMNS, phaseMask } from './polled.ts';

type Polled = Pick<FleetDevice, 'values' | 'readings'>;

interface Recipe {
  readonly names: readonly string[];
  readonly keepMs: number;
  pick(polled: Polled): (number | null)[];
}

const MINUTE_MS = 60_000;
/** So many devices have a trail from the start. Any other gets one when it is looked at. */
const MAX_TRAILS = 250;
const MAX_SAMPLES = 1000;
const FINE_MS = 60 * MINUTE_MS;
const COARSE_STEP_MS = 2 * MINUTE_MS;

const PLOTTED = [
  'airTemperature',
  'dewPoint',
  'surfaceTemperature',
  'windSpeed',
  'gustSpeed',
  'humidity',
  'precipitationRate',
  'visibility',
  'pressure',
];

const RECIPES: Readonly<Record<DeviceKind, Recipe | undefined>> = {
  signal: {
    names: PHASE_COLUMNS,
    keepMs: 5 * MINUTE_MS,
    pick: ({ values }) => PHASE_COLUMNS.map((column) => phaseMask(values, column)),
  },
  weather: {
    names: PLOTTED,
    keepMs: 24 * 60 * MINUTE_MS,
    pick: ({ readings }) => PLOTTED.map((name) => numeric(readings[name]?.value)),
  },
  sign: undefined,
};

interface Recording {
  readonly recipe: Recipe;
  samples: Sample[];
  /** Settles once what the history holds has been put in front. */
  recalled?: Promise<void>;
}

/** The recent past of signals and weather stations, for timelines and plots. */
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
    // A signal's timeline fills in minutes, and a station's plots take a day.
    for (const kind of ['weather', 'signal']) {
      for (const device of devices) if (device.kind === kind && this.#recordings.size < MAX_TRAILS) this.#open(device);
    }
  }

  record(device: FleetDevice, time: number): void {
    const recording = this.#recordings.get(device);
    if (!recording) return;
    const { recipe } = recording;
    const heard = device.state !== 'offline' && device.polledAt !== undefined;
    append(recording, heard ? [time, ...recipe.pick(device)] : gap(recipe, time));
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
    const recipe = RECIPES[device.kind];
    if (recipe && !this.#recordings.has(device)) {
      this.#recordings.set(device, { recipe, samples: [] });
      this.record(device, this.#fleet.clock.wall());
    }
    return this.#recordings.get(device);
  }

  /** The history holds only changes, so a value is known from its first change, or all along if it had none. */
  async #recall(device: FleetDevice, recording: Recording): Promise<void> {
    const { history, clock } = this.#fleet;
    const { recipe } = recording;
    const query = { device: device.name, kinds: ['change', 'state'], since: clock.wall() - recipe.keepMs } as const;
    const records = [];
    for await (const record of history?.query(query) ?? []) records.push(record);
    const changes = records.flatMap((record) => (record.kind === 'change' ? record.data : []));
    const values = unchanged(
      device.values,
      changes.flatMap((change) => Object.keys(change.values)),
    );
    const readings = unchanged(
      device.readings,
      changes.flatMap((change) => Object.keys(change.readings)),
    );
    const past: Recording = { recipe, samples: [] };
    for (const { kind, time, data } of records.filter(({ time }) => time < recording.samples[0][0])) {
      if (kind === 'change') {
        Object.assign(values, data.values);
        Object.assign(readings, data.readings);
      }
      const last = past.samples.at(-1);
      // The first state after a restart: nothing is known of the time since the record before.
      if (kind === 'state' && data.previous === 'unknown' && last) append(past, gap(recipe, last[0] + 1));
      const silent = kind === 'state' && data.state === 'offline';
      append(past, silent ? gap(recipe, time) : [time, ...recipe.pick({ values, readings })]);
    }
    const last = past.samples.at(-1);
    if (last && last[0] < device.addedAt) append(past, gap(recipe, last[0] + 1));
    recording.samples = [...past.samples, ...recording.samples];
  }
}

function unchanged<T>(current: Readonly<Record<string, T>>, changed: readonly string[]): Record<string, T> {
  const names = new Set(changed);
  return Object.fromEntries(Object.entries(current).filter(([name]) => !names.has(name)));
}

function gap({ names }: Recipe, time: number): Sample {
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
  const last = recording.samples.at(-1);
  if (last && last[0] >= now) recording.samples.pop();
  if (recording.samples.push(sample) <= MAX_SAMPLES) return;
  const step = ([time]: Sample): number => Math.floor(time / COARSE_STEP_MS);
  recording.samples = from(recording.samples, now - recording.recipe.keepMs)
    .filter((each, i, all) => each[0] > now - FINE_MS || step(each) !== step(all[i + 1]))
    .slice(-0.95 * MAX_SAMPLES);
}
