export { decodeJ2735Spat, encodeJ2735Spat, type MovementPhaseState, SPAT, type Spat } from './j2735.ts';
export { decodeTscbm, encodeTscbm, NO_BOUND, type TimeToChange, type Tscbm, type TscbmBlock } from './tscbm.ts';
