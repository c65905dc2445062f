import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Registry } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';

/** In degrees, north and east positive. */
export interface Position {
  readonly latitude?: number;
  readonly longitude?: number;
}

/** The objects are NTCIP 1204's, but central systems ask other devices for them too, such as portable signs. */
export function servePosition<D extends Device>(
  registry: Registry<D>,
  positionOf: (device: D) => Position | null | undefined,
): void {
  registry
    .scalar(ess.essLatitude, (device) => millionths(positionOf(device)?.latitude, 90))
    .scalar(ess.essLongitude, (device) => millionths(positionOf(device)?.longitude, 180));
}

/** One more than the limit marks a missing value. */
function millionths(degrees: number | undefined, limit: number): number {
  return typeof degrees === 'number' && Math.abs(degrees) <= limit ? Math.round(degrees * 1e6) + 0 : limit * 1e6 + 1;
}
