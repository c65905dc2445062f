import type { DeviceSummary } from '../../../api/shapes.ts';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Where each device lies, by its place in the fleet. */
export interface Layout {
  /** If so, points are in metres. If not, no device has coordinates, and all stand in rows. */
  readonly geographic: boolean;
  readonly points: readonly (Point | undefined)[];
}

/** The point in the middle of the picture, and the pixels for one unit. */
export interface View extends Point {
  readonly scale: number;
}

const METRES_PER_DEGREE = 111_195;

/** An equirectangular projection, which is true enough across a region. */
export function layOut(devices: readonly DeviceSummary[], aspect: number): Layout {
  const located = devices.flatMap(({ coordinates }) => coordinates ?? []);
  if (located.length === 0) {
    const columns = Math.max(1, Math.round(Math.sqrt(devices.length * aspect)));
    return { geographic: false, points: devices.map((_, i) => ({ x: i % columns, y: Math.floor(i / columns) })) };
  }
  const latitude = located.reduce((sum, each) => sum + each.latitude, 0) / located.length;
  const east = METRES_PER_DEGREE * Math.cos((latitude * Math.PI) / 180);
  const points = devices.map(
    ({ coordinates: at }) => at && { x: at.longitude * east, y: -at.latitude * METRES_PER_DEGREE },
  );
  return { geographic: true, points };
}

/** The view that holds all of the points in a box of this size. */
export function fit(points: readonly Point[], width: number, height: number, maxScale: number): View {
  if (points.length === 0) return { x: 0, y: 0, scale: maxScale };
  const [[left, right], [top, bottom]] = (['x', 'y'] as const).map((axis) => [
    points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
    points.reduce((most, point) => Math.max(most, point[axis]), -Infinity),
  ]);
  const scale = Math.min(Math.max(1, width) / (right - left), Math.max(1, height) / (bottom - top), maxScale);
  return { x: (left + right) / 2, y: (top + bottom) / 2, scale };
}

/** Zooms, keeping in place what lies at an offset from the middle of the picture. */
export function zoomed({ x, y, scale }: View, factor: number, offset: Point = { x: 0, y: 0 }): View {
  const next = Math.max(1e-5, Math.min(scale * factor, 1000));
  const shift = 1 / scale - 1 / next;
  return { x: x + offset.x * shift, y: y + offset.y * shift, scale: next };
}

export function panned({ x, y, scale }: View, right: number, down: number): View {
  return { x: x - right / scale, y: y - down / scale, scale };
}

/** The least of 1, 2, 5, 10, 20… that is no less. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
}
