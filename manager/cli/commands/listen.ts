import { type Command, InvalidArgumentError } from 'commander';
import QuickLRU from 'quick-lru';
import { messageOf } from '../../../codec/errors.ts';
import { isPmppAddress, linkName } from '../../../codec/ntcip/address.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { systemClock } from '../../../host/time/clock.ts';
import type { Client } from '../../client/client.ts';
import { Manager } from '../../kinds/connect.ts';
import type { ClientOptions } from '../../client/options.ts';
import { DeviceError } from '../../links/errors.ts';
import { describeTrap, trapRecord } from '../../traps/present.ts';
import { TrapReceiver } from '../../traps/receiver.ts';
import { parseTrapAddress } from '../../traps/socket.ts';
import type { Trap } from '../../traps/trap.ts';
import { addConnectionOptions, catalogFor, clientOptions, type ConnectionFlags } from '../../terminal/connection.ts';
import { duration, wholeNumber } from '../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly ack?: boolean;
  readonly lookup?: boolean;
  readonly event?: Readonly<Record<number, string>>;
  readonly devicePort: number;
  readonly every?: number;
  readonly count?: number;
  readonly for?: number;
  readonly json?: boolean;
}

const POLL_MS = 1000;
const MAX_DEVICES = 1000;
const WARNINGS_A_SECOND = 10;

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('[addresses...]', 'a UDP [host:]port to listen on (default: 162), or a PMPP station to poll')
    .option('--ack', 'acknowledge NTCIP traps, by a set to their sender')
    .option('--lookup', 'ask the sender what its events record, so as to decode their values')
    .option('--event <id=object>', 'say what an event records, such as 1=shortAlarmStatus; may be repeated', addEvent)
    .option('--device-port <port>', 'where senders answer, for --ack and --lookup', wholeNumber(1, 65535), 161)
    .option('--every <duration>', 'how often a PMPP station is polled (default: 1s)', duration)
    .option('--count <n>', 'stop after so many traps', wholeNumber(1))
    .option('--for <duration>', 'stop after so long', duration)
    .option('--json', 'print a line of JSON for each trap')
    .addHelpText(
      'after',
      '\nWith --community, traps that carry another are dropped. A UDP sender is answered in its own.',
    )
    .action((addresses: string[], flags: Flags) => listen(addresses.length > 0 ? addresses : ['162'], flags, terminal));
}

async function listen(addresses: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const catalog = await catalogFor(flags, terminal);
  const options = clientOptions(flags, terminal);
  const trace = flags.trace
    ? (await import('../../terminal/trace.ts')).tracer(terminal, catalog, options.community)
    : undefined;
  const manager = new Manager({ catalog });
  const done = new AbortController();
  const stopped = AbortSignal.any([terminal.signal, done.signal]);
  const onProblem = rationedWarnings(terminal);
  const receiver = new TrapReceiver({
    catalog,
    communities: flags.community === undefined ? undefined : [flags.community],
    acknowledge: flags.ack,
    lookUp: flags.lookup,
    events: flags.event,
    deviceOf: senders(manager, { ...options, trace }, flags.devicePort),
    onTrap: printer(terminal, flags, done),
    onProblem,
  });
  try {
    const stations: Client[] = [];
    for (const address of addresses) {
      if (isPmppAddress(parseTrapAddress(address))) stations.push(manager.connect(address, { ...options, trace }));
      else warn(terminal, `listening on ${await receiver.listen(address)}`);
    }
    const polls = stations.map((station) => poll(receiver, station, flags.every ?? POLL_MS, stopped, onProblem));
    await Promise.all([...polls, pause(flags.for ?? Infinity, stopped).then(() => done.abort())]);
  } finally {
    done.abort();
    await receiver.close();
    await manager.close();
  }
}

function printer(terminal: Terminal, { json, count = Infinity }: Flags, done: AbortController): (trap: Trap) => void {
  let printed = 0;
  return (trap) => {
    // Throwing keeps the trap unacknowledged, so that its sender tries again.
    if (printed >= count) throw new Error('the count was reached');
    if (json) printJson(terminal, trapRecord(trap));
    else for (const line of describeTrap(trap)) printLine(terminal, line);
    if (terminal.signal.aborted || !terminal.stdout.writable) throw new Error('the trap may not have been printed');
    // Later, so that the last trap is still acknowledged.
    if (++printed === count) setImmediate(() => done.abort());
  };
}

/** Anyone can send a trap, so a sender is told no community but the one that it sent. */
function senders(manager: Manager, options: ClientOptions, port: number): (host: string, name: Uint8Array) => Client {
  const clients = new QuickLRU<string, Client>({
    maxSize: MAX_DEVICES,
    onEviction: (_, client) => void client.close(),
  });
  return (host, community) => {
    const key = `${host} ${toHex(community)}`;
    const known = clients.get(key);
    if (known) return known;
    const client = manager.connect(linkName({ scheme: 'udp', host, port }), { ...options, community });
    clients.set(key, client);
    return client;
  };
}

async function poll(
  receiver: TrapReceiver,
  station: Client,
  everyMs: number,
  stopped: AbortSignal,
  onProblem: (text: string) => void,
): Promise<void> {
  receiver.attach(station);
  for (let lastFault: string | undefined; !stopped.aborted; await pause(everyMs, stopped)) {
    try {
      await receiver.poll(station);
      lastFault = undefined;
    } catch (error) {
      if (stopped.aborted) return;
      if (!(error instanceof DeviceError)) throw error;
      if (messageOf(error) !== lastFault) onProblem(messageOf(error));
      lastFault = messageOf(error);
    }
  }
}

function pause(ms: number, stopped: AbortSignal): Promise<void> {
  return systemClock.sleep(ms, stopped).catch(() => undefined);
}

/** A flood of rubbish must not bury the traps. */
function rationedWarnings(terminal: Terminal): (text: string) => void {
  let second = -1;
  let count = 0;
  return (text) => {
    const now = Math.floor(systemClock.now() / 1000);
    count = now === second ? count + 1 : 1;
    second = now;
    if (count <= WARNINGS_A_SECOND) warn(terminal, count < WARNINGS_A_SECOND ? text : `${text} (more are not shown)`);
  };
}

function addEvent(text: string, earlier: Readonly<Record<number, string>> = {}): Record<number, string> {
  const match = /^(\d{1,5})=(.+)$/.exec(text);
  if (!match) throw new InvalidArgumentError('Write it like 1=shortAlarmStatus.');
  return { ...earlier, [Number(match[1])]: match[2] };
}
