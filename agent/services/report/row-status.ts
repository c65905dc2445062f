import { watchStatus } from '../../../mibs/generated/ntcip1103.ts';
import type { Column, Index } from '../../../mibs/model.ts';
import { type Change, type Check, Refusal, type Stored, type ValueReader } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';

const { standby, available, invalid, activate, deactivate } = watchStatus.syntax.labels;

/** The RowStatusStatic column of one table (NTCIP 8004). What is stored is always a state, never a command. */
export class RowStatus {
  readonly column: Column<number>;
  readonly #fault: (values: ValueReader, index: Index) => string | undefined;
  /** The rows whose data each set has written. */
  readonly #written = new WeakMap<Change, Set<number>>();

  /** `fault` says why a row's data is inconsistent, if it is. */
  constructor(
    column: Column<number>,
    fault: (values: ValueReader, index: Index) => string | undefined = () => undefined,
  ) {
    this.column = column;
    this.#fault = fault;
  }

  /** For the status column itself. */
  readonly commands: { readonly check: Check<Device, number> } = {
    check: (_, command, index, change) => {
      if (command !== activate && command !== deactivate) {
        throw Refusal.badValue(`${this.column.name} takes only activate and deactivate`);
      }
      // After every first-round check, as those may touch the row.
      change.verify(() => change.verify(() => this.#obey(change, index, command)));
    },
  };

  /** For a data column, with any check of its own. */
  data<V>(check?: Check<Device, V>): Stored<Device, V> {
    return {
      check: (device, value, index, change) => {
        check?.(device, value, index, change);
        this.touch(change, index);
      },
    };
  }

  /** Has the row looked at again once the whole set is staged, as writing its data does. */
  touch(change: Change, index: Index): void {
    this.#written.set(change, (this.#written.get(change) ?? new Set<number>()).add(index[0]));
    change.verify(() => {
      const state = change.values.get(this.column, index);
      if (state === activate || state === deactivate) return;
      if (this.#fault(change.values, index)) change.values.put(this.column, invalid, index);
      else if (state === invalid) change.values.put(this.column, standby, index);
    });
  }

  isAvailable(values: ValueReader, row: number): boolean {
    return values.get(this.column, [row]) === available;
  }

  isInvalid(values: ValueReader, row: number): boolean {
    return values.get(this.column, [row]) === invalid;
  }

  invalidate(change: Change, rows: number): void {
    for (let row = 1; row <= rows; row++) {
      if (!this.isInvalid(change.values, row)) change.values.put(this.column, invalid, [row]);
    }
  }

  #obey(change: Change, index: Index, command: number): void {
    const blank = this.isInvalid(change.values.base, index[0]) && !this.#written.get(change)?.has(index[0]);
    const fault = this.#fault(change.values, index) ?? (blank ? 'write its other columns first' : undefined);
    if (fault) throw Refusal.badValue(`${this.column.name}.${index[0]} is invalid: ${fault}`);
    change.values.put(this.column, command === activate ? available : standby, index);
  }
}
