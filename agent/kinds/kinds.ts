import type { DeviceKind } from '../device/device.ts';

export const KIND_NAMES = ['signal', 'sign', 'weather'] as const;

export type KindName = (typeof KIND_NAMES)[number];

const LOADERS = {
  signal: async () => (await import('./signal/kind.ts')).signalKind,
  sign: async () => (await import('./sign/kind.ts')).signKind,
  weather: async () => (await import('./weather/kind.ts')).weatherKind,
};

/** Loads one kind and leaves the others on disk. */
export async function loadKind(name: KindName): Promise<DeviceKind> {
  // A kind is only ever handed its own devices and backends, so its types can be forgotten here.
  return (await LOADERS[name]()) as unknown as DeviceKind;
}
