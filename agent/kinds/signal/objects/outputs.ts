import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { grid, type Registry } from '../../../../mibs/registry/index.ts';
import { CHANNELS, OVERLAPS } from '../capacity.ts';
import { flashingOutput } from '../control/channels.ts';
import type { SignalDevice } from '../device.ts';
import type { Colour } from '../plan/outputs.ts';
import { statusGroup, storeColumns } from './handlers.ts';
import { CHANNEL_COLUMNS, OVERLAP_COLUMNS } from './tables.ts';

export function serveChannels(registry: Registry<SignalDevice>): void {
  registry.scalar(asc.maxChannels, () => CHANNELS).scalar(asc.maxChannelStatusGroups, () => CHANNELS / 8);
  storeColumns(registry.table(grid(CHANNELS)), [...CHANNEL_COLUMNS, asc.channelDim]).indexes(asc.channelNumber);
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
  storeColumns(registry.table(grid(OVERLAPS)), OVERLAP_COLUMNS)
    .indexes(asc.overlapNumber)
    .stored([asc.overlapWalk, asc.overlapPedClearance]);
  registry
    .table(grid(OVERLAPS / 8))
    .indexes(asc.overlapStatusGroupNumber)
    .column(asc.overlapStatusGroupReds, statusGroup(overlapsShowing('red')))
    .column(asc.overlapStatusGroupYellows, statusGroup(overlapsShowing('yellow')))
    .column(asc.overlapStatusGroupGreens, statusGroup(overlapsShowing('green')));
}

/** An output that is flashing counts as on throughout, so that a poll cannot miss it. */
function overlapsShowing(colour: Colour): (device: SignalDevice) => number {
  return ({ controller: { plan, display } }) => {
    let mask = 0;
    for (const overlap of plan.overlaps) {
      const { bit } = overlap;
      const steady = display.overlapGreens & bit ? 'green' : display.overlapYellows & bit ? 'yellow' : 'red';
      if ((flashingOutput(overlap, display) ?? steady) === colour) mask |= bit;
    }
    return mask & ~display.overlapDarks;
  };
}
