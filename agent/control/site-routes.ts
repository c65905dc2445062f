import * as z from 'zod';
import { HttpError } from '../../host/http.ts';
import type { Clock } from '../../host/time/clock.ts';
import { ManualClock } from '../emulator/manual-clock.ts';
import { milliseconds, routesOn } from '../emulator/route.ts';
import { showDevice, shownDevice } from './device-routes.ts';
import type { Station } from './station.ts';

/** Everything behind one control port. */
export interface Site {
  readonly clock: Clock;
  readonly stations: readonly Station[];
  /** Aborts when the program stops. */
  readonly closing: AbortSignal;
  describe(): Promise<object>;
}

const route = routesOn<Site>();

const shownClock = z.object({
  mode: z.enum(['real', 'manual']),
  ms: z.number().describe('Since the start'),
  time: z.string().describe('The time of day in UTC, in ISO 8601'),
});

function isManual(clock: Clock): clock is ManualClock {
  return clock instanceof ManualClock && !clock.runsByItself;
}

function showClock({ clock }: Site): z.infer<typeof shownClock> {
  const mode = isManual(clock) ? 'manual' : 'real';
  return { mode, ms: clock.now(), time: new Date(clock.wall()).toISOString() };
}

export const SITE_ROUTES = [
  route({
    method: 'GET',
    path: '/clock',
    id: 'getClock',
    summary: 'Reads the clock',
    gives: shownClock,
    handle: showClock,
  }),
  route({
    method: 'POST',
    path: '/clock/advance',
    id: 'advanceClock',
    summary: 'Runs every device so far, and then answers. It needs `--clock manual`',
    body: z.strictObject({ ms: milliseconds }),
    gives: shownClock,
    async handle(site, { body }) {
      if (!isManual(site.clock)) {
        throw new HttpError(409, 'real-clock', 'the clock runs by itself; start the agent with --clock manual');
      }
      await site.clock.run(body.ms, site.closing);
      return showClock(site);
    },
  }),
  route({
    method: 'GET',
    path: '/devices',
    id: 'listDevices',
    summary: 'Lists the devices',
    gives: z.array(shownDevice),
    handle: ({ stations }) => stations.map(showDevice),
  }),
  route({
    method: 'GET',
    path: '/openapi.json',
    id: 'getDescription',
    summary: 'Gives this description, with only what the running kind of device has',
    gives: z.looseObject({}),
    handle: (site) => site.describe(),
  }),
];
