import { printable } from '../../../../../codec/text/printable.ts';
import { printJson, printLine } from '../../../../terminal/output.ts';
import type { Terminal } from '../../../../terminal/terminal.ts';
import { type Finding, seconds } from './judge.ts';
import type { Movement, Reading } from './reading.ts';
import type { Stream } from './streams.ts';

export interface View {
  show(stream: Stream, reading: Reading, wall: number): void;
  report(source: string, finding: Finding, wall: number): void;
  /** Called ten times a second, with the monotonic time. */
  refresh?(streams: readonly Stream[], now: number): void;
  close?(): void;
}

const ENTER = '\x1b[?1049h\x1b[?25l';
const LEAVE = '\x1b[?25h\x1b[?1049l';
const STALE_MS = 1000;
const FINDINGS_ON_SCREEN = 4;
const FINDINGS_KEPT = 1000;

const COLOURS: readonly [RegExp, number][] = [
  [/yellow|clear|caution/, 33],
  [/red|stop|don't/, 31],
  [/green|walk|Allowed/, 32],
];

const clockOf = (wall: number): string => new Date(wall).toISOString().slice(11, 21);
const inUse = ({ movements }: Reading): Movement[] => movements.filter(({ idle }) => !idle);
const lineOf = (source: string, { kind, text }: Finding, wall: number): string =>
  `${clockOf(wall)}  ${source}  ${kind === 'promise' ? 'broken promise' : kind}: ${text}`;

/** With `check`, only a screen shows more than the findings. */
export function viewFor(terminal: Terminal, { json, check }: { json?: boolean; check?: boolean }): View {
  if (!json && terminal.stdout.isTTY && terminal.env.TERM !== 'dumb') return screen(terminal);
  const view = json ? records(terminal) : lines(terminal);
  return check ? { ...view, show: () => undefined } : view;
}

function countdown({ least, most }: Movement): string {
  const [from, to] = [least, most].map((ms) => (ms === undefined ? undefined : seconds(Math.max(0, ms))));
  if (to === undefined) return from === undefined ? '' : `at least ${from}`;
  return from === undefined ? `at most ${to}` : from === to ? to : `${from.slice(0, -2)} to ${to}`;
}

function records(terminal: Terminal): View {
  const inSeconds = (ms: number | undefined): number | null => (ms === undefined ? null : ms / 1000);
  return {
    show({ name: source }, reading, wall) {
      const { format, intersection, sequence, status } = reading;
      const movements = inUse(reading).map(({ name, state, least, most }) => ({
        name,
        state,
        least: inSeconds(least),
        most: inSeconds(most),
      }));
      printJson(terminal, { time: new Date(wall), source, format, intersection, sequence, status, movements });
    },
    report: (source, { kind, text }, wall) =>
      printJson(terminal, { time: new Date(wall), source, finding: kind, text }),
  };
}

/** A line whenever a state changes, and one each second besides. */
function lines(terminal: Terminal): View {
  const printed = new Map<Stream, { states: string; wall: number }>();
  return {
    show(stream, reading, wall) {
      const movements = inUse(reading);
      const states = [...reading.status, ...movements.map(({ state }) => state)].join();
      const last = printed.get(stream);
      if (last?.states === states && Math.abs(wall - last.wall) < 1000) return;
      printed.set(stream, { states, wall });
      const parts = movements.map((each) => `${each.name} ${each.state} ${countdown(each)}`.trimEnd());
      printLine(terminal, `${clockOf(wall)}  ${stream.name}  ${[...reading.status, ...parts].join(', ')}`);
    },
    report: (source, finding, wall) => printLine(terminal, lineOf(source, finding, wall)),
  };
}

/** Redraws in place, and prints the findings again once the screen is given back. */
function screen(terminal: Terminal): View {
  const { stdout, env } = terminal;
  const findings: string[] = [];
  let entered = false;
  const rowOf = (movement: Movement): [string, number?] => [
    `  ${movement.name.padEnd(13)}${movement.state.padEnd(29)}${countdown(movement)}`,
    env.NO_COLOR ? undefined : COLOURS.find(([pattern]) => pattern.test(movement.state))?.[1],
  ];
  return {
    show: () => undefined,
    report(source, finding, wall) {
      if (findings.push(lineOf(source, finding, wall)) > FINDINGS_KEPT) findings.shift();
    },
    refresh(streams, now) {
      if (streams.length === 0 && findings.length === 0) return;
      const height = 'rows' in stdout && typeof stdout.rows === 'number' && stdout.rows > 0 ? stdout.rows : 50;
      const foot = findings.slice(-FINDINGS_ON_SCREEN).map((line): [string] => [line]);
      const body = streams.slice(0, height).flatMap(({ name, judge: { last, messages } }): [string, number?][] => {
        if (!last) return [];
        const { reading, arrival } = last;
        const heading = `${name}  ${reading.format}  ${messages} messages`;
        // Old countdowns must not pass for live ones.
        if (now - arrival > STALE_MS) return [[`${heading}  SILENT for ${seconds(now - arrival)}`]];
        return [[[heading, ...reading.status].join('  ')], ...inUse(reading).map(rowOf)];
      });
      const rows = [...body.slice(0, Math.max(1, height - foot.length)), ...foot].map(([text, colour], y) => {
        const cut = printable(text).slice(0, (stdout.columns || 80) - 1);
        return `\x1b[${y + 1}H\x1b[2K${colour ? `\x1b[${colour}m${cut}\x1b[0m` : cut}`;
      });
      stdout.write(`${entered ? '' : ENTER}${rows.join('')}\x1b[J`);
      entered = true;
    },
    close() {
      if (entered) stdout.write(LEAVE);
      for (const line of findings) printLine(terminal, line);
    },
  };
}
