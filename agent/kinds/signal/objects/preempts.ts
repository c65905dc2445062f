import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { grid, type Registry } from '../../../../mibs/registry/index.ts';
import { PREEMPTS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { statusGroup, storeColumns, switchCommand } from './handlers.ts';
import { PREEMPT_COLUMNS } from './tables.ts';

export function servePreempts(registry: Registry<SignalDevice>): void {
  registry
    .scalar(asc.maxPreempts, () => PREEMPTS)
    .scalar(asc.maxPreemptGroups, () => PREEMPTS / 8)
    .scalar(asc.preemptStatus, ({ controller }) => controller.preemptor.active);

  storeColumns(registry.table(grid(PREEMPTS)), PREEMPT_COLUMNS)
    .indexes(asc.preemptNumber)
    .column(asc.preemptState, ({ controller }, [number]) => controller.preemptor.stateOf(number))
    .indexes(asc.preemptControlNumber)
    .column(asc.preemptControlState, switchCommand('preempts'));

  registry
    .table(grid(PREEMPTS / 8))
    .indexes(asc.preemptStatusGroupNumber)
    .column(
      asc.preemptStatusGroup,
      statusGroup(({ controller }) => controller.preemptor.inputs),
    );
}
