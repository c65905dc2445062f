import type { KindName } from '../fleet/model.ts';
import type { KindPage } from '../widgets/kind-page.ts';
import { otherPage } from './other/page/index.tsx';
import { signPage } from './sign/page/index.tsx';
import { signalPage } from './signal/page/index.tsx';
import { weatherPage } from './weather/page/index.tsx';

/** The kinds, for the browser, in the order of the list's filter. */
export const KIND_PAGES: Readonly<Record<KindName, KindPage>> = {
  signal: signalPage,
  sign: signPage,
  weather: weatherPage,
  other: otherPage,
};
