export type { Measurement, Measurements, PolledValues } from '../../../dialogs/measurements.ts';
export { findWeatherObjects, readWeather, WEATHER_OBJECTS, weatherMeasurements } from './report.ts';
export type { UnitSystem } from '../../../dialogs/units.ts';
