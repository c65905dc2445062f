import * as kit from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';
import { grid, Refusal, type Registry } from '../../../../mibs/registry/index.ts';
import { PHASES, RINGS, SEQUENCES } from '../capacity.ts';
import type { Controller } from '../control/controller.ts';
import type { SignalDevice } from '../device.ts';
import { checked, groupCommand, statusGroup, storeColumns } from './handlers.ts';
import { PHASE_COLUMNS } from './tables.ts';

const GROUPS = PHASES / 8;

export function servePhases(registry: Registry<SignalDevice>): void {
  registry.scalar(asc.maxPhases, () => PHASES).scalar(asc.maxPhaseGroups, () => GROUPS);
  storeColumns(registry.table(grid(PHASES)), PHASE_COLUMNS)
    .indexes(asc.phaseNumber)
    .stored(asc.phaseMaximum3)
    .stored(asc.phasePedAdvanceWalkTime);
  storeColumns(registry.table(grid(PHASES)), [kit.kitPhaseGapOutTime, kit.kitPhaseOpposingPhase]);

  const status = registry.table(grid(GROUPS)).indexes(asc.phaseStatusGroupNumber);
  for (const [column, mask] of PHASE_STATUS)
    status.column(
      column,
      statusGroup((device) => mask(device.controller)),
    );

  registry
    .table(grid(GROUPS))
    .indexes(asc.phaseControlGroupNumber)
    .column(asc.phaseControlGroupPhaseOmit, groupCommand('omit'))
    .column(asc.phaseControlGroupPedOmit, groupCommand('pedestrianOmit'))
    .column(asc.phaseControlGroupHold, groupCommand('hold'))
    .column(asc.phaseControlGroupForceOff, groupCommand('forceOff'))
    .column(asc.phaseControlGroupVehCall, groupCommand('vehicleCalls'))
    .column(asc.phaseControlGroupPedCall, groupCommand('pedestrianCalls'));
}

const PHASE_STATUS: readonly [Column<number>, (controller: Controller) => number][] = [
  [asc.phaseStatusGroupReds, ({ plan, display }) => plan.having.enabled & ~display.greens & ~display.yellows],
  [asc.phaseStatusGroupYellows, ({ display }) => display.yellows],
  [asc.phaseStatusGroupGreens, ({ display }) => display.greens],
  [
    asc.phaseStatusGroupDontWalks,
    ({ plan, display }) => plan.having.enabled & ~display.walks & ~display.pedestrianClears,
  ],
  [asc.phaseStatusGroupPedClears, ({ display }) => display.pedestrianClears],
  [asc.phaseStatusGroupWalks, ({ display }) => display.walks],
  // A remote call shows as soon as it is set, without waiting for the next step.
  [
    asc.phaseStatusGroupVehCalls,
    ({ sequencer, remote, plan }) => sequencer.vehicleCalls | (remote.vehicleCalls & plan.having.enabled),
  ],
  [
    asc.phaseStatusGroupPedCalls,
    ({ sequencer, remote, plan }) => sequencer.pedestrianCalls | (remote.pedestrianCalls & plan.withWalk),
  ],
  [asc.phaseStatusGroupPhaseOns, ({ display }) => display.ons],
  [asc.phaseStatusGroupPhaseNexts, ({ display }) => display.nexts & ~display.leads],
];

export function serveRings(registry: Registry<SignalDevice>): void {
  registry
    .scalar(asc.maxRings, () => RINGS)
    .scalar(asc.maxSequences, () => SEQUENCES)
    .scalar(asc.maxRingControlGroups, () => 1);

  registry
    .table(grid(SEQUENCES, RINGS))
    .indexes(asc.sequenceNumber, asc.sequenceRingNumber)
    .stored(asc.sequenceData, checked(asc.sequenceData));

  registry
    .table(grid(1))
    .indexes(asc.ringControlGroupNumber)
    .column(asc.ringControlGroupStopTime, groupCommand('stopTime'))
    .column(asc.ringControlGroupForceOff, groupCommand('ringForceOff'))
    .column(asc.ringControlGroupMax2, groupCommand('maximum2'))
    .column(asc.ringControlGroupMax3, groupCommand('maximum3'))
    .column(asc.ringControlGroupMaxInhibit, groupCommand('maximumInhibit'))
    .column(asc.ringControlGroupPedRecycle, groupCommand('pedestrianRecycle'))
    .column(asc.ringControlGroupRedRest, groupCommand('redRest'))
    .column(asc.ringControlGroupOmitRedClear, {
      get: () => 0,
      check(_, rings) {
        if (rings !== 0) throw Refusal.badValue('this controller never omits a red clearance');
      },
      set: ({ controller }) => controller.heardFromCentre(),
    });

  registry
    .table(grid(RINGS))
    .column(asc.ringStatus, ({ controller }, [ring]) => controller.sequencer.rings[ring - 1].status);
}
