import type { Draft, Registry } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';
import { reportBlocks, watchBlocks } from './blocks.ts';
import { serveClearCommands } from './clear.ts';
import { serveEventConfigs } from './event-config.ts';
import { serveLogTables } from './log-tables.ts';
import { serveLogicalNames } from './logical-names.ts';
import { serveMonitor } from './monitor.ts';
import { serveTraps } from './trap-tables.ts';

/** The event log, watch and report blocks, and traps of NTCIP 1103. */
export function serveReports(registry: Registry<Device>, factory: Draft): void {
  serveEventConfigs(registry);
  serveLogTables(registry, factory);
  watchBlocks.serve(registry);
  reportBlocks.serve(registry);
  serveClearCommands(registry);
  serveLogicalNames(registry);
  serveTraps(registry);
  // Last, so that channels have taken up a set before the events that it causes reach them.
  serveMonitor(registry);
}
