import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { count, NOTHING, timeOfDay } from '../../../widgets/format.ts';
import { preferences, themeColor } from '../../../widgets/preferences.ts';
import { type Size, useSize } from '../../../widgets/size.ts';

interface PlotProps {
  readonly labels: readonly string[];
  /** Times in milliseconds, and then a column for each label. */
  readonly data: uPlot.AlignedData;
  /** The least and the most that the quantity can be, where it has such bounds. */
  readonly bounds?: readonly [number, number?];
}

/** Each line has its own dashes, so that none depends on colour. */
const DASHES: readonly (readonly number[])[] = [[], [7, 4], [2, 3]];

export function Plot({ labels, data, bounds }: PlotProps): VNode {
  const [frame, size] = useSize();
  const plot = useRef<uPlot | undefined>(undefined);
  useEffect(() => {
    if (!frame.current || size.width === 0) return undefined;
    const made = (plot.current = new uPlot(optionsFor(labels, size, bounds), data, frame.current));
    return () => made.destroy();
  }, [size, preferences.theme, labels.join()]);
  useEffect(() => plot.current?.setData(data), [data]);
  return <div ref={frame} class="plot" role="img" aria-label={`Plot of ${labels.join(', ')}`} />;
}

function optionsFor(
  labels: readonly string[],
  { width, height, rem }: Size,
  bounds: PlotProps['bounds'],
): uPlot.Options {
  const font = `${Math.round(0.78 * rem)}px ${getComputedStyle(document.body).fontFamily}`;
  const axis = {
    font,
    stroke: themeColor('muted'),
    grid: { stroke: themeColor('grid'), width: 1 },
    ticks: { show: false },
  };
  const times = (_: uPlot, splits: number[], _axis: number, _space: number, step: number): string[] =>
    splits.map((time) => timeOfDay(time).slice(0, step < 60_000 ? 8 : 5));
  const range = (_: uPlot, least: number | null, most: number | null): [number, number] => {
    const pad = Math.max(0.5, 0.1 * ((most ?? 0) - (least ?? 0)));
    return [bounds?.[0] ?? (least ?? 0) - pad, bounds?.[1] ?? (most ?? 0) + pad];
  };
  return {
    width,
    height: height - 1.8 * rem,
    ms: 1,
    padding: [0.6 * rem, 1.8 * rem, 0, 0],
    cursor: { y: false, drag: { x: false, y: false }, sync: { key: 'weather' } },
    legend: { markers: { dash: (_, series) => (['solid', 'dashed', 'dotted'] as const)[series - 1] } },
    scales: { y: { range } },
    axes: [
      { ...axis, size: 2 * rem, space: 5.5 * rem, values: times },
      { ...axis, size: 3.4 * rem, space: 2 * rem },
    ],
    series: [
      { label: 'At', value: legendValue(timeOfDay) },
      ...labels.map((label, i): uPlot.Series => ({
        label,
        stroke: themeColor(`series-${i + 1}`),
        dash: DASHES[i].map((length) => length * devicePixelRatio),
        width: rem / 8,
        points: { show: false },
        value: legendValue(count),
      })),
    ],
  };
}

/** The value under the pointer or, with the pointer elsewhere, the latest. */
function legendValue(format: (value: number) => string): uPlot.Series.Value {
  return ({ data }, _, series, index) => {
    const value = data[series][index ?? data[series].length - 1];
    return typeof value === 'number' ? format(value) : NOTHING;
  };
}
