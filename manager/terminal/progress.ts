import { printable } from '../../codec/text/printable.ts';
import type { Progress } from '../dialogs/sweep.ts';
import type { Terminal } from './terminal.ts';

const REDRAW_MS = 200;
/** In a log, each report is a line of its own. */
const LOG_MS = 10_000;
const ERASE_LINE = '\r\x1b[K';

/** Some work does not know its total. */
type Count = Omit<Progress, 'total'> & { readonly total?: number };

/** Shows on standard error how far the work has come, and clears that away afterwards. Quick work shows nothing. */
export async function withProgress<T>(
  { stderr }: Terminal,
  work: (onProgress: (progress: Count) => void) => Promise<T>,
): Promise<T> {
  const started = performance.now();
  let shownAt = started;
  const onProgress = ({ stage, done, total }: Count): void => {
    const now = performance.now();
    if (now - shownAt < (stderr.isTTY ? REDRAW_MS : LOG_MS)) return;
    shownAt = now;
    const text = `${printable(stage)}: ${done}${total === undefined ? '' : ` of ${total}`} (${Math.round((now - started) / 1000)} s)`;
    stderr.write(stderr.isTTY ? ERASE_LINE + text : `ntcip: ${text}\n`);
  };
  try {
    return await work(onProgress);
  } finally {
    if (stderr.isTTY && shownAt > started) stderr.write(ERASE_LINE);
  }
}
