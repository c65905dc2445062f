import * as z from 'zod';
import { milliseconds, notEmpty, oneOf, routesOn, type Subject } from '../../../emulator/route.ts';
import {
  ALARM_INPUTS,
  CHANNELS,
  PEDESTRIAN_DETECTORS,
  PORT1_ADDRESSES,
  PREEMPTS,
  VEHICLE_DETECTORS,
} from '../capacity.ts';
import { upTo } from '../masks.ts';
import { ascLog } from './asclog.ts';
import type { ScriptedInput, SignalEmulator } from './emulator.ts';
import { LANES } from './traffic.ts';

const route = routesOn<Subject<SignalEmulator>>();

/** A vehicle at every step of the controller. */
const MAX_VOLUME = 36_000;

const INPUTS = {
  detector: oneOf(VEHICLE_DETECTORS).optional(),
  button: oneOf(PEDESTRIAN_DETECTORS).optional(),
  preempt: oneOf(PREEMPTS).optional(),
  alarm: oneOf(ALARM_INPUTS).optional(),
};

const CHANGE = {
  ...INPUTS,
  on: z.boolean().optional().describe('True by default'),
  for: milliseconds.optional().describe('After so many milliseconds it changes back'),
};

const SWITCHES = {
  localFlash: z.boolean().optional(),
  manualControl: z.boolean().optional(),
  intervalAdvance: z.literal(true).optional().describe('Presses the button for 300 ms'),
};

function exactlyOne(...names: string[]): z.core.$ZodCheck<object> {
  return z.refine((body) => names.filter((name) => name in body).length === 1, `give one of ${names.join(', ')}`);
}

function alone(name: string): z.core.$ZodCheck<object> {
  return z.refine((body) => !(name in body) || Object.keys(body).length === 1, `${name} goes alone`);
}

export const routes = [
  route({
    method: 'POST',
    path: '/inputs',
    id: 'setInputs',
    summary: 'Sets a detector, pedestrian button, preempt or alarm input, or the flash switch or the police panel',
    body: z
      .strictObject({ ...CHANGE, ...SWITCHES })
      .check(exactlyOne(...Object.keys(INPUTS), ...Object.keys(SWITCHES)))
      .check(...Object.keys(SWITCHES).map(alone)),
    handle({ hardware }, { body }) {
      if (body.localFlash !== undefined) hardware.localFlash = body.localFlash;
      else if (body.manualControl !== undefined) hardware.manualControl = body.manualControl;
      else if (body.intervalAdvance) hardware.pressAdvance();
      else hardware.script([{ ...body, at: 0 } as ScriptedInput]);
    },
  }),
  route({
    method: 'POST',
    path: '/script',
    id: 'playScript',
    summary: 'Plays inputs, each `at` milliseconds from now',
    body: z.array(z.strictObject({ at: milliseconds, ...CHANGE }).check(exactlyOne(...Object.keys(INPUTS)))),
    handle: ({ hardware, scripts }, { body }) => scripts.push(hardware.script(body as ScriptedInput[])),
  }),
  route({
    method: 'DELETE',
    path: '/script',
    id: 'stopScripts',
    summary: 'Stops every script, and leaves the inputs as they are',
    handle: ({ scripts }) => scripts.splice(0).forEach((cancel) => cancel()),
  }),
  route({
    method: 'GET',
    path: '/lamps',
    id: 'getLamps',
    summary: "Gives each channel's lamp, and the cabinet's other outputs",
    gives: z.object({
      channels: z.record(z.string(), z.enum(['red', 'yellow', 'green', 'dark'])),
      flash: z.boolean(),
      specialFunctions: z.int(),
      auxiliaryFunctions: z.int(),
    }),
    handle({ hardware }) {
      const { flash, specialFunctions, auxiliaryFunctions } = hardware.outputs;
      const channels = Object.fromEntries(upTo(CHANNELS).map((channel) => [channel, hardware.lamp(channel)]));
      return { channels, flash, specialFunctions, auxiliaryFunctions };
    },
  }),
  route({
    method: 'GET',
    path: '/traffic',
    id: 'getTraffic',
    summary: 'Gives the number of vehicles waiting in each lane',
    gives: z.object({ queues: z.record(z.string(), z.int()) }),
    handle: ({ hardware }) => ({ queues: Object.fromEntries(upTo(LANES).map((lane) => [lane, hardware.queue(lane)])) }),
  }),
  route({
    method: 'POST',
    path: '/traffic',
    id: 'setTraffic',
    summary: "Sets a lane's volume",
    body: z.strictObject({ lane: oneOf(LANES), vehiclesPerHour: z.number().min(0).max(MAX_VOLUME) }),
    handle: ({ hardware }, { body }) => hardware.setVolume(body.lane, body.vehiclesPerHour),
  }),
  route({
    method: 'POST',
    path: '/failures',
    id: 'breakHardware',
    summary: 'Sticks a detector or a green lamp, or fails a device on the cabinet bus',
    body: z
      .strictObject({
        detector: INPUTS.detector,
        stuck: z.enum(['on', 'off', 'chatter', 'none']).optional(),
        stuckGreen: oneOf(CHANNELS).optional().describe('A channel'),
        on: z.boolean().optional().describe('False frees the green'),
        port1: z
          .strictObject({
            address: z
              .int()
              .min(0)
              .max(PORT1_ADDRESSES - 1),
            frame: z.int().min(0).max(255).nullable().describe('The frame that it answers wrongly; null mends it'),
          })
          .optional(),
      })
      .check(notEmpty)
      .refine((body) => 'detector' in body === 'stuck' in body, 'detector and stuck go together')
      .refine((body) => 'stuckGreen' in body || !('on' in body), 'on goes with stuckGreen'),
    handle({ hardware }, { body: { detector, stuck, stuckGreen, on = true, port1 } }) {
      if (detector) hardware.stickDetector(detector, stuck === 'none' ? undefined : stuck);
      if (stuckGreen) hardware.stickGreen(stuckGreen, on);
      if (port1) hardware.port1.fail(port1.address, port1.frame ?? undefined);
    },
  }),
  route({
    method: 'DELETE',
    path: '/failures',
    id: 'repairHardware',
    summary: 'Repairs everything',
    handle({ hardware }) {
      for (const detector of upTo(VEHICLE_DETECTORS)) hardware.stickDetector(detector, undefined);
      for (const channel of upTo(CHANNELS)) hardware.stickGreen(channel, false);
      for (let address = 0; address < PORT1_ADDRESSES; address++) hardware.port1.fail(address, undefined);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/asclog/xml/full',
    id: 'getAscLog',
    summary: 'Gives the high-resolution log as ATC-Signal-Replay downloads it',
    query: { since: 'The earliest local time wanted, like 01-05-2026 12:00:00.0' },
    gives: 'application/xml',
    alsoAtRoot: true,
    handle: ({ events }, { parameters }) => ascLog(events, parameters.since),
  }),
];
