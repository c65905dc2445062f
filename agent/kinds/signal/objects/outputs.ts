import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { grid, type Registry } from '../../../../mibs/registry/index.ts';
import { CHANNELS, OVERLAPS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { statusGroup, storeColumns } from './handlers.ts';
import { CHANNEL_COLUMNS, OVERLAP_COLUMNS } from './tables.ts';

export function serveChannels(registry: Registry<SignalDevice>): void {
  registry.scalar(asc.maxChannels, () => CHANNELS).scalar(asc.maxChannelStatusGroups, () => CHANNELS / 8);
  storeColumns(registry.table(grid(CHANNELS)), CHANNEL_COLUMNS).indexes(asc.channelNumber);
  registry
    .table(grid(CHANNELS / 8))
    .indexes(asc.channelStatusGroupNumber)
    .column(
      asc.channelStatusGroupReds,
      statusGroup(({ controller }) => controller.channels.outputs.reds),
    )
    .column(
      asc.channelStatusGroupYellows,
      statusGroup(({ controller }) => controller.channels.outputs.yellows),
    )
    .column(
      asc.channelStatusGroupGreens,
      statusGroup(({ controller }) => controller.channels.outputs.greens),
    );
}

export function serveOverlaps(registry: Registry<SignalDevice>): void {
  registry.scalar(asc.maxOverlaps, () => OVERLAPS).scalar(asc.maxOverlapStatusGroups, () => OVERLAPS / 8);
  storeColumns(registry.table(grid(OVERLAPS)), OVERLAP_COLUMNS).indexes(asc.overlapNumber);
  registry
    .table(grid(OVERLAPS / 8))
    .indexes(asc.overlapStatusGroupNumber)
    .column(asc.overlapStatusGroupReds, statusGroup(overlapReds))
    .column(
      asc.overlapStatusGroupYellows,
      statusGroup(({ controller }) => controller.display.overlapYellows),
    )
    .column(
      asc.overlapStatusGroupGreens,
      statusGroup(({ controller }) => controller.display.overlapGreens),
    );
}

function overlapReds({ controller: { plan, display } }: SignalDevice): number {
  const inUse = plan.overlaps.reduce((mask, { bit }) => mask | bit, 0);
  return inUse & ~display.overlapGreens & ~display.overlapYellows;
}
