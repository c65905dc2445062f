import { emulate } from '../../../../agent/testing/index.ts';
import { SnmpCodec } from '../../../../codec/ntcip/index.ts';
import { toOctets } from '../../../../codec/text/octets.ts';
import { Catalog } from '../../../../mibs/catalog/catalog.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';
import { connect } from '../../../../manager/kinds/connect.ts';

/** An emulated device in memory. `run` carries a dialog through on its clock. */
export async function emulated(kind, options = {}, clientOptions = {}) {
  const device = await emulate(kind, { inMemory: true, ...options });
  const { address, clock, transport } = device;
  const client = connect(address, { clock, transport, ...clientOptions });
  return { device, client, run: (dialog, ...args) => clock.until(dialog(client, ...args)) };
}

/**
 * An SNMPv1 device that is only a table of values by instance name, with no rules of its own. `onSet` may change the
 * table, and returns an error status or nothing.
 */
export function tableDevice(table, onSet = (name, value) => void (table[name] = value), clientOptions = {}) {
  const codec = new SnmpCodec();
  const clock = new VirtualClock();
  const asked = [];
  const answer = ({ type, requestId, varbinds }) => {
    const names = varbinds.map(({ oid }) => Catalog.builtIn.identify(oid).name);
    const reply = { type: 'response', requestId, errorStatus: 0, errorIndex: 0, varbinds };
    const absent = names.findIndex((name) => !(name in table));
    if (absent >= 0) return { ...reply, errorStatus: 2, errorIndex: absent + 1 };
    asked.push(...names);
    if (type === 'set')
      return { ...reply, errorStatus: Math.max(...names.map((name, i) => onSet(name, varbinds[i].value) ?? 0)) };
    const values = names.map((name) => (typeof table[name] === 'string' ? toOctets(table[name]) : table[name]));
    return {
      ...reply,
      varbinds: values.map((value, i) => ({ oid: varbinds[i].oid, tag: typeof value === 'number' ? 2 : 4, value })),
    };
  };
  const transport = {
    connect: (_, receive) => ({
      send(bytes) {
        const message = codec.decode(bytes);
        receive(codec.encode({ ...message, pdu: answer(message.pdu) }));
      },
      close() {},
    }),
  };
  const client = connect('udp://127.0.0.1:161', { clock, transport, ...clientOptions });
  return { client, clock, asked, run: (dialog, ...args) => clock.until(dialog(client, ...args)) };
}
