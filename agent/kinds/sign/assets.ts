import type { Column, Index, MibValue } from '../../../mibs/model.ts';
import type { Change, Check, Draft, Handler, Stored, ValueReader } from '../../../mibs/registry/index.ts';
import { Refusal } from '../../../mibs/registry/index.ts';
import { isUsable, rowsUpTo, STATE } from './profile.ts';
import type { Sign } from './sign.ts';

/** The font table or the graphic table, which share one state machine (NTCIP 1203 4.3.1 and 4.3.2). */
export interface AssetTable {
  readonly noun: 'font' | 'graphic';
  readonly rows: number;
  readonly status: Column<number>;
  readonly number: Column<number>;
  /** The numbers that the current message uses. */
  inUse(sign: Sign): ReadonlySet<number> | undefined;
  erase(sign: Sign, values: Draft, row: number): void;
  /** Refuses a row that cannot be made ready. */
  checkComplete?(sign: Sign, values: ValueReader, row: number): void;
}

const OUTCOMES: ReadonlyMap<number, number> = new Map([
  [STATE.modifyReq, STATE.modifying],
  [STATE.readyForUseReq, STATE.readyForUse],
  [STATE.notUsedReq, STATE.notUsed],
  [STATE.unmanagedReq, STATE.unmanaged],
]);

/** The ID is worked out at once, so a manager never sees the state calculatingID. */
export function statusHandler(table: AssetTable): Handler<Sign, number> {
  return {
    get: (sign, [row]) => stateOf(table, sign, sign.values, row),
    check(sign, order, [row], { values }) {
      const state = stateOf(table, sign, values, row);
      const next = OUTCOMES.get(order);
      if (state === STATE.permanent) throw Refusal.badValue(`the ${table.noun} is permanent`);
      if (state === STATE.inUse) throw Refusal.badValue(`the current message uses the ${table.noun}`);
      if (next === undefined) throw Refusal.badValue('only the values that end in Req can be written');
      if (next === STATE.readyForUse) {
        if (state !== STATE.modifying && state !== next)
          throw Refusal.badValue(`the ${table.noun} is not being modified`);
        table.checkComplete?.(sign, values, row);
      }
      if (isUsable(next)) checkNumberFree(table, values, row, values.get(table.number, [row]));
      if (next === STATE.notUsed) table.erase(sign, values, row);
      values.put(table.status, next, [row]);
    },
    durable: () => true,
  };
}

/** A stored column that can be written only while its row is being modified. */
export function editable<V extends MibValue>(table: AssetTable, check?: Check<Sign, V>): Stored<Sign, V> {
  return {
    check(sign, value, index, change) {
      checkEditable(table, index, change);
      check?.(sign, value, index, change);
    },
    durable: true,
  };
}

export function checkEditable({ status, noun }: AssetTable, [row]: Index, { values }: Change): void {
  const state = values.get(status, [row]);
  if (state === STATE.modifying || state === STATE.unmanaged) return;
  throw Refusal.genErr(`${noun} ${row} is not in the state modifying`);
}

export function checkNumberFree(table: AssetTable, values: ValueReader, row: number, number: number): void {
  const holds = (other: number): boolean =>
    other !== row && isUsable(values.get(table.status, [other])) && values.get(table.number, [other]) === number;
  if (rowsUpTo(table.rows).some(holds))
    throw new Refusal('inconsistentValue', `there is a ${table.noun} ${number} already`);
}

function stateOf(table: AssetTable, sign: Sign, values: ValueReader, row: number): number {
  const state = values.get(table.status, [row]);
  return state === STATE.readyForUse && table.inUse(sign)?.has(values.get(table.number, [row])) ? STATE.inUse : state;
}
