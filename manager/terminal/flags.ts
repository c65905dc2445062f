import { InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../codec/errors.ts';
import { parseDuration } from '../../codec/text/duration.ts';

export type ProtocolChoice = 'auto' | 'snmp' | 'stmp' | 'sfmp';

export function protocolOption(description: string): Option {
  return new Option('--protocol <name>', description).choices(['auto', 'snmp', 'stmp', 'sfmp']).default('auto');
}

/** Reads an option's value as a duration above zero, in milliseconds. */
export function duration(text: string): number {
  let milliseconds: number;
  try {
    milliseconds = parseDuration(text);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  if (milliseconds <= 0) throw new InvalidArgumentError('It must be at least 1ms.');
  return milliseconds;
}

/** Makes a reader for an option whose value is a whole number. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} up` : `${min} to ${max}`;
    throw new InvalidArgumentError(`It must be a whole number from ${range}.`);
  };
}

/** Reads an option that may be given more than once. */
export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}
