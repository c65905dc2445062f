import type { KindName } from './kinds.ts';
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

/** The service and its page are built together, so every kind that it sends is listed. */
export function pageOf(kind: string): KindPage {
  return KIND_PAGES[kind as KindName];
}
