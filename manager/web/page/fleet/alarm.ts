import type { DeviceSummary, SignalGlance, SignGlance } from '../../../api/shapes.ts';
import { words } from '../../../widgets/format.ts';

/** What is wrong at a device that answers well enough: a signal in flash, or a sign's errors. */
export function alarmOf({ kind, glance }: DeviceSummary): string | undefined {
  if (kind === 'weather') return undefined;
  if (kind === 'sign') {
    const [, errors] = glance as SignGlance;
    return errors ? `Errors: ${words(errors).toLowerCase()}` : undefined;
  }
  const [mode] = glance as SignalGlance;
  return mode?.startsWith('flash') ? words(mode) : undefined;
}
