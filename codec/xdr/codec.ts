import { wrongKind } from '../asn1/checks.ts';
import { describeValue, listNames } from '../asn1/describe.ts';
import { Reader } from '../asn1/reader.ts';
import { at, checkLength, countItems, fault, inside, type Limits, CodingState } from '../asn1/coding-state.ts';
import { fieldOf, type Fields, isFields } from '../asn1/values.ts';
import { Writer } from '../asn1/writer.ts';
import { readScalar, readSize, toWord, writeScalar, writeSize, type XdrValue } from './scalars.ts';
import type { Field, UnionType, XdrType } from './types.ts';

// A list in XDR is a chain of nested optionals, thousands deep for a directory. So neither direction recurses:
// each keeps its own stack of the steps that remain.

const BOOL = { kind: 'bool' } as const;
/** Only a type that takes no octets, or that contains itself, makes more values than this from its input. */
const VALUES_PER_OCTET = 16;
const SPARE_VALUES = 4096;
const STEPS_IN_PATH = 200;

type Holder = Record<string | number, unknown>;

/** One value to write or read: `holder[key]`. */
interface Step {
  readonly type: XdrType;
  readonly holder: Holder;
  readonly key: string | number;
  readonly parent?: Step;
  readonly depth: number;
}

class Steps {
  readonly top: Holder;
  readonly #stack: Step[];
  readonly #limits: Limits;
  #allowance: number;

  constructor(type: XdrType, value: unknown, limits: Limits, allowance: number) {
    this.top = { value };
    this.#stack = [{ type, holder: this.top, key: 'value', depth: 0 }];
    this.#limits = limits;
    this.#allowance = allowance;
  }

  run(take: (step: Step) => void, reader?: Reader): void {
    for (let step = this.#stack.pop(); step; step = this.#stack.pop()) {
      const offset = reader?.position;
      try {
        take(step);
      } catch (error) {
        throw at(withPath(error, step), offset);
      }
    }
  }

  /** The same place again, as the type inside an optional. */
  again(step: Step, type: XdrType): void {
    this.#stack.push({ ...step, type });
  }

  fields(parent: Step, holder: object, fields: readonly Field[]): void {
    for (let i = fields.length - 1; i >= 0; i--) this.#push(parent, holder, fields[i].name, fields[i].type);
  }

  items(parent: Step, holder: object, type: XdrType, count: number): void {
    for (let i = count - 1; i >= 0; i--) this.#push(parent, holder, i, type);
  }

  #push(parent: Step, holder: object, key: string | number, type: XdrType): void {
    const { depth } = this.#limits;
    if (parent.depth >= depth) throw fault('limit', `nested deeper than the limit of ${depth}`);
    if (--this.#allowance < 0) throw fault('limit', 'the input is too short for so many values');
    this.#stack.push({ type, holder: holder as Holder, key, parent, depth: parent.depth + 1 });
  }
}

function withPath(error: unknown, last: Step): unknown {
  let located = error;
  for (let step = last; step.parent && last.depth - step.depth < STEPS_IN_PATH; step = step.parent) {
    located = inside(located, step.key);
  }
  return located;
}

export function encodeXdr(root: XdrType, input: unknown, limits: Limits): Uint8Array {
  const writer = new Writer(256, new CodingState(limits));
  const steps = new Steps(root, input, limits, Infinity);
  steps.run((step) => {
    const { type, holder, key } = step;
    const value = Object.hasOwn(holder, key) ? holder[key] : undefined;
    if (type.kind === 'optional') {
      const present = value !== null && value !== undefined;
      writeScalar(writer, BOOL, present);
      if (present) steps.again(step, type.item);
    } else if (type.kind === 'array') {
      if (!Array.isArray(value)) wrongKind('an array', value);
      writeSize(writer, type, value.length);
      countItems(writer, value.length);
      steps.items(step, value, type.item, value.length);
    } else if (type.kind === 'struct' || type.kind === 'union') {
      if (!isFields(value)) wrongKind('an object', value);
      const fields = type.kind === 'struct' ? type.fields : [type.discriminant, ...armOf(type, value)];
      refuseStrays(value, fields);
      steps.fields(step, value, fields);
    } else writeScalar(writer, type, value);
  });
  checkLength(writer.position, limits);
  return writer.finish();
}

export function decodeXdr(root: XdrType, bytes: Uint8Array, limits: Limits): XdrValue {
  if (!(bytes instanceof Uint8Array)) throw fault('bad-value', 'XDR decodes a Uint8Array');
  checkLength(bytes.length, limits);
  const reader = new Reader(bytes, 0, bytes.length, new CodingState(limits));
  const steps = new Steps(root, undefined, limits, SPARE_VALUES + VALUES_PER_OCTET * bytes.length);
  steps.run((step) => {
    const { type, holder, key } = step;
    if (type.kind === 'optional') {
      holder[key] = null;
      if (readScalar(reader, BOOL)) steps.again(step, type.item);
    } else if (type.kind === 'array') {
      const count = readSize(reader, type);
      if (count > reader.remaining + SPARE_VALUES)
        throw fault('truncated', `the input is too short for ${count} items`);
      countItems(reader, count);
      steps.items(step, (holder[key] = []), type.item, count);
    } else if (type.kind === 'struct') steps.fields(step, (holder[key] = {}), type.fields);
    else if (type.kind === 'union') {
      const value = { [type.discriminant.name]: readScalar(reader, type.discriminant.type) };
      steps.fields(step, (holder[key] = value), armOf(type, value));
    } else holder[key] = readScalar(reader, type);
  }, reader);
  reader.expectEnd();
  return steps.top.value as XdrValue;
}

function armOf({ discriminant: { name, type }, arms }: UnionType, value: Fields): readonly Field[] {
  const chosen = fieldOf(value, name);
  try {
    const arm = arms.get(toWord(type, chosen)) ?? arms.get('default');
    if (!arm) throw fault('constraint', `the union has no arm for ${describeValue(chosen)}`);
    return arm;
  } catch (error) {
    throw inside(error, name);
  }
}

function refuseStrays(value: Fields, fields: readonly Field[]): void {
  const keys = Object.keys(value);
  if (keys.length === fields.filter(({ name }) => Object.hasOwn(value, name)).length) return;
  const names = new Set(fields.map(({ name }) => name));
  const stray = keys.find((key) => !names.has(key));
  throw fault('bad-value', `${describeValue(stray)} is not one of ${listNames([...names])}`);
}
