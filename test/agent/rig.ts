import { onTestFinished } from 'vitest';
import { Agent, type AgentOptions } from '../../agent/agent.ts';
import { DeviceModel } from '../../agent/model/create.ts';
import { Device, type DeviceKind, perDevice } from '../../agent/device/device.ts';
import type { Origin } from '../../agent/security/origin.ts';
import { MemoryStorage } from '../../agent/state/storage.ts';
import { errorName, SnmpCodec, type Varbind } from '../../codec/ntcip/index.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import * as tmp from '../../mibs/generated/ntcip1103.ts';
import type { MibObject, MibValue, Syntax } from '../../mibs/model.ts';
import { grid } from '../../mibs/registry/index.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';

// A device with one object of each sort that the protocols treat differently.

export const NODE = '1.3.6.1.4.1.1206.3.99';

const define = (name: string, arc: number, syntax: Syntax, more: Partial<MibObject> = {}) =>
  ({
    name,
    module: 'RIG',
    oid: `${NODE}.${arc}`,
    column: false,
    index: [],
    syntax,
    access: 'read-only',
    status: 'mandatory',
    ...more,
  }) as MibObject<never, never>;
const setting = { access: 'read-write', role: 'setting' } as const;

export const word = define('word', 1, { base: 'INTEGER', ranges: [[0, 65535]] }, { ...setting, defval: 25 });
export const three = define('three', 2, { base: 'INTEGER', ranges: [[0, 255]] });
export const text = define('text', 3, { base: 'OCTET STRING', sizes: [[0, 2000]] }, setting);
export const percent = define('percent', 4, { base: 'INTEGER', ranges: [[0, 100]] }, { ...setting, column: true });
export const huge = define('huge', 5, { base: 'Counter64' });
/** Reads and writes through `hardware`, which a test may replace. */
export const sensor = define('sensor', 6, { base: 'Gauge' }, { access: 'read-write', role: 'command' });

export const hardware = perDevice(() => ({ read: (): unknown => 7, write: (_value: number): void => undefined }));

export const rigKind: DeviceKind = {
  name: 'rig',
  identity: { title: 'test rig', node: NODE, standards: [] },
  serve(registry) {
    registry
      .stored([word, text])
      .scalar(three, () => 3)
      .scalar(huge, () => 2n ** 63n);
    registry.table(grid(2)).stored(percent);
    registry.scalar(sensor, {
      get: (device) => hardware(device).read(),
      set: (device, value) => hardware(device).write(value),
    });
  },
  factorySettings: () => undefined,
  create: (context) => new Device(context),
  emulate: () => ({}),
};

const model = new DeviceModel(rigKind);
const codec = new SnmpCodec();

export const at = (object: MibObject, ...index: number[]) => `${object.oid}.${index.join('.') || 0}`;

export function bind(object: MibObject, value: MibValue, ...index: number[]): Varbind {
  const isText = typeof value === 'string' && object.syntax.base === 'OCTET STRING';
  return { oid: at(object, ...index), tag: snmpTagOf(object.syntax), value: isText ? toOctets(value) : value };
}

export function pduOf(type: string, items: (string | Varbind)[], fields: object = {}) {
  const varbinds = items.map((item) => (typeof item === 'string' ? { oid: item, tag: 5, value: null } : item));
  return { type, requestId: 1, errorStatus: 0, errorIndex: 0, varbinds, ...fields };
}

export function snmpRequest(
  type: string,
  items: (string | Varbind)[],
  { version = 'v2c', community = 'public', ...fields } = {},
) {
  return codec.encode({ version, community: toOctets(community), pdu: pduOf(type, items, fields) });
}

/** A response, with its status and index as `outcome`, like `noSuchName 2`. */
export function readResponse(pdu) {
  return {
    ...pdu,
    outcome: `${errorName(pdu.errorStatus)} ${pdu.errorIndex}`,
    values: pdu.varbinds.map(({ value }) => value),
  };
}

export const readReply = (reply: Uint8Array) => readResponse(codec.decode(reply).pdu);

/** The sets that define a dynamic object, in order. */
export const definition = (number: number, oids: string[]) => [
  [bind(tmp.dynObjConfigStatus, 3, number)],
  [bind(tmp.dynObjConfigStatus, 2, number)],
  oids.map((oid, i) => bind(tmp.dynObjVariable, oid, number, i + 1)),
  [bind(tmp.dynObjConfigStatus, 1, number)],
];

export function rig(options: AgentOptions = {}, storage = new MemoryStorage()) {
  const clock = new VirtualClock();
  const logged: string[] = [];
  const note = (message: string) => void logged.push(message);
  const log = { info: note, warn: note, error: note };
  const agent = new Agent(() => model.start({ clock, storage, log }), { clock, ...options });
  onTestFinished(() => agent.stop());
  const ask = (
    type: string,
    items: (string | Varbind)[],
    { origin, ...how }: { origin?: Origin; [key: string]: unknown } = {},
  ) => {
    const reply = agent.answer(snmpRequest(type, items, how), origin);
    return reply && readReply(reply);
  };
  return {
    agent,
    clock,
    storage,
    logged,
    ask,
    set: (...items: Varbind[]) => ask('set', items).outcome,
    /** Reads inside the device, so that no counter moves. */
    value: (object: MibObject, ...index: number[]) => agent.device.registry.get(agent.device, at(object, ...index)),
    hex(request: string, origin?: Origin) {
      const reply = agent.answer(fromHex(request), origin);
      return reply && toHex(reply, ' ');
    },
    define(number: number, ...oids: string[]) {
      for (const step of definition(number, oids)) {
        const { outcome } = ask('set', step);
        if (outcome !== 'noError 0') throw new Error(outcome);
      }
    },
  };
}
