import type { CommandEntry } from '../../../terminal/command.ts';

export const SIGN_COMMANDS: readonly CommandEntry[] = [
  { name: 'sign', summary: 'run a message sign', load: () => import('./command.ts') },
];
