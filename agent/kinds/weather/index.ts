export type { SensorKind, SensorReadings, WeatherBackend, WeatherReadings, WeatherSite } from './backend.ts';
export { weatherKind } from './kind.ts';
export type { WeatherStation } from './station.ts';
