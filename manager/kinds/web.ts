import type { KindService } from '../api/kind-service.ts';
import type { KindName } from './kinds.ts';
import { otherService } from './other/web.ts';
import { signService } from './sign/web.ts';
import { signalService } from './signal/web.ts';
import { weatherService } from './weather/web.ts';

/** The kinds, for the web service. */
export const KIND_SERVICES: Readonly<Record<KindName, KindService>> = {
  signal: signalService,
  sign: signService,
  weather: weatherService,
  other: otherService,
};
