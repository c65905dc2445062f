import type { Command } from 'commander';
import { InputError } from '../../../../../codec/errors.ts';
import { linkName, parseAddress } from '../../../../../codec/ntcip/address.ts';
import { systemClock } from '../../../../../host/time/clock.ts';
import { type Endpoint, formatEndpoint, plural } from '../../../../decode/model.ts';
import { duration, wholeNumber } from '../../../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../../../terminal/output.ts';
import type { Terminal } from '../../../../terminal/terminal.ts';
import { TrapPort } from '../../../../traps/socket.ts';
import { type Finding, seconds } from './judge.ts';
import { type Reading, readSpat } from './reading.ts';
import { MAX_STREAMS, Streams } from './streams.ts';
import { type View, viewFor } from './view.ts';

interface Flags {
  readonly check?: boolean;
  readonly gap?: number;
  readonly tolerance?: number;
  readonly count?: number;
  readonly for?: number;
  readonly json?: boolean;
}

const USUAL_PORT = 6053;
/** V2X-Hub takes a longer wait for a fault. */
const GAP_MS = 300;
const TOLERANCE_MS = 100;
/** A flood of rubbish must not bury the rest. All of it is still counted. */
const MALFORMED_SHOWN = 10;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('[address]', `a UDP [host:]port to listen on (default: ${USUAL_PORT})`)
    .option('--check', 'report gaps and broken promises, and exit with 1 if there are any')
    .option('--gap <duration>', 'the longest wait between messages that passes (default: 300ms)', duration)
    .option('--tolerance <duration>', 'how far a change may fall outside its promise (default: 100ms)', duration)
    .option('--count <n>', 'stop after so many messages', wholeNumber(1))
    .option('--for <duration>', 'stop after so long (default: at Ctrl-C)', duration)
    .option('--json', 'print a line of JSON for each message or, with --check, for each finding and the result')
    .addHelpText('after', '\nIt takes the 245-byte or 241-byte push, and the SPaT of SAE J2735 in UPER.')
    .action((address: string | undefined, flags: Flags) => listen(address ?? `${USUAL_PORT}`, flags, terminal));
}

async function listen(text: string, flags: Flags, terminal: Terminal): Promise<void> {
  const hear = (bytes: Uint8Array, from: { host: string; port: number }): void => {
    if (done.signal.aborted) return;
    session.hear(bytes, from);
    if (session.messages === flags.count) done.abort();
  };
  const port = new TrapPort(withPort(text), systemClock, hear, (problem) => warn(terminal, problem));
  await port.open();
  warn(terminal, `listening on ${port.address}`);
  const view = viewFor(terminal, flags);
  const session = new Session(view, flags, terminal);
  const done = new AbortController();
  const stopDrawing =
    view.refresh && systemClock.every(100, () => view.refresh?.(session.streams.all, systemClock.now()));
  try {
    await systemClock
      .sleep(flags.for ?? Infinity, AbortSignal.any([terminal.signal, done.signal]))
      .catch(() => undefined);
    session.finish();
  } finally {
    stopDrawing?.();
    await port.close();
    view.close?.();
  }
  session.conclude();
}

/** The address that an agent was given may be pasted whole, with its options. */
function withPort(text: string): string {
  const target = text.trim().replace(/\?.*/s, '');
  if (/^(?:udp:\/\/)?:?\d+$/i.test(target)) return target;
  const address = parseAddress(target);
  if (address.scheme !== 'udp') throw new InputError('bad-address', `SPaT is received on UDP, not ${address.scheme}`);
  return linkName(/[^:]:\d+\/?$/.test(target) ? address : { ...address, port: USUAL_PORT });
}

