import { type Command, InvalidArgumentError } from 'commander';
import { inWords } from '../../../dialogs/measurements.ts';
import { withClient } from '../../../terminal/connection.ts';
import { duration } from '../../../terminal/flags.ts';
import { printColumns, printMeasurements } from '../../../terminal/measurements.ts';
import { printJson, printLine, warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { readBrightness, setBrightness } from '../dialogs/brightness.ts';
import {
  type FallbackChanges,
  type FallbackEvent,
  type Fallbacks,
  readFallbacks,
  setFallbacks,
} from '../dialogs/fallbacks.ts';
import { parseSlot, type Slot } from '../dialogs/slots.ts';
import { readTimeLeft, setTimeLeft } from '../dialogs/time-left.ts';
import { wholeMinutes } from './control.ts';
import { addSign, type Flags } from './maintenance.ts';

type Brightness = Parameters<typeof setBrightness>[1];

interface FallbackFlags extends Flags, Pick<FallbackChanges, FallbackEvent> {
  readonly commLossTime?: number;
  readonly shortPowerLossTime?: number;
}

const EVENTS: readonly (readonly [FallbackEvent, string])[] = [
  ['commLoss', 'after --comm-loss-time without a request'],
  ['powerLoss', 'while power is out'],
  ['shortPowerRecovery', 'after an outage of up to --short-power-loss-time'],
  ['longPowerRecovery', 'after a longer outage'],
  ['reset', 'after a reset'],
  ['endDuration', "when a message's time runs out"],
];

const NOTHING = /^\s*(0+\s*[smh]?|off)\s*$/i;

export function defineBrightness(command: Command, terminal: Terminal): void {
  addSign(command)
    .argument('[level]', 'a level to hold, where 0 is dark; or photocell or timer', brightness)
    .action((address: string, to: Brightness | undefined, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        const state = to === undefined ? await readBrightness(client) : await setBrightness(client, to);
        if (flags.json) return printJson(terminal, state);
        printMeasurements(terminal, {
          control: { value: state.control },
          level: { value: state.level, unit: state.levels ? `of ${state.levels}` : undefined },
          lightOutput: { value: state.lightOutput, unit: '%' },
        });
      }),
    );
}

function brightness(text: string): Brightness {
  const word = text.trim().toLowerCase();
  if (word === 'photocell' || word === 'timer') return word;
  if (/^\d{1,3}$/.test(word)) return Number(word);
  throw new InvalidArgumentError('Give the number of a level, photocell or timer.');
}

export function defineTimeLeft(command: Command, terminal: Terminal): void {
  const time = (text: string): number =>
    /^\s*for\s*ever\s*$/i.test(text) ? Infinity : /^\s*0+\s*[smh]?\s*$/i.test(text) ? 0 : wholeMinutes(text);
  addSign(command)
    .argument('[time]', 'whole minutes, such as 30m or 2h; forever; or 0 to end the message now', time)
    .action((address: string, minutes: number | undefined, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        if (minutes !== undefined) await setTimeLeft(client, minutes);
        const left = minutes ?? (await readTimeLeft(client));
        const expires = left !== Infinity;
        if (flags.json) printJson(terminal, { expires, timeRemaining: expires ? left : null });
        else if (minutes === 0) printLine(terminal, 'the message has ended');
        else printLine(terminal, expires ? `${left} min left` : 'no limit');
      }),
    );
}

export function defineFallback(command: Command, terminal: Terminal): void {
  addSign(command);
  for (const [event, when] of EVENTS)
    command.option(`--${inWords(event).replaceAll(' ', '-')} <slot>`, `the message ${when}`, choice);
  command
    .option('--comm-loss-time <time>', 'whole minutes, such as 10m, or off', (text) =>
      NOTHING.test(text) ? 0 : wholeMinutes(text),
    )
    .option('--short-power-loss-time <time>', 'whole seconds, such as 30s, or off', wholeSeconds)
    .addHelpText(
      'after',
      '\nA slot is a stored message such as changeable.3, or blank, or current for what was showing.',
    )
    .action((address: string, flags: FallbackFlags) =>
      withClient(address, flags, terminal, async (client) => {
        const changes: FallbackChanges = {
          ...Object.fromEntries(EVENTS.map(([event]) => [event, flags[event]])),
          commLossMinutes: flags.commLossTime,
          shortPowerLossSeconds: flags.shortPowerLossTime,
        };
        const changed = Object.values(changes).some((value) => value !== undefined);
        const fallbacks = changed ? await setFallbacks(client, changes) : await readFallbacks(client);
        if (flags.commLoss && fallbacks.commLossMinutes === 0)
          warn(terminal, 'the sign does not watch for a loss of communications until --comm-loss-time is given');
        if (flags.shortPowerRecovery && fallbacks.shortPowerLossSeconds === 0)
          warn(terminal, 'no outage counts as short until --short-power-loss-time is given');
        if (flags.json) printJson(terminal, fallbacks);
        else printFallbacks(terminal, fallbacks);
      }),
    );
}

function choice(text: string): Slot | 'current' {
  return text.trim().toLowerCase() === 'current' ? 'current' : parseSlot(text);
}

function wholeSeconds(text: string): number {
  const seconds = NOTHING.test(text) ? 0 : duration(text) / 1000;
  if (Number.isInteger(seconds) && seconds <= 65535) return seconds;
  throw new InvalidArgumentError('A sign counts this in whole seconds, up to 65535.');
}

function printFallbacks(terminal: Terminal, fallbacks: Fallbacks): void {
  const limit = (value: number | null, words: string): string => (value === null ? '' : value ? words : 'never');
  const { commLossMinutes: minutes, shortPowerLossSeconds: seconds } = fallbacks;
  const when: Partial<Record<FallbackEvent, string>> = {
    commLoss: limit(minutes, `after ${minutes} min`),
    shortPowerRecovery: limit(seconds, `up to ${seconds} s`),
  };
  const rows = EVENTS.map(([event]) => {
    const message = fallbacks[event];
    const text = message?.valid === false ? '(blank, as the row is empty or has changed)' : message?.multi;
    return [inWords(event), when[event] ?? '', message?.slot ?? '-', text ?? ''];
  });
  printColumns(terminal, [['EVENT', 'WHEN', 'SLOT', 'MULTI'], ...rows]);
}
