import { kitAscEdition, kitPreemptsKeptEnabled } from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Index } from '../../../../mibs/model.ts';
import { type Change, grid, Refusal, type Registry } from '../../../../mibs/registry/index.ts';
import { PREEMPTS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { ALL, bit } from '../masks.ts';
import { isProgrammed, isV02, PREEMPT_OPTION, readPreempt } from '../plan/tables.ts';
import { checked, statusGroup, switchCommand } from './handlers.ts';
import { PREEMPT_COLUMNS } from './tables.ts';

const EDITION = kitAscEdition.syntax.labels;

export function servePreempts(registry: Registry<SignalDevice>): void {
  registry
    .stored([kitAscEdition, kitPreemptsKeptEnabled])
    .rule(keepEnabled)
    .scalar(asc.maxPreempts, () => PREEMPTS)
    .scalar(asc.maxPreemptGroups, () => PREEMPTS / 8)
    .scalar(asc.preemptStatus, ({ controller }) => controller.preemptor.active);

  const table = registry.table(grid(PREEMPTS));
  for (const column of PREEMPT_COLUMNS) {
    const { check } = checked(column);
    table.stored(column, {
      check(device, value, index, change) {
        check?.(device, value, index, change);
        if (column === asc.preemptControl) checkControl(device, Number(value), index, change);
        // The front panel skips the rules, and has no transaction to wait for.
        if (change.requester.internal) change.verify(() => keepEnabled(device, change));
      },
    });
  }
  table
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

function checkControl(device: SignalDevice, value: number, index: Index, change: Change): void {
  const added = value & ~device.values.get(asc.preemptControl, index);
  change.verify(() => {
    if (isV02(change.values) && added & (PREEMPT_OPTION.enabled | PREEMPT_OPTION.flashOnMaximumPresence)) {
      throw Refusal.badValue(`preemptControl.${index[0]}: bits 4 and 5 are reserved in NTCIP 1202 v02`);
    }
  });
}

/**
 * Every value of preemptControl that v02 allows would disable a preempt of v03. So unless the centre is known to speak
 * v03, a preempt runs on when a set clears its bit 4, and runs when it is first programmed without that bit.
 */
function keepEnabled({ values: before }: SignalDevice, { values: after }: Change): void {
  const written = after.cells().filter(({ object }) => PREEMPT_COLUMNS.some((column) => column === object));
  for (const number of new Set(written.map(({ index }) => index[0]))) {
    const [had, has] = [before, after].map((it) => it.get(asc.preemptControl, [number]) & PREEMPT_OPTION.enabled);
    const [wasProgrammed, programmed] = [before, after].map((it) => isProgrammed(readPreempt(it, number, ALL)));
    const kept = after.get(kitPreemptsKeptEnabled);
    if (has || after.get(kitAscEdition) === EDITION.v03) after.put(kitPreemptsKeptEnabled, kept & ~bit(number));
    else if (had || (programmed && !wasProgrammed)) after.put(kitPreemptsKeptEnabled, kept | bit(number));
  }
}
