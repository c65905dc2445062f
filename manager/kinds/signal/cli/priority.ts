import type { Command } from 'commander';
import { InputError } from '../../../../codec/errors.ts';
import type { RequestKey, RequestTimes } from '../../../../mibs/encoding/priority.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import { duration, wholeNumber } from '../../../terminal/flags.ts';
import { printJson, printLine } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { cancelPriority, readPriority, requestPriority, vehicleOctets } from '../dialogs/priority.ts';
import type { PriorityOutcome, PriorityRequest, PriorityStatus } from '../dialogs/priority.ts';

interface Flags extends ConnectionFlags {
  readonly json?: boolean;
}

interface RequestFlags extends Flags {
  readonly strategy: number;
  readonly vehicle: string;
  readonly id: number;
  readonly class: number;
  readonly level: number;
  readonly arrival?: number;
  readonly departure?: number;
}

const LONGEST_SECONDS = 65535;

const MEANINGS: Readonly<Record<string, string>> = {
  idleNotValid: 'not known to the signal',
  readyQueued: 'queued',
  readyOverridden: 'waiting for a higher class',
  activeProcessing: 'being served',
  activeCancel: 'being canceled',
  activeOverride: 'giving way to a higher class',
  activeNotOverridden: 'being served',
  activeAdjustNotNeeded: 'met by the usual timing',
  closedCanceled: 'canceled',
  closedCompleted: 'completed',
  reserviceError: 'refused: too soon after the last priority',
  closedTimeToLiveError: 'refused: beyond the time to live',
  closedTimerError: 'refused: its times cannot be met',
  closedStrategyError: 'refused: the signal cannot run that strategy',
  closedFlash: 'refused: the signal is in flash',
};

export function define(command: Command, terminal: Terminal): void {
  const subcommand = (name: string, summary: string, isDefault = false): Command =>
    addConnectionOptions(command.command(name, { isDefault }).description(summary))
      .argument('<address>', ADDRESS_HELP)
      .option('--json', 'print a line of JSON');
  const report = (outcome: PriorityOutcome, flags: RequestFlags, succeeded: boolean): void => {
    const { vehicle, id, strategy } = flags;
    if (flags.json) printJson(terminal, { vehicle, id, strategy, status: outcome.status });
    else printLine(terminal, `Request ${id} of ${vehicle}, for strategy ${strategy}: ${describe(outcome.status)}`);
    if (!succeeded) terminal.exitCode = 1;
  };

  addKeyOptions(subcommand('request', 'ask for priority, or give an open request new times'))
    .option('--arrival <duration>', 'time until the vehicle is at the stop line (default: 5s)', duration)
    .option('--departure <duration>', 'time until it has left (default: 5s after its arrival)', duration)
    .action(async (address: string, flags: RequestFlags) => {
      const [key, times] = [keyOf(flags), timesOf(flags)];
      const outcome = await withClient(address, flags, terminal, (client) => requestPriority(client, key, times));
      report(outcome, flags, outcome.open || outcome.status === 'closedCompleted');
    });
  addKeyOptions(subcommand('cancel', 'withdraw a request')).action(async (address: string, flags: RequestFlags) => {
    const key = keyOf(flags);
    const outcome = await withClient(address, flags, terminal, (client) => cancelPriority(client, key));
    report(outcome, flags, !outcome.open || outcome.status === 'activeCancel');
  });
  subcommand('show', 'list the strategies and the requests', true).action(async (address: string, flags: Flags) => {
    const status = await withClient(address, flags, terminal, readPriority);
    if (flags.json) printJson(terminal, status);
    else for (const line of linesOf(status)) printLine(terminal, line);
  });
}

function addKeyOptions(command: Command): Command {
  return command
    .option('--strategy <number>', 'which movement is to get priority', wholeNumber(1, 255), 1)
    .option('--vehicle <name>', 'up to 17 characters', 'ntcip')
    .option('--id <number>', "the vehicle's number for this request", wholeNumber(1, 255), 1)
    .option('--class <number>', '1 to 10; a lower number overrides a higher one', wholeNumber(1, 10), 3)
    .option('--level <number>', '1 to 10; the place in the queue within a class', wholeNumber(1, 10), 1);
}

function keyOf({ id, vehicle, class: classType, level, strategy }: RequestFlags): RequestKey {
  return { id, vehicle: vehicleOctets(vehicle), classType, classLevel: level, strategy };
}

function timesOf({ arrival: given, departure: leaves }: RequestFlags): RequestTimes {
  const arrival = Math.ceil((given ?? Math.min(5000, leaves ?? Infinity)) / 1000);
  const departure = leaves === undefined ? arrival + 5 : Math.ceil(leaves / 1000);
  if (departure < arrival) throw new InputError('bad-option', '--departure counts from now, and is before --arrival');
  if (departure > LONGEST_SECONDS) throw new InputError('bad-option', `a time may be at most ${LONGEST_SECONDS}s`);
  return { arrival, departure };
}

function describe(status: string): string {
  return status in MEANINGS ? `${MEANINGS[status]} (${status})` : `status ${status}`;
}

function linesOf({ strategies, requests }: PriorityStatus): string[] {
  const lines = strategies.map(({ number, phases, description }) =>
    `Strategy ${number}: phases ${phases.join('+')}  ${description}`.trimEnd(),
  );
  if (requests.length === 0) return [...lines, 'No requests.'];
  const head = ['Vehicle', 'Request', 'Class', 'Level', 'Strategy', 'Arrives', 'Leaves', 'Status'];
  const rows = [head, ...requests.map(cellsOf)];
  const widths = head.map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const lineOf = (row: string[]): string => row.map((cell, i) => cell.padEnd(widths[i])).join('  ');
  return [...lines, '', ...rows.map((row) => lineOf(row).trimEnd())];
}

function cellsOf({
  vehicle,
  id,
  classType,
  classLevel,
  strategy,
  arrival,
  departure,
  status,
}: PriorityRequest): string[] {
  const when = (seconds: number): string => (seconds < 0 ? `${-seconds} s ago` : `in ${seconds} s`);
  const numbers = [id, classType, classLevel, strategy].map((number) => `${number ?? '-'}`);
  return [vehicle ?? '(outside server)', ...numbers, when(arrival), when(departure), describe(status)];
}
