import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { count } from '../../../widgets/format.ts';
import { live } from '../../../widgets/live.ts';
import { Card, Mark, NAMES } from '../../../widgets/parts.tsx';
import { linkTo } from '../place.ts';
import { preferences } from '../../../widgets/preferences.ts';
import { type Size, useSize } from '../../../widgets/size.ts';
import { alarmOf, conditionOf } from './alarm.ts';
import { fit, type Layout, layOut, type Point, roundStep, type View, zoomed } from './geometry.ts';
import { useGestures } from './gestures.ts';
import { Miniature } from './miniature.tsx';
import { type Grid, paintPlan, type Spot } from './paint.ts';

/** With no more devices than this in view, those that have room get a name and a miniature. */
const MAX_PINS = 80;
const PIN_REM = { width: 7.5, height: 5.5 };

/** The devices where they stand or, if none has coordinates, in rows. */
export function Plan({ shown }: { shown: readonly number[] }): VNode {
  const [frame, size] = useSize();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [chosen, setChosen] = useState<View>();
  const layout = useMemo(() => layOut(live.devices, size.width / (size.height || 1)), [live.devices, size]);
  const points = useMemo(() => shown.flatMap((index) => layout.points[index] ?? []), [layout, shown]);
  const whole = useMemo(() => {
    const [width, height] = [PIN_REM.width + 2, PIN_REM.height + 3].map((rems) => rems * size.rem);
    const margin = points.length > MAX_PINS ? 0.4 : 1;
    return fit(points, size.width - margin * width, size.height - margin * height, layout.geographic ? 2 : width);
  }, [points, size]);
  const view = chosen ?? whole;
  const spots = useMemo(() => spotsOf(layout, shown, view, size), [layout, shown, view, size]);
  const pins = useMemo(() => pinsOf(spots, size.rem), [spots]);
  const metres = roundStep((4 * size.rem) / view.scale);
  useEffect(() => {
    const grid: Grid = { ...toScreen({ x: 0, y: 0 }, view, size), step: metres * view.scale };
    if (canvas.current) paintPlan(canvas.current, size, spots, layout.geographic ? grid : undefined);
  }, [spots, preferences.theme]);
  const { handlers, hovered } = useGestures({ view, size, spots, onView: setChosen });
  const labelled = [...pins, ...spots.filter((spot) => spot.index === hovered && !pins.includes(spot))];
  const unplaced = shown.length - points.length;
  const aside = (
    <div class="actions">
      {unplaced > 0 && <span class="note">{count(unplaced)} without coordinates</span>}
      <button aria-label="Zoom out" onClick={() => setChosen(zoomed(view, 0.5))}>
        −
      </button>
      <button aria-label="Zoom in" onClick={() => setChosen(zoomed(view, 2))}>
        +
      </button>
      <button onClick={() => setChosen(undefined)}>Fit</button>
    </div>
  );
  return (
    <Card title={layout.geographic ? 'Plan' : 'All devices'} area="plan" aside={aside}>
      <div ref={frame} class="ground">
        <canvas
          ref={canvas}
          tabIndex={0}
          role="img"
          aria-label="Plan of the devices. The arrow keys move it."
          {...handlers}
        />
        {labelled.map((spot) => (
          <Pin key={live.devices[spot.index].name} spot={spot} passing={!pins.includes(spot)} />
        ))}
        {layout.geographic && (
          <div class="scale" style={{ width: `${metres * view.scale}px` }}>
            {metres < 1000 ? `${count(metres)} m` : `${count(metres / 1000)} km`}
          </div>
        )}
      </div>
    </Card>
  );
}

function Pin({ spot: { index, x, y }, passing }: { spot: Spot; passing: boolean }): VNode {
  const device = live.devices[index];
  const { name, state, description } = device;
  return (
    <a
      class={`pin ${conditionOf(device)} ${passing ? 'passing' : ''}`}
      style={{ left: `${x}px`, top: `${y}px` }}
      href={linkTo({ device: name })}
      title={[NAMES[state], alarmOf(device), description].filter(Boolean).join(' · ')}
    >
      <Miniature device={device} />
      <span class="label">
        <Mark kind={conditionOf(device)} />
        <span>{name}</span>
      </span>
    </a>
  );
}

function toScreen({ x, y }: Point, view: View, { width, height }: Size): Point {
  return { x: width / 2 + (x - view.x) * view.scale, y: height / 2 + (y - view.y) * view.scale };
}

function spotsOf({ points }: Layout, shown: readonly number[], view: View, size: Size): Spot[] {
  return shown.flatMap((index) => {
    const point = points[index];
    if (!point) return [];
    const { x, y } = toScreen(point, view, size);
    return x > 0 && y > 0 && x < size.width && y < size.height
      ? { x, y, index, state: conditionOf(live.devices[index]) }
      : [];
  });
}

/** A pin may cover no other pin, and no device that is in trouble. */
function pinsOf(spots: readonly Spot[], rem: number): Spot[] {
  if (spots.length > MAX_PINS) return [];
  const near = (a: Spot, b: Spot, share: number): boolean =>
    a !== b && Math.abs(a.x - b.x) < share * PIN_REM.width * rem && Math.abs(a.y - b.y) < share * PIN_REM.height * rem;
  const pins: Spot[] = [];
  for (const spot of spots) {
    const hides = spots.some((other) => other.state !== 'online' && near(spot, other, 0.5));
    if (!hides && !pins.some((pin) => near(spot, pin, 1))) pins.push(spot);
  }
  return pins;
}
