/** A weather station's glance in the HTTP API, in metric units. */
export type WeatherGlance = readonly [air: number | null, surface: string | null, wind: number | null];
