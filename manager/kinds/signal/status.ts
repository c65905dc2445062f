import type { Measurements, PolledValues } from '../../dialogs/measurements.ts';
import { activePreempt, flashCause } from './dialogs/conditions.ts';
import { FLASH, FREE } from './dialogs/view.ts';

export function signalReadings(values: PolledValues): Measurements {
  return { mode: { value: modeOf(values) }, green: { value: greenPhases(values) } };
}

function modeOf(values: PolledValues): string | null {
  const cause = flashCause(values);
  const pattern = values['coordPatternStatus.0'];
  if (cause !== undefined) return `flash (${cause})`;
  const preempt = activePreempt(values);
  if (preempt !== undefined) return `preempt ${preempt}`;
  if (typeof pattern !== 'number' || pattern === 0) return null;
  return pattern === FLASH ? 'flash' : pattern === FREE ? 'free' : `pattern ${pattern}`;
}

/** Such as `2, 6`. */
function greenPhases(values: PolledValues): string | null {
  const low = values['phaseStatusGroupGreens.1'];
  const high = values['phaseStatusGroupGreens.2'];
  if (typeof low !== 'number') return null;
  const bits = (low & 0xff) | (typeof high === 'number' ? high << 8 : 0);
  let phases = '';
  for (let bit = 0; bit < 16; bit++) if (bits & (1 << bit)) phases += phases ? `, ${bit + 1}` : bit + 1;
  return phases;
}
