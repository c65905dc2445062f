export { decodeJ2735Spat, decodeJ2735SpatLeniently, encodeJ2735Spat, SPAT, type Spat } from './j2735.ts';
export type { MovementPhaseState } from './terms.ts';
export { decodeTscbm, encodeTscbm, NO_BOUND, type TimeToChange, type Tscbm, type TscbmBlock } from './tscbm.ts';
