import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import type { Protocol } from '../../../codec/ntcip/protocol.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { isUnder } from '../../../mibs/oid.ts';
import {
  type Budget,
  type BudgetOptions,
  type CycleCost,
  DEFAULT_STRING_OCTETS,
  MAX_DROPS,
  MAX_STRING_OCTETS,
  planBudget,
} from '../../budget/budget.ts';
import { sampleDevice } from '../../budget/sample.ts';
import { Names } from '../../client/objects.ts';
import { parseQuirks } from '../../kinds/connect.ts';
import {
  addConnectionOptions,
  catalogFor,
  clientOptions,
  type ConnectionFlags,
  withClient,
} from '../../terminal/connection.ts';
import { duration, wholeNumber } from '../../terminal/flags.ts';
import { printColumns } from '../../terminal/measurements.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

const PROTOCOLS: readonly Protocol[] = ['snmp', 'sfmp', 'stmp'];
const HEADINGS = ['', 'exchanges', 'bytes out', 'bytes in', 'cycle', 'load', 'fits', 'most drops', 'slack per reply'];

interface Flags extends ConnectionFlags {
  readonly baud: number;
  readonly drops: number;
  readonly every?: number;
  readonly framing?: number;
  readonly replyDelay?: number;
  readonly turnaround?: number;
  readonly stringOctets?: number;
  readonly guard: boolean;
  readonly sample?: string;
  readonly protocol?: Protocol;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<objects...>', 'the poll list: names with their instances, or numeric OIDs')
    .requiredOption('--baud <speed>', 'line speed in bit/s', wholeNumber(50, 4_000_000))
    .option('--drops <n>', 'devices on the line', wholeNumber(1, MAX_DROPS), 1)
    .option('--every <duration>', 'how often each is to be polled (default: 1s)', duration)
    .option('--framing <bits>', 'such as 8E1 or 8N2 (default: 8N1)', bitsPerOctet)
    .option('--reply-delay <duration>', 'from the end of a request to its reply (default: none)', delay)
    .option('--turnaround <duration>', 'from the end of a reply to the next request (default: none)', delay)
    .option(
      '--string-octets <n>',
      `length assumed for strings (default: ${DEFAULT_STRING_OCTETS})`,
      wholeNumber(0, MAX_STRING_OCTETS),
    )
    .option('--no-guard', 'STMP without the two octets by which ntcip poll notices a changed definition')
    .option('--sample <address>', 'read real values and limits from this device, instead of assuming them')
    .addOption(new Option('--protocol <name>', 'only this one').choices(PROTOCOLS))
    .option('--json', 'print the result as JSON')
    .addHelpText('after', '\nThe exit status is 1 if the list fits in no protocol. Nothing is sent without --sample.')
    .action(async (list: string[], flags: Flags) => {
      const [objects, options] = await planFrom(list, flags, terminal);
      const budget = planBudget(objects, options);
      const chosen = flags.protocol ? [flags.protocol] : PROTOCOLS;
      if (flags.json)
        printJson(terminal, { ...Object.fromEntries(chosen.map((p) => [p, budget[p]])), notes: budget.notes });
      else print(terminal, budget, chosen, options);
      if (!chosen.some((protocol) => budget[protocol].fits)) terminal.exitCode = 1;
    });
}

