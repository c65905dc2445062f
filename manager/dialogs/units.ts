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
