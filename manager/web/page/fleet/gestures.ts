import { useRef, useState } from 'preact/hooks';
import { live } from '../../../widgets/live.ts';
import { linkTo } from '../place.ts';
import type { Size } from '../../../widgets/size.ts';
import { panned, type View, zoomed } from './geometry.ts';
import type { Spot } from './paint.ts';

interface Scene {
  readonly view: View;
  readonly size: Size;
  readonly spots: readonly Spot[];
  readonly onView: (view: View) => void;
}

interface Gestures {
  /** The index of the device under the pointer. */
  readonly hovered: number | undefined;
  readonly handlers: Record<
    'onPointerDown' | 'onPointerMove' | 'onPointerUp' | 'onPointerLeave',
    (event: PointerEvent) => void
  > & {
    onWheel(event: WheelEvent): void;
    onKeyDown(event: KeyboardEvent): void;
  };
}

const DRAG_PX = 4;
const ARROWS: Readonly<Record<string, readonly [right: number, down: number] | undefined>> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** Dragging, zooming, pointing and choosing on the plan. */
export function useGestures({ view, size, spots, onView }: Scene): Gestures {
  const [hovered, setHovered] = useState<number>();
  const drag = useRef<{ from: PointerEvent; view: View; moved: boolean } | undefined>(undefined);
  const nearest = ({ offsetX, offsetY }: PointerEvent): Spot | undefined => {
    const distance = ({ x, y }: Spot): number => Math.hypot(x - offsetX, y - offsetY);
    return spots.filter((spot) => distance(spot) < size.rem).sort((a, b) => distance(a) - distance(b))[0];
  };
  const handlers: Gestures['handlers'] = {
    onPointerDown(event) {
      if (event.button !== 0) return;
      drag.current = { from: event, view, moved: false };
      if (event.target instanceof Element) event.target.setPointerCapture(event.pointerId);
    },
    onPointerMove(event) {
      if (!drag.current) return setHovered(nearest(event)?.index);
      const [right, down] = [event.clientX - drag.current.from.clientX, event.clientY - drag.current.from.clientY];
      drag.current.moved ||= Math.hypot(right, down) > DRAG_PX;
      if (drag.current.moved) onView(panned(drag.current.view, right, down));
    },
    onPointerUp(event) {
      const spot = drag.current?.moved === false ? nearest(event) : undefined;
      drag.current = undefined;
      if (spot) location.hash = linkTo({ device: live.devices[spot.index].name });
    },
    onPointerLeave: () => setHovered(undefined),
    onWheel(event) {
      event.preventDefault();
      const offset = { x: event.offsetX - size.width / 2, y: event.offsetY - size.height / 2 };
      onView(zoomed(view, 2 ** (-event.deltaY / 300), offset));
    },
    onKeyDown(event) {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      onView(panned(view, 4 * size.rem * arrow[0], 4 * size.rem * arrow[1]));
    },
  };
  return { hovered, handlers };
}
