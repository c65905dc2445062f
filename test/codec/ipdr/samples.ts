import { IpdrWriter, readIpdr } from '../../../codec/ipdr/index.ts';

export const HEADER = {
  kind: 'HEADER',
  version: 4,
  ipdrRecorderInfo: 'r',
  startTime: 1,
  defaultNameSpaceURI: 'd',
  otherNameSpaces: [{ namespaceURI: 'u', namespaceID: 'i' }],
  serviceDefinitionURIs: ['s'],
  docId: '00010203-0405-0607-0809-0a0b0c0d0e0f',
} as const;

export const descriptor = (attributes, descriptorId = 1) =>
  ({ kind: 'RECORDDESC', descriptorId, typeName: 'T', attributes }) as const;
export const record = (data) => ({ kind: 'IPDRREC', descriptorId: 1, data }) as const;

export const documentOf = (attributes, rows) => [
  HEADER,
  descriptor(attributes),
  ...rows.map(record),
  { kind: 'DOCEND', count: rows.length, endTime: 2 },
];

export function octetsOf(elements) {
  const writer = new IpdrWriter();
  return Buffer.concat(elements.map((element) => writer.write(element)));
}

export async function elementsOf(octets: Uint8Array, size = octets.length) {
  const chunks = Array.from({ length: Math.ceil(octets.length / size) }, (_, i) =>
    octets.subarray(i * size, (i + 1) * size),
  );
  const elements = [];
  for await (const element of readIpdr(chunks)) elements.push(element);
  return elements;
}
