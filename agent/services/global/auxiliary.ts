import { InputError, messageOf } from '../../../codec/errors.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';
import type { Index } from '../../../mibs/model.ts';
import { grid, Refusal, type Registry, type Rows } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';

/** A spare input or output of the controller. */
export interface AuxiliaryPort {
  readonly type: 'analog' | 'digital';
  readonly direction: 'input' | 'output' | 'bidirectional';
  /** The width of its value, from 1 to 32. */
  readonly bits: number;
}

/** The part of a backend that has auxiliary ports. What they sense comes with its readings, as `auxiliary`. */
export interface AuxiliaryBackend {
  /** Those of each type are numbered from 1 in this order. */
  readonly auxiliaryPorts?: readonly AuxiliaryPort[];
  /** Drives the port at this place in the list, from 0. If it throws, the set fails. Each output is given 0 at a start. */
  setAuxiliary?(place: number, value: number): void;
}

const TYPE = global.auxIOv2PortType.syntax.labels;
const MAX_PORTS = 255;

interface PortState extends AuxiliaryPort {
  readonly place: number;
  sensed: number;
  commanded: number;
}

/** The auxiliary ports of one device. */
export class AuxiliaryPorts {
  readonly #ports: readonly PortState[];
  readonly #backend: AuxiliaryBackend;

  constructor(backend: AuxiliaryBackend) {
    this.#backend = backend;
    this.#ports = (backend.auxiliaryPorts ?? []).map((port, place) => ({ ...port, place, sensed: 0, commanded: 0 }));
    for (const port of this.#ports) {
      const fault = faultOf(port, backend);
      if (fault) throw new InputError('bad-backend', `auxiliaryPorts[${port.place}] ${fault}`);
    }
    if (this.ofType(TYPE.analog).length > MAX_PORTS || this.ofType(TYPE.digital).length > MAX_PORTS)
      throw new InputError('bad-backend', `there can be at most ${MAX_PORTS} auxiliary ports of each type`);
  }

  ofType(type: number): readonly PortState[] {
    return this.#ports.filter((port) => TYPE[port.type] === type);
  }

  /** There is no marker for a missing value, so an input that cannot be read holds its last, and no alarm clears. */
  sense(values: readonly (number | null)[] | undefined): void {
    for (const port of this.#ports) {
      const value = Math.round(values?.[port.place] ?? NaN);
      if (!Number.isNaN(value)) port.sensed = Math.max(0, Math.min(2 ** port.bits - 1, value));
    }
  }

  drive(port: PortState, value: number): void {
    this.#backend.setAuxiliary?.(port.place, value);
    port.commanded = value;
  }

  /** Commands do not survive a restart, so the hardware must forget them too. */
  release({ log }: Device): void {
    for (const port of this.#ports.filter(({ direction }) => direction !== 'input')) {
      try {
        this.drive(port, 0);
      } catch (error) {
        log.error(`auxiliaryPorts[${port.place}] could not be set to 0: ${messageOf(error)}`);
      }
    }
  }
}

function faultOf({ type, direction, bits }: AuxiliaryPort, backend: AuxiliaryBackend): string | undefined {
  if (!['analog', 'digital'].includes(type)) return 'must have the type analog or digital';
  if (!(direction in global.auxIOv2PortDirection.syntax.labels)) return 'must be an input, an output or bidirectional';
  if (!Number.isInteger(bits) || bits < 1 || bits > 32) return 'must have from 1 to 32 bits';
  return direction === 'input' || backend.setAuxiliary ? undefined : 'is an output, so the backend needs setAuxiliary';
}

type WithPorts = Device & { readonly auxiliary: AuxiliaryPorts };

const ROWS = grid(TYPE.digital, ({ auxiliary }: WithPorts, [type]) => auxiliary.ofType(type).length);

/** IRIS names a port by its place in the table, with one index in place of two. Get-next never gives that form. */
const ROWS_OR_PLACES: Rows<WithPorts> = {
  has: (device, index) => ROWS.has(device, inFull(device, index)),
  after: (device, index) => ROWS.after(device, index),
};

function inFull({ auxiliary }: WithPorts, index: Index): Index {
  if (index.length !== 1) return index;
  const analog = auxiliary.ofType(TYPE.analog).length;
  return index[0] <= analog ? [TYPE.analog, index[0]] : [TYPE.digital, index[0] - analog];
}

function portAt(device: WithPorts, index: Index): PortState {
  const [type, number] = inFull(device, index);
  return device.auxiliary.ofType(type)[number - 1];
}

/** The auxiliary I/O table of NTCIP 1201. */
export function serveAuxiliary<D extends WithPorts>(registry: Registry<D>): void {
  registry
    .onStart((device) => device.auxiliary.release(device))
    .scalar(global.maxAuxIOv2TableNumDigitalPorts, ({ auxiliary }) => auxiliary.ofType(TYPE.digital).length)
    .scalar(global.maxAuxIOv2TableNumAnalogPorts, ({ auxiliary }) => auxiliary.ofType(TYPE.analog).length)
    .table(ROWS)
    .stored(global.auxIOv2PortDescription)
    .column(global.auxIOv2PortResolution, (device, index) => portAt(device, index).bits)
    .column(
      global.auxIOv2PortDirection,
      (device, index) => global.auxIOv2PortDirection.syntax.labels[portAt(device, index).direction],
    )
    .column(global.auxIOv2PortLastCommandedState, (device, index) => portAt(device, index).commanded);

  registry
    .table(ROWS_OR_PLACES)
    .column(global.auxIOv2PortType, (device, index) => inFull(device, index)[0])
    .column(global.auxIOv2PortNumber, (device, index) => inFull(device, index)[1])
    .column(global.auxIOv2PortValue, {
      get(device, index) {
        const { direction, commanded, sensed } = portAt(device, index);
        return direction === 'output' ? commanded : sensed;
      },
      check(device, value, index) {
        const { direction, bits } = portAt(device, index);
        if (direction === 'input') throw Refusal.genErr('the port is an input');
        if (value >= 2 ** bits) throw Refusal.genErr(`the port holds at most ${2 ** bits - 1}`);
      },
      set(device, value, index) {
        const port = portAt(device, index);
        const before = port.commanded;
        device.auxiliary.drive(port, value);
        return () => device.auxiliary.drive(port, before);
      },
    });
}
