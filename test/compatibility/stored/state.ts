import type { Kit } from '../kit.ts';

export const CENTRAL = {
  NTCIP_USER: 'central',
  NTCIP_AUTH_PASSWORD: '00123456',
  NTCIP_PRIV_PASSWORD: 'another long one',
};
const USER = {
  name: 'central',
  access: 'administrator',
  auth: { protocol: 'sha256', password: CENTRAL.NTCIP_AUTH_PASSWORD },
  priv: { protocol: 'aes', password: CENTRAL.NTCIP_PRIV_PASSWORD },
};

/** Read-only objects that show what was stored. */
const WITNESSES = /^(eventLog|snmpEngine(ID|Boots)|dmsMessageCRC|dmsMsgTableSource|fontVersionID|dmsGraphicID)/;

/** By `name OID`, then by index. */
export type Readings = Record<string, Record<string, string>>;

export async function startDevice({ agent: api, testing }: Kit, kind: string, folder: string, laterMs = 0) {
  const complaints: string[] = [];
  const complain = (message: string) => complaints.push(message);
  const log = { info() {}, warn: complain, error: complain };
  const clock = new testing.VirtualClock();
  clock.advance(laterMs);
  const storage = await api.openStorage(folder, log);
  const model = new api.DeviceModel(api[`${kind}Kind`]);
  const start = () => model.start({ storage, clock, log, traffic: 'none' });
  const agent = new api.Agent(start, { snmpV3: new api.SnmpV3([USER]) });
  const stop = () => {
    agent.stop();
    storage.close();
  };
  return { agent, clock, complaints, stop };
}

/** Every stored or writable value of a device that starts on this folder, ten minutes after the release began it. */
export async function readState(kit: Kit, kind: string, folder: string) {
  const { agent, complaints, stop } = await startDevice(kit, kind, folder, 600_000);
  const { device } = agent;
  const readings: Readings = {};
  for (let next = device.registry.next(device, '1.3'); next; next = device.registry.next(device, next.oid)) {
    const { entry, index, value } = next;
    const { name, oid, access } = entry.object;
    if (!entry.durable && access !== 'read-write' && !WITNESSES.test(name)) continue;
    const text = value instanceof Uint8Array ? `x${Buffer.from(value).toString('hex')}` : String(value);
    (readings[`${name} ${oid}`] ??= {})[index.join('.')] = text;
  }
  stop();
  return { readings, complaints };
}

/** Those of `readings` that `others` lacks or has otherwise. */
export function beyond(readings: Readings, others: Readings): Readings {
  const differing = Object.entries(readings).map(([object, cells]) => {
    const kept = Object.entries(cells).filter(([index, value]) => others[object]?.[index] !== value);
    return [object, Object.fromEntries(kept)] as const;
  });
  return Object.fromEntries(differing.filter(([, cells]) => Object.keys(cells).length > 0));
}

/** A line for each object. Neighbours of equal value share a range: `1-8=7`, `1-16.1-4=0`. */
export function formatReadings(readings: Readings) {
  const lines = Object.entries(readings).map(([object, cells]) => {
    let runs = Object.entries(cells).map(([index, value]) => ({ arcs: index.split('.'), value }));
    for (let place = runs[0].arcs.length - 1; place >= 0; place--) {
      const merged: typeof runs = [];
      for (const run of runs) {
        const last = merged.at(-1);
        const alike = last?.value === run.value && last.arcs.every((arc, i) => i === place || arc === run.arcs[i]);
        const [from, to = from] = last?.arcs[place].split('-') ?? [];
        if (alike && Number(to) + 1 === Number(run.arcs[place])) last.arcs[place] = `${from}-${run.arcs[place]}`;
        else merged.push(run);
      }
      runs = merged;
    }
    return `${object} ${runs.map(({ arcs, value }) => `${arcs.join('.')}=${value}`).join(' ')}\n`;
  });
  return lines.join('');
}

/** Later lines overrule earlier ones. */
export function parseReadings(text: string) {
  const expand = ([arc, ...rest]: string[]): string[] => {
    const [from, to = from] = arc.split('-').map(Number);
    const heads = Array.from({ length: to - from + 1 }, (_, i) => `${from + i}`);
    return rest.length === 0 ? heads : heads.flatMap((head) => expand(rest).map((tail) => `${head}.${tail}`));
  };
  const readings: Readings = {};
  for (const line of text.trim().split('\n')) {
    const [name, oid, ...runs] = line.split(' ');
    for (const [range, value] of runs.map((run) => run.split('='))) {
      for (const index of expand(range.split('.'))) (readings[`${name} ${oid}`] ??= {})[index] = value;
    }
  }
  return readings;
}
