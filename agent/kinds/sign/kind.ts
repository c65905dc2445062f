import { AMBER, BLACK } from '../../../codec/multi/color.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import { dms as node } from '../../../mibs/generated/ntcip8004.ts';
import type { Draft } from '../../../mibs/registry/index.ts';
import { EmulatedSign } from './emulator/emulated-sign.ts';
import type { DeviceKind } from '../../device/device.ts';
import { serveAuxiliary } from '../../services/global/auxiliary.ts';
import { servePosition } from '../../services/global/position.ts';
import type { KindEntry } from '../entry.ts';
import type { SignBackend } from './backend.ts';
import { serveBrightness } from './brightness.ts';
import { serveConfiguration } from './configuration.ts';
import { serveControl } from './control.ts';
import { factorySteps } from './dimmer.ts';
import { putFactoryFonts, serveFonts, withFontRowsOf } from './fonts.ts';
import { serveGraphics } from './graphics.ts';
import { serveHealth } from './health.ts';
import { putPermanentMessage, serveMessages } from './messages.ts';
import { servePixels } from './pixels.ts';
import { GRAPHIC_ROWS, rowsUpTo } from './profile.ts';
import { Sign } from './sign.ts';

const PERMANENT_MESSAGES = ['SIGN[nl]UNDER TEST', 'ROAD WORK[nl]AHEAD', 'ROAD CLOSED[nl]AHEAD', 'USE CAUTION'];

export const entry: KindEntry<Sign, SignBackend, EmulatedSign> = {
  name: 'sign',
  identity: { title: 'dynamic message sign', node, standards: ['NTCIP 1203:v03'] },
  serve(registry) {
    serveConfiguration(registry);
    serveFonts(registry);
    serveGraphics(registry);
    serveMessages(registry);
    serveControl(registry);
    serveBrightness(registry);
    serveHealth(registry);
    servePixels(registry);
    serveAuxiliary(registry);
    servePosition(registry, (sign) => sign.sensors.readings.position);
    registry.onStart((sign) => sign.begin());
  },
  factorySettings,
  create: (context, backend) => new Sign({ ...context, values: withFontRowsOf(context) }, backend),
  emulate: ({ clock }) => new EmulatedSign({ clock }),
};

export const signKind: DeviceKind<Sign, SignBackend> = entry;

function factorySettings(values: Draft): void {
  for (const row of rowsUpTo(GRAPHIC_ROWS)) values.put(dms.dmsGraphicNumber, row, [row]);
  putFactoryFonts(values);
  PERMANENT_MESSAGES.forEach((multi, i) => putPermanentMessage(values, i + 1, multi));
  values.put(dms.defaultForegroundRGB, Uint8Array.from(AMBER));
  values.put(dms.defaultBackgroundRGB, Uint8Array.from(BLACK));
  values.put(dms.dmsIllumBrightnessValues, factorySteps());
}
