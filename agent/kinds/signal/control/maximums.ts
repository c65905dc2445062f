import type { Phase } from '../plan/phases.ts';
import { FORCE_OFF, MAX_OUT } from './green.ts';
import type { Orders } from './orders.ts';

/** Chooses each phase's maximum green, and moves it as phaseDynamicMaxStep describes. */
export class Maximums {
  /** By phase number, for phases with a dynamic maximum: how far it has moved, and how the last green ended. */
  readonly #dynamic = new Map<number, { shift: number; reason: number }>();

  /** `failed` is the mask of phases with a failed detector. */
  of(phase: Phase, orders: Orders, failed: number): number {
    const normal = normalMaximum(phase, orders);
    if (phase.dynamicMaxLimit === 0 || (orders.maximumRecall | failed) & phase.bit) return normal;
    return bounded(normal + (this.#dynamic.get(phase.number)?.shift ?? 0), normal, phase.dynamicMaxLimit);
  }

  noteEnd(phase: Phase, orders: Orders, failed: number, reason: number): void {
    if (phase.dynamicMaxLimit === 0 || (orders.maximumRecall | failed) & phase.bit) return;
    const last = this.#dynamic.get(phase.number) ?? { shift: 0, reason: 0 };
    if (reason === last.reason && reason !== FORCE_OFF) {
      const normal = normalMaximum(phase, orders);
      const moved = normal + last.shift + (reason === MAX_OUT ? phase.dynamicMaxStep : -phase.dynamicMaxStep);
      if (moved === bounded(moved, normal, phase.dynamicMaxLimit)) last.shift = moved - normal;
    }
    last.reason = reason;
    this.#dynamic.set(phase.number, last);
  }
}

function normalMaximum(phase: Phase, orders: Orders): number {
  const override = orders.maximums?.[phase.number - 1];
  if (override) return override;
  if (orders.maximum3 & phase.bit) return phase.maximum3;
  return orders.maximum2 & phase.bit ? phase.maximum2 : phase.maximum1;
}

function bounded(value: number, one: number, other: number): number {
  return Math.min(Math.max(value, Math.min(one, other)), Math.max(one, other));
}
