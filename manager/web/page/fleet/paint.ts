import { SHAPES } from '../../../widgets/parts.tsx';
import { themeColor } from '../../../widgets/preferences.ts';
import type { Size } from '../../../widgets/size.ts';
import type { Condition } from './alarm.ts';
import type { Point } from './geometry.ts';

/** A device in the picture, in pixels. */
export interface Spot extends Point {
  readonly index: number;
  readonly state: Condition;
}

/** Lines `step` pixels apart, through a point. */
export interface Grid extends Point {
  readonly step: number;
}

/** Trouble is drawn last and largest, so that nothing covers it. */
const LAYERS: readonly Condition[] = ['unknown', 'online', 'degraded', 'alarm', 'offline'];
const CROWD = 1000;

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
    const layer = spots.filter((spot) => spot.state === state);
    const troubled = state !== 'online' && state !== 'unknown';
    if (troubled || layer.length < CROWD) paintMarks(context, layer, state, Math.max(usual, troubled ? 0.8 * rem : 0));
    else paintSpecks(context, layer, state, Math.ceil(usual / 2));
  }
}

function paintMarks(context: CanvasRenderingContext2D, spots: readonly Spot[], state: Condition, side: number): void {
  const stamp = stampOf(state, side * devicePixelRatio);
  for (const { x, y } of spots) context.drawImage(stamp, x - side / 2, y - side / 2, side, side);
}

/** Far quicker than marks, and faint, so that trouble stands out from the crowd. */
function paintSpecks(context: CanvasRenderingContext2D, spots: readonly Spot[], state: Condition, side: number): void {
  context.fillStyle = themeColor(state);
  context.globalAlpha = 0.4;
  for (const { x, y } of spots) context.fillRect(Math.round(x - side / 2), Math.round(y - side / 2), side, side);
  context.globalAlpha = 1;
}

function paintGrid(context: CanvasRenderingContext2D, { width, height }: Size, grid: Grid): void {
  context.fillStyle = themeColor('grid');
  for (let x = grid.x % grid.step; x < width; x += grid.step) context.fillRect(Math.round(x), 0, 1, height);
  for (let y = grid.y % grid.step; y < height; y += grid.step) context.fillRect(0, Math.round(y), width, 1);
}

function stampOf(state: Condition, side: number): HTMLCanvasElement {
  const stamp = document.createElement('canvas');
  stamp.width = stamp.height = Math.max(1, Math.ceil(side));
  const context = stamp.getContext('2d');
  if (!context) return stamp;
  context.scale(stamp.width / 16, stamp.width / 16);
  context.fillStyle = themeColor(state === 'alarm' ? 'degraded' : state);
  context.fill(new Path2D(SHAPES[state]), 'evenodd');
  return stamp;
}
