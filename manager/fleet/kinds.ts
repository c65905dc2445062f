import { unitFlashStatus } from '../../mibs/generated/ntcip1202.ts';
import { labelOf } from '../../mibs/syntax.ts';
import type { Measurements, PolledValues } from '../dialogs/measurements.ts';
import { SIGN_STATUS_OBJECTS, signMeasurements } from '../kinds/sign/dialogs/status.ts';
import { FLASH, FREE } from '../kinds/signal/dialogs/view.ts';
import { findWeatherObjects, WEATHER_OBJECTS, weatherMeasurements } from '../kinds/weather/dialogs/report.ts';
import type { KindName, PollGroup } from './model.ts';

function phaseStatus(group: number): string[] {
  const columns = ['Reds', 'Yellows', 'Greens', 'DontWalks', 'PedClears', 'Walks', 'VehCalls', 'PedCalls'];
  return columns.map((column) => `phaseStatusGroup${column}.${group}`);
}

/**
 * The groups that every inventory has. A device's usual one bears the name of its kind. None holds an alarm that
 * clears when it is read, since a poll would hide that from the central system.
 */
export const BUILT_IN_GROUPS: readonly PollGroup[] = [
  { name: 'signal', everyMs: 1000, objects: [...phaseStatus(1), 'coordPatternStatus.0', 'unitFlashStatus.0'] },
  { name: 'phases-9-16', everyMs: 1000, objects: phaseStatus(2) },
  { name: 'sign', everyMs: 5000, objects: SIGN_STATUS_OBJECTS },
  { name: 'weather', everyMs: 20_000, objects: WEATHER_OBJECTS, discover: findWeatherObjects },
].map((group) => ({ ...group, optional: true }));

export function usualGroups(kind: KindName): PollGroup[] {
  return BUILT_IN_GROUPS.filter(({ name }) => name === kind);
}

export const MEASURE: Readonly<Record<KindName, (values: PolledValues) => Measurements>> = {
  signal: (values) => ({ mode: { value: modeOf(values) }, green: { value: greenPhases(values) } }),
  sign: signMeasurements,
  weather: weatherMeasurements,
};

function modeOf(values: PolledValues): string | null {
  const { syntax } = unitFlashStatus;
  const flash = values['unitFlashStatus.0'];
  const pattern = values['coordPatternStatus.0'];
  if (typeof flash === 'number' && flash !== syntax.labels.notFlash)
    return `flash (${labelOf(syntax, flash) ?? flash})`;
  if (typeof pattern !== 'number' || pattern === 0) return null;
  return pattern === FLASH ? 'flash' : pattern === FREE ? 'free' : `pattern ${pattern}`;
}

/** Such as `2, 6`. */
function greenPhases(values: PolledValues): string | null {
  const low = values['phaseStatusGroupGreens.1'];
  const high = values['phaseStatusGroupGreens.2'];
  if (typeof low !== 'number') return null;
  const bits = (low & 0xff) | (typeof high === 'number' ? high << 8 : 0);
  const phases: number[] = [];
  for (let bit = 0; bit < 16; bit++) if (bits & (1 << bit)) phases.push(bit + 1);
  return phases.join(', ');
}
