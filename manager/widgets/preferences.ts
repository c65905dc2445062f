import type { UnitSystem } from '../dialogs/units.ts';

interface Preferences {
  theme: 'dark' | 'light';
  units: UnitSystem;
}

export const preferences: Preferences = {
  theme: stored('theme', ['light', 'dark']) ?? (matchMedia('(prefers-color-scheme: light)').matches ? 'light' : 'dark'),
  units: stored('units', ['us', 'metric']) ?? 'metric',
};

document.documentElement.dataset.theme = preferences.theme;

export function prefer<K extends keyof Preferences>(name: K, value: Preferences[K]): void {
  preferences[name] = value;
  localStorage.setItem(`ntcip.${name}`, value);
  document.documentElement.dataset.theme = preferences.theme;
}

/** A colour of the theme, for what is drawn on a canvas. */
export function themeColor(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function stored<T extends string>(name: string, choices: readonly T[]): T | undefined {
  return choices.find((choice) => choice === localStorage.getItem(`ntcip.${name}`));
}
