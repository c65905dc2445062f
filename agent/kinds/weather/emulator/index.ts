export type { Weather } from './climate.ts';
export { EmulatedWeather, type EmulatedWeatherOptions } from './emulated-weather.ts';
