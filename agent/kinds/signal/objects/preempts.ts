import { kitAscEdition } from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Index } from '../../../../mibs/model.ts';
import { type Change, grid, Refusal, type Registry } from '../../../../mibs/registry/index.ts';
import { PREEMPTS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { ALL } from '../masks.ts';
import { hasTrack, PREEMPT_OPTION, readPreempt } from '../plan/tables.ts';
import { checked, statusGroup, storeColumns, switchCommand } from './handlers.ts';
import { PREEMPT_COLUMNS } from './tables.ts';

const EDITION = kitAscEdition.syntax.labels;

export function servePreempts(registry: Registry<SignalDevice>): void {
  registry
    .stored(kitAscEdition)
    .scalar(asc.maxPreempts, () => PREEMPTS)
    .scalar(asc.maxPreemptGroups, () => PREEMPTS / 8)
    .scalar(asc.preemptStatus, ({ controller }) => controller.preemptor.active);

  const plain = PREEMPT_COLUMNS.filter((column) => column !== asc.preemptControl);
  storeColumns(registry.table(grid(PREEMPTS)), plain)
    .stored(asc.preemptControl, { check: checkControl })
    .indexes(asc.preemptNumber)
    .stored(asc.preemptExitType)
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

/** Every value of preemptControl that v02 allows would disable a preempt of v03. */
function checkControl(device: SignalDevice, value: number, index: Index, change: Change): void {
  checked(asc.preemptControl).check?.(device, value, index, change);
  const { enabled, flashOnMaximumPresence } = PREEMPT_OPTION;
  const before = device.values.get(asc.preemptControl, index);
  const refusal = (reason: string): Refusal => Refusal.badValue(`preemptControl.${index[0]}: ${reason}`);
  change.verify(() => {
    const edition = change.values.get(kitAscEdition);
    if (edition === EDITION.v02 && value & ~before & (enabled | flashOnMaximumPresence)) {
      throw refusal('bits 4 and 5 are reserved in NTCIP 1202 v02');
    }
    if (edition === EDITION.both && before & ~value & enabled && hasTrack(readPreempt(change.values, index[0], ALL))) {
      throw refusal('clearing bit 4 would switch off a preempt that clears a track; set kitAscEdition to v02 or v03');
    }
  });
}
