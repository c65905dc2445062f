import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Measurements } from '../../../dialogs/measurements.ts';
import type { DeviceDetail, Sample, Trail } from '../../../api/shapes.ts';
import { numeric } from '../../../api/values.ts';
import { converted, reading, words } from '../../../widgets/format.ts';
import { Card, Choice, Facts, Problem, Tile } from '../../../widgets/parts.tsx';
import { preferences } from '../../../widgets/preferences.ts';
import { useTrail } from '../../../widgets/resource.ts';
import { Plot } from './plot.tsx';

interface Chart {
  readonly title: string;
  /** By the name of a reading, the label of its line. */
  readonly lines: Readonly<Record<string, string>>;
  readonly bounds?: readonly [number, number?];
}

const HOUR_MS = 3_600_000;
const SPANS = [1, 6, 24].map((hours) => [hours * HOUR_MS, `${hours} h`] as const);
const COMPASS = ['north', 'north-east', 'east', 'south-east', 'south', 'south-west', 'west', 'north-west'];

const CHARTS: readonly Chart[] = [
  { title: 'Temperature', lines: { airTemperature: 'Air', surfaceTemperature: 'Road', dewPoint: 'Dew point' } },
  { title: 'Wind', lines: { windSpeed: 'Mean', gustSpeed: 'Gust' }, bounds: [0] },
  { title: 'Precipitation', lines: { precipitationRate: 'Rate' }, bounds: [0] },
  { title: 'Visibility', lines: { visibility: 'Distance' }, bounds: [0] },
  { title: 'Humidity', lines: { humidity: 'Relative' }, bounds: [0, 100] },
  { title: 'Pressure', lines: { pressure: 'Station' } },
];

export function WeatherPanel({ device: { name, readings, polledAt = 0 } }: { device: DeviceDetail }): VNode {
  const [spanMs, setSpanMs] = useState(6 * HOUR_MS);
  const { data: trail, error } = useTrail(name, 24 * HOUR_MS, 5000);
  const given = Object.entries(readings).filter(([, { value }]) => value !== null);
  return (
    <div class="panel weather">
      <Now readings={readings} />
      <div class="bar wide">
        <Problem text={error} />
        <Choice label="Time shown" choices={SPANS} value={spanMs} onChoose={setSpanMs} />
      </div>
      {trail &&
        CHARTS.map((chart) => <ChartCard key={chart.title} {...{ chart, trail, readings, polledAt, spanMs }} />)}
      <Card title="All readings" area="wide columns">
        <Facts facts={given.map(([key, measurement]) => [words(key), reading(measurement)])} />
      </Card>
    </div>
  );
}

function Now({ readings }: { readings: Measurements }): VNode {
  const of = (name: string): string => reading(readings[name]);
  const degrees = numeric(readings.windDirection?.value);
  const from = degrees === null ? '' : `from ${COMPASS[Math.round(degrees / 45) % 8]}, `;
  return (
    <div class="tiles wide">
      <Tile name="Air" value={of('airTemperature')} note={`dew point ${of('dewPoint')}`} />
      <Tile name="Road" value={of('surfaceTemperature')} note={of('surfaceCondition').toLowerCase()} />
      <Tile name="Wind" value={of('windSpeed')} note={`${from}gusts ${of('gustSpeed')}`} />
      <Tile name="Precipitation" value={of('precipitationRate')} note={of('precipitation').toLowerCase()} />
      <Tile name="Visibility" value={of('visibility')} note={of('visibilitySituation').toLowerCase()} />
    </div>
  );
}

interface ChartProps {
  readonly chart: Chart;
  readonly trail: Trail;
  readonly readings: Measurements;
  readonly polledAt: number;
  readonly spanMs: number;
}

/** Nothing, if the station has never given any of the chart's readings. */
function ChartCard({ chart: { title, lines, bounds }, trail, readings, polledAt, spanMs }: ChartProps): VNode | null {
  const plotted = useMemo(() => {
    const samples = within(trail.samples, polledAt - spanMs, polledAt);
    const column = (name: string): (number | null)[] => {
      const [at, unit] = [1 + trail.names.indexOf(name), readings[name]?.unit];
      return samples.map((sample) => numeric(converted({ value: sample[at], unit }).value));
    };
    const names = Object.keys(lines).filter((name) => column(name).some((value) => value !== null));
    const data: [number[], ...(number | null)[][]] = [samples.map(([time]) => time), ...names.map(column)];
    return { names, data };
  }, [trail, polledAt, spanMs, preferences.units]);
  const { names, data } = plotted;
  if (names.length === 0) return null;
  const { unit } = converted({ value: null, unit: readings[names[0]]?.unit });
  return (
    <Card title={title} aside={<span class="note">{unit}</span>}>
      {data[0].length > 1 ? (
        <Plot labels={names.map((name) => lines[name])} data={data} bounds={bounds} />
      ) : (
        <p class="empty">The plot starts with the next poll.</p>
      )}
    </Card>
  );
}

/** A sample is only made when something changes, so the last holds until the latest answer. */
function within(samples: readonly Sample[], from: number, to: number): Sample[] {
  const shown = samples.filter((_, i) => (samples[i + 1]?.[0] ?? Infinity) > from);
  const [time, ...values] = shown.at(-1) ?? [to];
  const held: Sample[] = time < to ? [[to, ...values]] : [];
  return [...shown.map(([at, ...rest]): Sample => [Math.max(at, from), ...rest]), ...held];
}
