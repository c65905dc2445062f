import type { Draft, Registry } from '../../mibs/registry/index.ts';
import { serveProtocolObjects } from '../protocols/objects.ts';
import type { Device } from '../device/device.ts';
import { serveReports } from './report/index.ts';
import { serveConfiguration } from './global/configuration.ts';
import { serveTimebase } from './global/scheduler.ts';
import { serveSystem } from './global/system.ts';
import { serveTime } from './global/time.ts';
import { serveTransactions } from './global/transaction.ts';

/** The objects that every NTCIP device has. */
export function serveGlobal(registry: Registry<Device>, factory: Draft): void {
  serveSystem(registry);
  serveConfiguration(registry);
  serveTransactions(registry);
  serveTime(registry, factory);
  serveTimebase(registry);
  serveProtocolObjects(registry, factory);
  serveReports(registry, factory);
}
