import type { Draft, Registry } from '../../../mibs/registry/index.ts';
import type { Device } from '../device.ts';

/** The objects that every NTCIP device has. */
export function serveGlobal(_registry: Registry<Device>, _factory: Draft): void {}
