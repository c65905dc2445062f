import type { CommandEntry } from '../../../terminal/command.ts';

export const SIGNAL_COMMANDS: readonly CommandEntry[] = [
  {
    name: 'watch',
    summary: 'show a signal controller live in the terminal',
    streams: true,
    load: () => import('./watch/command.ts'),
  },
  {
    name: 'spat',
    summary: "show a signal's SPaT with countdowns, or check it",
    streams: true,
    load: () => import('./spat/command.ts'),
  },
  { name: 'priority', summary: "request, cancel or show a signal's priority", load: () => import('./priority.ts') },
];
