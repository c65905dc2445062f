import { SECOND } from '../capacity.ts';
import { CYCLE_STATE } from '../control/coordinator.ts';
import { modulo } from '../plan/cycle.ts';
import { placeIn, type Regime } from './cycles.ts';
import { EVENT, type History, LOCAL_ZERO } from './history.ts';
import { between, clamp, countUpTo, quantile } from './series.ts';
import type { Correction } from './timing.ts';

/** A local zero this near its place is in step. */
const NEAR = 2 * SECOND;

/** How the controller gets back in step, from its logged states and the lengths of its cycles out of step. */
export function fitCorrection(history: History, regimes: readonly Regime[]): Correction {
  const zeros = history.times(EVENT.cycleState, LOCAL_ZERO);
  const entered = (state: number): readonly number[] => history.times(EVENT.cycleState, state);
  // Lengths and lags as parts of the cycle.
  const [lengths, lagsAdded, lagsSubtracted]: number[][] = [[], [], []];
  for (const { beat, spans } of regimes) {
    if (beat?.marks !== zeros) continue;
    const { cycle, place } = beat;
    const lagOf = (zero: number): number => modulo(placeIn(cycle, zero) - place, cycle);
    const isOut = (zero: number): boolean => lagOf(zero) > NEAR && lagOf(zero) < cycle - NEAR;
    for (const { start, end } of spans) {
      // Only a cycle that both began and ended out of step was corrected all through.
      between(zeros, start, end).forEach((zero, i, all) => {
        if (i > 0 && isOut(zero) && isOut(all[i - 1])) lengths.push((zero - all[i - 1]) / cycle);
      });
      const lagsAfter = (state: number): number[] =>
        between(entered(state), start, end)
          .map((time) => zeros[countUpTo(zeros, time, Number)])
          .filter(isOut)
          .map((zero) => lagOf(zero) / cycle);
      lagsAdded.push(...lagsAfter(CYCLE_STATE.add));
      lagsSubtracted.push(...lagsAfter(CYCLE_STATE.subtract));
    }
  }
  const [adds, subtracts, dwells] = [CYCLE_STATE.add, CYCLE_STATE.subtract, CYCLE_STATE.dwell].map(
    (it) => entered(it).length,
  );
  const longer =
    adds > 0
      ? quantile(
          lengths.filter((it) => it > 1.06 && it < 2),
          0.5,
        )
      : undefined;
  const shorter = quantile(
    lengths.filter((it) => it < 0.99 && it > 0.7),
    0.5,
  );
  const leastAdded = quantile(lagsAdded, 0) ?? 1;
  const mostSubtracted =
    quantile(
      lagsSubtracted.filter((lag) => lag < leastAdded),
      1,
    ) ?? 0;
  const percent = (part: number, low: number, high: number): number => clamp(Math.round(100 * part), low, high);
  return {
    mode: dwells > 0 ? 'dwell' : subtracts === 0 && leastAdded < 0.35 ? 'addOnly' : 'shortway',
    addRate: longer && percent(1 - 1 / longer, 5, 50),
    subtractRate: shorter && percent(1 / shorter - 1, 1, 30),
    shortwayLimit: leastAdded < 0.35 ? percent((leastAdded + mostSubtracted) / 2, 1, 50) : undefined,
  };
}
