import type { Episode, Kind, PollGroup } from './kind.ts';
import { other } from './other/index.ts';
import type { SignCommand } from './sign/fleet-commands.ts';
import { sign } from './sign/index.ts';
import { signal } from './signal/index.ts';
import { weather } from './weather/index.ts';

export type KindName = 'signal' | 'sign' | 'weather' | 'other';

/** The commands that the kinds add to the fleet's `set`. */
export type KindCommand = SignCommand;

export const KINDS: Readonly<Record<KindName, Kind>> = { signal, sign, weather, other };

export const KIND_NAMES = Object.keys(KINDS) as readonly KindName[];

/** The groups that every inventory has. */
export const BUILT_IN_GROUPS: readonly PollGroup[] = Object.values(KINDS).flatMap(({ groups }) => groups);

export const EPISODES: readonly Episode[] = Object.values(KINDS).flatMap(({ episodes = [] }) => episodes);

export function isEpisode(alarm: string): boolean {
  return EPISODES.some((episode) => episode.alarm === alarm);
}

export function usualGroups(kind: KindName): PollGroup[] {
  return KINDS[kind].groups.filter(({ name }) => name === kind);
}
