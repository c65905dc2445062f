import { ess as node } from '../../../mibs/generated/ntcip8004.ts';
import { EmulatedWeather } from './emulator/emulated-weather.ts';
import type { DeviceKind } from '../../device/device.ts';
import { serveAuxiliary } from '../../services/global/auxiliary.ts';
import type { KindEntry } from '../entry.ts';
import { serveAir } from './air.ts';
import type { WeatherBackend } from './backend.ts';
import { serveGround } from './ground.ts';
import { servePrecipitation } from './precipitation.ts';
import { factoryPlacements, serveSite } from './site.ts';
import { serveSky } from './sky.ts';
import { WeatherStation } from './station.ts';

export const entry: KindEntry<WeatherStation, WeatherBackend, EmulatedWeather> = {
  name: 'weather',
  identity: { title: 'environmental sensor station', node, standards: ['NTCIP 1204:v04'] },
  serve(registry) {
    serveSite(registry);
    serveAir(registry);
    servePrecipitation(registry);
    serveGround(registry);
    serveSky(registry);
    serveAuxiliary(registry);
    registry.onStart((station) => station.begin());
  },
  factorySettings: factoryPlacements,
  create: (context, backend) => new WeatherStation(context, backend),
  emulate: ({ clock, seed }) => new EmulatedWeather({ clock, seed }),
};

export const weatherKind: DeviceKind<WeatherStation, WeatherBackend> = entry;
