import type { BackendContext, BackendModule, SignalDevice } from 'ntcip-kit/agent';
import * as mib from './cabinet-mib.ts';
import { Cabinet } from './cabinet.ts';

// A module for `ntcip-agent --backend`; docs/hardware.md walks through it.

export default function open({ options }: BackendContext): Cabinet {
  return new Cabinet(typeof options.socket === 'string' ? options.socket : 'cabinet.sock');
}

export const modules: BackendModule['modules'] = [
  { make: 'Example', model: 'Cabinet I/O', version: 'A', type: 'hardware' },
];

export const extend: BackendModule<SignalDevice>['extend'] = (registry, { grid }) => {
  const cabinet = (device: SignalDevice): Cabinet => device.backend as Cabinet;
  const doors = (device: SignalDevice): readonly boolean[] => cabinet(device).sensed?.doorsOpen ?? [];
  const { open, closed } = mib.cabinetDoorState.syntax.labels;

  registry.scalar(mib.cabinetTemperature, (device) => cabinet(device).sensed?.temperature);

  registry
    .table(grid((device: SignalDevice) => doors(device).length))
    .indexes(mib.cabinetDoorNumber)
    .column(mib.cabinetDoorState, (device, [door]) => (doors(device)[door - 1] ? open : closed));

  // A stored object is range-checked, saved and buffered in transactions with no more code than this.
  const applyThreshold = (device: SignalDevice): void => {
    cabinet(device).fanThreshold = device.values.get(mib.cabinetFanThreshold);
  };
  registry.stored(mib.cabinetFanThreshold).onStart(applyThreshold).onChange(applyThreshold);
};
