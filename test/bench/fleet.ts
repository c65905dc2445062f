import { emulatedCity, type FleetRun, runBareSocket, runFleet } from './city.ts';
import { amount, report, reportRatio } from './report.ts';
import { hasTools, Rig } from './rig.ts';

// Against the same emulated signals, in turn: a fleet's first start, a bare socket, a restart, and the socket again.

const MAX_SECONDS = { bare: 20, restart: 60, small: 30 };

function reportLoss(work: string, { lostPercent, polls, failed, shed }: FleetRun, peerPercent: number) {
  const counts = `${amount(polls)} polls: ${amount(failed)} failed, ${amount(shed)} shed`;
  report(work, lostPercent, '%', 0.01, `${counts}; the socket lost ${amount(peerPercent, '%')}`);
}

export async function run(_: unknown, { seconds = 240, devices = 10_000 }) {
  if (!hasTools('Fleet', 'mosquitto')) return;
  const { first, restart, bare } = await Rig.use(async (rig) => {
    const city = await emulatedCity(rig, devices);
    const bareSeconds = Math.min(Math.ceil(seconds / 4), MAX_SECONDS.bare);
    const first = await runFleet(city, seconds);
    // The socket asks for the fleet's dynamic objects.
    if (first.stmpDevices < 0.95 * devices)
      throw new Error(`STMP was not set up in ${seconds} s; is the machine busy?`);
    const before = await runBareSocket(city, bareSeconds);
    const restart = await runFleet(city, Math.min(seconds, MAX_SECONDS.restart));
    return { first, restart, bare: [before, await runBareSocket(city, bareSeconds)] };
  });
  const peer = (figure: keyof (typeof bare)[0]) => (bare[0][figure] + bare[1][figure]) / 2;
  const steady = `Fleet of ${amount(devices)} for ${seconds} s, CPU a poll when steady, against a bare socket`;
  reportRatio(steady, first.steadyMicros, peer('micros'), 'µs', 2);
  reportLoss('The same, polls failed or shed from the start', first, peer('lostPercent'));
  report('The same, from launch until all have been read', first.readSeconds, 's');
  report('The same, peak RSS', first.peakMiB, 'MiB', 250, `the socket took ${amount(peer('peakMiB'), 'MiB')}`);
  report('The same, p99 lateness', first.lateP99Ms, 'ms', 100);
  report('The same, records dropped', first.dropped, '', 0, `${amount(first.changes)} changes published and stored`);
  const theirs = `the signals took ${amount(100 * first.theirCores, '%')}`;
  report('The same, CPU from the start', 100 * first.cores, '% of a core', 100, theirs);
  const defining = `${amount(restart.stmpDevices)} on STMP; ${amount(first.stmpSeconds, 's')} at the first start, which writes the definitions`;
  report('The same restarted, from launch until all are on STMP', restart.stmpSeconds, 's', 30, defining);
  reportLoss('The same restarted, polls failed or shed', restart, peer('lostPercent'));
  report('The same restarted, peak RSS', restart.peakMiB, 'MiB', 250);
  const tenth = Math.round(devices / 10);
  const small = await Rig.use(async (rig) =>
    runFleet(await emulatedCity(rig, tenth), Math.min(seconds, MAX_SECONDS.small)),
  );
  const growth = `Growth: ${amount(devices)} devices polled, against ${amount(tenth)}`;
  reportRatio(growth, 100 * first.cores, 100 * small.cores, '%', 12);
}
