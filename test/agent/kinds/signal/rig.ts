import { DeviceModel } from '../../../../agent/model/create.ts';
import { onSignalEvents, type SignalBackend, signalKind } from '../../../../agent/kinds/signal/index.ts';
import { SignalEmulator } from '../../../../agent/kinds/signal/emulator/index.ts';
import * as kit from '../../../../mibs/generated/kit.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import * as scp from '../../../../mibs/generated/ntcip1211.ts';
import type { MibObject } from '../../../../mibs/model.ts';
import { LOCAL } from '../../../../mibs/registry/index.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';

/** By instance name, such as `phaseWalk.2`. A list of numbers is an octet string, and a word a label or an OID. */
export type Settings = Record<string, number | number[] | string>;

export const CENTRE = { ...LOCAL, principal: 'centre', internal: undefined };

export const mask = (...numbers: number[]) => numbers.reduce((sum, number) => sum | (1 << (number - 1)), 0);
export const members = (bits: number) => Array.from({ length: 32 }, (_, i) => i + 1).filter((n) => bits & mask(n));

/** The same value in several rows. */
export const each = (name: string, rows: (number | string)[], value: Settings[string]): Settings =>
  Object.fromEntries(rows.map((row) => [`${name}.${row}`, value]));

/** The octets of prgPriorityRequest. The first 21 are those of a cancel, a clear or a request for status. */
export function priorityMessage({ id = 1, type = 3, level = 1, strategy = 1, arrival = 1, departure = 1 }) {
  const times = [arrival, departure].flatMap((seconds) => [seconds >> 8, seconds & 255]);
  return [id, ...Buffer.from('BUS 7'.padStart(17)), type, level, strategy, ...times];
}

function instance(name: string) {
  const [stem, ...row] = name.split('.');
  const object = (asc[stem] ?? kit[stem] ?? scp[stem] ?? global[stem]) as MibObject;
  const index = row.length > 0 ? row.map(Number) : [0];
  return { object, index, oid: `${object.oid}.${index.join('.')}` };
}

function cells(settings: Settings) {
  return Object.entries(settings).map(([name, given]) => {
    const found = instance(name);
    const value = Array.isArray(given) ? Uint8Array.from(given) : (found.object.syntax.labels?.[given] ?? given);
    return { ...found, value };
  });
}

export function modelWith(settings: Settings) {
  return new DeviceModel(signalKind, {
    configure: (values) => cells(settings).forEach(({ object, value, index }) => values.put(object, value, index)),
  });
}

export interface RigOptions {
  traffic?: 'random' | 'none';
  seed?: number;
  clock?: VirtualClock;
  /** Wraps the emulator, to break it. */
  backend?: (emulator: SignalEmulator) => SignalBackend;
  /** Whether to keep the event log. */
  record?: boolean;
}

/** A signal on a virtual clock, with the factory settings and then these. Times are in seconds. */
export function rig(settings: Settings = {}, options: RigOptions = {}) {
  const { traffic = 'none', seed = 1, clock = new VirtualClock(), record = true } = options;
  const emulator = new SignalEmulator({ clock, seed, traffic });
  const messages: string[] = [];
  const note = (message: string) => void messages.push(message);
  const model = modelWith(settings);
  const backend = options.backend?.(emulator) ?? emulator;
  const device = model.start({ clock, backend, log: { info: note, warn: note, error: note } });
  const events: { at: number; event: number; parameter: number }[] = [];
  if (record) onSignalEvents(device, (batch) => events.push(...batch.map((it) => ({ ...it, at: clock.now() / 1000 }))));

  const get = (name: string) => model.registry.get(device, instance(name).oid, CENTRE) as number;
  const set = (changes: Settings) => model.registry.set(device, cells(changes), CENTRE);
  const run = (seconds: number) => clock.advance(Math.round(seconds * 1000));
  const times = (event: number, parameter: number) =>
    events.filter((it) => it.event === event && it.parameter === parameter).map((it) => it.at);
  const phases = (status: string) =>
    members(get(`phaseStatusGroup${status}.1`) | (get(`phaseStatusGroup${status}.2`) << 8));
  return {
    clock,
    device,
    emulator,
    events,
    messages,
    model,
    get,
    set,
    run,
    times,
    phases,
    greens: () => phases('Greens'),
    label(name: string) {
      const value = get(name);
      return Object.entries(instance(name).object.syntax.labels!).find(([, number]) => number === value)?.[0];
    },
    /** Runs up to a time counted from the start. */
    until: (seconds: number) => clock.advance(Math.round(seconds * 1000) - clock.now()),
    /** The time from each event of one kind to the next of another. By default, the lengths of a phase's greens. */
    spans: (parameter: number, from = 1, to = 7) =>
      times(from, parameter).flatMap((start) => {
        const end = times(to, parameter).find((at) => at > start);
        return end === undefined ? [] : [Math.round((end - start) * 10) / 10];
      }),
    /** The phases among these, in the order in which they turned green. */
    order: (...among: number[]) =>
      events.filter((it) => it.event === 1 && among.includes(it.parameter)).map((it) => it.parameter),
    /** Sets inside a transaction, and returns dbVerifyError if the database is refused. */
    download(...steps: Settings[]) {
      set({ dbCreateTransaction: 'transaction' });
      steps.forEach(set);
      set({ dbCreateTransaction: 'verify' });
      run(0);
      const refused = get('dbVerifyStatus') === global.dbVerifyStatus.syntax.labels.doneWithError;
      const error = refused ? Buffer.from(get('dbVerifyError') as never).toString() : undefined;
      set({ dbCreateTransaction: 'normal' });
      return error;
    },
  };
}

export type Rig = ReturnType<typeof rig>;

export const EIGHT = [1, 2, 3, 4, 5, 6, 7, 8];

/** Values of phaseOptions for an enabled phase. */
export const OPTION = {
  flashEntry: 3,
  flashExit: 5,
  nonActuated1: 9,
  nonLocking: 33,
  minimumRecall: 65,
  maximumRecall: 129,
  pedestrianRecall: 257,
  softRecall: 513,
  dualEntry: 1025,
  noSimultaneousGap: 2049,
  guaranteedPassage: 4097,
  restInWalk: 8193,
  busiestDetector: 32769,
};

/** Rings, sequence 1 and concurrency from a diagram: for each ring, its phases between each pair of barriers. */
export function structure(rings: number[][][]): Settings {
  const all = Array.from({ length: 16 }, (_, i) => i + 1);
  const settings = { ...each('phaseRing', all, 0), ...each('phaseStartup', all, 'phaseNotOn') };
  for (let ring = 1; ring <= 4; ring++) settings[`sequenceData.1.${ring}`] = rings[ring - 1]?.flat() ?? [];
  rings.forEach((groups, r) =>
    groups.forEach((group, g) => {
      for (const phase of group) {
        settings[`phaseRing.${phase}`] = r + 1;
        settings[`phaseConcurrency.${phase}`] = rings.flatMap((other) => (other === groups ? [] : other[g]));
        settings[`phaseOptions.${phase}`] = 1;
        if (phase > 8)
          Object.assign(settings, each('phaseYellowChange', [phase], 30), each('phaseMinimumGreen', [phase], 5));
      }
    }),
  );
  return { ...settings, ...each('preemptDwellPhase', [1, 2, 3, 4, 5, 6], []) };
}
