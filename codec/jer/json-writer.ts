import type { Coder, CoderOf } from '../asn1/coder.ts';
import { checkLength, inside, type Context, type CodingState } from '../asn1/coding-state.ts';
import type { Value } from '../asn1/values.ts';
import type { JsonReader } from './json-reader.ts';

export type JerCoder<V = Value> = Coder<JsonWriter, JsonReader, V>;
export type JerCoderOf = CoderOf<JsonWriter, JsonReader>;

export class JsonWriter implements Context {
  readonly coding: CodingState;
  text = '';

  constructor(coding: CodingState) {
    this.coding = coding;
  }

  add(text: string): void {
    this.text += text;
    checkLength(this.text.length, this.coding.limits);
  }
}

/** The JSON text of one value. */
export function complete(coding: CodingState, coder: JerCoder, value: Value): string {
  const writer = new JsonWriter(coding);
  coder.write(writer, value);
  return writer.text;
}

/** Adds a component's name or an item's index to the path of any error. */
export function within<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inside(error, step);
  }
}
