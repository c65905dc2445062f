import type { KindService } from '../../api/kind-service.ts';
import { numeric, textual } from '../../api/values.ts';
import type { WeatherGlance } from './shapes.ts';

const DAY_MS = 86_400_000;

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

export const weatherService: KindService = {
  glance: ({ readings }): WeatherGlance => [
    numeric(readings.airTemperature?.value),
    textual(readings.surfaceCondition?.value),
    numeric(readings.windSpeed?.value),
  ],
  trail: {
    names: PLOTTED,
    keepMs: DAY_MS,
    pick: ({ readings }) => PLOTTED.map((name) => numeric(readings[name]?.value)),
  },
};
