import type { Column, MibObject, Scalar } from '../../../mibs/model.ts';
import { grid, type Registry, type Table } from '../../../mibs/registry/index.ts';
import { rangesOf } from '../../../mibs/syntax.ts';
import type { SensorKind, SensorReadings } from './backend.ts';
import type { WeatherStation } from './station.ts';

/** Throughout NTCIP 1204, the top of an object's range says that the value is missing. */
export function missingValue({ syntax }: MibObject): number {
  return rangesOf(syntax)[0][1];
}

/** A measurement in an object's units. One that the object cannot hold is no measurement, so it too is missing. */
export function encode(object: MibObject, value: number | undefined, scale = 1): number {
  const [[lowest, missing]] = rangesOf(object.syntax);
  const scaled = Math.round((value ?? NaN) * scale) + 0;
  return scaled >= lowest && scaled < missing ? scaled : missing;
}

type Source<K extends SensorKind, V> = (reading: SensorReadings[K], station: WeatherStation, row: number) => V;

/** A column, the scalar that earlier editions had for the first sensor, or both. */
type Objects = readonly (Column<number> | Scalar<number>)[];

/** Serves the objects of one kind of sensor. Without that kind the table is empty, and the scalars read as missing. */
export class SensorTable<K extends SensorKind> {
  readonly table: Table<WeatherStation>;
  readonly #registry: Registry<WeatherStation>;
  readonly #kind: K;

  constructor(registry: Registry<WeatherStation>, kind: K) {
    this.#registry = registry;
    this.#kind = kind;
    this.table = registry.table(grid((station) => station.count(kind)));
  }

  countedBy(count: Scalar<number>, index: Column<number>): this {
    this.#registry.scalar(count, (station) => station.count(this.#kind));
    this.table.indexes(index);
    return this;
  }

  /** `scale` turns the backend's unit into the object's. */
  measure(objects: Objects, scale: number, source: Source<K, number | undefined>): this {
    const [object] = objects;
    return this.state(objects, missingValue(object), (...from) => encode(object, source(...from), scale));
  }

  /** `failed` is the value while the sensor gives nothing. */
  state(objects: Objects, failed: number, source: Source<K, number | undefined>): this {
    return this.always(objects, failed, (station, row) => {
      const reading = station.reading(this.#kind, row);
      return (reading && source(reading, station, row)) ?? failed;
    });
  }

  /** For what does not depend on the sensor working. `unfitted` is a scalar's value where there is no sensor. */
  always(objects: Objects, unfitted: number, read: (station: WeatherStation, row: number) => number): this {
    for (const object of objects) {
      if (object.column) this.table.column(object, (station, [row]) => read(station, row));
      else this.#registry.scalar(object, (station) => (station.count(this.#kind) > 0 ? read(station, 1) : unfitted));
    }
    return this;
  }
}
