import { printable } from '../../../../../codec/text/printable.ts';
import { printLine, warn } from '../../../../terminal/output.ts';
import type { Terminal } from '../../../../terminal/terminal.ts';
import { draw, type Scene } from './picture.ts';
import type { PhaseState } from '../../dialogs/view.ts';

export interface Display {
  show(scene: Scene, time: number): void;
  close(): void;
}

const ENTER = '\x1b[?1049h\x1b[?25l';
const LEAVE = '\x1b[?25h\x1b[?1049l';
/** A line is printed at least this often, so that a reader can tell a steady signal from a stuck program. */
const QUIET_MS = 5000;

/** The picture on a terminal, unless a trace would scroll it away; otherwise plain lines. */
export function displayFor(terminal: Terminal, tracing: boolean): Display {
  const { stdout, env } = terminal;
  return stdout.isTTY && env.TERM !== 'dumb' && !tracing ? screen(terminal) : lines(terminal);
}

/** Redraws in place, on the terminal's alternate screen. */
function screen({ stdout, env }: Terminal): Display {
  let entered = false;
  return {
    show({ trouble, notice, ...scene }) {
      const safe = { ...scene, trouble: trouble && printable(trouble), notice: notice && printable(notice) };
      const height = 'rows' in stdout && typeof stdout.rows === 'number' && stdout.rows > 0 ? stdout.rows : Infinity;
      const rows = draw(safe)
        .lines(stdout.columns || 80, !env.NO_COLOR)
        .slice(0, height);
      const frame = rows.map((row, y) => `\x1b[${y + 1}H\x1b[2K${row}`).join('');
      const below = rows.length < height ? `\x1b[${rows.length + 1}H\x1b[J` : '';
      stdout.write(`${entered ? '' : ENTER}${frame}${below}`);
      entered = true;
    },
    close() {
      if (entered) stdout.write(LEAVE);
    },
  };
}

/** A line for each change. */
function lines(terminal: Terminal): Display {
  let last = { text: '', time: 0 };
  let said: string | undefined;
  return {
    show({ state: { phases, mode }, cost, trouble, notice }, time) {
      const message = trouble ?? notice;
      if (message !== undefined && message !== said) warn(terminal, message);
      said = message;
      if (trouble) return;
      const list = (title: string, test: (phase: PhaseState) => boolean): string =>
        `${title} ${
          phases
            .filter(test)
            .map(({ number }) => number)
            .join(',') || '-'
        }`;
      const text = [
        list('green', ({ colour }) => colour === 'green'),
        list('yellow', ({ colour }) => colour === 'yellow'),
        list('walk', ({ pedestrian }) => pedestrian === 'walk'),
        list('ped-clear', ({ pedestrian }) => pedestrian === 'clear'),
        list('calls', ({ call }) => call),
        list('ped-calls', ({ pedestrianCall }) => pedestrianCall),
        mode,
      ].join('  ');
      if (text === last.text && time - last.time < QUIET_MS) return;
      last = { text, time };
      printLine(terminal, `${new Date(time).toISOString().slice(11, 21)}  ${text}  |  ${cost}`);
    },
    close: () => undefined,
  };
}