/** One run of the command. */
class Session {
  readonly streams: Streams;
  messages = 0;
  readonly #counts: Record<Finding['kind'], number> = {
    gap: 0,
    promise: 0,
    excused: 0,
    order: 0,
    clock: 0,
    malformed: 0,
  };
  readonly #view: View;
  readonly #flags: Flags;
  readonly #terminal: Terminal;
  #crowded = false;

  constructor(view: View, flags: Flags, terminal: Terminal) {
    this.streams = new Streams({ gapMs: flags.gap ?? GAP_MS, toleranceMs: flags.tolerance ?? TOLERANCE_MS });
    this.#view = view;
    this.#flags = flags;
    this.#terminal = terminal;
  }

  hear(bytes: Uint8Array, from: Endpoint): void {
    const [now, wall] = [systemClock.now(), systemClock.wall()];
    const readings = this.#read(bytes, from, wall);
    if (readings.length > 0) this.messages++;
    for (const reading of readings) {
      const stream = this.streams.of(reading, from, now);
      if (!stream && !this.#crowded) warn(this.#terminal, `senders after the first ${MAX_STREAMS} are passed over`);
      this.#crowded ||= !stream;
      if (!stream) continue;
      const findings = stream.judge.hear(reading, now);
      this.#view.show(stream, reading, wall);
      if (this.#flags.check) for (const finding of findings) this.#report(stream.name, finding);
    }
  }

  finish(): void {
    if (!this.#flags.check) return;
    for (const { name, judge } of this.streams.all) {
      for (const finding of judge.finish(systemClock.now())) this.#report(name, finding);
    }
  }

  conclude(): void {
    const terminal = this.#terminal;
    if (this.messages === 0) {
      warn(
        terminal,
        'no SPaT came; see that the controller sends to this host and port, and that no firewall is between',
      );
      terminal.exitCode = 1;
    }
    if (!this.#flags.check) return;
    const { gap: gaps, promise: broken, excused, order, clock: clockJumps, malformed } = this.#counts;
    const judges = this.streams.all.map(({ judge }) => judge);
    const changes = judges.reduce((sum, judge) => sum + judge.changes, 0);
    const longestGapMs = Math.round(judges.reduce((most, judge) => Math.max(most, judge.longestGapMs), 0));
    const passed = this.messages > 0 && gaps + broken + order + clockJumps + malformed === 0;
    if (!passed) terminal.exitCode = 1;
    const { messages } = this;
    if (this.#flags.json) {
      const faults = { gaps, brokenPromises: broken, excused, outOfOrder: order, clockJumps, malformed };
      return printJson(terminal, { passed, senders: judges.length, messages, changes, longestGapMs, ...faults });
    }
    const faults = [
      plural(gaps, 'gap'),
      plural(broken, 'broken promise'),
      excused && `${excused} excused`,
      order && `${order} out of order`,
      clockJumps && plural(clockJumps, 'clock jump'),
      malformed && `${malformed} malformed`,
    ];
    const seen = `${plural(messages, 'message')} from ${plural(judges.length, 'sender')}, at most ${seconds(longestGapMs)} apart`;
    const verdict = `${passed ? 'passed' : 'FAILED'}: ${faults.filter(Boolean).join(', ')}`;
    printLine(terminal, `${verdict}; ${seen}, with ${plural(changes, 'change')} of state`);
  }

  #read(bytes: Uint8Array, from: Endpoint, wall: number): Reading[] {
    try {
      return readSpat(bytes, wall, ([{ path, reason }, ...others]) => {
        const more = others.length > 0 ? `, and ${others.length} more` : '';
        this.#report(formatEndpoint(from), { kind: 'malformed', text: `${path}: ${reason}${more}; the rest was read` });
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#report(formatEndpoint(from), {
        kind: 'malformed',
        text: `${plural(bytes.length, 'octet')}: ${error.message}`,
      });
      return [];
    }
  }

  #report(source: string, finding: Finding): void {
    const count = ++this.#counts[finding.kind];
    if (finding.kind !== 'malformed' || count <= MALFORMED_SHOWN)
      this.#view.report(source, finding, systemClock.wall());
  }
}
