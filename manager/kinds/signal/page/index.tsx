import type { VNode } from 'preact';
import type { DeviceSummary, Glance } from '../../../api/shapes.ts';
import { words } from '../../../widgets/format.ts';
import type { KindPage } from '../../../widgets/kind-page.ts';
import type { SignalGlance } from '../shapes.ts';
import { SignalPanel } from './panel.tsx';
import { APPROACHES, colorOf, has, PHASES } from './phase.ts';

export const signalPage: KindPage = { label: 'Signals', mibNode: 'asc', caption, Miniature, Panel: SignalPanel };

function caption(glance: Glance): string {
  const [mode, reds, yellows, greens] = glance as SignalGlance;
  const listed = (mask: number): string => PHASES.filter((phase) => has(mask, phase)).join(' + ');
  const lit = greens ? `green ${listed(greens)}` : yellows ? `yellow ${listed(yellows)}` : reds && 'all red';
  return [mode && words(mode), lit].filter(Boolean).join(' · ');
}

/** A green is a line through the junction, a yellow a broken one, and a red a bar across its lane. */
function Miniature({ device }: { device: DeviceSummary }): VNode {
  const [, Reds, Yellows, Greens] = device.glance as SignalGlance;
  const color = (phase: number): string => colorOf({ Reds, Yellows, Greens }, phase);
  const moves = (phase: number): boolean => has(Greens | Yellows, phase);
  return (
    <svg viewBox="-24 -24 48 48">
      <path class="road" d="M-24-11h13v-13h22v13h13v22H11v13h-22V11h-13Z" />
      {APPROACHES.map(({ turn, through, left }) => (
        <g transform={`rotate(${turn})`}>
          <path class={color(through)} d={moves(through) ? 'M-22 7H21m-4-3 4 3-4 3' : 'M-14 6.5v3'} />
          <path class={color(left)} d={moves(left) ? 'M-22 2H-14Q2 2 2-14V-21m-3 4 3-4 3 4' : 'M-14 1.5v3'} />
        </g>
      ))}
    </svg>
  );
}
