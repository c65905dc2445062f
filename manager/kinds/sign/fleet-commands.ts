import { InputError } from '../../../codec/errors.ts';
import type { CommandRule } from '../kind.ts';
import { blankSign, showMessage } from './dialogs/show.ts';

type Show = { readonly show: string; readonly minutes?: number; readonly priority?: number };
type Blank = { readonly blank: true };

export type SignCommand = Show | Blank;

const wrongKind = { code: 'not-a-sign', reason: 'only a sign can show a message' };
const USAGE = '"show" takes a message in MULTI, and "blank" takes true';

const SHOW: CommandRule<Show> = {
  name: 'show',
  options: ['minutes', 'priority'],
  wrongKind,
  parse({ show, minutes, priority }) {
    if (typeof show !== 'string') throw new InputError('bad-command', USAGE);
    return { show, minutes: optionalNumber('minutes', minutes), priority: optionalNumber('priority', priority) };
  },
  perform: (client, command) => showMessage(client, command.show, command),
};

const BLANK: CommandRule<Blank> = {
  name: 'blank',
  options: [],
  wrongKind,
  parse({ blank }) {
    if (blank !== true) throw new InputError('bad-command', USAGE);
    return { blank };
  },
  perform: (client) => blankSign(client),
};

export const SIGN_COMMANDS: readonly CommandRule[] = [SHOW, BLANK];

function optionalNumber(name: string, value: unknown): number | undefined {
  if (value === undefined || typeof value === 'number') return value;
  throw new InputError('bad-command', `"${name}" must be a number`);
}
