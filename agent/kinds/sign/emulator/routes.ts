import * as z from 'zod';
import type { Frame } from '../../../../codec/multi/paint.ts';
import { AUXILIARY_ROUTES } from '../../../emulator/auxiliary-routes.ts';
import { REPAIR_ROUTE } from '../../../emulator/repair-route.ts';
import { backendFault, notEmpty, routesOn, type Subject } from '../../../emulator/route.ts';
import type { EmulatedSign } from './emulated-sign.ts';

const route = routesOn<Subject<EmulatedSign>>();

const PLACES = ['cabinet', 'housing', 'ambient'] as const;

const part = z.enum([
  'supply1',
  'supply2',
  'photocell',
  'fan',
  'speedDetector',
  ...PLACES.map((place) => `${place}Thermometer` as const),
]);

export const routes = [
  ...AUXILIARY_ROUTES,
  route({
    method: 'GET',
    path: '/face',
    id: 'getFace',
    summary: 'Gives what a driver sees, with `#` for a lit pixel and `.` for a dark one',
    gives: z.object({
      picture: z.array(z.string()),
      brightness: z.number(),
      beacons: z.boolean(),
      pixelServices: z.int(),
    }),
    handle: ({ hardware: { picture, brightness, beacons, pixelServices } }) => ({
      picture,
      brightness,
      beacons,
      pixelServices,
    }),
  }),
  route({
    method: 'GET',
    path: '/face.png',
    id: 'getFaceImage',
    summary: 'Gives what a driver sees, pixel for pixel',
    gives: 'image/png',
    handle: ({ hardware }) => pngOf(hardware.frame),
  }),
  route({
    method: 'POST',
    path: '/inputs',
    id: 'setInputs',
    summary: 'Sets what the sensors and switches say',
    body: z
      .strictObject({
        power: z.boolean().describe('Of the face; the controller runs on'),
        doorOpen: z.boolean(),
        localControl: z.boolean(),
        light: z.number().min(0).max(1).nullable().describe('Null follows the day again'),
        celsius: z.partialRecord(z.enum(PLACES), z.number().min(-128).max(127).nullable()),
        trafficKph: z.number().min(0).max(255),
        position: z
          .strictObject({ latitude: z.number().min(-90).max(90), longitude: z.number().min(-180).max(180) })
          .nullable()
          .describe('Null is a receiver with no fix'),
      })
      .partial()
      .check(notEmpty),
    handle({ hardware }, { body: { power, doorOpen, localControl, light, celsius = {}, trafficKph, position } }) {
      if (power !== undefined) hardware.setPower(power);
      if (doorOpen !== undefined) hardware.setDoorOpen(doorOpen);
      if (localControl !== undefined) hardware.setLocalControl(localControl);
      if (light !== undefined) hardware.setLight(light ?? undefined);
      if (trafficKph !== undefined) hardware.setTrafficSpeed(trafficKph);
      if (position !== undefined) hardware.setPosition(position);
      for (const place of PLACES) if (place in celsius) hardware.setTemperature(place, celsius[place] ?? undefined);
    },
  }),
  route({
    method: 'POST',
    path: '/failures',
    id: 'breakHardware',
    summary: 'Fails a pixel, a part or the whole backend, or repairs one part',
    body: z
      .strictObject({
        pixel: z.strictObject({
          x: z.int().min(1),
          y: z.int().min(1),
          fault: z.enum(['stuckOn', 'color', 'electrical', 'mechanical', 'stuckOff', 'partial']).optional(),
        }),
        part,
        repair: part,
        backend: backendFault,
      })
      .partial()
      .check(notEmpty),
    handle({ hardware }, { body }) {
      // First, as only this can be refused.
      if (body.pixel) hardware.failPixel(body.pixel.x, body.pixel.y, body.pixel.fault);
      if (body.part) hardware.fail(body.part);
      if (body.repair) hardware.repair(body.repair);
      if (body.backend) hardware.setBackendFault(body.backend);
    },
  }),
  REPAIR_ROUTE,
];

async function pngOf({ width, height, rgb }: Frame): Promise<Uint8Array> {
  const { PNG } = await import('pngjs');
  const png = Object.assign(new PNG({ width, height }), { data: Buffer.from(rgb) });
  return PNG.sync.write(png, { colorType: 2, inputColorType: 2, inputHasAlpha: false });
}
