import type { CommandEntry } from '../../../terminal/command.ts';

export const WEATHER_COMMANDS: readonly CommandEntry[] = [
  { name: 'weather', summary: 'read a weather station', load: () => import('./command.ts') },
];