/** The objects that would be polled, and all else that the budget rests on. */
async function planFrom(list: readonly string[], flags: Flags, terminal: Terminal): Promise<[string[], BudgetOptions]> {
  const { baud, drops, every, framing, replyDelay, stringOctets, guard, sample } = flags;
  const { community, user, version } = clientOptions(flags, terminal);
  // A user in the environment is there for other commands.
  if (sample === undefined && (flags.user !== undefined || version === 'v3')) {
    throw new InputError('bad-option', 'a budget is for SNMPv1 and v2c, not SNMPv3');
  }
  if (sample !== undefined && user) {
    warn(terminal, 'SNMPv3 is used only to sample the device; the figures are for SNMPv1 and v2c');
  }
  const { maxVarbinds, turnaroundMs, stmp, skip } = parseQuirks(flags.quirks?.join(',') ?? '');
  const given = {
    baud,
    drops,
    everyMs: every,
    bitsPerOctet: framing,
    replyDelayMs: replyDelay,
    turnaroundMs: flags.turnaround ?? turnaroundMs,
    community,
    maxVarbinds,
    stringOctets,
    ...(stmp === false && { maxMembers: 0 }),
  };
  if (sample === undefined) {
    const catalog = await catalogFor(flags, terminal);
    return [unskipped(list, catalog, skip), { ...given, guard, catalog }];
  }
  return withClient(sample, flags, terminal, async (client, catalog) => {
    const objects = unskipped(list, catalog, skip);
    const sampled = await sampleDevice(client, objects);
    return [objects, { ...sampled, ...given, guard: guard && sampled.guard, catalog }];
  });
}

function unskipped(objects: readonly string[], catalog: Catalog, skip: readonly string[] = []): string[] {
  const names = new Names(catalog);
  const nodes = skip.map((name) => names.node(name));
  const left = objects.filter((object) => !nodes.some((node) => isUnder(names.resolve(object).oid, node)));
  if (left.length === 0) throw new InputError('bad-option', 'the quirk "skip" leaves nothing to poll');
  return left;
}

function print(terminal: Terminal, budget: Budget, chosen: readonly Protocol[], options: BudgetOptions): void {
  const { baud, drops, everyMs = 1000, replyDelayMs = 0, turnaroundMs = 0 } = options;
  const waiting = replyDelayMs + turnaroundMs;
  const delays =
    waiting > 0 ? `${time(waiting)} of waiting in each exchange` : 'devices and modems that answer at once';
  printLine(
    terminal,
    `${drops} drop${drops === 1 ? '' : 's'} at ${baud} bit/s, every ${time(everyMs)}, with ${delays}`,
  );
  const costs = chosen.map((protocol) => budget[protocol]);
  const rows = costs.flatMap((cost) => (cost.unavailable === undefined ? [rowOf(cost)] : []));
  if (rows.length > 0) printColumns(terminal, [HEADINGS, ...rows]);
  for (const { protocol, unavailable } of costs) {
    if (unavailable !== undefined) printLine(terminal, `no ${protocol.toUpperCase()}: ${unavailable}`);
  }
  for (const note of budget.notes) printLine(terminal, `note: ${note}`);
}

function rowOf({
  protocol,
  exchanges,
  requestOctets,
  replyOctets,
  cycleMs,
  load,
  fits,
  mostDrops,
  slackMs,
}: CycleCost): string[] {
  const most = mostDrops > MAX_DROPS ? `over ${MAX_DROPS}` : mostDrops;
  const verdict = [`${Math.ceil(100 * load)}%`, fits ? 'yes' : 'no', most, fits ? time(Math.floor(slackMs)) : '-'];
  return [protocol.toUpperCase(), exchanges, requestOctets, replyOctets, time(cycleMs), ...verdict].map(String);
}

function time(ms: number): string {
  return ms < 999.5 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(2))} s`;
}

function delay(text: string): number {
  if (/^0+\s*(ms|s)?$/i.test(text)) return 0;
  // Elsewhere a bare number is seconds, but whoever types one here means milliseconds.
  if (/^[\d.\s]+$/.test(text)) throw new InvalidArgumentError('It needs a unit, as in 20ms.');
  return duration(text);
}

function bitsPerOctet(text: string): number {
  const match = /^8-?([NEO])-?([12])$/i.exec(text.trim());
  if (!match) throw new InvalidArgumentError('It must be 8, then N, E or O for the parity, then 1 or 2 stop bits.');
  return 9 + (match[1].toUpperCase() === 'N' ? 0 : 1) + Number(match[2]);
}
