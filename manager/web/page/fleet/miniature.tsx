import type { VNode } from 'preact';
import { plainText } from '../../../../codec/multi/parse.ts';
import type { DeviceSummary, SignalGlance, SignGlance, WeatherGlance } from '../../../api/shapes.ts';
import { reading, words } from '../../../widgets/format.ts';
import { APPROACHES, colorOf, has, PHASES } from '../../../kinds/signal/page/phase.ts';
import { FaceCanvas, useFace } from '../../../kinds/sign/page/face.tsx';

/** What a device is doing, in a few words. */
export function captionOf({ kind, glance }: DeviceSummary): string {
  if (kind === 'signal') {
    const [mode, reds, yellows, greens] = glance as SignalGlance;
    const listed = (mask: number): string => PHASES.filter((phase) => has(mask, phase)).join(' + ');
    const lit = greens ? `green ${listed(greens)}` : yellows ? `yellow ${listed(yellows)}` : reds && 'all red';

    return [mode && words(mode), lit].filter(Boolean).join(' · ');
  }
  if (kind === 'sign') {
    const [multi] = glance as SignGlance;
    return multi === null ? '' : plainText(multi) || 'Blank';
  }
  const [, surface, wind] = glance as WeatherGlance;
  const parts = [surface && words(surface), wind !== null && `wind ${reading({ value: wind, unit: 'm/s' })}`];
  return parts.filter(Boolean).join(' · ');
}

export function Miniature({ device }: { device: DeviceSummary }): VNode {
  const { name, kind, glance, state } = device;
  return (
    <span class={`miniature ${kind} ${state === 'offline' ? 'stale' : ''}`} aria-hidden="true">
      {kind === 'signal' && <Junction glance={glance as SignalGlance} />}
      {kind === 'sign' && glance[0] !== null && <SmallFace name={name} multi={(glance as SignGlance)[0]} />}
      {kind === 'weather' && reading({ value: glance[0], unit: '°C' })}
    </span>
  );
}

/** A green is a line through the junction, a yellow a broken one, and a red a bar across its lane. */
function Junction({ glance: [, Reds, Yellows, Greens] }: { glance: SignalGlance }): VNode {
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

function SmallFace({ name, multi }: { name: string; multi: string | null }): VNode | null {
  const { data, error } = useFace(name, multi, 300);
  return data && !error ? <FaceCanvas face={data} /> : null;
}
