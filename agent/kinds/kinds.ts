import type { KindEntry, QuirkHooks } from './entry.ts';

/** Every kind of device, loaded on demand. The program, its configuration and `emulate` all work from this list. */
const KINDS = {
  signal: () => import('./signal/kind.ts'),
  sign: () => import('./sign/kind.ts'),
  weather: () => import('./weather/kind.ts'),
};

/** The quirks that concern one kind's objects. They go by OID, so any device that has those objects can show them. */
const QUIRKS = [() => import('./signal/emulator/quirks.ts'), () => import('./sign/emulator/quirks.ts')] as const;

export type KindName = keyof typeof KINDS;

export const KIND_NAMES = Object.keys(KINDS) as readonly KindName[];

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

export function loadQuirks(): Promise<QuirkHooks<KindQuirks>[]> {
  return Promise.all(QUIRKS.map(async (load) => (await load()).hooks));
}
