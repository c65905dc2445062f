import type { SensorReadings } from './backend.ts';

type Wind = SensorReadings['wind'];

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const MEAN_MS = 2 * MINUTE_MS;
const GUST_MS = 10 * MINUTE_MS;
const BUCKET_MS = 5 * MINUTE_MS;

/** A reading stands for the time since the one before, unless that was longer ago than this. */
const LONGEST_GAP_MS = 15 * MINUTE_MS;

/** A figure for a span is given only when readings cover this much of it. */
const LEAST_COVER = 0.9;

/** The last ten minutes of one wind sensor. */
export class WindTrend {
  readonly #samples: (Wind & { readonly at: number })[] = [];

  add(at: number, { metersPerSecond, fromDegrees }: Wind): void {
    if (!(metersPerSecond >= 0) || !Number.isFinite(metersPerSecond + fromDegrees)) return;
    if (this.#samples.at(-1)?.at === at) this.#samples.pop();
    this.#samples.push({ at, metersPerSecond, fromDegrees });
    while (this.#samples[0].at <= at - GUST_MS) this.#samples.shift();
  }

  /** Directions are averaged as vectors, so that 350 and 10 make north. */
  mean(now: number): Wind | undefined {
    const recent = this.#samples.filter(({ at }) => at > now - MEAN_MS);
    if (recent.length === 0) return undefined;
    const sum = (part: (wind: Wind) => number): number => recent.reduce((total, wind) => total + part(wind), 0);
    const east = sum((wind) => wind.metersPerSecond * Math.sin((wind.fromDegrees * Math.PI) / 180));
    const north = sum((wind) => wind.metersPerSecond * Math.cos((wind.fromDegrees * Math.PI) / 180));
    const metersPerSecond = sum((wind) => wind.metersPerSecond) / recent.length;
    return { metersPerSecond, fromDegrees: (Math.atan2(east, north) * 180) / Math.PI };
  }

  gust(now: number): Wind | undefined {
    let strongest: Wind | undefined;
    for (const sample of this.#samples) {
      if (sample.at > now - GUST_MS && sample.metersPerSecond >= (strongest?.metersPerSecond ?? 0)) strongest = sample;
    }
    return strongest;
  }
}

export interface Summary {
  readonly lowest: number;
  readonly highest: number;
  /** The value multiplied by hours, which turns a rate into an amount. */
  readonly total: number;
}

interface Bucket {
  readonly from: number;
  until: number;
  lowest: number;
  highest: number;
  total: number;
}

/** The last 24 hours of one quantity, in buckets of five minutes. */
export class DayTrend {
  readonly #buckets: Bucket[] = [];
  #lastAt = -Infinity;

  add(at: number, value: number | undefined): void {
    const from = at - this.#lastAt > LONGEST_GAP_MS ? at : this.#lastAt;
    this.#lastAt = at;
    if (value === undefined || !Number.isFinite(value)) return;
    let bucket = this.#buckets.at(-1);
    if (bucket?.until !== from || at - bucket.from > BUCKET_MS) {
      this.#buckets.push((bucket = { from, until: from, lowest: value, highest: value, total: 0 }));
    }
    bucket.total += (value * (at - from)) / HOUR_MS;
    bucket.until = at;
    bucket.lowest = Math.min(bucket.lowest, value);
    bucket.highest = Math.max(bucket.highest, value);
    while (this.#buckets[0].until < at - DAY_MS) this.#buckets.shift();
  }

  /** Over the span up to the latest reading. Undefined when too much of it went unobserved. */
  summary(spanMs: number): Summary | undefined {
    const start = this.#lastAt - spanMs;
    const summary = { lowest: Infinity, highest: -Infinity, total: 0 };
    let coveredMs = 0;
    for (const { from, until, lowest, highest, total } of this.#buckets) {
      if (until <= start) continue;
      const insideMs = until - Math.max(from, start);
      coveredMs += insideMs;
      summary.total += from < start ? (total * insideMs) / (until - from) : total;
      summary.lowest = Math.min(summary.lowest, lowest);
      summary.highest = Math.max(summary.highest, highest);
    }
    return coveredMs >= LEAST_COVER * spanMs ? summary : undefined;
  }
}

/** What one gauge has caught, and when. */
export class PrecipitationTrend {
  readonly rate = new DayTrend();
  /** In seconds since 1970 UTC; 0 until seen. */
  startedAt = 0;
  endedAt = 0;
  #falling: boolean | undefined;

  add(at: number, utcSeconds: number, mmPerHour: number | undefined): void {
    const valid = mmPerHour !== undefined && mmPerHour >= 0;
    this.rate.add(at, valid ? mmPerHour : undefined);
    if (!valid) return;
    const falling = mmPerHour > 0;
    if (falling && this.#falling === false) this.startedAt = utcSeconds;
    if (!falling && this.#falling) this.endedAt = utcSeconds;
    this.#falling = falling;
  }
}

/** The WMO's threshold of sunshine, in watts on a square metre. */
const SUNSHINE_WATTS = 120;

/** What one radiation sensor has received. */
export class RadiationTrend {
  readonly solar = new DayTrend();
  /** Solar and terrestrial together. */
  readonly all = new DayTrend();
  /** 1 while the sun shines. */
  readonly sunshine = new DayTrend();

  add(at: number, reading: SensorReadings['radiation'] | null | undefined): void {
    const sky = Number.isFinite(reading?.solarWatts) ? (reading ?? undefined) : undefined;
    this.solar.add(at, sky && Math.max(0, sky.solarWatts));
    this.all.add(at, sky && sky.solarWatts + (sky.terrestrialWatts ?? 0));
    this.sunshine.add(at, sky && Number(sky.sunshine ?? sky.solarWatts >= SUNSHINE_WATTS));
  }
}
