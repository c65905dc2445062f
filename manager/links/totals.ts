import { Statistics } from './station.ts';

type Total = Statistics & { readonly line: string; pending: number };

const COUNTS = [
  'sent',
  'answered',
  'retries',
  'timeouts',
  'discarded',
  'unsolicited',
  'octetsSent',
  'octetsReceived',
] as const;

/** Sums of counts. A shared line has its own. Devices with a socket each are summed, as there may be ten thousand. */
export class LineTotals {
  readonly #totals = new Map<string, Total>();

  add(name: string, counts: Readonly<Statistics>, pending = 0): void {
    const line = name.startsWith('udp:') ? 'udp' : name.startsWith('tcp:') ? 'tcp' : name;
    const total = this.#totals.get(line) ?? Object.assign(new Statistics(), { line, pending: 0 });
    this.#totals.set(line, total);
    for (const count of COUNTS) total[count] += counts[count];
    total.pending += pending;
    total.roundTripMs = counts.roundTripMs;
  }

  list(): Total[] {
    return [...this.#totals.values()];
  }
}
