export { decodeBde, encodeBde } from './codec.ts';
export type { BdeForm, BdeOptions, BdeType, BdeValue, BdeVariant } from './codec.ts';
