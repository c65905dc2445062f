export type { XdrValue } from './scalars.ts';
export { parseXdr, type XdrCodec, type XdrSchema } from './schema.ts';
export type { XdrSource, XdrSourceOptions } from './tokens.ts';
