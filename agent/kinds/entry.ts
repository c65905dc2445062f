import type { Cancel, Clock } from '../../host/time/clock.ts';
import type { Cell } from '../../mibs/registry/index.ts';
import type { ErrorName, Varbind } from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Device, DeviceKind, EmulatorOptions } from '../device/device.ts';
import type { FaultTable } from '../emulator/fault-table.ts';
import type { Stepper } from '../emulator/manual-clock.ts';
import type { Log } from '../log.ts';
import type { SendDatagram } from '../protocols/outbox.ts';

/** What a kind's `kind.ts` exports as `entry`, for the list of kinds. `E` is its emulator, a test's `hardware`. */
export interface KindEntry<D extends Device = Device, B = unknown, E extends B = B> extends DeviceKind<D, B> {
  emulate(options: EmulatorOptions): E;
  /** A kind that has none refuses `--event-log`. */
  readonly eventLog?: EventSource<D>;
  /** Reads the addresses of `--spat` for so many devices, and opens nothing. A kind that has none refuses them. */
  push?(addresses: readonly string[], count: number): Promise<Push<D>>;
  /** Reads the file of `--sumo`, and starts nothing. A kind that has none refuses it. */
  simulate?(file: string, env: NodeJS.ProcessEnv, warn: (message: string) => void): Promise<Simulation<B>>;
  /** For a kind that is made from files: reads them, and gives the kind that serves them. */
  open?(files: KindFiles, warn: (message: string) => void): Promise<KindEntry<D, B, E>>;
}

export interface KindFiles {
  /** For a recorded device: a .snmprec file, or the output of `snmpwalk -On`. */
  readonly from?: string;
  /** For a recorded device: MIB files. With any, it takes sets and answers STMP. */
  readonly mibs?: readonly string[];
}

/** Messages that devices send all the time, unasked. */
export interface Push<D extends Device = Device> {
  /** `carry` takes the place of UDP. */
  open(log: Log, carry?: SendDatagram): Promise<void>;
  /** Call it each time that a device starts, with its place among them from 0. */
  follow(device: D, index: number): void;
  close(): void;
}

/** A model in another program, which says what devices there are and stands in for their hardware. */
export interface Simulation<B = unknown> {
  /** `settings` go over the factory's. */
  readonly devices: readonly { readonly name: string; readonly settings: readonly Cell[] }[];
  open(log: Log): Promise<SimulationRun<B>>;
}

/** Its first step is taken once all the devices have started, before their clock moves. */
export interface SimulationRun<B = unknown> extends Stepper {
  /** The time of day at which it begins, in milliseconds since 1970. */
  readonly startsAt: number;
  /** Rejects if the program dies. */
  readonly ended: Promise<void>;
  hardware(index: number, clock: Clock): B;
  close(): Promise<void>;
}

/** A high-resolution event log, as lines of CSV. */
export interface EventSource<D extends Device = Device> {
  readonly header: string;
  follow(device: D, write: (lines: string) => void, options?: { readonly vendorCodes?: boolean }): Cancel;
}

/** How an emulated device shows the quirks whose switches are `Q`. Each hook sees one SNMP binding at a time. */
export interface QuirkHooks<Q> {
  readonly switches: FaultTable;
  /** Alters a request before the well-behaved device sees it. */
  readonly adapt?: (varbind: Varbind, device: Device, quirks: Q) => Varbind;
  /** Alters an INTEGER that has been read. */
  readonly misreport?: (varbind: Varbind, device: Device, quirks: Q) => Varbind;
  /** Whether a set that was carried out draws genErr all the same. */
  readonly deniesSuccess?: (varbind: Varbind, quirks: Q) => boolean;
  /** What an instance reads as: null if it is to be absent, and undefined to leave it to the device. */
  readonly read?: (oid: Oid, scene: QuirkScene<Q>) => number | Uint8Array | null | undefined;
  /** The instances that `read` may give though the device lacks them, so that get-next finds them. */
  readonly adds?: (device: Device, quirks: Q) => readonly Oid[];
  /** Sees each binding of a set first. An error refuses the whole set, and noError keeps the binding from the device. */
  readonly write?: (varbind: Varbind, scene: QuirkScene<Q>) => ErrorName | undefined;
}

export interface QuirkScene<Q> {
  readonly device: Device;
  readonly quirks: Q;
  /** For a quirk that depends on earlier requests. */
  readonly memory: Map<string, number>;
  /** Sets an instance of the well-behaved device, with the rights of the request in hand. */
  set(oid: Oid, value: number | Uint8Array): void;
}
