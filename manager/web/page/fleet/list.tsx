import type { RefObject, VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { DeviceSummary } from '../../../api/shapes.ts';
import { KIND_PAGES, pageOf } from '../../../kinds/pages.ts';
import { count, span } from '../../../widgets/format.ts';
import { live } from '../../../widgets/live.ts';
import { Choice, Mark, NAMES } from '../../../widgets/parts.tsx';
import { linkTo } from '../place.ts';
import { useSize } from '../../../widgets/size.ts';
import { alarmOf, conditionOf } from './alarm.ts';
import { type Filter, NO_FILTER } from './filter.ts';
import { Miniature } from './miniature.tsx';

interface ListProps {
  /** Places in `live.devices`. */
  readonly shown: readonly number[];
  readonly current: string | undefined;
  readonly filter: Filter;
  readonly onFilter: (filter: Filter) => void;
}

const ROW_REM = 4;
const SPARE_ROWS = 4;

/** Only the rows in view exist. The arrow keys move through all of them, from the search box or the list. */
export function DeviceList({ shown, current, filter, onFilter }: ListProps): VNode {
  const [scroller, { height, rem }] = useSize();
  const search = useSearchKey();
  const [top, setTop] = useState(0);
  const [cursor, setCursor] = useState(0);
  const kinds = useMemo(() => kindChoices(filter.kind), [live.devices, filter.kind]);
  const rowPx = ROW_REM * rem;
  const active = Math.min(cursor, shown.length - 1);
  const moveTo = (row: number): void => {
    const next = Math.max(0, Math.min(row, shown.length - 1));
    const element = scroller.current;
    if (element) element.scrollTop = Math.min(next * rowPx, Math.max(element.scrollTop, (next + 1) * rowPx - height));
    setCursor(next);
  };
  useLayoutEffect(() => moveTo(0), [filter]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const page = Math.floor(height / rowPx);
    const ends = event.target === search.current ? {} : { Home: -Infinity, End: Infinity };
    const steps: Partial<Record<string, number>> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      ...ends,
    };
    const step = steps[event.key];
    if (step !== undefined) moveTo(active + step);
    else if (event.key === 'Enter' && active >= 0) location.hash = linkTo({ device: live.devices[shown[active]].name });
    else return;
    event.preventDefault();
  };
  const first = Math.max(0, Math.floor(top / rowPx) - SPARE_ROWS);
  const rows = shown.slice(first, Math.ceil((top + height) / rowPx) + SPARE_ROWS).map((index, i) => {
    const device = live.devices[index];
    const place = { row: first + i, rows: shown.length, active: first + i === active };
    return <Row key={device.name} device={device} current={device.name === current} {...place} />;
  });
  const steering = { onKeyDown, 'aria-activedescendant': active >= 0 ? `row-${active}` : undefined };
  return (
    <nav class="devices" aria-label="Devices">
      <div class="tools">
        <input
          ref={search}
          type="search"
          placeholder="Search name, place or address"
          aria-keyshortcuts="/"
          aria-label="Search the devices"
          aria-controls="rows"
          value={filter.text}
          onInput={(event) => onFilter({ ...filter, text: event.currentTarget.value })}
          {...steering}
        />
        <Choice label="Kind" choices={kinds} value={filter.kind} onChoose={(kind) => onFilter({ ...filter, kind })} />
      </div>
      <div
        ref={scroller}
        id="rows"
        role="listbox"
        aria-label="Devices"
        tabIndex={0}
        onScroll={(event) => setTop(event.currentTarget.scrollTop)}
        {...steering}
      >
        <div style={{ height: `${shown.length * ROW_REM}rem` }}>{rows}</div>
      </div>
      <Tally shown={shown.length} onClear={() => onFilter(NO_FILTER)} />
    </nav>
  );
}

/** Only the kinds that the fleet has, and the one that is chosen. */
function kindChoices(chosen: Filter['kind']): (readonly [Filter['kind'], string])[] {
  const present = new Set([chosen, ...live.devices.map(({ kind }) => kind)]);
  const kinds = Object.keys(KIND_PAGES).filter((kind) => present.has(kind));
  return [[undefined, 'All'], ...kinds.map((kind) => [kind, pageOf(kind).label] as const)];
}

function Tally({ shown, onClear }: { shown: number; onClear: () => void }): VNode {
  const all = live.devices.length;
  return (
    <footer>
      <span role="status">
        {shown < all && `${count(shown)} of `}
        {count(all)} {all === 1 ? 'device' : 'devices'}
      </span>
      {shown < all && (
        <button class="quiet" onClick={onClear}>
          Show all
        </button>
      )}
    </footer>
  );
}

interface RowProps {
  readonly device: DeviceSummary;
  readonly row: number;
  readonly rows: number;
  readonly active: boolean;
  readonly current: boolean;
}

function Row({ device, row, rows, active, current }: RowProps): VNode {
  const { name, state, since, description } = device;
  const alarm = alarmOf(device);
  const doing = alarm ?? pageOf(device.kind).caption(device.glance);
  const trouble = state === 'unknown' ? NAMES.unknown : `${NAMES[state]} for ${span(live.time - since)}`;
  return (
    <a
      id={`row-${row}`}
      class={`row ${state} ${active ? 'active' : ''}`}
      style={{ top: `${row * ROW_REM}rem`, height: `${ROW_REM}rem` }}
      href={linkTo({ device: name })}
      role="option"
      tabIndex={-1}
      aria-selected={current}
      aria-posinset={row + 1}
      aria-setsize={rows}
    >
      <Mark kind={conditionOf(device)} />
      <span class="name">
        <b>{name}</b> {description}
      </span>
      <span class={alarm ? 'caption alarmed' : 'caption'}>{state === 'online' ? doing : trouble}</span>
      <Miniature device={device} />
    </a>
  );
}

/** A slash puts the cursor in the element that is given the ref. */
function useSearchKey(): RefObject<HTMLInputElement | null> {
  const ref = useRef<HTMLInputElement | null>(null);
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target instanceof Element && event.target.matches('input, textarea'))) return;
      event.preventDefault();
      ref.current?.focus();
      ref.current?.select();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
  return ref;
}
