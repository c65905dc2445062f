import { InputError } from '../../codec/errors.ts';
import type { KindEntry, KindFiles, Push, QuirkHooks } from './entry.ts';

/** Every kind of device, loaded on demand. The program, its configuration and `emulate` all work from this list. */
const KINDS = {
  signal: () => import('./signal/kind.ts'),
  sign: () => import('./sign/kind.ts'),
  weather: () => import('./weather/kind.ts'),
  recorded: () => import('./recorded/kind.ts'),
};

/** The quirks that concern one kind's objects. They go by OID, so any device that has those objects can show them. */
const QUIRKS = [
  () => import('./signal/emulator/quirks.ts'),
  () => import('./sign/emulator/edition-quirks.ts'),
  () => import('./sign/emulator/maker-quirks.ts'),
  () => import('./sign/emulator/quirks.ts'),
  () => import('./sign/emulator/status-quirks.ts'),
  () => import('./sign/emulator/table-quirks.ts'),
  () => import('./weather/emulator/quirks.ts'),
] as const;

export type KindName = keyof typeof KINDS;

export const KIND_NAMES = Object.keys(KINDS) as readonly KindName[];

/** The kinds whose objects are our own, and need no file. */
export const STANDARD_KINDS = KIND_NAMES.filter((name) => name !== 'recorded');

export type EmulatorOf<K extends KindName> = {
  [N in KindName]: ReturnType<Awaited<ReturnType<(typeof KINDS)[N]>>['entry']['emulate']>;
}[K];

/** The switches of all the kinds' quirks together. */
export type KindQuirks = SwitchesOf<typeof QUIRKS>;

type SwitchesOf<List> = List extends readonly [() => Promise<{ hooks: QuirkHooks<infer Q> }>, ...infer Rest]
  ? Q & SwitchesOf<Rest>
  : unknown;

/** Loads one kind and leaves the others on disk. */
export async function loadKind(name: KindName): Promise<KindEntry> {
  // A kind is only ever handed its own devices and backends, so its types can be forgotten here.
  return (await KINDS[name]()).entry as unknown as KindEntry;
}

/** Loads a kind, with the files that it is made from if it is such a kind. */
export async function openKind(name: KindName, files: KindFiles, warn: (message: string) => void): Promise<KindEntry> {
  const kind = await loadKind(name);
  if (kind.open) return kind.open(files, warn);
  if (files.from === undefined && !files.mibs?.length) return kind;
  throw new InputError('bad-option', `a ${name} device takes no recording or MIB file; those are for a recorded one`);
}

/** Undefined if there are no addresses. */
export async function pushOf(kind: KindEntry, addresses: readonly string[], count: number): Promise<Push | undefined> {
  if (addresses.length === 0) return undefined;
  if (!kind.push) throw new InputError('bad-option', `a ${kind.name} device sends no SPaT`);
  return kind.push(addresses, count);
}

export function loadQuirks(): Promise<QuirkHooks<KindQuirks>[]> {
  return Promise.all(QUIRKS.map(async (load) => (await load()).hooks));
}
