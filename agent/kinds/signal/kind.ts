import { kitAsc } from '../../../mibs/generated/kit.ts';
import { asc } from '../../../mibs/generated/ntcip8004.ts';
import { isUnder } from '../../../mibs/oid.ts';
import { SignalEmulator } from './emulator/emulator.ts';
import type { DeviceKind } from '../../device/device.ts';
import type { KindEntry } from '../entry.ts';
import type { SignalBackend } from './backend.ts';
import { SignalDevice } from './device.ts';
import { EVENT_CSV_HEADER, logEventsAsCsv } from './event-log.ts';
import { serveBlocks } from './objects/blocks.ts';
import { serveActions, serveCoordination } from './objects/coordination.ts';
import { servePedestrianDetectors, serveVehicleDetectors } from './objects/detectors.ts';
import { serveChannels, serveOverlaps } from './objects/outputs.ts';
import { servePhases, serveRings } from './objects/phases.ts';
import { servePort1 } from './objects/port1.ts';
import { servePreempts } from './objects/preempts.ts';
import { serveUnit } from './objects/unit.ts';
import { checkConsistency } from './plan/consistency.ts';
import { factorySettings } from './plan/factory.ts';
import { servePriority } from './priority/objects.ts';
import { priorityFactorySettings } from './priority/settings.ts';
import { serveSpat, spatFactorySettings } from './spat/objects.ts';

export const entry: KindEntry<SignalDevice, SignalBackend, SignalEmulator> = {
  name: 'signal',
  identity: { title: 'actuated signal controller', node: asc, standards: ['NTCIP 1202:v02.18', 'NTCIP 1202:v03.28'] },
  serve(registry) {
    servePhases(registry);
    serveVehicleDetectors(registry);
    servePedestrianDetectors(registry);
    serveUnit(registry);
    serveCoordination(registry);
    serveActions(registry);
    servePreempts(registry);
    serveRings(registry);
    serveChannels(registry);
    serveOverlaps(registry);
    servePort1(registry);
    serveBlocks(registry);
    checkConsistency(registry);
    serveSpat(registry);
    servePriority(registry);
    registry.onStart((device) => device.start());
    registry.onChange((device, changed) => {
      if (changed.some(({ object }) => isUnder(object.oid, asc) || isUnder(object.oid, kitAsc))) device.reload();
    });
  },
  factorySettings(values) {
    factorySettings(values);
    spatFactorySettings(values);
    priorityFactorySettings(values);
  },
  create: (context, backend) => new SignalDevice(context, backend),
  emulate: (options) => new SignalEmulator(options),
  push: async (addresses, count) => new (await import('./spat/push.ts')).SpatPush(addresses, count),
  simulate: async (...args) => (await import('./sumo/simulation.ts')).prepareSumo(...args),
  eventLog: { header: EVENT_CSV_HEADER, follow: logEventsAsCsv },
};

/** An actuated signal controller (NTCIP 1202). */
export const signalKind: DeviceKind<SignalDevice, SignalBackend> = entry;
