import * as kit from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { grid, type Registry } from '../../../../mibs/registry/index.ts';
import { serveSchedule } from '../../../services/global/scheduler.ts';
import { ACTIONS, PATTERNS, PHASES, SECOND } from '../capacity.ts';
import { FLASH_STATUS } from '../control/flasher.ts';
import { SYNC_TO_TIME_BASE } from '../control/remote.ts';
import type { SignalDevice } from '../device.ts';
import { FLASH, FREE } from '../plan/pattern.ts';
import { checked, command, storeColumns } from './handlers.ts';
import { ACTION_COLUMNS, PATTERN_COLUMNS, SPLIT_COLUMNS } from './tables.ts';

export function serveCoordination(registry: Registry<SignalDevice>): void {
  const modes = [asc.coordCorrectionMode, asc.coordMaximumMode, asc.coordForceMode, asc.unitCoordSyncPoint];
  for (const mode of modes) registry.stored(mode, checked(mode));

  registry
    .stored(asc.coordOperationalMode)
    .stored(kit.kitCoordAddRate)
    .stored(kit.kitCoordSubtractRate)
    .stored(kit.kitCoordShortwayLimit)
    .scalar(asc.maxPatterns, () => PATTERNS)
    .scalar(asc.maxSplits, () => PATTERNS)
    .scalar(asc.patternTableType, () => asc.patternTableType.syntax.labels.patterns)
    .scalar(asc.localFreeStatus, ({ controller }) => controller.coordinator.freeStatus)
    .scalar(asc.coordPatternStatus, ({ controller: { flasher, coordinator } }) =>
      flasher.status === FLASH_STATUS.automatic ? FLASH : (coordinator.pattern?.number ?? FREE),
    )
    .scalar(asc.coordCycleStatus, ({ controller: { coordinator } }) =>
      Math.ceil(((coordinator.pattern?.cycle?.length ?? 0) - coordinator.position) / SECOND),
    )
    .scalar(asc.coordSyncStatus, ({ controller }) => Math.floor(controller.coordinator.systemPosition / SECOND))
    .scalar(
      asc.systemPatternControl,
      command(
        (remote) => remote.pattern,
        (remote, pattern) => Object.assign(remote, { pattern, patternWasSet: true }),
      ),
    )
    .scalar(
      asc.systemSyncControl,
      command(
        (remote) => remote.sync,
        (remote, seconds, _, { clock }) => {
          remote.sync = seconds;
          remote.syncOrigin = seconds === SYNC_TO_TIME_BASE ? undefined : clock.now() - seconds * 1000;
        },
      ),
    );

  // patternSplitNumber is read-only, so each pattern has the splits of its own number.
  storeColumns(registry.table(grid(PATTERNS)), PATTERN_COLUMNS)
    .indexes(asc.patternNumber)
    .indexes(asc.patternSplitNumber);
  storeColumns(registry.table(grid(PATTERNS, PHASES)), SPLIT_COLUMNS).indexes(asc.splitNumber, asc.splitPhase);
}

export function serveActions(registry: Registry<SignalDevice>): void {
  registry
    .stored(asc.timebaseAscPatternSync)
    .scalar(asc.maxTimebaseAscActions, () => ACTIONS)
    .scalar(asc.timebaseAscActionStatus, ({ action }) => action.number);
  storeColumns(registry.table(grid(ACTIONS)), ACTION_COLUMNS).indexes(asc.timebaseAscActionNumber);
  serveSchedule(registry, asc.timebaseAscActionNumber, (device, row) => device.runAction(row?.[0] ?? 0));
}
