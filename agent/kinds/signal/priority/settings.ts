import { toOctets } from '../../../../codec/text/octets.ts';
import * as scp from '../../../../mibs/generated/ntcip1211.ts';
import type { Column } from '../../../../mibs/model.ts';
import type { Draft, Values } from '../../../../mibs/registry/index.ts';
import { PATTERNS, PHASES, SECOND } from '../capacity.ts';
import type { Limits } from '../control/favour.ts';
import { maskOf, upTo } from '../masks.ts';

export const STRATEGIES = 16;

/** A row of priorityStrategyTable, as masks. */
export interface Strategy {
  readonly phases: number;
  readonly omits: number;
  readonly pedestrianOmits: number;
}

export function priorityFactorySettings(values: Draft): void {
  const streets: [string, ...number[]][] = [
    ['Main street', 2, 6],
    ['Side street', 4, 8],
  ];
  streets.forEach(([name, ...phases], i) => {
    values.put(scp.priorityStrategyServicePhases, Uint8Array.from(phases), [i + 1]);
    values.put(scp.priorityStrategyDescription, toOctets(name), [i + 1]);
  });
  for (const pattern of upTo(PATTERNS)) {
    for (const phase of upTo(8)) values.put(scp.priorityStrategyMaximumReductionTime, 10, [pattern, phase]);
    for (const phase of [2, 4, 6, 8]) values.put(scp.priorityStrategyMaximumExtensionTime, 15, [pattern, phase]);
  }
  values.put(scp.priorityRequestTimeToLiveValue, 180);
}

/** Strategy 1 is first. */
export function readStrategies(values: Values): readonly Strategy[] {
  return upTo(STRATEGIES).map((number) => ({
    phases: maskOf(values.get(scp.priorityStrategyServicePhases, [number])),
    omits: maskOf(values.get(scp.priorityStrategyPhaseOmits, [number])),
    pedestrianOmits: maskOf(values.get(scp.priorityStrategyPedOmits, [number])),
  }));
}

/** Pattern 1 is first. */
export function readLimits(values: Values): readonly Limits[] {
  return upTo(PATTERNS).map((pattern) => {
    const steps = (column: Column<number>): number[] =>
      upTo(PHASES).map((phase) => values.get(column, [pattern, phase]) * SECOND);
    return {
      extensions: steps(scp.priorityStrategyMaximumExtensionTime),
      reductions: steps(scp.priorityStrategyMaximumReductionTime),
    };
  });
}
