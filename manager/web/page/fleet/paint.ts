import type { DeviceState } from '../../../fleet/model.ts';
import { SHAPES } from '../parts.tsx';
import { themeColor } from '../preferences.ts';
import type { Size } from '../size.ts';
import type { Point } from './geometry.ts';

/** A device in the picture, in pixels. */
export interface Spot extends Point {
  readonly index: number;
  readonly state: DeviceState;
}

/** Lines `step` pixels apart, through a point. */
export interface Grid extends Point {
  readonly step: number;
}

/** Trouble is drawn last and largest, so that nothing covers it. */
const LAYERS: readonly DeviceState[] = ['unknown', 'online', 'degraded', 'offline'];

export function paintPlan(canvas: HTMLCanvasElement, size: Size, spots: readonly Spot[], grid?: Grid): void {
  const { width, height, rem } = size;
  const context = canvas.getContext('2d');
  if (!context) return;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  context.scale(devicePixelRatio, devicePixelRatio);
  if (grid) paintGrid(context, size, grid);
  const usual = Math.min(rem, 0.7 * Math.sqrt((width * height) / spots.length));
  for (const state of LAYERS) {
    const side = state === 'degraded' || state === 'offline' ? Math.max(usual, 0.8 * rem) : usual;
    const stamp = stampOf(state, side * devicePixelRatio);
    context.globalAlpha = state === 'online' && usual < rem ? 0.55 : 1;
    for (const spot of spots) {
      if (spot.state === state) context.drawImage(stamp, spot.x - side / 2, spot.y - side / 2, side, side);
    }
  }
}

function paintGrid(context: CanvasRenderingContext2D, { width, height }: Size, grid: Grid): void {
  context.fillStyle = themeColor('grid');
  for (let x = grid.x % grid.step; x < width; x += grid.step) context.fillRect(Math.round(x), 0, 1, height);
  for (let y = grid.y % grid.step; y < height; y += grid.step) context.fillRect(0, Math.round(y), width, 1);
}

function stampOf(state: DeviceState, side: number): HTMLCanvasElement {
  const stamp = document.createElement('canvas');
  stamp.width = stamp.height = Math.max(1, Math.ceil(side));
  const context = stamp.getContext('2d');
  if (!context) return stamp;
  context.scale(stamp.width / 16, stamp.width / 16);
  context.fillStyle = themeColor(state);
  context.fill(new Path2D(SHAPES[state]), 'evenodd');
  return stamp;
}
