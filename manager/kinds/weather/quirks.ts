import type { Profile } from '../../client/quirks.ts';

export interface StationHabits {
  /** Row 1 of the pavement table holds only the subsurface temperature, and the road's sensors are rows 3 and 4. */
  readonly pavementFromRow3?: boolean;
  /** The wind table can stand still for hours, while the scalars of v01 stay fresh. */
  readonly staleWindTable?: boolean;
}

/** Their moduleMake is not known, so the weather dialog tells these makes by other marks. */
export interface StationMaker extends Profile, StationHabits {
  /** Matches sysDescr. */
  readonly description?: RegExp;
  /** Matches moduleModel. */
  readonly model?: RegExp;
}

export const WEATHER_PROFILES: readonly StationMaker[] = [
  { name: 'high-sierra', description: /ESS configurable on 1965/, quirks: {}, pavementFromRow3: true },
  { name: 'vaisala-lx', model: /LX/, quirks: {}, staleWindTable: true },
];
