import * as z from 'zod';
import { USUAL_PORTS } from './auxiliary.ts';
import { routesOn, type Subject } from './route.ts';

export interface Ports {
  readonly auxiliary: readonly number[];
  setAuxiliary(place: number, value: number): void;
}

const route = routesOn<Subject<Ports>>();

/** For the kinds whose emulators have the usual auxiliary ports. */
export const AUXILIARY_ROUTES = [
  route({
    method: 'GET',
    path: '/auxiliary',
    id: 'getAuxiliary',
    summary: 'Gives the level on each auxiliary port',
    gives: z.array(z.number()),
    handle: ({ hardware }) => hardware.auxiliary,
  }),
  route({
    method: 'POST',
    path: '/auxiliary',
    id: 'setAuxiliary',
    summary: 'Sets the level on a port: 0 and 1 are contacts, 2 is a relay, and 3 is an analog input of 12 bits',
    body: z
      .strictObject({
        port: z
          .int()
          .min(0)
          .max(USUAL_PORTS.length - 1),
        value: z.int().min(0),
      })
      .refine(
        ({ port, value }) => value < 2 ** (USUAL_PORTS.at(port)?.bits ?? 0),
        'the value is too large for the port',
      ),
    handle: ({ hardware }, { body }) => hardware.setAuxiliary(body.port, body.value),
  }),
];
