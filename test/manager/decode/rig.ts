import { type DecodedMessage, type DecodeOptions, decodeTraffic } from '../../../manager/decode/index.ts';

export async function decode(input: Parameters<typeof decodeTraffic>[0], options?: DecodeOptions) {
  const messages: DecodedMessage[] = [];
  for await (const message of decodeTraffic(input, options)) messages.push(message);
  return messages;
}

export const valuesOf = ({ fields }: DecodedMessage) =>
  Object.fromEntries(fields.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])));

export const hexOf = ({ fields }: DecodedMessage) => fields.map(({ hex }) => hex).join(' ');

export const inChunks = (bytes: Uint8Array, size: number) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
