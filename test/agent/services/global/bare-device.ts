import { DeviceModel } from '../../../../agent/model/create.ts';
import { Device } from '../../../../agent/device/device.ts';
import { MemoryStorage } from '../../../../agent/state/storage.ts';
import { LOCAL } from '../../../../mibs/registry/index.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';

export const community = (principal, administrator = false) => ({ ...LOCAL, principal, administrator });

export const refusal = (status, index) => ({ status, index });

/** A device with the global objects and whatever `serve` adds. A write is `[object, value, index?]`. */
export function bareDevice({ serve = (_registry) => undefined, start = undefined, modules = undefined } = {}) {
  const kind = {
    name: 'bare',
    identity: { title: 'bare device', node: '1.3.6.1.4.1.1206.4.2.1', standards: ['NTCIP 1202:v03.28'] },
    serve,
    factorySettings: () => undefined,
    create: (context) => new Device(context),
    emulate: () => ({}),
  };
  const model = new DeviceModel(kind, { modules });
  const clock = new VirtualClock(start && new Date(start));
  const storage = new MemoryStorage();
  let device = model.start({ clock, storage });
  const setAs = (requester, ...writes) => {
    const bindings = writes.map(([object, value, index = 0]) => ({ oid: `${object.oid}.${index}`, value }));
    try {
      model.registry.set(device, bindings, requester);
      return 'ok';
    } catch (error) {
      return refusal(error.status, error.index);
    }
  };
  return {
    clock,
    storage,
    setAs,
    set: (...writes) => setAs(community('public'), ...writes),
    get: (object, index = 0) => model.registry.get(device, `${object.oid}.${index}`),
    /** A change that the device makes for itself, as from its front panel. */
    update: (object, value) => model.registry.update(device, (change) => change.values.put(object, value)),
    reboot() {
      device.stop();
      device = model.start({ clock, storage });
    },
  };
}
