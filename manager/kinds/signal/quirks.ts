import type { Profile } from '../../client/quirks.ts';

export const SIGNAL_PROFILES: readonly Profile[] = [
  // It has no `make`: one object in each request is too slow to impose, and a get is split on tooBig anyway.
  { name: 'econolite', quirks: { maxVarbinds: 1, setAsInteger: ['globalTime'] } },
];
