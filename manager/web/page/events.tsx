import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { FleetEvent } from '../../api/shapes.ts';
import { moment } from '../../widgets/format.ts';
import { live } from '../../widgets/live.ts';
import { Mark, NAMES } from '../../widgets/parts.tsx';
import { linkTo } from './place.ts';

export function Events({ events, named }: { events: readonly FleetEvent[]; named?: boolean }): VNode {
  const today = new Date(live.time).getDate();
  const items = useMemo(
    () =>
      events.map(({ time, device, kind, text }) => (
        <li key={`${time} ${kind} ${device} ${text}`}>
          <Mark kind={kind} />
          <span>
            <b>{NAMES[kind]}</b> {named && device && <a href={linkTo({ device })}>{device}</a>}
          </span>
          <time>{moment(time, live.time)}</time>
          <p>{text}</p>
        </li>
      )),
    [events, today],
  );
  if (items.length === 0) return <p class="empty">No change of state, alarm, trap or write so far.</p>;
  return <ol class="events">{items}</ol>;
}
