export { decodeTraffic } from './decode.ts';
export { parseDefinitions } from './definitions.ts';
export type { DecodedField, DecodedMessage, DecodeOptions } from './model.ts';
export { describeMessage } from './present.ts';
