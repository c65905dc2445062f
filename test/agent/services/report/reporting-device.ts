import { DeviceModel } from '../../../../agent/model/create.ts';
import { Device } from '../../../../agent/device/device.ts';
import { outboxOf } from '../../../../agent/protocols/outbox.ts';
import { findCommunity } from '../../../../agent/security/communities.ts';
import { permissionsOf } from '../../../../agent/security/rights.ts';
import { MemoryStorage } from '../../../../agent/state/storage.ts';
import { toHex } from '../../../../codec/text/hex.ts';
import { toOctets } from '../../../../codec/text/octets.ts';
import { Catalog } from '../../../../mibs/catalog/index.ts';
import { LOCAL } from '../../../../mibs/registry/index.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';

export const START = Date.UTC(2026, 0, 5, 12) / 1000;

export const oidOf = (name: string) => (name === '0.0' ? name : Catalog.builtIn.instance(name).oid);

/** A requester who may do anything but see these objects. */
export const blindTo = (...names: string[]) => ({
  ...permissionsOf({ access: 'read-write', view: { exclude: names.map((name) => Catalog.builtIn.resolve(name).oid) } }),
  principal: 'user',
});

/** Values by name, with text for labels, names of objects, addresses and strings. */
function bindingsOf(values) {
  return Object.entries(values).map(([name, value]) => {
    const { oid, object } = Catalog.builtIn.instance(name);
    if (typeof value !== 'string') return { oid, value };
    const { base, labels } = object.syntax;
    if (base === 'OBJECT IDENTIFIER') return { oid, value: oidOf(value) };
    if (base === 'IpAddress') return { oid, value: Uint8Array.from(value.split('.'), Number) };
    return { oid, value: labels?.[value] ?? toOctets(value) };
  });
}

/** Columns of one row: `row('eventConfig', 1, { Mode: 'periodic' })`. */
export const row = (prefix: string, index: number | string, columns: object) =>
  Object.fromEntries(Object.entries(columns).map(([column, value]) => [`${prefix}${column}.${index}`, value]));

class CountingClock extends VirtualClock {
  timers = 0;

  after(delayMs, action) {
    let live = true;
    const end = () => void (live && (this.timers--, (live = false)));
    const cancel = super.after(delayMs, () => (end(), action()));
    this.timers++;
    return () => (end(), cancel());
  }
}

/** A device with the global objects and one live input, served as essAirTemperature.1. Its traps are kept in `sent`. */
export function reportingDevice() {
  const input = { value: 0, broken: false };
  const read = () => {
    if (input.broken) throw new Error('the sensor is away');
    return input.value;
  };
  const kind = {
    name: 'reporting',
    identity: { title: 'reporting device', node: '1.3.6.1.4.1.1206.4.2.5', standards: [] },
    serve: (registry) =>
      registry
        .table({ has: (_, [n]) => n === 1, after: (_, index) => (index.length === 0 ? [1] : undefined) })
        .column(Catalog.builtIn.find('essAirTemperature').object, read),
    factorySettings: () => undefined,
    create: (context) => new Device(context),
    emulate: () => ({}),
  };
  const model = new DeviceModel(kind);
  const clock = new CountingClock();
  const disk = { writes: 0, full: false };
  const memory = new MemoryStorage();
  const storage = {
    records: memory.records,
    write(records) {
      if (disk.full) throw new Error('the disk is full');
      disk.writes++;
      memory.write(records);
    },
  };
  const messages = [];
  const log = {
    info: (text) => messages.push(text),
    warn: (text) => messages.push(text),
    error: (text) => messages.push(text),
  };
  const sent = [];
  const start = () => {
    const started = model.start({ clock, storage, log });
    outboxOf(started).routes.sendDatagram = async (host, port, message) => void sent.push({ host, port, message });
    return started;
  };
  let device = start();

  const get = (name: string, requester = LOCAL) => model.registry.get(device, oidOf(name), requester);
  const set = (values, requester = LOCAL) => model.registry.set(device, bindingsOf(values), requester);
  const column = (name: string, eventClass = 1) =>
    Array.from({ length: get(`eventClassNumRowsInLog.${eventClass}`) }, (_, i) =>
      get(`${name}.${eventClass}.${i + 1}`),
    );
  return {
    ...{ input, clock, disk, storage, messages, sent, get, set, column },
    device: () => device,
    community: (name: string) => findCommunity(device, toOctets(name)).rights,
    /** The status with which a set is refused. */
    refusal(values, requester = LOCAL) {
      try {
        return set(values, requester);
      } catch (error) {
        return error.status;
      }
    },
    /** Has event `id` watch and record the input. */
    watch: (columns = {}, id = 1) =>
      set(
        row('eventConfig', id, {
          CompareOID: 'essAirTemperature.1',
          LogOID: 'essAirTemperature.1',
          Action: 'log',
          ...columns,
        }),
      ),
    /** Gives the input each value for a tenth of a second. */
    play(...values: number[]) {
      for (const value of values) {
        input.value = value;
        clock.advance(100);
      }
    },
    /** The logged values, in hexadecimal. */
    logged: (eventClass = 1) => column('eventLogValue', eventClass).map((octets) => toHex(octets)),
    /** With `powerCut`, nothing reaches the disk as it stops. */
    reboot({ powerCut = false } = {}) {
      disk.full = powerCut;
      device.stop();
      disk.full = false;
      device = start();
    },
  };
}
