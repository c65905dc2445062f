import { wrongKind } from '../asn1/checks.ts';
import { describeValue } from '../asn1/describe.ts';
import { fault, inside } from '../asn1/coding-state.ts';
import { type IpdrAttribute, type IpdrType, MAX_ELEMENT } from './model.ts';
import { type Layout, LAYOUTS } from './types.ts';

const NAMES = new Map(
  Object.entries(LAYOUTS)
    .map(([name, { typeId }]) => [typeId, name as IpdrType] as const)
    .reverse(),
);

/** The attributes of a record, in their order. */
export type RecordLayout = ReadonlyMap<string, Layout>;

export function typeOf(typeId: number): IpdrType | number {
  return NAMES.get(typeId) ?? typeId;
}

export function recordLayout(attributes: readonly IpdrAttribute[]): RecordLayout {
  const layouts = new Map<string, Layout>();
  for (const attribute of attributes) {
    const { name } = attribute;
    if (typeof name !== 'string' || name === '__proto__') wrongKind('the name of an attribute', name);
    try {
      if (layouts.has(name)) throw fault('bad-schema', 'the descriptor has two attributes of this name');
      layouts.set(name, layoutOf(attribute));
    } catch (error) {
      throw inside(error, name.slice(0, 100));
    }
  }
  return layouts;
}

function layoutOf(attribute: IpdrAttribute): Layout {
  const { type } = attribute;
  // The upper half of an identifier holds the array and structure flags, whose bits 4.3.1.2 never gives.
  if ('fields' in attribute || ('array' in attribute && attribute.array) || (typeof type === 'number' && type >>> 16)) {
    throw fault('unsupported', 'this is an array or a nested structure, which IPDR/XDR 3.5 gives no descriptor for');
  }
  const name = typeof type === 'number' ? (NAMES.get(type) ?? NAMES.get(type & 0xff)) : type;
  if (name === undefined || !Object.hasOwn(LAYOUTS, name)) {
    throw fault('unsupported', `${describeValue(type)} is no IPDR type`);
  }
  return typeof type === 'number' ? { ...LAYOUTS[name], typeId: type } : LAYOUTS[name];
}

/** The descriptors that a document has had so far: all that a reader or a writer must remember. */
export class Descriptors {
  readonly #layouts = new Map<number, RecordLayout>();
  #octets = 0;

  /** A descriptor replaces an earlier one with its identifier. */
  add(descriptorId: number, layout: RecordLayout, octets: number): void {
    if (this.#octets + octets > MAX_ELEMENT)
      throw fault('limit', `the descriptors take more than ${MAX_ELEMENT} octets`);
    this.#octets += octets;
    this.#layouts.set(descriptorId, layout);
  }

  get(descriptorId: number): RecordLayout {
    const layout = this.#layouts.get(descriptorId);
    if (!layout) throw fault('bad-schema', `no descriptor ${describeValue(descriptorId)} comes before this record`);
    return layout;
  }
}
