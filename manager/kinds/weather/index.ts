import type { Kind } from '../kind.ts';
import { findWeatherObjects, WEATHER_OBJECTS, weatherMeasurements } from './dialogs/report.ts';

/** An environmental sensor station (NTCIP 1204). */
export const weather: Kind = {
  aliases: ['ess', 'rwis', 'weatherstation', 'rwisstation', 'roadweather', 'environmentalsensorstation'],
  groups: [
    {
      name: 'weather',
      everyMs: 20_000,
      objects: WEATHER_OBJECTS,
      discover: findWeatherObjects,
      rediscover: true,
      optional: true,
    },
  ],
  readings: weatherMeasurements,
  alarms: () => [],
  checkup: {},
};
