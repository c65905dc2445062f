import type { Route, Subject } from '../emulator/route.ts';
import type { EmulatorOf, KindName } from './kinds.ts';

/** Each kind's routes on the control port. They are listed apart so that none reaches the roadside bundle. */
const ROUTES: { [K in KindName]: () => Promise<{ routes: readonly Route<Subject<EmulatorOf<K>>>[] }> } = {
  signal: () => import('./signal/emulator/routes.ts'),
  sign: () => import('./sign/emulator/routes.ts'),
  weather: () => import('./weather/emulator/routes.ts'),
  recorded: () => Promise.resolve({ routes: [] }),
};

export async function loadRoutes(kind: KindName): Promise<readonly Route<Subject>[]> {
  return (await ROUTES[kind]()).routes;
}
