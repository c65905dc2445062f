import { Agent } from '../../../../agent/agent.ts';
import { DeviceModel } from '../../../../agent/model/create.ts';
import { signKind } from '../../../../agent/kinds/sign/index.ts';
import { EmulatedSign } from '../../../../agent/kinds/sign/emulator/index.ts';
import { MemoryStorage } from '../../../../agent/state/storage.ts';
import { bindingsOf, instanceNamed } from '../../../../agent/testing/objects.ts';
import { encodeActivation, encodeMessageId } from '../../../../codec/multi/index.ts';
import { fromOctets } from '../../../../codec/text/octets.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';

const usual = new DeviceModel(signKind);

/** A sign on the bench, worked through its registry. Unlike the testing kit's, it can have any face or storage. */
export function benchSign({
  face = {},
  model = usual,
  storage = new MemoryStorage(),
  fit = (hardware) => hardware,
} = {}) {
  const clock = new VirtualClock();
  const hardware = new EmulatedSign({ clock, face });
  const backend = fit(hardware);
  const agent = new Agent(() => model.start({ clock, storage, backend }), { clock });
  const raw = (name) => model.registry.read(agent.device, instanceNamed(model.registry, name));
  const idOf = (row) => {
    const [memoryType, number] = row.split('.').map(Number);
    return { memoryType, number, crc: raw(`dmsMessageCRC.${row}`) ?? 0 };
  };
  const sign = {
    clock,
    hardware,
    agent,
    storage,
    raw,
    /** With labels for named numbers and text for octets. */
    get(name) {
      const value = raw(name);
      if (value instanceof Uint8Array) return fromOctets(value);
      return labelOf(instanceNamed(model.registry, name).entry.object.syntax, value) ?? value;
    },
    /** The refusal's status, or undefined. */
    attempt(values) {
      const bindings = bindingsOf(model.registry, values);
      try {
        model.registry.set(agent.device, bindings);
        return undefined;
      } catch (error) {
        return error.status;
      }
    },
    set(values) {
      model.registry.set(agent.device, bindingsOf(model.registry, values));
    },
    store(row, multi, columns = {}) {
      sign.set({ [`dmsMessageStatus.${row}`]: 'modifyReq' });
      const others = Object.entries(columns).map(([name, value]) => [`dmsMessage${name}.${row}`, value]);
      sign.set({ [`dmsMessageMultiString.${row}`]: multi, ...Object.fromEntries(others) });
      sign.set({ [`dmsMessageStatus.${row}`]: 'validateReq' });
      return sign.get(`dmsMessageStatus.${row}`);
    },
    id: (row) => encodeMessageId(idOf(row)),
    code: (row, terms = {}) =>
      encodeActivation({ minutes: 65535, priority: 255, source: [192, 0, 2, 10], ...idOf(row), ...terms }),
    show(multi, terms = {}, columns = {}) {
      sign.store('3.1', multi, columns);
      sign.set({ dmsActivateMessage: sign.code('3.1', terms) });
    },
    current: () => [sign.get('dmsMessageMultiString.5.1'), sign.get('dmsMsgSourceMode')],
    isLit: () => hardware.frame.rgb.some((part) => part > 0),
    errorBits: () => [...Array(16).keys()].filter((bit) => raw('shortErrorStatus') & (1 << bit)),
  };
  return sign;
}
