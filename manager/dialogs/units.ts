import type { Measurement } from './measurements.ts';

export type UnitSystem = 'metric' | 'us';

interface Unit {
  readonly symbol?: string;
  readonly decimals: number;
  readonly fromMetric?: (value: number) => number;
}

const inches = (mm: number): number => mm / 25.4;

const UNITS = {
  temperature: {
    metric: { symbol: '°C', decimals: 1 },
    us: { symbol: '°F', decimals: 1, fromMetric: (celsius) => celsius * 1.8 + 32 },
  },
  speed: {
    metric: { symbol: 'm/s', decimals: 1 },
    us: { symbol: 'mph', decimals: 1, fromMetric: (speed) => speed / 0.44704 },
  },
  pressure: {
    metric: { symbol: 'hPa', decimals: 1 },
    us: { symbol: 'inHg', decimals: 2, fromMetric: (hectopascals) => hectopascals / 33.8639 },
  },
  distance: {
    metric: { symbol: 'm', decimals: 1 },
    us: { symbol: 'mi', decimals: 3, fromMetric: (meters) => meters / 1609.344 },
  },
  depth: { metric: { symbol: 'mm', decimals: 1 }, us: { symbol: 'in', decimals: 3, fromMetric: inches } },
  fallRate: { metric: { symbol: 'mm/h', decimals: 2 }, us: { symbol: 'in/h', decimals: 3, fromMetric: inches } },
  direction: { metric: { symbol: '°', decimals: 0 } },
  percent: { metric: { symbol: '%', decimals: 0 } },
  voltage: { metric: { symbol: 'V', decimals: 0 } },
  height: {
    metric: { symbol: 'm', decimals: 0 },
    us: { symbol: 'ft', decimals: 0, fromMetric: (meters) => meters / 0.3048 },
  },
  coordinate: { metric: { symbol: '°', decimals: 6 } },
  salinity: { metric: { symbol: '%', decimals: 3 } },
  conductivity: { metric: { symbol: 'mS/cm', decimals: 1 } },
  conductance: { metric: { symbol: 'S', decimals: 0 } },
  irradiance: { metric: { symbol: 'W/m²', decimals: 0 } },
  insolation: { metric: { symbol: 'J/m²', decimals: 0 } },
  minutes: { metric: { symbol: 'min', decimals: 0 } },
  oktas: { metric: { symbol: 'okta', decimals: 0 } },
  ppm: { metric: { symbol: 'ppm', decimals: 3 } },
  ppb: { metric: { symbol: 'ppb', decimals: 0 } },
  particles: { metric: { symbol: 'µg/m³', decimals: 0 } },
  ratio: { metric: { decimals: 2 } },
} satisfies Record<string, { metric: Unit; us?: Unit }>;

export type Dimension = keyof typeof UNITS;

export function inUnits(metricValue: number | null, dimension: Dimension, system: UnitSystem): Measurement {
  const units: { metric: Unit; us?: Unit } = UNITS[dimension];
  const { symbol, decimals, fromMetric } = units[system] ?? units.metric;
  // Adding zero turns a negative zero into a plain one.
  const value = metricValue === null ? null : Number((fromMetric?.(metricValue) ?? metricValue).toFixed(decimals)) + 0;
  return symbol ? { value, unit: symbol } : { value };
}
