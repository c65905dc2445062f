import { JsonWriter } from '../json-writer.ts';
import { SLOT_MS } from './schema.ts';

const [COMMA, COLON] = Buffer.from(',:');

/** The first so many of some `Rows`. */
export interface SomeRows {
  readonly count: number;
  readonly json: Buffer;
}

/**
 * Records that wait to be written, as the members `,"TIME DEVICE":DATA` of one JSON object. SQLite takes those apart in
 * one pass, where it would parse each item of a list again.
 */
export class Rows {
  count = 0;
  readonly #json = new JsonWriter();

  get octets(): number {
    return this.#json.length;
  }

  add(time: number, device: string, data: object): void {
    this.#json
      .mark(COMMA)
      .value(`${Math.floor(time)} ${device}`)
      .mark(COLON)
      .value(data);
    this.count++;
  }

  peek(): SomeRows {
    return { count: this.count, json: this.#json.peek() };
  }

  /** Returns how many are left. */
  forget({ count, json }: SomeRows): number {
    this.#json.take(json.length);
    return (this.count -= count);
  }
}

/** The columns of a table of the history, from an SQL expression that gives the `json` of some rows. */
export function selectRows(blob: string): string {
  const time = 'CAST(key AS INTEGER)';
  return `SELECT ${time} / ${SLOT_MS}, ${time}, substr(key, instr(key, ' ') + 1), value
    FROM json_each('{' || CAST(substr(${blob}, 2) AS TEXT) || '}')`;
}
