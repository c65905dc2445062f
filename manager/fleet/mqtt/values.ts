import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import { JsonWriter } from '../json-writer.ts';
import type { FleetDevice, Values } from '../model.ts';

/** Enough for the poll lists of any fleet. Beyond it the memory starts afresh. */
const REMEMBERED = 4096;
const [COMMA, CLOSE] = Buffer.from(',}');
const [DEVICE, TIME, CHANGED, VALUES, UNITS, LABELS, READINGS] = [
  ',"device":',
  ',"time":',
  ',"changed":[',
  '],"values":{',
  '},"units":{',
  '},"labels":{',
  '},"readings":',
].map((text) => Buffer.from(text));

/** The pieces of JSON that are the same wherever one object appears. */
interface Pieces {
  readonly name: Uint8Array;
  readonly key: Uint8Array;
  readonly units: Uint8Array | undefined;
  readonly labels: ReadonlyMap<unknown, Uint8Array> | undefined;
}

/** Writes the message that tells of a device's values. A large fleet makes thousands a second. */
export class ValuesWriter {
  readonly #catalog: Catalog;
  readonly #head: Uint8Array;
  readonly #json = new JsonWriter();
  readonly #pieces = new Map<string, Pieces>();
  /** The time as far as its milliseconds, which is slow to work out and changes once a second. */
  #stamp = { second: NaN, text: '' };

  constructor(catalog: Catalog, version: number) {
    this.#catalog = catalog;
    this.#head = Buffer.from(`{"version":${version},"name":`);
  }

  write({ name, kind, polledAt = 0, values, readings }: FleetDevice, changed: Values): Buffer {
    const [names, units, labels]: Uint8Array[][] = [[], [], []];
    for (const each in changed) names.push(this.#piecesOf(each).name);
    const json = this.#json.raw(this.#head).value(name).raw(DEVICE).value(kind).raw(TIME).value(this.#iso(polledAt));
    this.#list(CHANGED, names).raw(VALUES);
    let first = true;
    for (const each in values) {
      const pieces = this.#piecesOf(each);
      const value = values[each];
      const label = pieces.labels?.get(value);
      (first ? json : json.mark(COMMA)).raw(pieces.key).value(value);
      first = false;
      if (pieces.units) units.push(pieces.units);
      if (label) labels.push(label);
    }
    this.#list(UNITS, units);
    return this.#list(LABELS, labels).raw(READINGS).value(readings).mark(CLOSE).take();
  }

  #iso(time: number): string {
    const second = Math.floor(time / 1000);
    if (second !== this.#stamp.second) this.#stamp = { second, text: new Date(time).toISOString().slice(0, -4) };
    return `${this.#stamp.text}${String(Math.floor(time) - 1000 * second).padStart(3, '0')}Z`;
  }

  #list(opening: Uint8Array, items: readonly Uint8Array[]): JsonWriter {
    const json = this.#json.raw(opening);
    for (let i = 0; i < items.length; i++) (i > 0 ? json.mark(COMMA) : json).raw(items[i]);
    return json;
  }

  #piecesOf(name: string): Pieces {
    return this.#pieces.get(name) ?? this.#learn(name);
  }

  #learn(name: string): Pieces {
    const { syntax, units } = this.#catalog.instance(name).object ?? {};
    const quoted = JSON.stringify(name);
    const member = (text: string | undefined): Uint8Array => Buffer.from(`${quoted}:${JSON.stringify(text)}`);
    const pieces = {
      name: Buffer.from(quoted),
      key: Buffer.from(`${quoted}:`),
      units: units ? member(units) : undefined,
      labels:
        syntax?.labels && new Map(Object.values(syntax.labels).map((value) => [value, member(labelOf(syntax, value))])),
    };
    if (this.#pieces.size >= REMEMBERED) this.#pieces.clear();
    this.#pieces.set(name, pieces);
    return pieces;
  }
}
