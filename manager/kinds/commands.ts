import type { CommandEntry } from '../terminal/command.ts';
import { SIGN_COMMANDS } from './sign/cli/index.ts';
import { SIGNAL_COMMANDS } from './signal/cli/index.ts';
import { WEATHER_COMMANDS } from './weather/cli/index.ts';

/** Every run of `ntcip` reads this, so it stands apart from kinds.ts, and a kind's list imports only types. */
export const KIND_COMMANDS: readonly CommandEntry[] = [...SIGNAL_COMMANDS, ...SIGN_COMMANDS, ...WEATHER_COMMANDS];
