import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { onSignalEvents, type SignalEvent } from '../../agent/kinds/signal/index.ts';
import type { ScriptedInput } from '../../agent/kinds/signal/emulator/index.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { rig } from '../agent/kinds/signal/rig.ts';
import { settingsOf, type Site, SITES } from './signal-sites.ts';

// Plays the detector events of a real controller's log into ours, and compares the greens of the two.
//
//   npx tsx test/interop/signal-replay.ts FOLDER

/** With no traffic, so that the cycle is in step when the log begins. */
const WARM_UP_MS = 900_000;

export function readLog(file: string): SignalEvent[] {
  const rows = parse<Record<string, string>>(readFileSync(file), { columns: true });
  return rows.map((row) => ({
    time: Date.parse(`${row.timestamp}Z`),
    event: Number(row.event),
    parameter: Number(row.parameter),
  }));
}

function inputsOf(log: SignalEvent[], start: number, { joinedButtons = [] }: Site): ScriptedInput[] {
  return log.flatMap(({ time, event, parameter }): ScriptedInput[] => {
    const at = time - start;
    if ((event === 81 || event === 82) && parameter <= 64) return [{ at, detector: parameter, on: event === 82 }];
    if (event !== 90) return [];
    return (joinedButtons.includes(parameter) ? joinedButtons : [parameter]).map((button) => ({
      at,
      button,
      for: 200,
    }));
  });
}

/** The same measure is applied to both logs. A green counts if it both began and ended in the log. */
function measure(log: SignalEvent[], phase: number, hours: number) {
  const events = log.filter(({ event, parameter }) => parameter === phase && event >= 1 && event <= 7);
  // Some controllers log the reason just after the end of the green, with the same time.
  events.sort((a, b) => a.time - b.time || a.event - b.event);
  const greens: { seconds: number; reason?: number }[] = [];
  let began: number | undefined;
  let reason: number | undefined;
  for (const { time, event } of events) {
    if (event === 1) [began, reason] = [time, undefined];
    else if (event >= 4 && event <= 6) reason = event;
    else if (event === 7 && began !== undefined) greens.push({ seconds: (time - began) / 1000, reason });
  }
  return {
    perHour: greens.length / hours,
    meanGreen: greens.reduce((sum, { seconds }) => sum + seconds, 0) / greens.length,
    /** Gap-outs, max-outs and force-offs. */
    endings: [4, 5, 6].map((event) => greens.filter((green) => green.reason === event).length),
  };
}

export function replay(site: Site, real: SignalEvent[]) {
  const start = real[0].time;
  const lengthMs = real.at(-1)!.time - start;
  const clock = new VirtualClock(start - WARM_UP_MS);
  const { device, emulator } = rig(settingsOf(site, (start / 1000) % 86_400), { clock, record: false });
  const ours: SignalEvent[] = [];
  clock.advance(WARM_UP_MS - 100);
  onSignalEvents(device, (events) => ours.push(...events.filter(({ time }) => time >= start)));
  emulator.script(inputsOf(real, start - 100, site));
  clock.advance(lengthMs + 100);
  if (device.monitorFault) throw new Error(device.monitorFault);
  const hours = lengthMs / 3_600_000;
  return Object.keys(site.phases)
    .map(Number)
    .map((phase) => ({ phase, real: measure(real, phase, hours), ours: measure(ours, phase, hours) }));
}

function compare(real: number, ours: number) {
  const percent = Math.round(100 * (ours / real - 1));
  const text = `${percent > 0 ? '+' : ''}${percent}%`;
  return `${real.toFixed(1)} / ${ours.toFixed(1)} | ${Math.abs(ours / real - 1) > 0.15 ? `**${text}**` : text}`;
}

/** The part of the greens that would have to end for another reason for the two to agree. */
export function reasonsApart(real: number[], ours: number[]) {
  const shares = (counts: number[]) => counts.map((count) => count / counts.reduce((sum, each) => sum + each));
  return shares(real).reduce((sum, share, i) => sum + Math.abs(share - shares(ours)[i]), 0) / 2;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder] = process.argv.slice(2);
  if (!folder) throw new Error('name the folder that holds signal-a-events.csv and the others');
  console.log(
    '| Site | Phase | Greens an hour | | Mean green, s | | Gap, max, force | Reasons apart |\n' +
      '|---'.repeat(8) +
      '|',
  );
  for (const [name, site] of Object.entries(SITES)) {
    for (const { phase, real, ours } of replay(site, readLog(`${folder}/signal-${name}-events.csv`))) {
      const apart = Math.round(100 * reasonsApart(real.endings, ours.endings));
      const cells = [
        name,
        phase,
        compare(real.perHour, ours.perHour),
        compare(real.meanGreen, ours.meanGreen),
        `${real.endings.join(', ')} / ${ours.endings.join(', ')}`,
        apart > 15 ? `**${apart}%**` : `${apart}%`,
      ];
      console.log(`| ${cells.join(' | ')} |`);
    }
  }
}
