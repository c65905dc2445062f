import type { VNode } from 'preact';
import type { Color } from './phase.ts';

/** A circle, a diamond and a square, each with its letter, about the origin. */
const LAMPS: Readonly<Record<Color, readonly [path: string, letter: string]>> = {
  green: ['M0-12a12 12 0 1 0 0 24 12 12 0 0 0 0-24Z', 'G'],
  yellow: ['M0-14 14 0 0 14-14 0Z', 'Y'],
  red: ['M-9-9H9V9H-9Z', 'R'],
  dark: ['M-9-9H9V9H-9Z', '–'],
};

export function Lamp({ color }: { color: Color }): VNode {
  const [path, letter] = LAMPS[color];
  return (
    <g class={`lamp ${color}`}>
      <path d={path} />
      <text>{letter}</text>
    </g>
  );
}

export function LampIcon({ color }: { color: Color }): VNode {
  return (
    <svg class="lamp-icon" viewBox="-15 -15 30 30" role="img" aria-label={color}>
      <Lamp color={color} />
    </svg>
  );
}
