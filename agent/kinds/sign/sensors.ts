import type { FieldSources } from '../../../codec/multi/fields.ts';
import type { Device } from '../../device/device.ts';
import { localSeconds } from '../../services/global/time.ts';
import { Watchdog } from '../../device/watchdog.ts';
import type { SignBackend, SignReadings, Thermometer } from './backend.ts';

type Lists = 'supplies' | 'thermometers' | 'photocells' | 'climateUnits' | 'doors' | 'pixelFaults';

/** Readings with every list present. */
export type Readings = SignReadings & Required<Pick<SignReadings, Lists>>;

/** As many rows as a status map of two octets can cover. */
const MAX_SENSORS = 16;

export function isOutside({ celsius }: Thermometer, [low, high]: readonly [number, number]): boolean {
  return celsius !== null && (celsius < low || celsius > high);
}

/** The latest that a sign's hardware has said. */
export class Sensors {
  readings = tidy({});
  /** A thermometer is past a critical limit. It holds while the sensors cannot be read. */
  critical = false;
  readonly watchdog: Watchdog;
  readonly #device: Device;
  readonly #backend: SignBackend;

  constructor(device: Device, backend: SignBackend) {
    this.#device = device;
    this.#backend = backend;
    this.watchdog = new Watchdog(device, "reading the sign's sensors");
  }

  read(then?: () => void): void {
    const take = (readings: SignReadings): void => {
      const tidied = tidy(readings);
      this.critical = tidied.thermometers.some((each) => isOutside(each, each.critical));
      this.readings = tidied;
    };
    this.watchdog.run(
      () => this.#backend.read(),
      take,
      () => {
        if (this.watchdog.failed) this.readings = withoutMeasurements(this.readings);
        then?.();
      },
    );
  }

  get powerLost(): boolean {
    return this.readings.powerSource === 'noSignPower' || this.readings.powerSource === 'powerShutdown';
  }

  /** The brightest photocell on the scale of 0 to 65535, so that a shaded one cannot dim a sign in the sun. */
  get light(): number | undefined {
    const levels = this.readings.photocells.flatMap(({ light }) => light ?? []);
    return levels.length > 0 ? Math.round(Math.min(1, Math.max(0, ...levels)) * 65535) : undefined;
  }

  /** From the thermometers in one place that work. */
  temperatures(place: Thermometer['place']): number[] {
    return this.readings.thermometers.flatMap((each) => (each.place === place ? (each.celsius ?? []) : []));
  }

  get fieldSources(): FieldSources {
    const fitted = this.readings.thermometers.some(({ place }) => place === 'ambient');
    const celsius = fitted ? (this.temperatures('ambient').at(0) ?? null) : undefined;
    return { localSeconds: localSeconds(this.#device), celsius, kph: this.readings.kph };
  }
}

function measured(value: number | null): number | null {
  return Number.isFinite(value) ? value : null;
}

function tidy(readings: SignReadings): Readings {
  const {
    supplies = [],
    thermometers = [],
    photocells = [],
    climateUnits = [],
    doors = [],
    pixelFaults = [],
  } = readings;
  return {
    ...readings,
    supplies: supplies.slice(0, MAX_SENSORS),
    thermometers: thermometers.slice(0, MAX_SENSORS).map((each) => ({ ...each, celsius: measured(each.celsius) })),
    photocells: photocells.slice(0, MAX_SENSORS).map((each) => ({ ...each, light: measured(each.light) })),
    climateUnits: climateUnits.slice(0, MAX_SENSORS),
    doors: doors.slice(0, 8),
    pixelFaults: pixelFaults.map(({ x, y, fault }) => ({ x, y, fault })),
    kph: readings.kph === undefined ? undefined : measured(readings.kph),
  };
}

/** An old measurement must not pass for a fresh one. */
function withoutMeasurements(last: Readings): Readings {
  return {
    ...last,
    position: undefined,
    lineVolts: undefined,
    batteryVolts: undefined,
    supplies: last.supplies.map((each) => ({ ...each, status: 'other', volts: NaN })),
    thermometers: last.thermometers.map((each) => ({ ...each, celsius: null })),
    photocells: last.photocells.map((each) => ({ ...each, light: null })),
    kph: last.kph === undefined ? undefined : null,
  };
}
