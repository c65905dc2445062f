import { DAY_MS, HOUR_MS } from '../trends.ts';
import { Random } from '../../../emulator/random.ts';

/** The weather at one moment. */
export interface Weather {
  readonly airCelsius: number;
  readonly humidityPercent: number;
  readonly hectopascals: number;
  readonly windMetersPerSecond: number;
  readonly windFromDegrees: number;
  /** As water. It falls as snow when the air is below half a degree. */
  readonly precipitationMmPerHour: number;
  readonly visibilityMeters: number;
  readonly surfaceCelsius: number;
  /** Water or ice on the road. */
  readonly filmMm: number;
  readonly subsurfaceCelsius: number;
  /** From 0 for a clear sky to 1. */
  readonly cloudCover: number;
  /** On a level square metre. */
  readonly solarWatts: number;
  /** Of the film on the road, by weight. Only a trace is there unless it is set, as after a salt truck. */
  readonly salinityPercent: number;
}

/** A site in the northern interior of North America. */
export const SITE = { latitude: 45, longitude: -93, elevationMeters: 260 };

/** Each wandering quantity, with the hours that it takes to change. */
const DRIFTS = { front: 26, cloud: 3, shower: 0.7, airMass: 55, wind: 4, gust: 0.004, veer: 14, swirl: 0.006 };

const CHANNELS = Object.keys(DRIFTS);

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));
const wave = (turns: number): number => Math.cos(2 * Math.PI * turns);

/**
 * Believable weather, not a forecast model: seasons, the day, and fronts whose low pressure brings cloud, wind and
 * rain. It depends only on the seed and the time, so it is the same after a restart and has a past.
 */
export class Climate {
  readonly #seed: number;

  constructor(seed: number) {
    this.#seed = new Random(seed).integer(0, 2 ** 31);
  }

  /** What is in `forced` replaces the model's own value, and what depends on it follows. */
  at(ms: number, forced: Partial<Weather> = {}): Weather {
    const cloud = forced.cloudCover ?? this.#cloud(ms);
    const warmth = this.#dayPhase(ms, 15);
    const rain = forced.precipitationMmPerHour ?? this.#rain(ms);
    const air = forced.airCelsius ?? this.#dailyMean(ms) + (7 - 5 * cloud) * warmth;
    const humidity =
      forced.humidityPercent ??
      clamp(56 + 22 * cloud - 20 * (1 - 0.6 * cloud) * warmth + 22 * Math.min(1, rain), 15, 100);
    const breeze = Math.max(0, 2.8 + 2.8 * this.#drift('wind', ms) + 2 * cloud + 0.8 * warmth);
    const sunshine = Math.max(0, this.#dayPhase(ms, 13)) * (1 - 0.9 * cloud) * (10 + 5 * this.#season(ms));
    const haze = 1 + (air < 0.5 ? 9 : 1.2) * rain + 0.6 * Math.max(0, humidity - 92) ** 1.5;
    return {
      airCelsius: air,
      humidityPercent: humidity,
      hectopascals: 1013.25 * Math.exp(-SITE.elevationMeters / 8434) + 14 * this.#drift('front', ms),
      windMetersPerSecond: breeze * (1 + 0.4 * this.#drift('gust', ms)),
      windFromDegrees: (630 + 150 * this.#drift('veer', ms) + 18 * this.#drift('swirl', ms)) % 360,
      precipitationMmPerHour: rain,
      visibilityMeters: 20_000 / haze,
      surfaceCelsius: air + sunshine - 1.5 * (1 - cloud),
      filmMm: 0.3 * Math.sqrt(forced.precipitationMmPerHour ?? this.#recentRain(ms)),
      // The ground follows the seasons a fortnight late, and hardly feels the day.
      subsurfaceCelsius: 9 + 12 * this.#season(ms - 14 * DAY_MS) + 0.8 * this.#dayPhase(ms, 23),
      cloudCover: cloud,
      // Kasten and Czeplak's fit to the height of the sun and the cloud.
      solarWatts: Math.max(0, 910 * this.#sunHeight(ms) - 30) * (1 - 0.75 * cloud ** 3.4),
      salinityPercent: (0.01 + 0.3 * Math.max(0, -this.#season(ms))) / (1 + rain),
      ...forced,
    };
  }

  /** The sine of the sun's elevation. */
  #sunHeight(ms: number): number {
    const declination = 0.409 * wave((ms / DAY_MS - 171) / 365.2425);
    const latitude = (SITE.latitude * Math.PI) / 180;
    return (
      Math.sin(latitude) * Math.sin(declination) + Math.cos(latitude) * Math.cos(declination) * this.#dayPhase(ms, 12)
    );
  }

  #cloud(ms: number): number {
    return clamp(0.45 - 0.7 * this.#drift('front', ms) + 0.3 * this.#drift('cloud', ms), 0, 1);
  }

  #rain(ms: number): number {
    const excess = this.#cloud(ms) + 0.35 * this.#drift('shower', ms) - 1.02;
    return excess > 0 ? 0.3 + (2.2 + this.#season(ms)) * 25 * excess ** 2 : 0;
  }

  /** The road takes about an hour and a half to dry. */
  #recentRain(ms: number): number {
    return Math.max(...[0, 1, 2, 3].map((step) => this.#rain(ms - (step * HOUR_MS) / 2) / 5 ** step));
  }

  #dailyMean(ms: number): number {
    return 8 + 14 * this.#season(ms) + 6 * this.#drift('airMass', ms);
  }

  /** 1 in late July and -1 in late January. */
  #season(ms: number): number {
    return wave((ms / DAY_MS - 203) / 365.2425);
  }

  /** 1 at that hour of the site's solar day, and -1 twelve hours from it. */
  #dayPhase(ms: number, peakHour: number): number {
    return wave(ms / DAY_MS + SITE.longitude / 360 - peakHour / 24);
  }

  /** A smooth line from -1 to 1 through random points. */
  #drift(name: keyof typeof DRIFTS, ms: number): number {
    const place = ms / (DRIFTS[name] * HOUR_MS);
    const knot = Math.floor(place);
    const point = (at: number): number =>
      2 * new Random(this.#seed + at * CHANNELS.length + CHANNELS.indexOf(name)).next() - 1;
    const blend = (1 - wave((place - knot) / 2)) / 2;
    return point(knot) * (1 - blend) + point(knot + 1) * blend;
  }
}
