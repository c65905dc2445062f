import type { Profile } from '../client/quirks.ts';
import { SIGN_PROFILES } from './sign/quirks.ts';
import { SIGNAL_PROFILES } from './signal/quirks.ts';
import { WEATHER_PROFILES } from './weather/quirks.ts';

/** What field reports say of some makes. It is plain data, so every command can load it. */
export const MAKERS: readonly Profile[] = [...SIGN_PROFILES, ...SIGNAL_PROFILES, ...WEATHER_PROFILES];
