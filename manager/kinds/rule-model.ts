import type { Column, Index, MibObject, MibValue, Oid, Scalar } from '../../mibs/model.ts';
import type { Client } from '../client/client.ts';
import type { Reading } from '../client/values.ts';
import type { Test } from '../conformance/test-run.ts';
import type { Judge } from '../conformance/verdicts.ts';
import type { Progress } from '../dialogs/sweep.ts';
import type { Measurements, PolledValues } from '../dialogs/measurements.ts';
import type { Alarm } from './kind.ts';

/** What `ntcip status` shows of one kind. */
export interface Overview {
  readonly readings: Measurements;
  readonly alarms: readonly Alarm[];
}

/** One table of a timing sheet. The first row of the grid is its heading. */
export interface Section {
  readonly title: string;
  readonly grid: readonly (readonly string[])[];
  readonly note?: string;
}

/** A value from a device or a backup. */
export interface SheetValue {
  readonly name: string;
  readonly oid: string;
  readonly object: MibObject;
  readonly value: MibValue;
}

export interface TimingRules {
  readonly settings: readonly string[];
  /** What a device can add, and a backup lacks. */
  readonly readOnly: readonly MibObject[];
  /** The record is for JSON. */
  sheetOf(values: readonly SheetValue[]): { record: object; sections: Section[] };
}

/** What status, backup, check and record know of one kind. Each is the `rules.ts` of a folder here, and is listed in `rules.ts`. */
export interface KindRules {
  /** A device is of the kind if it has any object under this node. */
  readonly node: Oid;
  /** A node under that one whose objects devices of other kinds have too, so that they prove nothing. */
  readonly shared?: Oid;
  readonly blocks?: StandardBlocks;
  readonly latches?: readonly Latch[];
  readonly backup?: BackupRules;
  readonly check: CheckRules;
  /** Reads more for `ntcip status` than a poll and a checkup give. It reads nothing that clears on being read. */
  status?(client: Client, polled: PolledValues, usual: Overview): Promise<Overview>;
  timing?(): Promise<TimingRules>;
}

/** What the roles in the MIB do not say. */
export interface BackupRules {
  readonly tables?: readonly StagedTable[];
  /** Settings that only mirror another object where the device has that, and are then left out. */
  readonly mirrors?: readonly { readonly object: MibObject; readonly of: MibObject }[];
  /** Settings that are written again, although right already, when another one changes. */
  readonly companions?: readonly { readonly object: MibObject; readonly of: MibObject }[];
  /** What a backup means for objects that it lacks, since its device did. They are restored where they exist. */
  implied?(settings: readonly SheetValue[]): SheetValue[];
}

/** The blocks that a kind's standard defines, each of which carries the values of many objects. */
export interface StandardBlocks {
  /** The object that holds them. */
  readonly object: MibObject;
  readonly names: readonly string[];
  /** Whether this is a way to name one of them, or some of its rows. */
  has(name: string): boolean;
  get(client: Client, name: string): Promise<Reading[]>;
  /** Changes these fields, in a transaction of its own. */
  set(client: Client, name: string, cells: readonly Reading[]): Promise<void>;
  /** Sends one block, in a transaction that is open. */
  download(client: Client, data: Uint8Array): Promise<void>;
  /** Every instance of some of the objects: those for which this device's blocks are both sound and quicker. */
  upload(client: Client, objects: readonly MibObject[], onProgress?: (progress: Progress) => void): Promise<Reading[]>;
  /** Blocks that make some of the changes, on the same terms. */
  planDownloads(client: Client, changes: readonly Reading[]): Promise<Download[]>;
}

export interface Download {
  readonly data: Uint8Array;
  /** All that it writes, which includes values that are right already. */
  readonly cells: readonly Reading[];
}

export type RowIndex = [number, ...number[]];

/** A table whose rows stand behind a state machine. A backup holds its finished rows. */
export interface StagedTable {
  readonly status: Column<number>;
  readonly columns: readonly Column[];
  /** The columns of another table, whose rows belong to a row of this one. */
  readonly parts: readonly Column[];
  /** The device validates its rows against the other settings, so they are written after those. */
  readonly late?: boolean;
  /** The row that a cell or part with this index belongs to. */
  rowOf(index: Index): RowIndex;
  /** Why a backup cannot hold a cell with this index, if that is so. */
  faultOf?(index: Index): string | undefined;
  read(client: Client): Promise<Reading[]>;
  /** Empties the row and, if given a way to fill it with `cells`, brings it back to its finished state. */
  rewrite(client: Client, row: RowIndex, fill?: () => Promise<void>, cells?: readonly SheetValue[]): Promise<void>;
  /** Whether an error of `rewrite` concerns that row alone, so that a restore may go on. */
  isRefusal(error: unknown): error is Error;
}

/** A column of a table, and the scalars that give the extent of each of its indexes. */
export type TableSize = readonly [Column, ...Scalar<number>[]];

/** Columns that not every edition demands. They are required only of a device that shows itself to be of one that does. */
export interface LaterColumns {
  /** The last column of a table in one edition. Those after it are required if the device has any of them. */
  readonly after?: Column;
  /** Other columns that are required along with them. */
  readonly also?: readonly Column[];
  /** Other objects that show the edition. */
  readonly shownBy?: readonly MibObject[];
  /** An object that takes their place. */
  readonly unless?: MibObject;
}

export interface CheckRules {
  /**
   * The NTCIP MIBs call nearly every object mandatory, which means only "if its group is supported". These are the
   * objects without which a device of the kind, of any edition, cannot be run.
   */
  readonly core: readonly MibObject[];
  /** A table that has rows must have every mandatory column, apart from these. */
  readonly laterColumns?: readonly LaterColumns[];
  readonly tableSizes: readonly TableSize[];
  /** The objects that report faults of the hardware. */
  readonly indicators: readonly (readonly [MibObject, Judge])[];
  /** Text that has no bearing on what the device does, and so may be written in a test. */
  readonly notes?: readonly MibObject[];
  /** The names of columns whose rows come and go. */
  readonly fleeting?: RegExp;
  /** They are listed for every device, and skip on one of another kind. */
  readonly tests?: readonly Test[];
}

/** A scalar that clears on being read, which would hide an alarm from the central system. */
export interface Latch {
  readonly name: string;
  readonly oid: Oid;
  /** The scalars beside it from which a get-next may land on it, in order. */
  readonly before: readonly Oid[];
}
