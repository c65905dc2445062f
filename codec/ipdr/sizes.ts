import { toHex } from '../text/hex.ts';
import { toOctets } from '../text/octets.ts';
import type { IpdrAttribute, IpdrDescriptor, IpdrElement, IpdrValue } from './model.ts';
import { IpdrWriter } from './writer.ts';

export interface IpdrSizes {
  readonly records: number;
  /** The whole document, with its header and descriptors. */
  readonly octets: number;
  /** The records alone as `<IPDR>` elements in the manner of 2.1, with no white space. */
  readonly xmlOctets: number;
}

const ESCAPES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;' };
const MILLISECONDS = new Map<IpdrAttribute['type'], number>([
  ['dateTime', 1000],
  ['ipdr:dateTimeMsec', 1],
  ['ipdr:dateTimeUsec', 0.001],
]);

/** The size of a document beside that of the same records in XML. */
export async function measureIpdr(elements: Iterable<IpdrElement> | AsyncIterable<IpdrElement>): Promise<IpdrSizes> {
  const writer = new IpdrWriter();
  const layouts = new Map<number, { attributes: readonly IpdrAttribute[]; tags: number }>();
  let [records, octets, xmlOctets] = [0, 0, 0];
  for await (const element of elements) {
    octets += writer.write(element).length;
    if (element.kind === 'RECORDDESC') {
      layouts.set(element.descriptorId, { attributes: element.attributes, tags: tagOctets(element) });
    }
    const layout = element.kind === 'IPDRREC' && layouts.get(element.descriptorId);
    if (!layout) continue;
    const values = layout.attributes.map(({ name, type }) => xmlText(element.data[name], type));
    xmlOctets += layout.tags + toOctets(values.join('')).length;
    records++;
  }
  return { records, octets, xmlOctets };
}

function tagOctets({ typeName, attributes }: IpdrDescriptor): number {
  const tags = attributes.map(({ name }) => `<${name}></${name}>`);
  return toOctets(`<IPDR xsi:type="${typeName}">${tags.join('')}</IPDR>`).length;
}

function xmlText(value: IpdrValue, type: IpdrAttribute['type']): string {
  if (value instanceof Uint8Array) return toHex(value);
  const time = new Date(Number(value) * (MILLISECONDS.get(type) ?? NaN));
  if (Number.isNaN(time.getTime())) return String(value).replace(/[&<]/g, (character) => ESCAPES[character]);
  if (type === 'dateTime') return time.toISOString().replace('.000', '');
  const microseconds = type === 'ipdr:dateTimeUsec' ? String(value).slice(-3).padStart(3, '0') : '';
  return time.toISOString().replace('Z', `${microseconds}Z`);
}
