import { type CityRun, runCity } from './city.ts';
import { median } from './measure.ts';
import { amount, report, reportRatio } from './report.ts';
import { hasTools } from './rig.ts';

// 10,000 signals for ten minutes, and 1,000 beside them.

/** The smaller fleet has settled long before this. */
const MAX_SMALL_SECONDS = 120;

function reportRun(devices: number, seconds: number, run: CityRun) {
  const { polls, failed, shed, changes, dropped, lostPercent, lateP99Ms, cores, agentCores, peakMiB } = run;
  const counts = `${amount(polls)} polls: ${amount(failed)} failed, ${amount(shed)} shed`;
  report(`Fleet of ${amount(devices)} for ${seconds} s, polls failed or shed`, lostPercent, '%', 0.1, counts);
  report('The same, p99 lateness', lateP99Ms, 'ms', 100);
  report('The same, records dropped', dropped, '', 0, `${amount(changes)} changes published and stored`);
  report('The same, CPU', 100 * cores, '% of a core', 100, `the signals took ${amount(100 * agentCores, '%')}`);
  const tenths = Array.from({ length: 10 }, (_, i) =>
    Math.round(median(run.rssMiBBySecond.slice((i * seconds) / 10, ((i + 1) * seconds) / 10 + 1))),
  );
  report('The same, peak RSS', peakMiB, 'MiB', 500, `median of each tenth of the run: ${tenths.join(', ')}`);
}

export async function run(_: unknown, { seconds = 600 }) {
  if (!hasTools('Fleet', 'mosquitto')) return;
  const large = await runCity(10_000, seconds);
  reportRun(10_000, seconds, large);
  const smallSeconds = Math.min(seconds, MAX_SMALL_SECONDS);
  const small = await runCity(1000, smallSeconds);
  reportRun(1000, smallSeconds, small);
  reportRatio('Growth: 10,000 devices polled, against 1,000', 100 * large.cores, 100 * small.cores, '%', 12);
}
