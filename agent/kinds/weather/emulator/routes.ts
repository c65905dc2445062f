import * as z from 'zod';
import { AUXILIARY_ROUTES } from '../../../emulator/auxiliary-routes.ts';
import { REPAIR_ROUTE } from '../../../emulator/repair-route.ts';
import { backendFault, notEmpty, routesOn, type Subject } from '../../../emulator/route.ts';
import type { SensorKind } from '../backend.ts';
import type { Weather } from './climate.ts';
import { type EmulatedWeather, USUAL_SENSORS } from './emulated-weather.ts';

const route = routesOn<Subject<EmulatedWeather>>();

const amount = z.number().min(0);

const weather = z.strictObject({
  airCelsius: z.number(),
  humidityPercent: amount.max(100),
  hectopascals: amount,
  windMetersPerSecond: amount,
  windFromDegrees: amount.max(360),
  precipitationMmPerHour: amount,
  visibilityMeters: amount,
  surfaceCelsius: z.number(),
  filmMm: amount,
  subsurfaceCelsius: z.number(),
  cloudCover: amount.max(1),
  solarWatts: amount,
  salinityPercent: amount.max(100),
} satisfies Record<keyof Weather, z.ZodNumber>);

const sensor = z.enum(Object.keys(USUAL_SENSORS) as SensorKind[]);

export const routes = [
  ...AUXILIARY_ROUTES,
  route({
    method: 'GET',
    path: '/weather',
    id: 'getWeather',
    summary: 'Gives the true weather, whatever the sensors say',
    gives: weather,
    handle: ({ hardware }) => hardware.weather,
  }),
  route({
    method: 'POST',
    path: '/weather',
    id: 'setWeather',
    summary: 'Holds these quantities, in place of any held before; `{}` lets all go',
    body: weather.partial(),
    handle: ({ hardware }, { body }) => hardware.setWeather(body),
  }),
  route({
    method: 'POST',
    path: '/inputs',
    id: 'setInputs',
    summary: 'Sets the mains power and the door',
    body: z.strictObject({ power: z.boolean(), doorOpen: z.boolean() }).partial().check(notEmpty),
    handle({ hardware }, { body: { power, doorOpen } }) {
      if (power !== undefined) hardware.setPower(power);
      if (doorOpen !== undefined) hardware.setDoorOpen(doorOpen);
    },
  }),
  route({
    method: 'POST',
    path: '/failures',
    id: 'breakHardware',
    summary: 'Fails sensors or the whole backend, or repairs the sensors of one kind',
    body: z
      .strictObject({
        sensor,
        row: z.int().min(1).describe('By default every row'),
        repair: sensor,
        backend: backendFault,
      })
      .partial()
      .check(notEmpty)
      .refine((body) => 'sensor' in body || !('row' in body), 'row goes with sensor'),
    handle({ hardware }, { body }) {
      if (body.sensor) hardware.fail(body.sensor, body.row);
      if (body.repair) hardware.repair(body.repair);
      if (body.backend) hardware.setBackendFault(body.backend);
    },
  }),
  REPAIR_ROUTE,
];
